//! The bits of an exported block, and every record of the chips that carry blocks.

use p3_field::PrimeCharacteristicRing;
use zk_chips::{ChipId, Events};
use zk_circuit::machine::BLOCK_WORDS;
use zk_circuit::{F, Record};
use zk_prover::keygen;
use zk_testkit::Permissions;
use zk_verifier::Error;
use zk_verifier::protocol::Check;
use zk_vm::{Op, Program, execute};

use super::guests::{CARRIER, SHARD_CYCLES, WORD, storing_to};
use super::rows::{assert_covers, broken, circuit, row_of, set_cell, set_row};
use super::run::Run;
use crate::forge::{Harm, fields};
use crate::mutation::Mutant;

#[test]
fn the_permissions_of_an_exported_block_are_bits() {
    let (chip, honest) = (ChipId::ExportedBlock, CARRIER.trace(0));
    let attack = |word: usize| {
        // One word takes another's share of the mask, in a block where neither is accessed.
        let (row, other) = (usize::from(word == WORD), usize::from(word == 0));
        let share = F::new(1 << other) / F::new(1 << word);
        let mut trace = honest.clone();
        set_cell(&mut trace, chip, row, &format!("word{other}.writable"), F::ZERO);
        set_cell(&mut trace, chip, row, &format!("word{word}.writable"), F::ONE + share);
        let name = format!("word{word}.writable is a bit");
        CARRIER.assert_shard(&trace, &[&format!("exported_block: {name}")], Err(Check::Zerocheck));
        name
    };
    assert_covers(chip, (0..BLOCK_WORDS).map(attack));
}

/// Takes the permissions off the one block of a run, wherever events have them.
fn make_read_only(events: &mut Events) {
    let masks = [ChipId::ExportedBlock, ChipId::Import, ChipId::Block].map(|chip| (chip, 1));
    for (chip, at) in masks.into_iter().chain([(ChipId::Instruction(Op::Lw), 5)]) {
        events.words[chip.index()].get_mut(at).into_iter().for_each(|word| *word = 0);
    }
    events.crossings.iter_mut().for_each(|crossing| crossing.writable = 0);
}

/// Without the check of one word's flag, a run stores to another word of a read-only block.
pub fn mutants() -> Vec<Mutant> {
    let mutant = |word: usize| {
        let (chip, victim) = (ChipId::ExportedBlock, (word + 1) % BLOCK_WORDS);
        let mut elf = storing_to(victim);
        let mut run = Run::new(&elf.to_bytes(), &[], SHARD_CYCLES);
        elf.segments[1].permissions = Permissions::R;
        let program = Program::from_elf(&elf.to_bytes()).unwrap();
        assert!(execute(&program, &[], !0, &mut |_, _| {}, &mut ()).is_err());
        run.key = keygen(&program).unwrap();

        let mut traces =
            [0, 1].map(|shard| run.trace_with(&run.checkpoints[shard], make_read_only));
        for (word, flag) in [(victim, F::ONE), (word, -F::new(1 << victim) / F::new(1 << word))] {
            set_cell(&mut traces[0], chip, 0, &format!("word{word}.writable"), flag);
        }
        let check = format!("word{word}.writable is a bit");
        Mutant::killed(chip, &check, &run.key, &traces, Harm::FalseStatement)
    };
    (0..BLOCK_WORDS).map(mutant).collect()
}

#[test]
fn every_record_of_a_crossing_must_be_matched() {
    let honest = CARRIER.trace(0);
    for chip in ChipId::CARRIERS.into_iter().chain([ChipId::ExportedBlock]) {
        let (circuit, row) = (circuit(chip), row_of(&honest, chip, 0));
        let records = || circuit.reads.iter().chain(&circuit.writes);
        for record in records() {
            // Of the cells that change this record, the one that disturbs the least else.
            let changed = |new: &[F], record: &Record| fields(record, new) != fields(record, &row);
            let rows = circuit.committed().map(|column| {
                let mut new = row.clone();
                new[column] += F::ONE;
                new
            });
            let harm = |new: &Vec<F>| {
                (broken(chip, new).len(), records().filter(|other| changed(new, other)).count())
            };
            let new = rows.filter(|new| changed(new, record)).min_by_key(harm).unwrap();

            let mut trace = honest.clone();
            set_row(&mut trace, chip, 0, &new);
            trace.count_lookups(&CARRIER.key);
            let name = format!("{}: {}", circuit.name, record.name);
            assert!(CARRIER.violations(&trace).contains(&name), "{name}");
            let broken = broken(chip, &new);
            let holds = circuit.constraints.iter().all(|c| !broken.contains(&c.name.as_str()));
            let check = if holds { Check::Records } else { Check::Zerocheck };
            assert_eq!(CARRIER.shard_verdict(&trace), Err(Error::Rejected(check)), "{name}");
        }
    }
}
