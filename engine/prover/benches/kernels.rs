//! The prover's kernels, each beside the library routine that it stands in for, where there is one.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use p3_dft::{Radix2DitParallel, TwoAdicSubgroupDft};
use p3_field::PrimeCharacteristicRing;
use p3_matrix::dense::RowMajorMatrix;
use zk_chips::{ChipId, chips};
use zk_circuit::{Ext, F};
use zk_prover::Table;
use zk_prover::kernels::ext_vector::{ExtVector, Multiplier};
use zk_prover::kernels::ntt::Ntt;
use zk_prover::kernels::vector::Vector;
use zk_prover::protocol::merkle::Commitment;
use zk_prover::protocol::transcript::Channel;
use zk_prover::protocol::{tower, zerocheck};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Shape;
use zk_verifier::protocol::multilinear::LANES;
use zk_verifier::protocol::parameters::Parameters;
use zk_vm::Op;

const ROW_BITS: usize = 18;

/// No kernel's time depends on its values.
fn vector(seed: usize) -> Vector {
    Vector::splat(F::new(seed as u32))
}

fn extension_products(criterion: &mut Criterion) {
    let mut cells: Vec<_> = (0..64).map(|i| ExtVector([vector(i); 4])).collect();
    let (factor, multiplier) = (cells.clone(), Multiplier::new(Ext::TWO));
    let mut group = criterion.benchmark_group("extension");
    group.throughput(Throughput::Elements((cells.len() * LANES) as u64));
    group.bench_function("product", |bench| {
        bench
            .iter(|| black_box(&mut cells).iter_mut().zip(&factor).for_each(|(a, b)| *a = *a * *b));
    });
    group.bench_function("by a scalar", |bench| {
        bench.iter(|| black_box(&mut cells).iter_mut().for_each(|a| *a = multiplier.times(*a)));
    });
}

fn encoding(criterion: &mut Criterion) {
    let mut values: Vec<Vector> = (0..1 << ROW_BITS).map(vector).collect();
    let matrix =
        RowMajorMatrix::new(values.iter().flat_map(Vector::lanes).copied().collect(), LANES);
    let (ours, library) = (Ntt::new(ROW_BITS), Radix2DitParallel::<F>::default());
    let mut group = criterion.benchmark_group("encoding");
    group.throughput(Throughput::Elements((LANES << ROW_BITS) as u64));
    group.bench_function("ntt", |bench| bench.iter(|| ours.evaluate(&mut values, 0)));
    group.bench_function("p3-dft", |bench| {
        bench.iter_batched(|| matrix.clone(), |m| library.dft_batch(m), BatchSize::PerIteration);
    });

    let (shape, code) =
        (Shape { row_bits: ROW_BITS - 3, stripes: 8 }, Parameters::STANDARD.code(0));
    group.bench_function("commitment", |bench| {
        bench.iter(|| Commitment::new(shape, code, |stripe, row| vector(stripe + row)).root());
    });
}

fn chip_proofs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("chip");
    group.throughput(Throughput::Elements(1 << ROW_BITS));
    for op in [Op::Add, Op::Lw, Op::Mul] {
        let circuit = &chips()[ChipId::Instruction(op).index()].circuit;
        let table = Table::new(1 << ROW_BITS, circuit.columns.len());
        let mut channel = Channel::new(Vec::new());
        let fingerprint = Fingerprint::draw(&mut channel.transcript);
        let leaves = tower::prove(&mut channel, circuit, &table, &fingerprint);
        group.bench_function(format!("{} tower", circuit.name), |bench| {
            bench.iter(|| tower::prove(&mut channel.fork(0), circuit, &table, &fingerprint));
        });
        group.bench_function(format!("{} zerocheck", circuit.name), |bench| {
            bench.iter(|| {
                let fork = &mut channel.fork(0);
                zerocheck::prove(fork, circuit, &table, &fingerprint, &leaves)
            });
        });
    }
}

criterion_group! {
    name = kernels;
    config = Criterion::default().sample_size(20);
    targets = extension_products, encoding, chip_proofs
}
criterion_main!(kernels);
