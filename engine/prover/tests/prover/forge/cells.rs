//! The records that registers and words of memory hold between two accesses.

use std::collections::HashMap;

use p3_field::PrimeField32;
use zk_circuit::{Bus, F};

/// A record starts with its time and the cell's address.
#[derive(Default)]
pub struct Cells(HashMap<(Bus, F), Cell>);

#[derive(Default)]
struct Cell {
    /// Written and not yet read, oldest first. An honest cell has one.
    unread: Vec<Vec<F>>,
    /// Read ahead of their time.
    owed: Vec<Vec<F>>,
}

impl Cells {
    /// What the next access of a cell reads, unless it lies.
    pub fn peek(&self, bus: Bus, address: F) -> Option<&Vec<F>> {
        self.0.get(&(bus, address))?.unread.first()
    }

    pub fn take(&mut self, bus: Bus, address: F) -> Option<Vec<F>> {
        let unread = &mut self.0.get_mut(&(bus, address))?.unread;
        (!unread.is_empty()).then(|| unread.remove(0))
    }

    /// Takes `record` at time `now`. Returns false if it neither was written nor can be later.
    pub fn read(&mut self, bus: Bus, record: Vec<F>, now: F) -> bool {
        let cell = self.0.entry((bus, record[1])).or_default();
        if remove(&mut cell.unread, &record) {
            return true;
        }
        if record[0].as_canonical_u32() >= now.as_canonical_u32() {
            cell.owed.push(record);
            return true;
        }
        self.take(bus, record[1]);
        false
    }

    pub fn write(&mut self, bus: Bus, record: Vec<F>) {
        let cell = self.0.entry((bus, record[1])).or_default();
        if !remove(&mut cell.owed, &record) {
            cell.unread.push(record);
        }
    }

    /// The number of records that have no counterpart.
    pub fn left_over(&self) -> usize {
        self.0.values().map(|cell| cell.unread.len() + cell.owed.len()).sum()
    }
}

fn remove(records: &mut Vec<Vec<F>>, record: &[F]) -> bool {
    records.iter().position(|other| other == record).map(|index| records.remove(index)).is_some()
}
