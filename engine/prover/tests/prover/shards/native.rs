//! Plans, checkpoints and fused paths are the same whichever executor made them.
#![cfg(all(target_arch = "x86_64", unix))]

use zk_prover::{Checkpoint, Fuse, Limits, keygen, plan};
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::{A0, S0, S1, T0, ZERO};
use zk_testkit::{Asm, random_program};
use zk_vm::{Executor, Program};

/// Asserts that the executors agree, and returns the checkpoints.
#[track_caller]
fn agreed(elf: &[u8], limits: Limits) -> Vec<Checkpoint> {
    let [interpreted, native] = [Executor::Interpreter, Executor::Native].map(|executor| {
        let mut program = Program::from_elf(elf).unwrap();
        program.set_executor(executor).unwrap();
        let key = keygen(&program).unwrap();
        let plan = plan(&program, &key, &[], limits, &mut |_, _| {}).unwrap();
        let checkpoints: Vec<_> = plan.checkpoints().collect();
        let last = checkpoints.last().unwrap().trace(&program, &key).unwrap();
        (plan.peak_bytes(), checkpoints, last.shard)
    });
    assert_eq!(interpreted, native);
    native.1
}

#[test]
fn on_random_programs() {
    for seed in 0..20 {
        let (max_memory, shard_cycles) = (Some(8 << 30), Some(150 + 40 * seed));
        agreed(&random_program(seed), Limits { max_memory, shard_cycles, ..Limits::default() });
    }
    let limits = Limits { max_memory: Some(8 << 30), fuse: Fuse::Always, ..Limits::default() };
    assert_eq!(agreed(&random_program(20), limits).len(), 1);
}

#[test]
fn where_memory_sets_the_cuts() {
    let mut asm = Asm::new();
    let (state, heap) = (asm.bss(200), asm.bss(1 << 18));
    let (pass, skip) = (asm.li(S1, 6).here(), asm.label());
    let word = asm.li(S0, heap).li(A0, heap + (1 << 18)).here();
    asm.lw(T0, 0, S0).add(T0, T0, S0).andi(T0, T0, 0x70).beq(T0, ZERO, skip).sh(S0, 2, S0);
    asm.bind(skip).mul(ZERO, S0, S1).addi(S0, S0, 16).bne(S0, A0, word);
    asm.precompile(Precompile::KeccakPermute, &[state]).addi(S1, S1, -1).bne(S1, ZERO, pass);
    let limits = Limits { max_memory: Some(256 << 20), ..Limits::default() };
    assert!(agreed(&asm.li(A0, 0).halt().elf(), limits).len() > 2);
}
