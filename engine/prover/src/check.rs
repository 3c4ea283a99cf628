//! Checking a trace against its circuits directly, without proving.

use std::collections::HashMap;
use std::fmt;

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use rayon::prelude::*;
use zk_circuit::{Bus, Circuit, Expr, F, Record};
use zk_verifier::Key;
use zk_verifier::protocol::boundary;
use zk_verifier::protocol::buses::Side;
use zk_verifier::protocol::multilinear::LANES;

use crate::kernels::combination::Polynomial;
use crate::trace::Convolution;
use crate::{Table, Trace};

/// Of each constraint, and of the records, no more failures than this are reported.
const MAX_REPORTS: usize = 64;

/// A constraint that a row breaks, or a record that nothing matches.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Violation {
    /// The chip's name, or [`Violation::VERIFIER`].
    pub chip: String,
    /// The row in that chip.
    pub row: usize,
    /// The name of the constraint or record.
    pub check: String,
    /// The row's pc, if it is an instruction's.
    pub pc: Option<u32>,
    /// The bus and fields of a record.
    pub record: Option<(Bus, Vec<u32>)>,
}

impl Violation {
    /// Stands for the chip where a record comes from the key or the statement.
    pub const VERIFIER: &str = "the verifier";

    fn new(circuit: &Circuit, table: &Table, row: usize, check: &str) -> Self {
        let pc = circuit.column("pc").map(|column| table.get(row, column).as_canonical_u32());
        Self { chip: circuit.name.clone(), row, check: check.into(), pc, record: None }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, row {}", self.chip, self.row)?;
        if let Some(pc) = self.pc {
            write!(f, ", pc {pc:#010x}")?;
        }
        match &self.record {
            Some((bus, fields)) => {
                write!(f, ": `{}` {fields:?} is unmatched on {bus:?}", self.check)
            }
            None => write!(f, ": `{}` does not hold", self.check),
        }
    }
}

/// The constraints and records of one shard that do not hold. Columns that are not committed are
/// taken as they are.
pub fn check_constraints(key: &Key, trace: &Trace) -> Vec<Violation> {
    let circuits: Vec<_> = trace.shard.circuits(key.contents()).collect();
    let chips = circuits.into_par_iter().zip(&trace.tables).filter(|c| c.1.rows() > 0);
    let mut violations: Vec<_> = chips.flat_map_iter(|(c, table)| broken_rows(c, table)).collect();
    violations.extend(unmatched_records(key, trace));
    violations
}

fn broken_rows(circuit: &Circuit, table: &Table) -> Vec<Violation> {
    let mut violations = Vec::new();
    for constraint in &circuit.constraints {
        let broken = values(&constraint.expr, table).enumerate().filter(|row| !row.1.is_zero());
        let broken = broken.map(|(row, _)| Violation::new(circuit, table, row, &constraint.name));
        violations.extend(broken.take(MAX_REPORTS));
    }
    for identity in &circuit.identities {
        let convolution = Convolution::new(circuit, identity);
        let broken = (0..table.vectors()).flat_map(|vector| {
            let coefficients = convolution.coefficients(&table.vector(vector));
            let rows = vector * LANES..table.rows().min((vector + 1) * LANES);
            rows.filter(move |row| coefficients.iter().any(|c| !c.lanes()[row % LANES].is_zero()))
        });
        let broken = broken.map(|row| Violation::new(circuit, table, row, &identity.name));
        violations.extend(broken.take(MAX_REPORTS));
    }
    violations
}

/// The value of `expr` on each row.
fn values(expr: &Expr, table: &Table) -> impl Iterator<Item = F> {
    let polynomial = Polynomial::new(expr);
    let vectors =
        (0..table.vectors()).map(move |vector| polynomial.evaluate(&table.vector(vector)));
    vectors.flat_map(|vector| (0..LANES).map(move |lane| vector.lanes()[lane])).take(table.rows())
}

/// Where a record comes from: a row of a chip, or the verifier.
type Origin<'a> = Option<(&'a Circuit, &'a Table, usize, &'a Record)>;

/// Counts the records exactly, with no fingerprints, each bus on its own.
fn unmatched_records(key: &Key, trace: &Trace) -> Vec<Violation> {
    let of_bus = |bus: Bus| {
        let mut excess: HashMap<Vec<F>, F> = HashMap::new();
        for_each_record(key, trace, bus, |fields, count, _| match excess.get_mut(fields) {
            Some(sum) if (*sum + count).is_zero() => drop(excess.remove(fields)),
            Some(sum) => *sum += count,
            None if count.is_zero() => {}
            None => drop(excess.insert(fields.to_vec(), count)),
        });

        // Blame the side that has too many: a count above half the order is a negative one.
        let is_negative = |count: F| count.as_canonical_u32() > F::ORDER_U32 / 2;
        let mut violations = Vec::new();
        if excess.is_empty() {
            return violations;
        }
        for_each_record(key, trace, bus, |fields, count, origin| {
            let blamed =
                excess.get(fields).is_some_and(|sum| is_negative(*sum) == is_negative(count));
            if blamed && !count.is_zero() && violations.len() < MAX_REPORTS {
                let record = Some((bus, fields.iter().map(F::as_canonical_u32).collect()));
                violations.push(Violation { record, ..blame(origin) });
            }
        });
        violations
    };
    Bus::ALL.into_par_iter().flat_map_iter(of_bus).collect()
}

fn blame(origin: Origin) -> Violation {
    match origin {
        Some((circuit, table, row, record)) => Violation::new(circuit, table, row, &record.name),
        None => {
            let (chip, check) = (Violation::VERIFIER.into(), "boundary".into());
            Violation { chip, row: 0, check, pc: None, record: None }
        }
    }
}

/// Visits every record of `bus` with its count: reads and entries count against writes and lookups.
fn for_each_record<'a>(
    key: &'a Key,
    trace: &'a Trace,
    bus: Bus,
    mut visit: impl FnMut(&[F], F, Origin<'a>),
) {
    let key = key.contents();
    boundary::visit(&key.program, &trace.statement, &trace.shard, |side, on, fields| {
        if on == bus {
            visit(fields, if side == Side::Read { F::NEG_ONE } else { F::ONE }, None);
        }
    });
    for (circuit, table) in trace.shard.circuits(key).zip(&trace.tables).filter(|c| c.1.rows() > 0)
    {
        let taken = circuit.reads.iter().map(|record| (record, F::NEG_ONE.into()));
        let put = circuit.writes.iter().chain(&circuit.lookups).map(|record| (record, 1.into()));
        let offered = circuit.entries.iter().map(|e| (&e.record, &e.multiplicity * F::NEG_ONE));
        for (record, count) in taken.chain(put).chain(offered).filter(|(r, _)| r.bus == bus) {
            let mut columns: Vec<_> =
                record.fields.iter().map(|field| values(field, table)).collect();
            let mut fields = Vec::new();
            for (row, count) in values(&count, table).enumerate() {
                fields.clear();
                fields.extend(columns.iter_mut().filter_map(Iterator::next));
                visit(&fields, count, Some((circuit, table, row, record)));
            }
        }
    }
}
