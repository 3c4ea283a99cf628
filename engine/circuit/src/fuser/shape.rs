//! Which chips can be part of a path.

use super::step::LIMBS;
use crate::machine::CODE_FIELDS;
use crate::{Affine, Bus, Circuit, Expr, Height, Record, Source};

/// The most columns, records and constraints of such a chip.
const MAX_ITEMS: usize = 128;
/// The most terms of all its expressions, where the constant of each affine part is one.
const MAX_SIZE: usize = 1024;
/// The longest of its names.
const MAX_NAME_BYTES: usize = 64;

/// Whether the instructions that run on `circuit` can be fused.
pub fn can_fuse(circuit: &Circuit) -> bool {
    is_small(circuit) && is_instruction(circuit)
}

/// A proof of a few kilobytes can ask for thousands of copies of `circuit`, names and all.
fn is_small(circuit: &Circuit) -> bool {
    let Circuit { name, columns, constraints, .. } = circuit;
    let mut names = (columns.iter().map(|column| &column.name))
        .chain(constraints.iter().map(|constraint| &constraint.name))
        .chain(circuit.records().map(|record| &record.name))
        .chain([name]);
    let fields = circuit.records().flat_map(|record| &record.fields);
    let exprs = fields.chain(constraints.iter().map(|constraint| &constraint.expr));
    columns.len() + constraints.len() + circuit.records().count() <= MAX_ITEMS
        && names.all(|name| name.len() <= MAX_NAME_BYTES)
        && exprs.map(size).sum::<usize>() <= MAX_SIZE
}

fn size(expr: &Expr) -> usize {
    let of = |affine: &Affine| 1 + affine.terms.len();
    of(&expr.affine) + expr.products.iter().map(|(a, b)| of(a) + of(b)).sum::<usize>()
}

/// Whether `circuit` fetches one instruction, moves the state on, and otherwise only accesses cells:
/// its reads are the state and then those of the accesses, its writes theirs and then the state.
/// All accesses but the last leave their cell as it is.
fn is_instruction(circuit: &Circuit) -> bool {
    let Circuit { columns, reads, writes, lookups, .. } = circuit;
    let (Some((state, before)), Some((next_state, after))) =
        (reads.split_first(), writes.split_last())
    else {
        return false;
    };
    let is_access = |(read, write): (&Record, &Record)| {
        matches!((read.bus, read.fields.len()), (Bus::Register, 4) | (Bus::Memory, 5))
            && (write.bus, write.fields.len()) == (read.bus, read.fields.len())
    };
    let is_read =
        |(read, write): (&Record, &Record)| read.fields.get(LIMBS) == write.fields.get(LIMBS);
    let mut fetches = lookups.iter().filter(|lookup| lookup.bus == Bus::Code);
    circuit.height == Height::Free
        && columns.iter().all(|column| column.source == Source::Committed)
        && circuit.identities.is_empty()
        && circuit.entries.is_empty()
        && [state, next_state].iter().all(|it| (it.bus, it.fields.len()) == (Bus::State, 2))
        && before.len() == after.len()
        && before.iter().zip(after).all(is_access)
        && before.iter().zip(after).rev().skip(1).all(is_read)
        && fetches.next().is_some_and(|fetch| fetch.fields.len() == CODE_FIELDS)
        && fetches.next().is_none()
}
