//! The products and the LogUp sum of one chip, by GKR.
//!
//! In: nothing. Out: the chip's share of the [`Balance`], which is right if its leaves have the
//! returned values at the returned point.
//!
//! The leaves are columns: the fingerprint of each record, and the numerators of its fractions.
//! The lower layers pair up columns until one product of reads, one of writes and one fraction are
//! left. The upper layers pair up vectors of rows until one vector is left, which is sent. The
//! three trees share each layer's sumcheck.
//!
//! Points here list the bits of the vector's index first and the lanes last.

use alloc::vec::Vec;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Circuit, Expr, Ext, Record};

use super::buses::{Balance, Fingerprint, Side};
use super::multilinear::{LANE_BITS, LANES, evaluate, horner, line, variables};
use super::transcript::Channel;
use super::{Check, sumcheck};
use crate::Error;

/// A column at the foot of a tower.
#[derive(Clone, Copy, Debug)]
pub enum Leaf<'a> {
    /// A record's fingerprint.
    Record(&'a Record),
    /// Minus this multiplicity, as the numerator of an entry.
    Multiplicity(&'a Expr),
    /// One, as the numerator of a lookup that has no other to pair with.
    One,
}

impl<'a> Leaf<'a> {
    /// The leaves of `circuit`, in the order of its first [`Level`].
    pub fn all(circuit: &'a Circuit) -> Vec<Self> {
        let records = circuit.reads.iter().chain(&circuit.writes).chain(&circuit.lookups);
        let odd_lookup = (circuit.lookups.len() % 2 == 1).then_some(Self::One);
        let entries = (circuit.entries.iter()).flat_map(|entry| {
            [Self::Record(&entry.record), Self::Multiplicity(&entry.multiplicity)]
        });
        records.map(Self::Record).chain(odd_lookup).chain(entries).collect()
    }

    /// Its value where column `i` is `cell(i)`.
    pub fn evaluate(self, fingerprint: &Fingerprint, cell: &impl Fn(usize) -> Ext) -> Ext {
        match self {
            Self::Record(record) => {
                fingerprint.of(record.bus, record.fields.iter().map(|field| field.evaluate(cell)))
            }
            Self::Multiplicity(multiplicity) => -multiplicity.evaluate(cell),
            Self::One => Ext::ONE,
        }
    }

    /// Its value on the rows past the chip's last, which must add nothing to the buses.
    pub fn padding(self) -> Ext {
        Ext::from_bool(matches!(self, Self::Record(_)))
    }
}

/// The columns of one level of a tower, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    /// Factors of the product of reads.
    reads: usize,
    /// Factors of the product of writes.
    writes: usize,
    /// Denominators whose numerator is one: an even number, and on the first level only.
    units: usize,
    /// Pairs of a denominator and a numerator.
    fractions: usize,
}

/// Computes columns of a level from the columns of the level below, by index.
#[derive(Clone, Copy, Debug)]
pub enum Gate {
    /// The column itself.
    Copy(usize),
    /// The product of two columns.
    Product(usize, usize),
    /// Denominator and numerator of the sum of the inverses of two columns.
    UnitSum(usize, usize),
    /// Denominator and numerator of the sum of the fractions that start at two columns.
    Sum(usize, usize),
}

impl Level {
    /// The levels of `circuit` that pair up columns, from the leaves up, and the level above them.
    pub fn all(circuit: &Circuit) -> (Vec<Self>, Self) {
        let (reads, writes, lookups) =
            (circuit.reads.len(), circuit.writes.len(), circuit.lookups.len());
        let fractions = lookups % 2 + circuit.entries.len();
        let mut level = Self { reads, writes, units: lookups - lookups % 2, fractions };
        let mut lower = Vec::new();
        while level.reads.max(level.writes).max(level.units).max(level.fractions) > 1 {
            lower.push(level);
            level = Self {
                reads: level.reads.div_ceil(2),
                writes: level.writes.div_ceil(2),
                units: 0,
                fractions: level.units / 2 + level.fractions.div_ceil(2),
            };
        }
        (lower, level)
    }

    /// The number of its columns.
    pub fn width(self) -> usize {
        self.reads + self.writes + self.units + 2 * self.fractions
    }

    /// The gates that pair up its columns.
    pub fn column_gates(self) -> Vec<Gate> {
        let mut gates = Vec::new();
        let mut start = 0;
        let mut pair_up = |count: usize, size: usize, gate: fn(usize, usize) -> Gate| {
            let pairs = (0..count / 2).map(|pair| start + 2 * size * pair);
            gates.extend(pairs.map(|left| gate(left, left + size)));
            start += count * size;
            gates.extend((start - count % 2 * size..start).map(Gate::Copy));
        };
        pair_up(self.reads, 1, Gate::Product);
        pair_up(self.writes, 1, Gate::Product);
        pair_up(self.units, 1, Gate::UnitSum);
        pair_up(self.fractions, 2, Gate::Sum);
        gates
    }

