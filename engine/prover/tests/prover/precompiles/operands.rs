//! Attacks on what all calls share: the instruction, the registers, and the memory of the operands.

use std::ops::Range;

use fastrand::Rng;
use p3_field::PrimeField32;
use zk_chips::ChipId;
use zk_circuit::machine::CLOCK_STEP;
use zk_circuit::{Bus, F};
use zk_prover::check_constraints;
use zk_syscalls::memory_map::{INPUT_START, STACK_END};
use zk_syscalls::number::HALT;
use zk_syscalls::precompile::{Curve, CurveOp, FieldOp, Operand, Precompile};
use zk_testkit::reg::A0;
use zk_testkit::{Asm, Permissions, Segment};
use zk_vm::{Op, execute};

use super::judge::{Attack, Judge, judged, verdict};
use super::plot::{A7_TIME, CLOCK, Change, Part, Plot};
use super::script::{Script, random};
use crate::forge::field;

const SUM: Precompile = Precompile::Curve(Curve::Bn254, CurveOp::Fp(FieldOp::Add));
const DIFFERENCE: Precompile = Precompile::Curve(Curve::Bn254, CurveOp::Fp(FieldOp::Sub));

judged!(
    a_chip_serves_only_its_own_number,
    a_pointer_to_no_mapped_word_has_no_witness,
    no_chip_takes_a_bad_pointer,
    nothing_read_only_is_written,
    written_operands_do_not_overlap,
    the_accesses_of_one_call_keep_their_order,
    advice_is_words_and_goes_only_where_it_is_sent,
);

/// A call where the program has none.
pub fn without_ecall(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    let operands = random(precompile, rng);
    Plot::with(precompile, &operands, |call| call.is_ecall = false).caught_by(["fetch"])
}

/// A call under an unknown number, which reads the `a7` that it writes itself.
pub fn with_invented_number(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    let unknown = 0x7ff;
    let mut plot = Plot::with(precompile, &random(precompile, rng), |call| call.number = unknown);
    let event = plot.event(Part::Call, 0);
    let now = event[CLOCK] + 1;
    let time = std::mem::replace(&mut event[A7_TIME], now);
    // The halt's number then replaces the record that the call left alone.
    let addi = &mut plot.events.words[ChipId::Instruction(Op::Addi).index()];
    *addi.last_chunk_mut().unwrap() = [unknown, time];
    plot.caught_by(["a7.time is earlier"])
}

/// A call with 2, which is neither a pointer nor a flag, in the register of this `index`. It reads
/// a good value from its own write.
pub fn with_invented_register(
    precompile: Precompile,
    index: usize,
    rng: &mut Rng,
) -> Option<Attack> {
    let (mut operands, mut good) = (random(precompile, rng), 0);
    if precompile.operands().nth(index) == Some(Operand::Flag) {
        operands[index] = vec![0];
    }
    let mut plot = Plot::with(precompile, &operands, |call| {
        good = std::mem::replace(&mut call.registers[index], 2);
    });
    let event = plot.event(Part::Call, 0);
    let (now, at) = (event[CLOCK] + 1, A7_TIME + 1 + 2 * index);
    event[at] = good;
    let time = std::mem::replace(&mut event[at + 1], now);
    // The halt or the verifier takes the record that the call left alone.
    match index {
        0 => *plot.events.words[ChipId::Call(HALT).index()].last_mut().unwrap() = time,
        _ => plot.events.registers[usize::from(A0) + index].1 = time,
    }
    plot.caught_by([format!("a{index}.time is earlier")])
}

/// A call that finds in one `word` of an `operand` what the program stores there afterwards.
pub fn after_a_later_store(
    precompile: Precompile,
    operand: usize,
    word: usize,
    rng: &mut Rng,
) -> Plot {
    let later = random(precompile, rng);
    let mut operands = later.clone();
    operands[operand][word] ^= 1;
    let mut script = Script::new(precompile, std::slice::from_ref(&operands));
    let address = script.calls[0].addresses[operand] + 4 * word as u32;
    script.store = Some((address, later[operand][word]));
    script.calls[0].pretended = Some(later.clone());
    let mut plot = script.record();

    // The store takes the word's first record, and the call that of the store.
    let store = &mut plot.events.words[ChipId::Instruction(Op::Sw).index()];
    *store.last_chunk_mut().unwrap() = [operands[operand][word], 0];
    let time = store[CLOCK] + 3;
    *plot.times(0, operand).nth(word).unwrap() = time;
    plot.set_before(0, operand, &later[operand]);
    plot
}

