//! Attacks on the chips of hashes: on their operations, and on what joins rows and calls.

use fastrand::Rng;
use p3_field::Field;
use zk_chips::RoundFunction;
use zk_circuit::Source;
use zk_prover::check_constraints;
use zk_syscalls::precompile::Precompile::{
    self, Blake2bCompress, Blake2bRound, KeccakAbsorb, KeccakPermute, Sha256Compress, Sha256Extend,
};
use zk_verifier::Error;
use zk_verifier::protocol::Check;

use super::judge::{Attack, Judge, judged, verdict};
use super::plot::{CLOCK, Change, Part, Plot};
use super::script::{Script, random};
use crate::forge::field;

const WITH_ROUNDS: [Precompile; 5] =
    [KeccakPermute, KeccakAbsorb, Sha256Extend, Sha256Compress, Blake2bCompress];
/// Those whose rows hand a state over, with its position in their event.
const WITH_STATE: [(Precompile, std::ops::Range<usize>); 3] =
    [(KeccakPermute, 1..51), (Sha256Compress, 5..13), (Blake2bCompress, 1..33)];

const INPUT: [&str; 2] = ["Input part #", "rounds: input part #"];
const OUTPUT: [&str; 2] = ["Output part #", "rounds: output part #"];
const MESSAGE: [&str; 2] = ["Message(#) part #", "rounds: message part #"];
const HANDED_OVER: &str = "rounds: limb# is handed over";

judged!(
    no_word_of_a_result_is_wrong,
    no_round_is_skipped,
    each_limb_of_a_state_is_handed_over,
    no_row_or_group_serves_another_call,
    groups_and_calls_match_one_to_one,
    a_rotation_tells_zero_from_all_ones,
    each_limb_of_a_sum_has_one_carry,
    each_word_of_the_schedule_follows_from_the_earlier_ones,
);

/// A call on random operands in which the lowest bit of a cell is flipped.
pub fn flipped(precompile: Precompile, part: Part, column: &str, rng: &mut Rng) -> Plot {
    let mut plot = Plot::of(precompile, &random(precompile, rng));
    plot.lie(part, column, Change::FlipLowestBit);
    plot
}

/// A call whose rounds take the first word of an `operand` with `bits` flipped.
fn pretending(precompile: Precompile, operand: usize, bits: u32, rng: &mut Rng) -> Plot {
    let operands = random(precompile, rng);
    let mut pretended = operands.clone();
    pretended[operand][0] ^= bits;
    let mut plot = Plot::with(precompile, &operands, |call| call.pretended = Some(pretended));
    plot.follows_rounds = true;
    plot
}

pub fn other_input(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    pretending(precompile, 0, 1, rng).caught_by(["Input part 0", "rounds: input part 0"])
}

pub fn other_message(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    pretending(precompile, usize::from(precompile != Sha256Extend), 1, rng).caught_by(MESSAGE)
}

/// A call that takes this `word` from its rounds with a bit flipped.
pub fn other_output(precompile: Precompile, word: usize, rng: &mut Rng) -> Option<Attack> {
    let mut plot = Plot::of(precompile, &random(precompile, rng));
    if precompile == Blake2bCompress {
        plot.advice()[word] ^= 1;
    } else {
        let mut result = plot.after(0, 0);
        result[word] ^= 1;
        plot.set_after(0, 0, &result);
    }
    // A record has thirty limbs, and a row of the schedule four words.
    plot.caught_by(match (precompile, word / 15) {
        (Sha256Extend, _) => {
            [format!("Message({}) part 0", word / 4), "rounds: message part 0".into()]
        }
        (_, part) => [format!("Output part {part}"), format!("rounds: output part {part}")],
    })
}

/// A block that is absorbed with a bit flipped.
pub fn wrongly_absorbed(rng: &mut Rng) -> Option<Attack> {
    let mut plot = pretending(KeccakAbsorb, 1, 1, rng);
    plot.lie(Part::Call, "xor0", Change::FlipLowestBit);
    plot.caught_by(["xor0 is right"])
}

/// Two cells that make the limb in memory, but another one of the message when they change places.
pub fn wrongly_swapped_bytes(rng: &mut Rng) -> Option<Attack> {
    let mut operands = random(Sha256Compress, rng);
    operands[1][0] &= !0x100;
    let mut pretended = operands.clone();
    pretended[1][0] |= 0x100;
    let mut plot = Plot::with(Sha256Compress, &operands, |call| call.pretended = Some(pretended));
    plot.follows_rounds = true;
    let moved = field(0xffff).inverse();
    plot.lie(Part::Call, "a1.byte0", Change::Add(moved * field(256)));
    plot.lie(Part::Call, "a1.byte1", Change::Add(-moved));
    plot.caught_by(["a1.byte0 is a byte", "a1.byte1 is a byte"])
}

