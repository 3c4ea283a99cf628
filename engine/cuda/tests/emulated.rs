//! The kernels against the CPU on random tables, under the stand-in for the driver.
#![cfg(target_os = "linux")]

use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

use zk_chips::{Catalog, ChipId};
use zk_cuda::Cuda;
use zk_cuda::self_test::{compare, random_table};
use zk_syscalls::precompile::Precompile;
use zk_testkit::gpu::StandIn;
use zk_vm::Op;

const ADD: ChipId = ChipId::Instruction(Op::Add);

/// Compares the backends on a shard of `chips` with about these rows, and tracks its memory.
fn agree(chips: impl IntoIterator<Item = (ChipId, usize)>) {
    // Tracking sees all of the card's memory, so the tests take turns.
    static CUDA: LazyLock<Mutex<Cuda>> = LazyLock::new(|| {
        StandIn::build(Path::new(env!("CARGO_TARGET_TMPDIR"))).load();
        Mutex::new(Cuda::open(0, None).unwrap())
    });
    let with_table = |(id, rows): (ChipId, usize)| {
        let circuit = &id.chip().circuit;
        let rows = rows.next_multiple_of(circuit.height.group());
        (circuit, random_table(circuit, rows, &mut fastrand::Rng::with_seed(rows as u64)))
    };
    let chips: Vec<_> = chips.into_iter().map(with_table).collect();
    let cuda = CUDA.lock().unwrap_or_else(PoisonError::into_inner);
    compare(&cuda, &chips, true).unwrap_or_else(|error| panic!("{error}"));
}

fn at_random_heights(chips: impl Iterator<Item = ChipId>) {
    let mut rng = fastrand::Rng::with_seed(1);
    agree(chips.map(|id| (id, 1 + (rng.usize(..300) >> rng.u32(..4)))));
}

#[test]
fn every_chip_of_every_key() {
    at_random_heights(ChipId::all());
}

#[test]
fn every_chip_of_a_precompile() {
    let catalog = Catalog::with(&Precompile::all().collect::<Vec<_>>());
    at_random_heights(catalog.ids().iter().copied().skip(ChipId::all().count()));
}

#[test]
fn heights_around_a_vector_a_block_and_a_long_round() {
    let edges = [16, 32, 48, 256, 512, 2048, 4096 + 256];
    let heights = edges.into_iter().flat_map(|rows| [rows - 1, rows, rows + 1]).chain([1]);
    agree(heights.flat_map(|rows| [(ADD, rows), (ChipId::ShiftTable, rows)]));
}

#[test]
fn commitments_of_any_number_of_stripes() {
    for blocks in (1..=10).chain([25, 100]) {
        agree([(ChipId::ShiftTable, 256 * blocks)]);
    }
}

/// Each stage here takes several times its tolerance, so a wrong estimate cannot hide in that.
#[test]
fn the_estimates_hold_for_a_tall_chip() {
    agree([(ADD, 300_000)]);
}
