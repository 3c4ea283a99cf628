//! Uses the SDK as a host program would, on hand-made guests.

mod manual;
mod proving;
mod running;
mod values;

use zk_sdk::{Input, Program};

fn program(elf: Vec<u8>) -> Program {
    Program::from_elf(&elf).unwrap()
}

fn two_and_three() -> Input {
    Input::new().with(&2_u32).unwrap().with(&3_u32).unwrap()
}
