//! Typed input and output.

use zk_sdk::{Error, Input, Output};
use zk_syscalls::number::COMMIT_BYTE;
use zk_testkit::{Asm, reg::A0};

use crate::program;

fn output_of(bytes: &[u8]) -> Output {
    let mut asm = Asm::new();
    for &byte in bytes {
        asm.li(A0, byte.into()).syscall(COMMIT_BYTE);
    }
    program(asm.li(A0, 0).halt().elf()).execute(&Input::new()).unwrap().output
}

#[test]
fn a_guest_reads_what_an_input_holds() {
    let input = Input::from(vec![1]).with(&(2_usize, "three")).unwrap().with(&b"four"[..]).unwrap();
    let run = zk_rt::host::run(input.as_bytes(), || {
        assert_eq!(zk_rt::read::<u8>(), 1);
        assert_eq!(zk_rt::read::<(usize, &str)>(), (2, "three"));
        zk_rt::commit_slice(zk_rt::read_slice());
    });
    assert_eq!(run.output, b"four");
    assert_eq!(format!("{input:?}"), "Input(28 bytes)");
    assert!(matches!(Input::new().with(&usize::MAX), Err(Error::Encode { .. })));
}

#[test]
fn values_are_read_as_they_were_committed() {
    let output = output_of(b"\x07\0\0\0abc\x02\0\0\0hi\0\0");
    let mut values = output.values();
    assert_eq!(values.read::<u8>().unwrap(), 7);
    assert_eq!(values.read_bytes(3).unwrap(), b"abc");
    assert!(matches!(values.read::<u128>(), Err(Error::Decode { offset: 7, .. })));
    assert_eq!(values.read::<&str>().unwrap(), "hi");
    assert!(values.rest().is_empty() && values.read_bytes(1).is_err());
}

#[test]
fn one_value_must_be_the_whole_output() {
    let output = output_of(&[1, 0, 0, 0, 2, 0, 0, 0]);
    assert_eq!(output.decode::<(u32, u32)>().unwrap(), (1, 2));
    assert!(output.decode::<u32>().unwrap_err().to_string().contains("4 more bytes follow"));
}