/// Two calls that differ only in their first operand.
fn two_calls(precompile: Precompile, rng: &mut Rng) -> Plot {
    let first = random(precompile, rng);
    let mut second = first.clone();
    second[0] = random(precompile, rng).swap_remove(0);
    Script::new(precompile, &[first, second]).record()
}

/// Two calls whose groups exchange these `words` of their events, in their last `rows` or in all.
fn exchanging(
    precompile: Precompile,
    rows: usize,
    words: impl Fn(usize) -> bool,
    rng: &mut Rng,
) -> Plot {
    let mut plot = two_calls(precompile, rng);
    let (group, size) = (plot.group(Part::Rounds), plot.event(Part::Rounds, 0).len());
    for word in (group.saturating_sub(rows) * size..group * size).filter(|word| words(word % size))
    {
        plot.words(Part::Rounds).swap(word, group * size + word);
    }
    plot.follows_rounds = true;
    plot
}

/// Each of two groups ends under the clock of the other.
pub fn with_exchanged_clocks(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    let plot = exchanging(precompile, 1, |word| word == 0, rng);
    plot.caught_by(["rounds: all rows are of one call"])
}

/// Each of two groups ends with the last row of the other.
pub fn with_exchanged_rows(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    let check =
        if precompile == Sha256Extend { "rounds: sum#.carry# is a byte" } else { HANDED_OVER };
    exchanging(precompile, 1, |word| word > 0, rng).caught_by([check])
}

fn no_word_of_a_result_is_wrong(judge: &mut Judge) {
    let words = [(KeccakPermute, 0, 49), (KeccakAbsorb, 0, 49), (Sha256Extend, 16, 63)];
    for (precompile, first, last) in
        words.into_iter().chain([(Sha256Compress, 0, 7), (Blake2bCompress, 0, 31)])
    {
        for word in [first, (first + last) / 2, last] {
            judge.catch(|rng| other_output(precompile, word, rng));
        }
    }
    for (precompile, xor) in
        [(Blake2bRound, "xor0"), (Blake2bRound, "xor255"), (Blake2bCompress, "xor159")]
    {
        let check = format!("{xor} is right");
        judge.catch(|rng| flipped(precompile, Part::Call, xor, rng).caught_by([&check]));
    }
}

fn no_round_is_skipped(judge: &mut Judge) {
    for (precompile, state) in WITH_STATE {
        // The last row starts where the one before it did, or where the call did.
        for back in [Some(1), None] {
            judge.catch(|rng| {
                let mut plot = Plot::of(precompile, &random(precompile, rng));
                let last = plot.group(Part::Rounds) - 1;
                let earlier = plot.event(Part::Rounds, last - back.unwrap_or(last)).to_vec();
                plot.event(Part::Rounds, last)[state.clone()]
                    .copy_from_slice(&earlier[state.clone()]);
                plot.follows_rounds = true;
                plot.caught_by([HANDED_OVER])
            });
        }
    }
    // The second row comes last, so each after the first has the constants of another.
    judge.catch(|rng| {
        let mut plot = Plot::of(KeccakPermute, &random(KeccakPermute, rng));
        let size = plot.event(Part::Rounds, 0).len();
        plot.words(Part::Rounds)[size..].rotate_left(size);
        plot.follows_rounds = true;
        plot.caught_by([HANDED_OVER])
    });
}

/// The last row starts with one bit of its own, and the call takes what follows from that.
fn each_limb_of_a_state_is_handed_over(judge: &mut Judge) {
    for (precompile, state) in WITH_STATE {
        for limb in 0..2 * state.len() {
            let byte = format!("state.byte{}", 2 * limb + limb % 2);
            let check = format!("rounds: limb{limb} is handed over");
            judge.catch(|rng| flipped(precompile, Part::Rounds, &byte, rng).caught_by([&check]));
        }
    }
}

fn no_row_or_group_serves_another_call(judge: &mut Judge) {
    for precompile in WITH_ROUNDS {
        judge.catch(|rng| with_exchanged_clocks(precompile, rng));
        judge.catch(|rng| with_exchanged_rows(precompile, rng));
        let [start, end] = if precompile == Sha256Extend { [MESSAGE; 2] } else { [INPUT, OUTPUT] };
        judge
            .catch(|rng| exchanging(precompile, usize::MAX, |word| word > 0, rng).caught_by(start));
        judge.catch(|rng| {
            let mut plot = two_calls(precompile, rng);
            let results = [0, 1].map(|call| (plot.after(call, 0), plot.split(call).2.to_vec()));
            for (call, (result, advice)) in results.iter().rev().enumerate() {
                plot.set_after(call, 0, result);
                plot.split(call).2.copy_from_slice(advice);
            }
            plot.caught_by(end)
        });
    }
}

