//! Counts the multiplications and hashes that the protocol asks of a shard.
//!
//! Additions, moving data, grinding and all that the prover computes twice are left out. So are the
//! identities and rotations of precompiles.

use std::ops::Add;

use zk_circuit::Circuit;
use zk_prover::Trace;
use zk_prover::protocol::zerocheck;
use zk_verifier::Key;
use zk_verifier::protocol::layout::{Layout, Shape};
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES};
use zk_verifier::protocol::opening::COORDINATES;
use zk_verifier::protocol::parameters::{Code, Parameters};
use zk_verifier::protocol::tower::{Gate, Leaf, Level};

pub const HASH_BLOCK_BYTES: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Work {
    /// Of two elements of the extension field.
    pub products: f64,
    /// The same, where one factor is a prepared scalar.
    pub scalings: f64,
    pub butterflies: f64,
    pub hash_blocks: f64,
}

impl Add for Work {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            products: self.products + other.products,
            scalings: self.scalings + other.scalings,
            butterflies: self.butterflies + other.butterflies,
            hash_blocks: self.hash_blocks + other.hash_blocks,
        }
    }
}

/// That of the commitment, of the chips and of the opening.
pub fn of_shard(key: &Key, trace: &Trace) -> [Work; 3] {
    let key = key.contents();
    let shape = Layout::of(key, &trace.shard).shape;
    let chips = trace.shard.chips(key);
    let chips = chips.map(|(index, circuit, _)| chip(circuit, trace.tables[index].rows()));
    [
        commitment(shape, key.parameters.code(0)),
        chips.fold(Work::default(), Work::add),
        opening(shape, &key.parameters),
    ]
}

fn extension(products: usize, scalings: usize) -> Work {
    Work { products: products as f64, scalings: scalings as f64, ..Work::default() }
}

/// Cells of the base field, each times a scalar of the extension.
fn terms(count: usize) -> Work {
    extension(0, count / COORDINATES)
}

fn commitment(shape: Shape, code: Code) -> Work {
    let leaves = 1 << (shape.row_bits + code.log_blowup);
    let cells = leaves * shape.stripes * LANES;
    Work {
        butterflies: (cells * shape.row_bits / 2) as f64,
        hash_blocks: (cells * size_of::<u32>() / HASH_BLOCK_BYTES + leaves) as f64,
        ..Work::default()
    }
}

/// Over all its rounds, a sumcheck takes two products for each product of its form, and one
/// scaling for each column.
fn chip(circuit: &Circuit, rows: usize) -> Work {
    let (lower, top) = Level::all(circuit);
    // The layers that pair up rows halve, so together they are as long as one of the others.
    let gates = lower.into_iter().flat_map(Level::column_gates).chain(top.row_gates());
    let tower = gates.map(|gate| match gate {
        Gate::Copy(_) => extension(0, 2 * rows),
        Gate::Product(..) | Gate::UnitSum(..) => extension(3 * rows, 3 * rows),
        Gate::Sum(..) => extension(7 * rows, 7 * rows),
    });
    let fingerprints = Leaf::all(circuit).into_iter().map(|leaf| match leaf {
        Leaf::Record(record) => {
            record.fields.iter().filter(|field| !field.affine.terms.is_empty()).count()
        }
        Leaf::Multiplicity(_) | Leaf::One => 0,
    });
    // One affine function of the columns, and pairs of factors. Then each column is evaluated.
    let folded = zerocheck::workspace(circuit, 1);
    let zerocheck = extension((folded - 1) * rows, folded * rows);
    let cells = fingerprints.sum::<usize>() + 2 * circuit.committed().count();
    tower.fold(zerocheck + terms(cells * rows), Work::add)
}

fn opening(shape: Shape, parameters: &Parameters) -> Work {
    let vectors = shape.stripes << shape.row_bits;
    let mut work = terms(vectors * LANES) + extension(2 * vectors, 3 * vectors);
    let mut variables = shape.row_bits;
    for round in 0.. {
        work = work + terms(parameters.code(round).queries << variables);
        if variables <= parameters.final_variables {
            break;
        }
        let next = Shape { row_bits: variables - LANE_BITS, stripes: COORDINATES };
        work = work + commitment(next, parameters.code(round + 1));
        work = work + extension(2 << variables, 2 << variables);
        variables -= LANE_BITS;
    }
    work
}
