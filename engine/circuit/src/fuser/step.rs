//! The passes that add one instruction to a fused row.

use alloc::vec::Vec;

use p3_field::PrimeField32;

use super::Passes;
use super::bounds::{byte_fields, inverse};
use super::row::{Row, step_name};
use crate::machine::CODE_FIELDS;
use crate::{Affine, Bus, Circuit, Constraint, Expr, F, Record};

/// A column is replaced only by so many others. That bounds every expression, however long the path.
const MAX_TERMS: usize = 8;
/// Where the record of an access has its register or address, and the limbs of its value.
const CELL: usize = 1;
pub const LIMBS: core::ops::Range<usize> = 2..4;

/// Adds the instruction `code`, which runs on `chip` and goes on to `next_pc` unless it is the last.
pub fn add<'a>(
    row: &mut Row<'a>,
    (chip, circuit): (usize, &'a Circuit),
    code: &[F; CODE_FIELDS],
    next_pc: Option<F>,
) {
    let first = row.bounds.0.len();
    let cells = (first..first + circuit.columns.len()).map(|id| Expr::column(id).affine).collect();
    row.bounds.0.resize(first + circuit.columns.len(), None);
    let (equations, reads, limbs, splits) = Default::default();
    let mut step = Step { row, circuit, first, cells, equations, reads, limbs, splits };

    step.fetch(code);
    step.run(next_pc);
    step.simplify();
    step.keep_checks();
    let Step { row, cells, .. } = step;
    row.steps.push((circuit, chip, cells));
}

struct Step<'r, 'a> {
    row: &'r mut Row<'a>,
    circuit: &'a Circuit,
    /// The row's index of the instruction's first column.
    first: usize,
    /// What stands for each of its columns.
    cells: Vec<Affine>,
    /// What must be zero for a fetch or a record to have been left out.
    equations: Vec<(&'a str, Expr)>,
    /// The reads that it keeps.
    reads: Vec<&'a Record>,
    /// The limbs that it reads, kept or not.
    limbs: Vec<&'a Expr>,
    /// The limbs that it is the first to split, each with its high byte.
    splits: Vec<(Affine, Affine)>,
}

impl<'a> Step<'_, 'a> {
    /// Drops the fetch, and requires its fields to be those of the key's instruction: an entry that
    /// the code table could have offered.
    fn fetch(&mut self, code: &[F; CODE_FIELDS]) {
        for fetch in self.circuit.lookups.iter().filter(|lookup| lookup.bus == Bus::Code) {
            for (field, &value) in fetch.fields.iter().zip(code) {
                self.require(&fetch.name, self.own(field) - value);
            }
        }
    }

    /// Takes the state, makes the accesses, and hands the state on.
    ///
    /// Fixing the next pc is what enforces the direction of a branch and the target of a jump.
    fn run(&mut self, next_pc: Option<F>) {
        let Circuit { reads, writes, .. } = self.circuit;
        let (Some((state, before)), Some((next_state, after))) =
            (reads.split_first(), writes.split_last())
        else {
            return;
        };
        let pending = self.pending().next_back().map(|(index, _)| index);
        self.read(state, pending);
        for (read, write) in before.iter().zip(after) {
            let cell = read.fields.get(CELL).map(|cell| self.own(cell)).unwrap_or_default();
            let limbs = read.fields.get(LIMBS).unwrap_or_default();
            self.limbs.extend(limbs);
            // No instruction writes x0, so this holds of every run.
            let is_zero = read.bus == Bus::Register && cell == Expr::default();
            if is_zero && self.row.passes.has(Passes::KNOWN_ZERO) {
                limbs.iter().for_each(|limb| self.assume(self.own(limb)));
            }
            self.read(read, self.last_write(read.bus, &cell));
            self.write(write);
        }
        if let Some((pc, field)) = next_pc.zip(next_state.fields.first()) {
            self.require(&next_state.name, self.own(field) - pc);
        }
        self.write(next_state);
    }

    /// The writes of this path that no read has cancelled, oldest first, with their indices.
    fn pending(&self) -> impl DoubleEndedIterator<Item = (usize, &Record)> {
        self.row.circuit.writes.iter().enumerate().skip(self.row.first_write)
    }

