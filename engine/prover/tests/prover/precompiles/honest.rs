//! Whatever the executor computes has a witness, and what a program does not call costs nothing.

use zk_chips::{ChipId, chips};
use zk_prover::keygen;
use zk_syscalls::number::COMMIT_WORD;
use zk_syscalls::precompile::{Curve, CurveOp, FieldOp, Operand, Precompile};
use zk_testkit::Asm;
use zk_testkit::reg::{A0, T0};
use zk_vm::{Program, execute};

use super::calls::{Shape, addition, call, call_at, operands};
use crate::honest::{proof, proved_in_shards, traced};

/// Proves a run of `asm` that then commits the first word at each of `addresses`.
fn assert_proves(asm: &mut Asm, addresses: &[u32], shard_cycles: u64) -> u32 {
    for &address in addresses {
        asm.li(T0, address).lw(A0, 0, T0).syscall(COMMIT_WORD);
    }
    let elf = asm.li(A0, 0).halt().elf();
    let executed = execute(&Program::from_elf(&elf).unwrap(), &[], !0, &mut |_, _| {}, &mut ());
    let statement = proved_in_shards(&elf, &[], shard_cycles);
    assert_eq!(statement.output, executed.unwrap().output);
    statement.shards
}

#[test]
fn each_precompile_proves_on_random_and_extreme_operands() {
    let mut rng = fastrand::Rng::with_seed(1);
    for precompile in Precompile::all() {
        let (mut asm, mut results) = (Asm::new(), Vec::new());
        // An odd number of calls leaves a group of padding in the last vector.
        for shape in Shape::ALL.into_iter().cycle().take(21) {
            results
                .extend(call(&mut asm, precompile, &operands(precompile, shape, &mut rng)).first());
        }
        println!("{precompile}");
        assert_proves(&mut asm, &results, u64::MAX);
    }
}

#[test]
fn words_of_all_zeros_and_all_ones_rotate() {
    let (mut asm, mut results) = (Asm::new(), Vec::new());
    let hashes = [Precompile::KeccakPermute, Precompile::Sha256Compress, Precompile::Blake2bRound];
    for (precompile, word) in hashes.into_iter().flat_map(|hash| [(hash, 0), (hash, !0)]) {
        let operands: Vec<_> = precompile.operands().map(|kind| vec![word; kind.words()]).collect();
        results.push(call(&mut asm, precompile, &operands)[0]);
    }
    assert_proves(&mut asm, &results, u64::MAX);
}

#[test]
fn a_result_may_overlap_what_is_read() {
    let (mut rng, mut asm) = (fastrand::Rng::with_seed(2), Asm::new());
    let data = asm.data(&std::array::from_fn::<_, 512, _>(|_| rng.u8(..)));
    let product = Precompile::Curve(Curve::Bn254, CurveOp::Fp(FieldOp::Mul));
    call_at(&mut asm, product, &[data; 3]);
    call_at(&mut asm, product, &[data + 8, data + 4, data + 12]);
    call_at(&mut asm, Precompile::MulMod, &[data + 4, data, data, data + 8]);
    call_at(&mut asm, Precompile::WideMulAdd, &[data, data + 32, data + 16, data + 16]);
    call_at(&mut asm, addition(Curve::P256), &[data, data + 4]);
    call_at(&mut asm, Precompile::KeccakAbsorb, &[data, data + 100]);
    assert_proves(&mut asm, &[data, data + 36], u64::MAX);
}

#[test]
fn calls_carry_their_memory_across_shards() {
    let (mut rng, mut asm) = (fastrand::Rng::with_seed(3), Asm::new());
    let data = asm.data(&std::array::from_fn::<_, 512, _>(|_| rng.u8(..)));
    for precompile in [Precompile::Sha256Compress, Precompile::Advice, addition(Curve::Bn254)] {
        let pointers = precompile.operands().map(Operand::words).zip([data + 4, data + 200]);
        let pointers: Vec<u32> = pointers.map(|pointer| pointer.1).collect();
        (0..2).for_each(|_| call_at(&mut asm, precompile, &pointers));
    }
    assert!(assert_proves(&mut asm, &[data + 4], 16) > 2);
}

#[test]
fn a_key_has_only_the_precompiles_that_its_program_names() {
    let circuits = |asm: &mut Asm| {
        let key = keygen(&Program::from_elf(&asm.elf()).unwrap()).unwrap();
        let extra = key.contents().circuits.iter().skip(chips().len());
        extra.map(|circuit| circuit.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(circuits(Asm::new().halt()), [""; 0]);
    let keccak = circuits(Asm::new().halt().syscall(Precompile::KeccakAbsorb.number()));
    assert_eq!(keccak, ["keccak_absorb", "keccak_rounds"]);
}

#[test]
fn all_precompiles_fit_one_key_and_add_nothing_to_a_proof_that_calls_none() {
    let mut asm = Asm::new();
    asm.halt();
    Precompile::all().for_each(|precompile| _ = asm.syscall(precompile.number()));
    let (key, trace) = traced(&asm.elf(), &[]);
    assert!(key.security_bits() >= 100);
    assert_eq!(trace.shard.chips(key.contents()).last().unwrap().0, ChipId::CodeTable.index());
    assert!(zk_verifier::verify(&key, &proof(&key, &[trace])).is_ok());
}