    /// For the top level: the gates that pair up two of its vectors, laid side by side.
    pub fn row_gates(self) -> Vec<Gate> {
        let (products, width) = (self.reads + self.writes, self.width());
        let sum = (self.fractions == 1).then_some(Gate::Sum(products, products + width));
        (0..products).map(|column| Gate::Product(column, column + width)).chain(sum).collect()
    }
}

impl Gate {
    /// Passes its outputs to `output`, where input column `i` is `input(i)`.
    #[inline(always)]
    pub fn apply<V>(self, input: impl Fn(usize) -> V, mut output: impl FnMut(V))
    where
        V: core::ops::Add<Output = V> + core::ops::Mul<Output = V>,
    {
        match self {
            Self::Copy(a) => output(input(a)),
            Self::Product(a, b) => output(input(a) * input(b)),
            Self::UnitSum(a, b) => {
                output(input(a) * input(b));
                output(input(a) + input(b));
            }
            Self::Sum(a, b) => {
                output(input(a) * input(b));
                output(input(a + 1) * input(b) + input(b + 1) * input(a));
            }
        }
    }
}

/// Columns are claimed to have these values at this point.
#[derive(Clone, Debug)]
pub struct Evaluations {
    /// The bits of the vector's index, then the lanes.
    pub point: Vec<Ext>,
    /// One for each column.
    pub values: Vec<Ext>,
}

impl Evaluations {
    /// Claims about the columns of one vector, which are `top`, one after another.
    pub fn of_top(top: &[Ext], point: Vec<Ext>) -> Self {
        Self { values: top.chunks(LANES).map(|column| evaluate(column, &point)).collect(), point }
    }

    /// Turns claims about even and odd vectors, side by side, into claims about all vectors.
    pub fn join_halves(&mut self, challenge: Ext) {
        let odd = self.values.split_off(self.values.len() / 2);
        self.values.iter_mut().zip(odd).for_each(|(even, odd)| *even = line(*even, odd, challenge));
        self.point.insert(0, challenge);
    }
}

/// The same point with the lanes first, which is the order of the bits of a row's index.
pub fn in_row_order(point: &[Ext]) -> Vec<Ext> {
    let mut point = point.to_vec();
    let lanes = LANE_BITS.min(point.len());
    point.rotate_right(lanes);
    point
}

/// Verifies the tower of a chip of `rows` rows.
pub fn verify(
    channel: &mut Channel,
    circuit: &Circuit,
    rows: usize,
    balance: &mut Balance,
) -> Result<Evaluations, Error> {
    let (lower, top_level) = Level::all(circuit);
    let top = channel.receive_many(top_level.width() * LANES)?;
    add_top(balance, top_level, &top);
    // On a padding row, a numerator that is one by construction still counts, over a denominator
    // of one.
    let padding_rows = (1 << variables(rows)) - rows;
    let units = lower.first().map_or(0, |level| level.units);
    balance.add_fraction(-Ext::from_usize(padding_rows) * Ext::from_usize(units), Ext::ONE);

    let mut claims = Evaluations::of_top(&top, channel.transcript.challenges().point(LANE_BITS));
    let row_gates = top_level.row_gates();
    for _ in LANE_BITS..variables(rows) {
        claims = verify_layer(channel, &row_gates, 2 * top_level.width(), &claims)?;
        claims.join_halves(channel.transcript.challenge());
    }
    for level in lower.iter().rev() {
        claims = verify_layer(channel, &level.column_gates(), level.width(), &claims)?;
    }
    Ok(claims)
}

fn add_top(balance: &mut Balance, level: Level, top: &[Ext]) {
    let mut columns = top.chunks(LANES);
    for (side, present) in [(Side::Read, level.reads), (Side::Write, level.writes)] {
        let factors = columns.by_ref().take(present).flatten();
        balance.add_record(side, factors.copied().product());
    }
    if let (Some(denominators), Some(numerators)) = (columns.next(), columns.next()) {
        numerators.iter().zip(denominators).for_each(|(&p, &q)| balance.add_fraction(p, q));
    }
}

/// Reduces claims about the outputs of `gates` to claims about their `width` inputs.
fn verify_layer(
    channel: &mut Channel,
    gates: &[Gate],
    width: usize,
    outputs: &Evaluations,
) -> Result<Evaluations, Error> {
    let weight = channel.transcript.challenge();
    let claim = horner(outputs.values.iter().copied(), weight);
    let (point, claim) = sumcheck::verify_with_eq(channel, &outputs.point, claim)?;
    let values = channel.receive_many(width)?;

    let mut computed = Vec::new();
    let input = |column| values.get(column).copied().unwrap_or_default();
    gates.iter().for_each(|gate| gate.apply(input, |output| computed.push(output)));
    Check::Tower.require(horner(computed.into_iter(), weight) == claim)?;
    Ok(Evaluations { point, values })
}