/// A pointer that is a valid one plus the field's order.
pub fn with_aliased_pointer(precompile: Precompile, index: usize, rng: &mut Rng) -> Option<Attack> {
    let operands = random(precompile, rng);
    let plot = Plot::with(precompile, &operands, |call| call.registers[index] += F::ORDER_U32);
    plot.caught_by([format!("a{index} is below 2^30")])
}

/// Two calls on the same operands, of which the first reads what the second writes.
pub fn in_reverse_order(precompile: Precompile, rng: &mut Rng) -> Option<Attack> {
    let mut script = Script::new(precompile, &[random(precompile, rng)]);
    script.calls.push(script.calls[0].clone());
    let mut plot = script.record();
    let clocks = [0, 1].map(|call| plot.event(Part::Call, call)[CLOCK]);
    for operand in 0..precompile.operands().count() {
        plot.times(1, operand).for_each(|time| *time += clocks[1] - clocks[0]);
    }
    let (start, size) = (plot.split(0).0.len(), plot.event(Part::Call, 0).len());
    let (first, second) = plot.words(Part::Call).split_at_mut(size);
    first[start..].swap_with_slice(&mut second[start..]);
    if Part::Rounds.id(precompile).is_some() {
        let group = plot.group(Part::Rounds);
        (0..2 * group).for_each(|row| plot.event(Part::Rounds, row)[0] = clocks[1 - row / group]);
    }
    plot.caught_by(["a#[#].time is earlier"])
}

/// Advice whose limb of this `index` has a seventeenth bit.
pub fn with_wide_advice(index: usize, rng: &mut Rng) -> Option<Attack> {
    let mut plot = Plot::of(Precompile::Advice, &random(Precompile::Advice, rng));
    plot.lie(Part::Call, &format!("advice{index}"), Change::Add(field(1 << 16)));
    plot.caught_by([format!("advice{index} is a limb")])
}

/// The records of these `words`, as far as the checker reports them.
fn unmatched(operand: usize, words: Range<usize>) -> Vec<String> {
    let records = |which| words.clone().map(move |word| format!("a{operand}[{word}] {which}"));
    records("before").chain(records("after")).take(64).collect()
}

/// Each operand that is a pointer, with its precompile and its index.
fn pointers() -> impl Iterator<Item = (Precompile, usize, Operand)> {
    let operands = |p: Precompile| p.operands().enumerate().map(move |(i, kind)| (p, i, kind));
    Precompile::all().flat_map(operands).filter(|operand| operand.2 != Operand::Flag)
}

#[test]
fn a_plot_without_a_lie_is_the_run_of_the_executor() {
    for precompile in Precompile::all() {
        let mut plot = Plot::of(precompile, &random(precompile, &mut Rng::with_seed(1)));
        plot.follows_rounds = Part::Rounds.id(precompile).is_some();
        let (key, trace) = plot.forge();
        assert_eq!(check_constraints(&key, &trace), [], "{precompile}");
        let run = execute(&plot.program, &[], !0, &mut |_, _| {}, &mut ()).unwrap();
        assert_eq!((run.exit_code, run.cycles), (trace.statement.exit_code, plot.cycles.into()));
        // No honest prover gives the advice of this plot.
        if [Precompile::Advice, Precompile::Sha256Compress, SUM].contains(&precompile) {
            assert_eq!(verdict(&key, trace.clone()), Ok(trace.statement));
        }
    }
}

/// Only the executor reads a question, so a guest cannot count on a bad one to stop its run.
#[test]
fn advice_is_proved_whatever_its_question() {
    let operands = random(Precompile::Advice, &mut Rng::with_seed(1));
    let plot = Plot::with(Precompile::Advice, &operands, |call| call.registers.push(STACK_END));
    let error = execute(&plot.program, &[], !0, &mut |_, _| {}, &mut ()).unwrap_err();
    assert!(error.to_string().contains("question"), "{error}");
    let (key, trace) = plot.forge();
    assert_eq!(verdict(&key, trace.clone()), Ok(trace.statement));
}

