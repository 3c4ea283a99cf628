//! The chips that initialise, open and carry blocks of memory.

use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, BLOCK_WORDS};
use zk_circuit::{Bus, Circuit, Source};

use super::machine::only;
use super::mutants;
use super::query::{Query, Term, equal, number};
use super::row::{Fields, Row};
use super::search::Verdict;
use crate::ChipId::{self, *};
use crate::Direction;

/// The block, its writable mask, its limbs and its origin.
const CONTENT: usize = 3 + 2 * BLOCK_WORDS;
const SMALL: u32 = 1 << 28;
const CHIPS: [ChipId; 7] = [ZeroInit, InputInit, Block, ExportedBlock, Import, Forward, WideRange];

/// Where a chip may read, write and offer.
fn buses(id: ChipId) -> [&'static [Bus]; 3] {
    match id {
        ZeroInit => [&[Bus::ZeroCursor], &[Bus::ZeroCursor, Bus::Block], &[]],
        InputInit => [&[Bus::InputCursor], &[Bus::InputCursor, Bus::Block], &[]],
        Block => [&[Bus::Block, Bus::Memory], &[Bus::Memory], &[]],
        ExportedBlock => [&[Bus::Block, Bus::Memory], &[Bus::Memory, Bus::Crossing], &[]],
        Import => [&[], &[Bus::Block, Bus::Crossing], &[]],
        Forward => [&[Bus::Block], &[Bus::Crossing], &[]],
        _ => [&[], &[], &[Bus::Range28]],
    }
}

fn query(id: ChipId, circuit: &Circuit) -> Query {
    let mut all = Query::default();
    let (row, query) = (Row::export(&mut all, circuit), &mut all);
    row.claim_buses(query, buses(id));
    let tag = circuit.columns.iter().position(|column| column.source == Source::ShardTag);
    let tag = tag.map(|column| row.cells[column].clone()).unwrap_or_default();
    let claim_crossing = |query: &mut Query, direction: Direction, content: &[Term]| {
        let crossing = only::<{ CONTENT + 1 }>(&row.writes, Bus::Crossing);
        let expected = [&[number(direction as u32)], content].concat();
        query.claim("that content crosses", equal(&crossing, &expected));
    };
    match id {
        ZeroInit | InputInit => initialise(query, &row, id),
        Block => drop(open(query, &row)),
        ExportedBlock => {
            let last = [open(query, &row), vec![tag]].concat();
            claim_crossing(query, Direction::Export, &last);
        }
        Import => {
            let content = only::<CONTENT>(&row.writes, Bus::Block);
            let origin = &content[CONTENT - 1];
            // The hash of the crossing checks the origin, and the key's limits bound the tag.
            query.assume(format!("(and (below {origin} {SMALL}) (below {tag} {SMALL}))"));
            query.claim("its origin is earlier", format!("(< {origin} {tag})"));
            claim_crossing(query, Direction::Import, &content);
        }
        Forward => {
            let content = only::<CONTENT>(&row.reads, Bus::Block);
            query.claim("no shard has used it", format!("(= {} 0)", content[CONTENT - 1]));
            claim_crossing(query, Direction::Export, &content);
        }
        _ => {
            // Such a lookup would assume what is to be shown.
            assert!(circuit.lookups.iter().all(|lookup| lookup.bus != Bus::Range28));
            let [offered] = only(&row.entries, Bus::Range28);
            query.claim("it offers 28 bits", format!("(below {offered} {SMALL})"));
        }
    }
    all
}

fn initialise(query: &mut Query, row: &Row, id: ChipId) {
    let ([cursor, mask], [next, next_mask]) = if id == ZeroInit {
        (only(&row.reads, Bus::ZeroCursor), only(&row.writes, Bus::ZeroCursor))
    } else {
        let cursor = |records| only::<1>(records, Bus::InputCursor).map(|it| [it, number(0)]);
        let ([read], [written]) = (cursor(&row.reads), cursor(&row.writes));
        (read, written)
    };
    query.assume(format!("(<= {cursor} {SMALL})"));
    let [block, writable, limbs @ .., origin] = only::<CONTENT>(&row.writes, Bus::Block);
    let passes = format!("(and (<= {cursor} {block}) (< {block} {next}) (<= {next} {SMALL}))");
    query.claim("the cursor passes the block", passes);
    query.claim("the mask is the window's", equal(&[writable, next_mask], &[mask.clone(), mask]));
    query.claim("no shard has used it", format!("(= {origin} 0)"));
    let end = if id == ZeroInit { 1 } else { 1 << 16 };
    limbs.iter().for_each(|limb| query.claim("a limb is right", format!("(below {limb} {end})")));
}

/// Claims that a block becomes its words, and returns its content, but for its origin, after them.
fn open(query: &mut Query, row: &Row) -> Vec<Term> {
    let [block, mask, limbs @ .., _] = only::<CONTENT>(&row.reads, Bus::Block);
    query.assume(format!(
        "(and (below {block} {}) (below {mask} 256))",
        ADDRESS_LIMIT / BLOCK_BYTES
    ));
    let words = |records: &[Fields]| {
        let words = records.iter().filter(|record| record.bus == Bus::Memory);
        <[_; BLOCK_WORDS]>::try_from(words.map(|it| it.fields.clone()).collect::<Vec<_>>()).unwrap()
    };
    let mut after = vec![block.clone(), mask.clone()];
    for (index, (first, last)) in words(&row.writes).iter().zip(words(&row.reads)).enumerate() {
        let address = format!("(+ (* {BLOCK_BYTES} {block}) {})", 4 * index);
        let writable = format!("(mod (div {mask} {}) 2)", 1 << index);
        let [low, high] = [0, 1].map(|limb| limbs[2 * index + limb].clone());
        let expected = [number(0), address.clone(), low, high, writable.clone()];
        query.claim("a word starts as the block has it", equal(first, &expected));
        query.claim(
            "the same word ends",
            equal(&[last[1].clone(), last[4].clone()], &[address, writable]),
        );
        after.extend_from_slice(&last[2..4]);
    }
    after
}

#[test]
fn every_chip_of_memory_is_proved() {
    for id in CHIPS {
        assert_eq!(query(id, &id.chip().circuit).prove(), Verdict::Proved, "{id:?}");
    }
}

#[test]
fn and_is_refuted_without_any_one_of_its_checks() {
    for id in CHIPS {
        for (check, mutant) in mutants(&id.chip().circuit) {
            assert!(query(id, &mutant).is_refuted(), "{id:?} without `{check}`");
        }
    }
}