    /// The pending write that a read of `cell` finds in every run: the last to that very cell, if all
    /// later ones are to cells at a fixed distance from it. Any other might be to the same cell, and
    /// is left to the bus.
    fn last_write(&self, bus: Bus, cell: &Expr) -> Option<usize> {
        let pass =
            if bus == Bus::Register { Passes::CANCEL_REGISTERS } else { Passes::CANCEL_MEMORY };
        self.row.passes.has(pass).then_some(())?;
        for (index, write) in self.pending().rev().filter(|(_, write)| write.bus == bus) {
            let other = write.fields.get(CELL)?;
            let comparable = cell.products.is_empty() && other.products.is_empty();
            (comparable && cell.affine.terms == other.affine.terms).then_some(())?;
            if cell.affine.constant == other.affine.constant {
                return Some(index);
            }
        }
        None
    }

    /// Drops `read` and the write at `cancelled`, and requires them to be the same record. The bus
    /// balances without the two just if it does with them.
    fn read(&mut self, read: &'a Record, cancelled: Option<usize>) {
        let Some(index) = cancelled else { return self.reads.push(read) };
        let write = self.row.circuit.writes.remove(index);
        for (field, written) in read.fields.iter().zip(&write.fields) {
            self.require(&read.name, self.own(field) - self.current(written));
        }
    }

    fn write(&mut self, write: &Record) {
        let record = self.own_record(write);
        self.row.circuit.writes.push(record);
    }

    /// Adds the equations that follow from ranges. They hold of honest rows, whose cells are in the
    /// ranges of all their checks. What is learnt here of the new columns is forgotten afterwards.
    fn simplify(&mut self) {
        self.learn_limbs();
        for lookup in &self.circuit.lookups {
            if self.row.passes.has(Passes::SHARE_BYTES) {
                byte_fields(lookup).for_each(|byte| self.share_bytes(byte));
            }
            let fields = self.own_fields(lookup);
            self.row.bounds.learn_from(lookup.bus, &fields, self.first);
        }
        for constraint in &self.circuit.constraints {
            let expr = self.own(&constraint.expr);
            self.assume(self.pick_factor(&expr).unwrap_or(expr));
        }
    }

    /// The factor that must be zero for `expr` to be, if that is one product whose other factor cannot
    /// be: a field has no divisors of zero. The constraint stays unless this makes it vanish.
    fn pick_factor(&self, expr: &Expr) -> Option<Expr> {
        let picks = self.row.passes.has(Passes::PICK_FACTORS) && expr.affine == Affine::default();
        match &expr.products[..] {
            [(a, b)] if picks && self.row.bounds.is_nonzero(a) => Some(b.clone().into()),
            [(a, b)] if picks && self.row.bounds.is_nonzero(b) => Some(a.clone().into()),
            _ => None,
        }
    }

    /// If `byte` is a limb less 256 times a new column, that column is the limb's high byte. A limb
    /// has only one, which may be known already. The lookup of the bytes is not dropped here.
    fn share_bytes(&mut self, byte: &Expr) {
        let Some(&(column, coefficient)) = byte.affine.terms.last() else { return };
        if coefficient != -F::new(256) || !byte.products.is_empty() {
            return;
        }
        let high = self.own(&Expr::column(column));
        let limb = (self.own(byte) + &high * 256).affine;
        let known = if limb.terms.is_empty() {
            Some((limb.constant.as_canonical_u32() >> 8).into())
        } else if self.row.bounds.is_at_most(&limb, 255) {
            Some(Expr::default())
        } else {
            self.row.high_bytes.get(&limb).map(|known| self.current(&known.clone().into()))
        };
        match known {
            Some(known) => self.assume(high - known),
            None => self.splits.push((limb, high.affine)),
        }
    }