fn a_chip_serves_only_its_own_number(judge: &mut Judge) {
    let secp256k1_sum = Precompile::Curve(Curve::Secp256k1, CurveOp::Fp(FieldOp::Add));
    let hashes = (Precompile::KeccakPermute, Precompile::KeccakAbsorb);
    for (chip, named) in
        [(SUM, DIFFERENCE), (SUM, secp256k1_sum), (Precompile::Advice, SUM), hashes]
    {
        judge.catch(|rng| {
            let plot = Plot::with(chip, &random(chip, rng), |call| call.number = named.number());
            plot.caught_by(["a7 before", "addi: rd after"])
        });
    }
}

fn a_pointer_to_no_mapped_word_has_no_witness(judge: &mut Judge) {
    for operand in 0..3 {
        let pointers: [fn(u32) -> u32; 5] =
            [|at| at + 1, |at| at + 2, |at| at + 3, |_| 0, |_| STACK_END];
        for pointer in pointers {
            let plot = |rng: &mut Rng| {
                Plot::with(SUM, &random(SUM, rng), |call| {
                    call.registers[operand] = pointer(call.registers[operand]);
                })
            };
            judge.catch(|rng| plot(rng).caught_by(unmatched(operand, 0..8)));
        }
        judge.catch(|rng| {
            // Only the last word is past the stack.
            let plot = Plot::with(SUM, &random(SUM, rng), |call| {
                (call.registers[operand], call.addresses[operand]) =
                    (STACK_END - 28, STACK_END - 32);
            });
            plot.caught_by(unmatched(operand, 7..8))
        });
        judge.catch(|rng| with_aliased_pointer(SUM, operand, rng));
    }
    // A word that nothing has written is read from the access's own record.
    for pointer in [0, STACK_END - 34] {
        judge.catch(|rng| {
            let mut plot = Plot::with(SUM, &random(SUM, rng), |call| call.registers[1] = pointer);
            let now = plot.event(Part::Call, 0)[CLOCK] + 1;
            plot.times(0, 1).for_each(|time| *time = now);
            plot.caught_by((0..8).map(|word| format!("a1[{word}].time is earlier")))
        });
    }
}

/// A pointer of each precompile is unaligned, unmapped, or too large by the field's order. The long
/// test takes every pointer; the quick one takes one of each chip.
fn no_chip_takes_a_bad_pointer(judge: &mut Judge) {
    for (turn, (precompile, operand, kind)) in (0..).zip(pointers()) {
        let count = pointers().filter(|other| other.0 == precompile).count();
        if !judge.proves_all && operand != precompile.index() % count {
            continue;
        }
        let changes: [&dyn Fn(u32) -> u32; 2] = [&|at| at + 1 + turn % 3, &|_| STACK_END];
        for pointer in changes {
            judge.catch(|rng| {
                let plot = Plot::with(precompile, &random(precompile, rng), |call| {
                    call.registers[operand] = pointer(call.registers[operand]);
                });
                plot.caught_by(unmatched(operand, 0..kind.words()))
            });
        }
        judge.catch(|rng| with_aliased_pointer(precompile, operand, rng));
    }
}

/// Each result of each precompile, advice among them, goes to code or to constants. Some go to
/// input.
fn nothing_read_only_is_written(judge: &mut Judge) {
    const ELSEWHERE: u32 = 2 * Asm::DATA_ADDRESS;
    for (precompile, operand, kind) in pointers().filter(|operand| operand.2.is_written()) {
        let mut attack = |address, permissions| {
            judge.catch(|rng| {
                let operands = random(precompile, rng);
                let copy = operands[operand].iter().flat_map(|word| word.to_le_bytes()).collect();
                let mut script = Script::new(precompile, &[operands]);
                script.segments.push(Segment::new(ELSEWHERE, permissions, copy, 0));
                let call = &mut script.calls[0];
                (call.registers[operand], call.addresses[operand]) = (address, address);
                script.record().caught_by(unmatched(operand, 0..kind.words()))
            });
        };
        attack(ELSEWHERE, Permissions::Rx);
        attack(ELSEWHERE, Permissions::R);
        // These are defined on the zeros that they find there.
        let on_zeros =
            [SUM, Precompile::Advice, Precompile::WideMulAdd, Precompile::Sha256Compress];
        if on_zeros.contains(&precompile) {
            attack(INPUT_START, Permissions::R);
        }
    }
}

