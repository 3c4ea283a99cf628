//! No chip can read what was not written, nor have what it wrote read as something else.

use std::collections::HashSet;

use p3_field::PrimeCharacteristicRing;
use zk_chips::{ChipId, chips};
use zk_circuit::{Bus, Circuit, F, Record};
use zk_syscalls::memory_map::INPUT_START;
use zk_verifier::Error;
use zk_verifier::protocol::Check;

use super::cases::{Case, Form};
use super::chips_of_one_shard;
use super::scripted::{STACK_START, load_from};
use crate::forge::{Chain, Forgery, Lie, Site, block_of, sole_column};

/// The field of a record that is falsified: the clock, the cursor, the byte or the low limb.
fn target(bus: Bus) -> usize {
    match bus {
        Bus::ZeroCursor | Bus::InputCursor => 0,
        Bus::State | Bus::Output | Bus::Halt => 1,
        _ => 2,
    }
}

/// Where the value read is a constant, the time is falsified.
fn misread(circuit: &Circuit, read: &Record) -> Lie {
    let column = [target(read.bus), 0].into_iter().find_map(|i| sole_column(&read.fields[i]));
    let change = if target(read.bus) == 0 { -4 } else { 4 };
    Lie::add(&circuit.columns[column.unwrap()].name, change)
}

/// A run that uses `chip`, with `lies` in its row.
fn using(chip: ChipId, lies: impl IntoIterator<Item = Lie>) -> Forgery {
    let address = if chip == ChipId::InputInit { INPUT_START } else { STACK_START };
    match (Form::of(chip), chip) {
        (Some(form), _) => Case::new(form, 7, 2).with(lies),
        (_, ChipId::Block) => load_from(address).lie(Site::Open(block_of(address)), lies),
        _ => load_from(address).lie(Site::Init(block_of(address)), lies),
    }
}

fn miswritten(chip: ChipId, write: &Record) -> Forgery {
    let [stack, input] = [STACK_START, INPUT_START].map(block_of);
    match write.bus {
        Bus::ZeroCursor => using(chip, []).initialise(Chain::zeros(!0, stack..stack + 2, [stack])),
        Bus::InputCursor => using(chip, []).initialise(Chain::input(input..input + 2, [input])),
        bus => using(chip, [Lie::misdeliver(&write.name, target(bus), 4)]),
    }
}

/// The checker judges every attack, and the verifier those on the records that are `to_prove`.
fn attack_every_record(mut to_prove: impl FnMut(&'static str) -> bool) {
    for (id, chip) in chips_of_one_shard() {
        let circuit = &chip.circuit;
        let reads = circuit.reads.iter().map(|read| (read, using(id, [misread(circuit, read)])));
        let writes = circuit.writes.iter().map(|write| (write, miswritten(id, write)));
        for (record, forgery) in reads.chain(writes) {
            let forged = forgery.forge();
            let objections =
                forged.blame_for_unmatched(&format!("{}: {}", circuit.name, record.name));
            if to_prove(&record.name) {
                forged.assert_rejected_for(&objections);
            }
        }
    }
}

#[test]
fn each_falsified_record_is_unmatched_and_one_of_each_name_is_proved() {
    let mut seen = HashSet::new();
    attack_every_record(|record| seen.insert(record));
}

#[test]
#[ignore = "long"]
fn the_verifier_rejects_each_falsified_record() {
    attack_every_record(|_| true);
}

#[test]
fn no_table_can_count_a_lookup_that_was_not_made() {
    for (id, chip) in ChipId::all().zip(chips()) {
        for entry in &chip.circuit.entries {
            let mut forged = load_from(STACK_START).forge();
            match sole_column(&entry.multiplicity) {
                Some(column) => {
                    let table = &mut forged.trace.tables[id.index()];
                    table.set(0, column, table.get(0, column) + F::ONE);
                }
                None => forged.rearrange(id, 1, &[]),
            }
            let name = format!("{}: {}", chip.circuit.name, entry.record.name);
            assert!(forged.objections().contains(&name), "{name}");
            assert_eq!(forged.verify(), Err(Error::Rejected(Check::Lookups)), "{name}");
        }
    }
}
