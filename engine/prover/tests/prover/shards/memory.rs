//! Lies about the memory that a shard finds. Most would give a false exit code.

use zk_chips::{ChipId, Crossing, Direction, Events, NewBlock, UsedBlock, chips, first_content};
use zk_prover::{Checkpoint, Trace};
use zk_testkit::reg::A0;
use zk_verifier::protocol::Check;

use super::guests::{CARRIER, FORWARDED, FORWARDER, IMAGE, INPUT, WORD, ZEROS, ZEROS_WORD};
use super::rows::assert_covers;
use super::run::{Run, restate};
use crate::forge::Harm;
use crate::mutation::Mutant;

fn used(shard: &mut Checkpoint, block: u32) -> &mut UsedBlock {
    shard.memory.used.iter_mut().find(|used| used.index == block).unwrap()
}

/// The shards of [`CARRIER`] after `change`, which must make the run end with `exit_code`.
#[track_caller]
fn exiting_with(exit_code: u32, change: impl FnOnce(&mut Vec<Checkpoint>)) -> Vec<Trace> {
    changed(&CARRIER, exit_code, change)
}

/// The same for any `run` of three shards.
#[track_caller]
fn changed(run: &Run, exit_code: u32, change: impl FnOnce(&mut Vec<Checkpoint>)) -> Vec<Trace> {
    let mut traces = run.traces(change);
    assert_eq!(traces[2].shard.registers[A0 as usize].0, exit_code);
    restate(&mut traces, |statement| statement.exit_code = exit_code);
    traces
}

/// Adds the event of an import or of a forward of `crossing`, in the shard with this `tag`.
pub fn add_crossing(events: &mut Events, crossing: Crossing, tag: u32) {
    let Crossing { direction, block, writable, words, origin } = crossing;
    let content = [block, writable.into()].into_iter().chain(words);
    match direction {
        Direction::Import => {
            events.words[ChipId::Import.index()].extend(content.chain([origin, tag]));
        }
        Direction::Export => events.words[ChipId::Forward.index()].extend(content),
    }
    events.crossings.insert(0, crossing);
}

#[test]
fn the_run_without_a_lie_is_accepted() {
    CARRIER.assert_verdict(&exiting_with(17, |_| {}), &[], Ok(()));
}

#[test]
fn no_block_is_initialised_in_two_shards() {
    for (index, last_user, exit_code) in
        [(IMAGE, 1, 0x0505_0505 + 8), (ZEROS, 0, 10), (INPUT, 0, 16)]
    {
        let traces = exiting_with(exit_code, |shards| {
            let words = first_content(&CARRIER.program, &[], index);
            used(&mut shards[last_user], index).exported = false;
            *used(&mut shards[2], index) =
                UsedBlock { index, words, imported_from: None, exported: false };
            shards[2].memory.initialised.push(NewBlock { index, words, forwarded: false });
        });
        CARRIER.assert_verdict(&traces, &[], Err(Check::Continuity));
    }
}

#[test]
fn a_stale_value_is_not_carried_over() {
    let stale = exiting_with(15, |shards| used(&mut shards[2], IMAGE).words[WORD] = 7);
    CARRIER.assert_verdict(&stale, &[], Err(Check::Carry));

    let imported_twice = exiting_with(15, |shards| {
        used(&mut shards[1], IMAGE).exported = false;
        *used(&mut shards[2], IMAGE) = used(&mut shards[1], IMAGE).clone();
    });
    CARRIER.assert_verdict(&imported_twice, &[], Err(Check::Carry));
}

#[test]
fn an_export_must_be_imported() {
    let traces = exiting_with(17, |shards| used(&mut shards[2], INPUT).exported = true);
    CARRIER.assert_verdict(&traces, &[], Err(Check::Carry));
}

/// The last shard makes up a value, and imports it from the shard with this `tag`.
fn out_of_thin_air(shards: &mut [Checkpoint], tag: u32) {
    used(&mut shards[0], ZEROS).exported = false;
    let block = used(&mut shards[2], ZEROS);
    (block.words[ZEROS_WORD], block.imported_from, block.exported) = (90, Some(tag), true);
}

#[test]
fn a_shard_imports_neither_its_own_export_nor_a_later_one() {
    let name = "origin is earlier";
    let own = exiting_with(100, |shards| out_of_thin_air(shards, 3));
    CARRIER.assert_verdict(&own, &[&format!("import: {name}")], Err(Check::Lookups));

    // The block visits the third shard before the second.
    let later = exiting_with(15, |shards| {
        *used(&mut shards[2], IMAGE) = used(&mut shards[1], IMAGE).clone();
        let block = used(&mut shards[1], IMAGE);
        (block.imported_from, block.exported) = (Some(3), false);
    });
    CARRIER.assert_verdict(&later, &[&format!("import: {name}")], Err(Check::Lookups));
    assert_covers(ChipId::Import, [name.into()]);
}