/// The checker takes rotated columns as they are, so only the verifier sees this.
#[test]
fn a_row_cannot_be_shown_another_successor_than_it_has() {
    for (precompile, _) in WITH_STATE {
        let honest = two_calls(precompile, &mut Rng::with_seed(1));
        let plot = with_exchanged_rows(precompile, &mut Rng::with_seed(1)).unwrap().plot;
        let ((key, mut trace), (_, shown)) = (plot.forge(), honest.tables().swap_remove(1));
        let (group, table) =
            (plot.group(Part::Rounds), &mut trace.tables[plot.index(Part::Rounds)]);
        for (index, column) in plot.chip(Part::Rounds).circuit.columns.iter().enumerate() {
            if matches!(column.source, Source::Rotated { by: 1, .. }) {
                for row in [group - 2, 2 * group - 2] {
                    table.set(row, index, shown.get(row, index));
                }
            }
        }
        assert_eq!(check_constraints(&key, &trace), [], "{precompile}");
        assert_eq!(verdict(&key, trace), Err(Error::Rejected(Check::Rotation)), "{precompile}");
    }
}

fn groups_and_calls_match_one_to_one(judge: &mut Judge) {
    for precompile in WITH_ROUNDS {
        let ports: &[[&str; 2]] = match RoundFunction::of(precompile) {
            Some(RoundFunction::Keccak) => &[INPUT, OUTPUT],
            Some(RoundFunction::Sha256Schedule) => &[MESSAGE],
            _ => &[INPUT, OUTPUT, MESSAGE],
        };
        let [lookups, offers] = [0, 1].map(|side| ports.iter().map(move |port| port[side]));
        judge.catch(|rng| {
            let mut plot = Plot::of(precompile, &random(precompile, rng));
            plot.words(Part::Rounds).clear();
            plot.caught_by(lookups.clone())
        });
        // A second group, under the call's clock or under that of no call.
        for later in [0, 4] {
            judge.catch(|rng| {
                let mut plot = Plot::of(precompile, &random(precompile, rng));
                let (group, clock) = (plot.group(Part::Rounds), plot.event(Part::Call, 0)[CLOCK]);
                plot.words(Part::Rounds).extend_from_within(..);
                (group..2 * group).for_each(|row| plot.event(Part::Rounds, row)[0] = clock + later);
                plot.caught_by(offers.clone())
            });
        }
    }
}

fn a_rotation_tells_zero_from_all_ones(judge: &mut Judge) {
    for (word, carries) in [(0u32, 0..1), (!0, 1..4)] {
        // The first mix rotates its `b`, if the message cancels that in both sums.
        let mut operands = vec![vec![0; 32]; 2];
        operands[0][8..10].fill(word);
        (operands[1][0], operands[1][2]) = (word & 1, word & 1);
        judge.catch(|_| {
            let (mut plot, other) = (Plot::of(Blake2bRound, &operands), field(!word & 0xff));
            for byte in 0..8 {
                plot.lie(Part::Call, &format!("rotation0.byte{byte}"), Change::Set(other));
            }
            plot.caught_by(carries.clone().map(|index| format!("rotation0.carry{index} is a byte")))
        });
    }
}

fn each_limb_of_a_sum_has_one_carry(judge: &mut Judge) {
    for (precompile, limbs) in [(Sha256Compress, 2), (Blake2bRound, 4)] {
        for limb in 0..limbs {
            // A limb that is off by one leaves a fraction to carry.
            for change in [1, -1] {
                judge.catch(|rng| {
                    let mut plot = Plot::of(precompile, &random(precompile, rng));
                    let wrong = Change::Add(field(change));
                    plot.lie(Part::Call, &format!("sum0.byte{}", 2 * limb), wrong);
                    plot.caught_by([format!("sum0.carry{limb} is a byte")])
                });
            }
        }
    }
    // The low limb carries one more, which the high one takes up.
    judge.catch(|rng| {
        let mut plot = Plot::of(Sha256Compress, &random(Sha256Compress, rng));
        plot.lie(Part::Call, "sum0.byte1", Change::Add(field(-256)));
        plot.caught_by(["sum0.byte1 is a byte"])
    });
}

fn each_word_of_the_schedule_follows_from_the_earlier_ones(judge: &mut Judge) {
    // No word depends on the last two.
    for (precompile, word) in
        [Sha256Extend, Sha256Compress].into_iter().flat_map(|p| [(p, 2), (p, 3)])
    {
        for limb in 0..2 {
            let column = format!("word.byte{}", 4 * word + 2 * limb);
            let checks = (limb..2).map(|index| format!("rounds: sum{word}.carry{index} is a byte"));
            judge.catch(|rng| {
                flipped(precompile, Part::Rounds, &column, rng).caught_by(checks.clone())
            });
        }
    }
    // The first row after the block is no longer free: here it is that of another block.
    judge.catch(|rng| {
        let mut plot = pretending(Sha256Extend, 0, 1 << 16, rng);
        plot.event(Part::Rounds, 0)[1] ^= 1 << 16;
        plot.caught_by(["rounds: sum0.carry1 is a byte"])
    });
}
