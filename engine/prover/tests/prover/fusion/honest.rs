//! A run proves the same fused as unfused, and that is what QEMU computes.

use std::collections::BTreeSet;
use std::ops::Range;

use zk_chips::ChipId;
use zk_circuit::fuser::Passes;
use zk_prover::{Fuse, Limits, Trace, check_constraints, plan};
use zk_testkit::{qemu, random_program};
use zk_verifier::protocol::fusion::{Fusion, fuser};
use zk_verifier::{Key, Statement, verify};
use zk_vm::Program;

use super::key_of;
use super::programs::{EVERY_ITEM, looped_program};
use crate::honest::proof;

/// The traces of a run, which has the exit code that QEMU finds.
struct Run {
    key: Key,
    traces: Vec<Trace>,
}

impl Run {
    fn new(elf: &[u8], fuse: Fuse) -> Self {
        Self::with(elf, Fusion::STANDARD, Limits { fuse, ..Limits::default() })
    }

    fn with(elf: &[u8], fusion: Fusion, limits: Limits) -> Self {
        let key = key_of(elf, |key| key.parameters.fusion = fusion);
        let program = Program::from_elf(elf).unwrap();
        let limits = Limits { max_memory: Some(8 << 30), ..limits };
        let plan = plan(&program, &key, &[], limits, &mut |_, _| {}).unwrap();
        let checksum = u32::from_le_bytes(*qemu::run(elf).0.last_chunk().unwrap());
        assert_eq!(plan.statement().exit_code, checksum);
        let traces = plan.checkpoints().map(|checkpoint| checkpoint.trace(&program, &key).unwrap());
        let traces = traces.collect();
        Self { key, traces }
    }

    /// Asserts that at least this `share` of each shard's instructions is in fused rows.
    #[track_caller]
    fn assert_fused(&self, share: f64) -> &Self {
        for Trace { shard, .. } in &self.traces {
            let chips = shard.fused.iter().zip(&shard.rows[self.key.contents().circuits.len()..]);
            let fused: usize = chips.map(|(chip, rows)| chip.instructions() * rows).sum();
            assert!(fused as f64 >= share * f64::from(shard.cycles), "{fused} of {}", shard.cycles);
        }
        self
    }

    #[track_caller]
    fn assert_holds(&self) -> &Self {
        self.traces.iter().for_each(|trace| assert_eq!(check_constraints(&self.key, trace), []));
        self
    }

    #[track_caller]
    fn proved(&self) -> Statement {
        let statement = verify(&self.key, &proof(&self.key, &self.traces)).unwrap();
        assert_eq!(statement, self.traces[0].statement);
        statement
    }

    fn paths(&self) -> impl Iterator<Item = &Vec<u32>> {
        self.traces.iter().flat_map(|trace| &trace.shard.fused).flat_map(|chip| &chip.paths)
    }

    fn registers(&self) -> Vec<u32> {
        self.traces.last().unwrap().shard.registers.iter().map(|register| register.0).collect()
    }
}

/// The checker judges every run, and the verifier one in four.
fn compare_looped_programs(seeds: Range<u64>) {
    let mut fused_chips = BTreeSet::new();
    for seed in seeds {
        println!("seed {seed}");
        let elf = looped_program(seed, EVERY_ITEM, 8);
        let (fused, plain) = (Run::new(&elf, Fuse::Always), Run::new(&elf, Fuse::Never));
        fused.assert_fused(0.5).assert_holds();
        assert_eq!((fused.registers(), plain.paths().count()), (plain.registers(), 0));
        if seed % 4 == 0 {
            assert_eq!(fused.proved(), plain.proved());
        }
        let fuser = fuser(fused.key.contents());
        fused_chips.extend(fused.paths().flatten().map(|&index| fuser.chip_of(index).unwrap()));
    }
    let instructions = ChipId::all().filter(|id| matches!(id, ChipId::Instruction(_)));
    assert_eq!(fused_chips, instructions.map(ChipId::index).collect());
}

#[test]
fn looped_programs_prove_the_same_fused_and_unfused() {
    compare_looped_programs(0..16);
}

#[test]
#[ignore = "long"]
fn many_looped_programs_prove_the_same_fused_and_unfused() {
    compare_looped_programs(16..200);
}

/// Most of their operands are constants, which the fuser computes with.
fn fuse_programs_of_edge_values(seeds: Range<u64>) {
    for seed in seeds {
        println!("seed {seed}");
        let run = Run::new(&random_program(seed), Fuse::Always);
        run.assert_fused(0.5).assert_holds();
        if seed % 4 == 0 {
            run.proved();
        }
    }
}

#[test]
fn programs_of_edge_values_prove_fused() {
    fuse_programs_of_edge_values(0..12);
}

#[test]
#[ignore = "long"]
fn many_programs_of_edge_values_prove_fused() {
    fuse_programs_of_edge_values(12..200);
}

#[test]
fn a_hot_loop_is_fused_by_default_and_a_cold_one_is_not() {
    for seed in 0..2 {
        let hot = Run::new(&looped_program(seed, EVERY_ITEM, 1500), Fuse::default());
        hot.assert_fused(0.5).proved();
        let chips = &hot.traces[0].shard.fused;
        assert!(chips.iter().any(|chip| chip.paths.len() > 1), "some paths share a chip");
        assert_eq!(Run::new(&looped_program(seed, 8, 8), Fuse::default()).paths().count(), 0);
    }
}

#[test]
fn shards_that_end_within_paths_are_each_fused() {
    for (seed, shard_cycles) in [(0, 331), (1, 509)] {
        let elf = looped_program(seed, EVERY_ITEM, 6);
        let shard_cycles = Some(shard_cycles);
        let limits = Limits { fuse: Fuse::Always, shard_cycles, ..Limits::default() };
        let run = Run::with(&elf, Fusion::STANDARD, limits);
        assert!(run.assert_fused(0.5).assert_holds().proved().shards >= 3);
    }
}

#[test]
fn a_key_may_name_fewer_passes() {
    let elf = looped_program(3, EVERY_ITEM, 2);
    let limits = Limits { fuse: Fuse::Always, ..Limits::default() };
    let all_but_one = (0..Passes::ALL.0.count_ones()).map(|pass| Passes::ALL.0 ^ 1 << pass);
    for passes in all_but_one.chain([0]).map(Passes) {
        let run = Run::with(&elf, Fusion { passes, ..Fusion::STANDARD }, limits);
        run.assert_fused(0.5).assert_holds().proved();
    }
}

#[test]
fn the_prover_keeps_to_the_limits_of_its_key() {
    let elf = looped_program(4, EVERY_ITEM, 4);
    let limits = Limits { fuse: Fuse::Always, ..Limits::default() };
    for (fusion, fuses) in [
        (Fusion { chips: 1, ..Fusion::STANDARD }, true),
        (Fusion { chip_instructions: 9, ..Fusion::STANDARD }, true),
        (Fusion { chip_instructions: 40, instructions: 100, ..Fusion::STANDARD }, true),
        (Fusion { chips: 0, ..Fusion::STANDARD }, false),
        (Fusion { chip_instructions: 0, ..Fusion::STANDARD }, false),
        (Fusion { instructions: 0, ..Fusion::STANDARD }, false),
    ] {
        let run = Run::with(&elf, fusion.clone(), limits);
        assert_eq!(run.paths().count() > 0, fuses, "{fusion:?}");
        run.proved();
    }
}