#[test]
fn the_column_of_the_tag_is_the_verifiers() {
    // Only the import takes a later tag, which lets it take the shard's own export.
    let mut shards = CARRIER.checkpoints.clone();
    out_of_thin_air(&mut shards, 3);
    let mut trace = CARRIER.trace_with(&shards[2], |events| {
        let stride = chips()[ChipId::Import.index()].recipe.event_words;
        events.words[ChipId::Import.index()].chunks_mut(stride).for_each(|e| e[stride - 1] = 4);
    });
    trace.statement.exit_code = 100;
    CARRIER.assert_shard(&trace, &[], Err(Check::Zerocheck));

    // Only the export takes an earlier tag, to the same end.
    out_of_thin_air(&mut shards, 2);
    let mut trace = CARRIER.trace_with(&shards[2], |events| {
        *events.words[ChipId::ExportedBlock.index()].last_mut().unwrap() = 2;
        events.crossings.iter_mut().filter(|c| c.block == ZEROS).for_each(|c| c.origin = 2);
    });
    trace.statement.exit_code = 100;
    CARRIER.assert_shard(&trace, &[], Err(Check::Zerocheck));
}

#[test]
fn an_import_is_not_forwarded_as_unused() {
    let mut shards = CARRIER.checkpoints.clone();
    let words = used(&mut shards[2], ZEROS).words;
    let mut traces = exiting_with(17, |s| used(&mut s[2], ZEROS).imported_from = Some(0));
    traces[1] = CARRIER.trace_with(&shards[1], |events| {
        for (direction, origin) in [(Direction::Import, 1), (Direction::Export, 0)] {
            let crossing = Crossing { direction, block: ZEROS, writable: 0xff, words, origin };
            add_crossing(events, crossing, 2);
        }
    });
    let names = ["forward: content", "import: content"];
    CARRIER.assert_verdict(&traces, &names, Err(Check::Records));
    assert_covers(ChipId::Forward, []);
}

#[test]
fn a_forwarded_block_is_imported_once_and_as_it_was_initialised() {
    fn new(shard: &mut Checkpoint) -> &mut NewBlock {
        shard.memory.initialised.iter_mut().find(|new| new.index == FORWARDED).unwrap()
    }
    let (run, carry) = (&*FORWARDER, Err(Check::Carry));
    let honest = changed(run, 7, |shards| {
        assert!(new(&mut shards[0]).forwarded);
        assert_eq!(used(&mut shards[1], FORWARDED).imported_from, Some(0));
    });
    run.assert_verdict(&honest, &[], Ok(()));

    let load_90 = |shards: &mut Vec<Checkpoint>| {
        used(&mut shards[1], FORWARDED).words[0] = 90;
        shards[2].registers[usize::from(A0)] = 90;
    };
    let other_content = changed(run, 97, load_90);
    run.assert_verdict(&other_content, &[], carry);

    let forwarded_so = changed(run, 97, |shards| {
        load_90(shards);
        new(&mut shards[0]).words[0] = 90;
    });
    let names = ["forward: content", "zero_init: content"];
    run.assert_verdict(&forwarded_so, &names, Err(Check::Records));

    // The last shard takes the forwarded zeros too, and so misses the store.
    let twice = changed(run, 0, |shards| {
        used(&mut shards[1], FORWARDED).exported = false;
        *used(&mut shards[2], FORWARDED) = used(&mut shards[1], FORWARDED).clone();
    });
    run.assert_verdict(&twice, &[], carry);

    // The shard that forwarded it has not used it.
    let tagged = changed(run, 7, |shards| used(&mut shards[1], FORWARDED).imported_from = Some(1));
    run.assert_verdict(&tagged, &[], carry);
}

/// Without its one check, a shard imports its own export.
pub fn mutants() -> Vec<Mutant> {
    let traces = changed(&FORWARDER, 90, |shards| {
        used(&mut shards[1], FORWARDED).exported = false;
        let block = used(&mut shards[2], FORWARDED);
        (block.words[0], block.imported_from, block.exported) = (90, Some(3), true);
    });
    assert_ne!(FORWARDER.statement.exit_code, 90);
    let (check, harm) = ("origin is earlier", Harm::FalseStatement);
    vec![Mutant::killed(ChipId::Import, check, &FORWARDER.key, &traces, harm)]
}

#[test]
fn an_import_keeps_its_permissions() {
    let mut traces = exiting_with(17, |_| {});
    traces[2] = CARRIER.trace_with(&CARRIER.checkpoints[2], |events| {
        for chip in [ChipId::Import, ChipId::Block].map(ChipId::index) {
            let mut rows = events.words[chip].chunks_mut(chips()[chip].recipe.event_words);
            rows.find(|event| event[0] == INPUT).unwrap()[1] = 1;
        }
        events.crossings.iter_mut().find(|crossing| crossing.block == INPUT).unwrap().writable = 1;
    });
    CARRIER.assert_verdict(&traces, &[], Err(Check::Carry));
}