fn written_operands_do_not_overlap(judge: &mut Judge) {
    let twist = |op| Precompile::Curve(Curve::Bn254, op);
    let cases = [
        (Precompile::WideMulAdd, 1),
        (twist(CurveOp::TwistDouble), 1),
        (twist(CurveOp::TwistAdd), 2),
    ];
    for (precompile, second) in cases {
        let sizes: Vec<usize> = precompile.operands().map(Operand::words).collect();
        for shared in [1, sizes[second]] {
            judge.catch(|rng| {
                // The second sees what the first writes, which only zeros let a sum agree with.
                let mut operands = random(precompile, rng);
                if precompile == Precompile::WideMulAdd {
                    operands.iter_mut().for_each(|words| words.fill(0));
                }
                let plot = Plot::with(precompile, &operands, |call| {
                    call.registers[second] = call.registers[0] + 4 * (sizes[0] - shared) as u32;
                    call.addresses = call.registers.clone();
                });
                plot.caught_by((0..shared).map(|word| format!("a{second}[{word}].time is earlier")))
            });
        }
    }
}

fn the_accesses_of_one_call_keep_their_order(judge: &mut Judge) {
    // The operand that is read comes first. Then the other reads the record that it has taken.
    for stale in [0, 2] {
        judge.catch(|rng| {
            let mut plot = Plot::with(SUM, &random(SUM, rng), |call| {
                call.registers[stale] = call.registers[1];
                call.addresses = call.registers.clone();
            });
            *plot.times(0, stale).next().unwrap() = 0;
            plot.caught_by(["a1[0] before", "a1[0] after", &format!("a{stale}[0] before")])
        });
    }
    // `a = a + 0` reads its own result, which is then anything.
    judge.catch(|_| {
        let (old, invented) = (vec![1; 8], vec![2; 8]);
        let mut plot = Plot::with(SUM, &vec![old.clone(), old, vec![0; 8]], |call| {
            call.registers[1] = call.registers[0];
            call.addresses = call.registers.clone();
        });
        let written = plot.event(Part::Call, 0)[CLOCK] + CLOCK_STEP;
        plot.set_before(0, 1, &invented);
        plot.set_after(0, 0, &invented);
        plot.times(0, 0).for_each(|time| *time = 0);
        plot.times(0, 1).for_each(|time| *time = written);
        plot.caught_by((0..8).map(|word| format!("a1[{word}].time is earlier")))
    });
}

fn advice_is_words_and_goes_only_where_it_is_sent(judge: &mut Judge) {
    (0..16).for_each(|index| _ = judge.catch(|rng| with_wide_advice(index, rng)));
    judge.catch(|_| {
        let mut plot = Plot::with(Precompile::Advice, &vec![vec![0; 8]], |call| {
            (call.registers[0], call.addresses[0]) = (STACK_END - 64, STACK_END - 32);
        });
        plot.lie(Part::Call, "a0.low", Change::Add(field(32)));
        plot.caught_by(["a0 before", "a0 after", "addi: rd after", "halt: a0 before"])
    });
}

/// Whatever its cells hold, so for every prover.
#[test]
fn a_call_changes_nothing_but_its_written_operands() {
    for precompile in Precompile::all() {
        let circuit = &ChipId::Precompile(precompile).chip().circuit;
        assert!(circuit.entries.is_empty() && circuit.reads.len() == circuit.writes.len());
        let mut changed = Vec::new();
        for write in &circuit.writes {
            let name = write.name.replace("after", "before").replace("next ", "");
            let read = circuit.reads.iter().find(|read| read.name == name).unwrap();
            let (before, after) = (&read.fields, &write.fields);
            assert_eq!(read.bus, write.bus);
            match write.bus {
                Bus::State => assert_eq!(*after, [&before[0] + 4, &before[1] + CLOCK_STEP]),
                Bus::Memory if before[2..4] != after[2..4] => {
                    assert_eq!(
                        [&before[1], &before[4], &after[4]],
                        [&after[1], &1.into(), &1.into()]
                    );
                    changed.push(after[1].clone());
                }
                _ => assert_eq!(before[1..], after[1..], "{precompile}: {name}"),
            }
        }

        let written = precompile.operands().enumerate().filter(|(_, kind)| kind.is_written());
        let words = written.flat_map(|(index, kind)| {
            let name = format!("a{index} before");
            let register = &circuit.reads.iter().find(|read| read.name == name).unwrap().fields;
            assert_eq!(register[1], (10 + index as u32).into());
            (0..kind.words() as u32).map(|word| &register[2] + &register[3] * (1 << 16) + 4 * word)
        });
        let words: Vec<_> = words.collect();
        assert!(changed.iter().all(|address| words.contains(address)), "{precompile}");
        assert_eq!(changed.is_empty(), precompile == Precompile::Mark);
    }
}
