//! The key of a program.

use zk_chips::{Catalog, code_row};
use zk_circuit::F;
use zk_circuit::machine::{BLOCK_BYTES, REGISTERS};
use zk_syscalls::memory_map::{INPUT_END, INPUT_START};
use zk_verifier::Key;
use zk_verifier::protocol::parameters::Parameters;
use zk_verifier::protocol::{ImageBlock, KeyContents, ProgramImage, ZeroWindow};
use zk_vm::Program;

use crate::ProveError;

const _: () = assert!(BLOCK_BYTES == zk_vm::BLOCK_BYTES);

/// The key of `program`. It depends on nothing else.
pub fn keygen(program: &Program) -> Result<Key, ProveError> {
    let contents = KeyContents {
        parameters: Parameters::STANDARD,
        program: image(program),
        circuits: Catalog::of(program).ids().iter().map(|id| id.chip().circuit.clone()).collect(),
    };
    Key::from_bytes(&contents.to_bytes()).map_err(ProveError::Key)
}

fn image(program: &Program) -> ProgramImage {
    let mut registers = [0; REGISTERS];
    registers[..32].copy_from_slice(&program.initial_registers());
    let blocks = program.image().iter().map(|block| ImageBlock {
        index: block.address / BLOCK_BYTES,
        writable: block.writable,
        words: block.words,
    });
    let zero_windows = program.zero_windows().iter().map(|window| ZeroWindow {
        blocks: window.start / BLOCK_BYTES..window.end / BLOCK_BYTES,
        writable: if window.writable { u8::MAX } else { 0 },
    });
    ProgramImage {
        entry: program.entry(),
        registers,
        code: program.code().iter().map(|word| code_row(word).map(F::new)).collect(),
        blocks: blocks.collect(),
        zero_windows: zero_windows.collect(),
        input_window: INPUT_START / BLOCK_BYTES..INPUT_END / BLOCK_BYTES,
    }
}
