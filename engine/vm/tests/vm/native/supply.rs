//! When a run changes to native code, and when a store is used.

use std::io;
use std::sync::{Arc, Mutex};

use zk_testkit::Asm;
use zk_testkit::reg::*;
use zk_vm::{CodeStore, Machine, Program, Translation};

#[derive(Default)]
struct Shelf {
    code: Mutex<Option<Vec<u8>>>,
    calls: Mutex<Vec<&'static str>>,
}

// SAFETY: each test uses one for a single translation of a single ELF.
unsafe impl CodeStore for Shelf {
    fn load(&self, _: Translation, _: usize) -> Option<Vec<u8>> {
        self.calls.lock().unwrap().push("load");
        self.code.lock().unwrap().clone()
    }

    fn save(&self, _: Translation, code: &[u8]) -> io::Result<()> {
        self.calls.lock().unwrap().push("save");
        *self.code.lock().unwrap() = Some(code.to_vec());
        Ok(())
    }
}

/// An endless loop, in code of this many words.
fn spinner(words: usize, shelf: &Arc<Shelf>) -> Program {
    let mut asm = Asm::new();
    let top = asm.here();
    asm.addi(T0, T0, 1).jal(ZERO, top);
    for _ in 2..words {
        asm.fence();
    }
    let mut program = Program::from_elf(&asm.elf()).unwrap();
    program.set_code_store(shelf.clone());
    program
}

fn native_cycles(program: &Program, cycles: u64) -> u64 {
    let mut machine = Machine::new(program, &[]).unwrap();
    machine.run(cycles, &mut |_, _| {}, &mut ()).unwrap();
    assert_eq!(u64::from(machine.registers()[usize::from(T0)]), cycles / 2);
    machine.native_cycles()
}

#[test]
fn a_short_run_neither_loads_nor_translates() {
    let shelf = Arc::default();
    assert_eq!(native_cycles(&spinner(2, &shelf), 50_000), 0);
    assert_eq!(native_cycles(&spinner(50_000, &shelf), 200_000), 0);
    assert!(shelf.calls.lock().unwrap().is_empty());
}

#[test]
fn a_long_run_translates_once_and_the_next_process_loads_sooner() {
    let shelf = Arc::default();
    let program = spinner(10_000, &shelf);
    let [translated, kept] = [(); 2].map(|()| native_cycles(&program, 2_000_000));
    assert_eq!(*shelf.calls.lock().unwrap(), ["load", "save"]);
    let loaded = native_cycles(&spinner(10_000, &shelf), 2_000_000);
    assert_eq!(*shelf.calls.lock().unwrap(), ["load", "save", "load"]);
    assert!(1_000_000 < translated && translated < loaded && loaded < kept);
}