    /// Adds the instruction's checks to the row, less those that always hold.
    ///
    /// A lookup is dropped if the row has it already, or if its ranges follow from those of lookups
    /// that the row keeps and of limbs that it has read. Every limb written is one, by induction on
    /// time: an instruction changes a cell only in its last access, and the checks that make the new
    /// limbs so are kept, or follow from limbs that were read before.
    ///
    /// That induction needs each read to be of an earlier write. No time has a known range, so the
    /// check of that is dropped only where the gap is a constant: where the write was cancelled.
    fn keep_checks(&mut self) {
        self.row.bounds.0.iter_mut().skip(self.first).for_each(|bound| *bound = None);
        self.learn_limbs();
        let step = self.row.steps.len();
        for lookup in self.circuit.lookups.iter().filter(|lookup| lookup.bus != Bus::Code) {
            let fields = self.own_fields(lookup);
            let drops = self.row.passes.has(Passes::DROP_IMPLIED);
            if drops && self.row.bounds.imply(lookup.bus, &fields) {
                continue;
            }
            if self.row.looked_up.insert((lookup.bus, fields.clone())) || !drops {
                let name = step_name(step, self.circuit, &lookup.name);
                self.row.bounds.learn_from(lookup.bus, &fields, 0);
                self.row.circuit.lookups.push(Record { name, bus: lookup.bus, fields });
            }
        }

        let own = self.circuit.constraints.iter().map(|it| (it.name.as_str(), self.own(&it.expr)));
        let added = self.equations.iter().map(|(name, expr)| (*name, self.current(expr)));
        let constraints = own.chain(added).filter(|(_, expr)| *expr != Expr::default());
        let constraints = constraints
            .map(|(name, expr)| Constraint { name: step_name(step, self.circuit, name), expr });
        let constraints: Vec<_> = constraints.collect();
        self.row.circuit.constraints.extend(constraints);

        for read in core::mem::take(&mut self.reads) {
            let record = self.own_record(read);
            self.row.circuit.reads.push(record);
        }
        // Each access and the state left one write, unless a later access of this step took it.
        let writes = self.row.circuit.writes.iter_mut().rev().take(self.circuit.writes.len());
        for field in writes.flat_map(|write| &mut write.fields) {
            *field = current(&self.cells, self.first, field);
        }
        for (limb, high) in core::mem::take(&mut self.splits) {
            let [limb, high] = [limb, high].map(|affine| self.current(&affine.into()).affine);
            self.row.high_bytes.insert(limb, high);
        }
    }

    fn learn_limbs(&mut self) {
        for limb in &self.limbs {
            self.row.bounds.learn(&own(&self.cells, limb), u16::MAX.into());
        }
    }

    /// Makes the row require `expr` to be zero.
    fn require(&mut self, name: &'a str, expr: Expr) {
        if expr != Expr::default() {
            self.assume(expr.clone());
            self.equations.push((name, expr));
        }
    }

    /// Solves `expr = 0` for its last column and puts that in everywhere, if it is affine, the column
    /// is this instruction's, and all that stands for a column stays short. Otherwise does nothing.
    ///
    /// Every check of the instruction is kept with the same value put in, so whatever `expr` is, a row
    /// that meets them gives the instruction's own chip a row that does.
    fn assume(&mut self, expr: Expr) {
        let Expr { affine: mut rest, products } = expr;
        let Some((column, coefficient)) = rest.terms.pop() else { return };
        if !products.is_empty() || column < self.first || rest.terms.len() > MAX_TERMS {
            return;
        }
        let value = (Expr::from(rest) * -inverse(coefficient)).affine;
        let users = self.cells.iter_mut().filter(|cell| cell.terms.iter().any(|it| it.0 == column));
        let changes: Vec<_> = users
            .map(|cell| (cell.substitute(&|other| (other == column).then_some(&value)), cell))
            .collect();
        if changes.iter().all(|(new, _)| new.terms.len() <= MAX_TERMS) {
            changes.into_iter().for_each(|(new, cell)| *cell = new);
        }
    }

    /// An expression of the instruction's chip, in the row's columns.
    fn own(&self, expr: &Expr) -> Expr {
        own(&self.cells, expr)
    }

    fn own_record(&self, record: &Record) -> Record {
        let name = step_name(self.row.steps.len(), self.circuit, &record.name);
        Record { name, bus: record.bus, fields: self.own_fields(record) }
    }

    fn own_fields(&self, record: &Record) -> Vec<Expr> {
        record.fields.iter().map(|field| self.own(field)).collect()
    }

    /// An expression of the row, without the columns that have been solved for since it was made.
    fn current(&self, expr: &Expr) -> Expr {
        current(&self.cells, self.first, expr)
    }
}

fn own(cells: &[Affine], expr: &Expr) -> Expr {
    expr.substitute(&|column| cells.get(column))
}

fn current(cells: &[Affine], first: usize, expr: &Expr) -> Expr {
    expr.substitute(&|column| cells.get(column.checked_sub(first)?))
}
