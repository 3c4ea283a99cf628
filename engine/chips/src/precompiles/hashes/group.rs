//! The rows that compute the rounds of one call.
//!
//! Each row of a group does some rounds, with public columns for their constants, and sees the next
//! row through the rotation argument. All its rows carry the call's clock. The group offers what
//! enters and leaves it once, under that clock, and the call looks each piece up once. No two calls
//! share a clock, so groups and calls match one to one, and no row can serve another call.

use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Height, Record};

use super::RoundFunction;
use crate::precompiles::call::Call;
use crate::precompiles::gates::{Gates, limbs_of};

/// The limbs in a record, beside its port and clock.
const RECORD_LIMBS: usize = Record::MAX_FIELDS - 2;

/// What passes between a call and its group.
#[derive(Clone, Copy, Debug)]
pub enum Port {
    /// The state before the first round.
    Input,
    /// The state after the last.
    Output,
    /// The words of the message that this row of the group takes.
    Message(usize),
}

impl Port {
    /// The first field of its first record. Those of the others count up from it.
    fn tag(self, function: RoundFunction) -> u32 {
        let port = match self {
            Self::Input => 0,
            Self::Output => 1,
            Self::Message(row) => 2 + row as u32,
        };
        (function as u32) << 16 | port << 8
    }
}

/// `limbs` as records, each with its number.
fn records(tag: Expr, clock: &Expr, limbs: &[Expr]) -> impl Iterator<Item = (u32, Vec<Expr>)> {
    let record = move |(index, limbs): (u32, &[Expr])| {
        (index, [&[&tag + index, clock.clone()], limbs].concat())
    };
    (0..).zip(limbs.chunks(RECORD_LIMBS)).map(record)
}

impl Call {
    /// Requires the call's group of `function` to have `limbs` at `port`.
    pub fn connect(&mut self, function: RoundFunction, port: Port, limbs: &[Expr]) {
        for (index, fields) in records(port.tag(function).into(), &self.clock, limbs) {
            self.gates.chip.lookup(format!("{port:?} part {index}"), Bus::Rounds, fields);
        }
    }
}

/// Builds a chip of rounds. Each row's event starts with the call's clock.
pub struct Group {
    pub gates: Gates,
    function: RoundFunction,
    rows: usize,
    clock: Expr,
}

impl Group {
    pub fn new(name: &str, function: RoundFunction, rows: usize) -> Self {
        let mut chip = ChipBuilder::new(name, Height::Groups(rows.ilog2()));
        let clock = chip.event_column("clock");
        let next = chip.rotated(&clock, 1);
        chip.constrain("all rows are of one call", next - &clock);
        Self { gates: Gates::new(chip), function, rows, clock }
    }

    /// Requires the next row to start with the bytes that this one ends with, and offers those of
    /// the first row's start and the last row's end.
    pub fn hand_over(&mut self, start: &[Expr], end: &[Expr]) {
        let (start, end, last) = (limbs_of(start), limbs_of(end), self.rows - 1);
        let is_first = self.gates.chip.periodic("is_first", |row| (row == 0).into());
        let is_last = self.gates.chip.periodic("is_last", |row| (row == last).into());
        for (index, (start, end)) in start.iter().zip(&end).enumerate() {
            let next = self.gates.chip.rotated(start, 1);
            let name = format!("limb{index} is handed over");
            self.gates.chip.constrain(name, (&is_last - 1) * (next - end));
        }
        self.offer("input", Port::Input.tag(self.function).into(), &start, is_first);
        self.offer("output", Port::Output.tag(self.function).into(), &end, is_last);
    }

    /// Offers `limbs` as the row's message, where the public column `gate` is one.
    pub fn offer_message(&mut self, limbs: &[Expr], gate: Expr) {
        let tag = self.gates.chip.periodic("port", |row| Port::Message(row).tag(self.function));
        self.offer("message", tag, limbs, gate);
    }

    fn offer(&mut self, name: &str, tag: Expr, limbs: &[Expr], gate: Expr) {
        for (index, fields) in records(tag, &self.clock, limbs) {
            self.gates.chip.offer(
                &format!("{name} part {index}"),
                Bus::Rounds,
                fields,
                gate.clone(),
            );
        }
    }

    pub fn finish(self) -> Chip {
        self.gates.finish()
    }
}
