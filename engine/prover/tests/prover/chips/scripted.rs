//! Attacks that take more than one row: on the chips of memory, of ranges and of the output.

use zk_chips::ChipId;
use zk_circuit::machine::{BLOCK_WORDS, CLOCK_STEP};
use zk_syscalls::memory_map::{DEFAULT_STACK_SIZE, INPUT_START, STACK_END};
use zk_syscalls::number;
use zk_testkit::Asm;
use zk_testkit::reg::*;

use super::cases::{Case, Form, P, exit_on_difference};
use crate::forge::{Chain, Forgery, Lie, Site, WideRange, block_of, field};

/// The lowest address of the stack.
pub const STACK_START: u32 = STACK_END - DEFAULT_STACK_SIZE;

/// Exits with the word at `address`.
pub fn load_from(address: u32) -> Forgery {
    Forgery::of(&Asm::new().li(T0, address).lw(A0, 0, T0).halt().elf())
}

/// Stores 5 at `address`, and exits with what is there then.
pub fn store_to(address: u32) -> Forgery {
    Forgery::of(&Asm::new().li(T0, address).li(T1, 5).sw(T1, 0, T0).lw(A0, 0, T0).halt().elf())
}

/// Each attack on `chip`, with the name of the check that it is aimed at.
pub fn attacks(chip: ChipId) -> Vec<(String, Forgery)> {
    match chip {
        ChipId::ZeroInit => stray_blocks(STACK_START, |block, blocks| {
            Chain::zeros(u8::MAX, block..block + 1, blocks)
        }),
        ChipId::InputInit => {
            let mut attacks =
                stray_blocks(INPUT_START, |block, blocks| Chain::input(block..block + 1, blocks));
            attacks.extend(words().flat_map(|word| ["low", "high"].map(|l| wide_input(word, l))));
            attacks
        }
        ChipId::Block => words().map(borrowed_permission).collect(),
        ChipId::WideRange => vec![
            ("low is 14 bits".into(), read_of_own_write().wide_range(WideRange::OverflowLow)),
            ("high is 14 bits".into(), read_of_own_write().wide_range(WideRange::OverflowHigh)),
        ],
        ChipId::Call(number::COMMIT_WORD) => on_position(number::COMMIT_WORD, 4),
        ChipId::Call(number::COMMIT_BYTE) => on_position(number::COMMIT_BYTE, 1),
        ChipId::Call(number::INPUT_AVAILABLE) => {
            vec![wide_advice("low"), wide_advice("high"), late_advice()]
        }
        _ => Vec::new(),
    }
}

fn words() -> impl Iterator<Item = u32> {
    0..BLOCK_WORDS as u32
}

/// Maps the block below a window, by stepping back to it or by going forward around the field.
fn stray_blocks(start: u32, chain: fn(u32, Vec<u32>) -> Chain) -> Vec<(String, Forgery)> {
    let first = block_of(start);
    let around = (1..=7).map(|step| first + step * (P / 8));
    let paths = [("block is not before the cursor", vec![]), ("block is small", around.collect())];
    let attack = |(check, path): (&str, Vec<u32>)| {
        let chain = chain(first, [path, vec![first - 1, first]].concat());
        (check.into(), load_from(start - 4).initialise(chain))
    };
    paths.map(attack).into()
}

/// Shows that `a0` is not itself plus zero, which is false whatever word the prover chose for it.
fn unequal_to_itself(asm: &mut Asm) -> Forgery {
    let (site, lies) = exit_on_difference(asm.addi(T3, A0, 0));
    Forgery::of(&asm.elf()).lie(site, lies)
}

/// Loads a word of input that has a limb of 17 bits.
fn wide_input(word: u32, limb: &str) -> (String, Forgery) {
    let forgery = unequal_to_itself(Asm::new().li(T0, INPUT_START).lw(A0, 4 * word as i32, T0));
    let column = format!("word{word}.{limb}");
    let lie = Lie::set(&column, 1 << 16);
    (format!("{column} is a limb"), forgery.lie(Site::Init(block_of(INPUT_START)), [lie]))
}

/// Takes advice that has a limb of 17 bits.
fn wide_advice(limb: &str) -> (String, Forgery) {
    let mut asm = Asm::new();
    let call = asm.li(A7, number::INPUT_AVAILABLE).pc();
    let lie = Lie::set(&format!("advice.{limb}"), 1 << 16);
    (format!("advice.{limb} is a limb"), unequal_to_itself(asm.ecall()).lie(Site::Pc(call), [lie]))
}

/// Advice replaces the 5 that the program writes over it, and becomes the exit code.
fn late_advice() -> (String, Forgery) {
    let mut asm = Asm::new();
    let call = asm.li(A7, number::INPUT_AVAILABLE).pc();
    asm.ecall().li(A0, 5).halt();
    let lies = [Lie::set("a0.low", 5), Lie::set("a0.time", time_at(2, 2))];
    ("a0.time is earlier".into(), Forgery::of(&asm.elf()).lie(Site::Pc(call), lies))
}

/// Writes to the input. The flag of `word` is such that the mask still adds up to zero.
fn borrowed_permission(word: u32) -> (String, Forgery) {
    let victim = (word + 1) % BLOCK_WORDS as u32;
    let flag = |word| format!("word{word}.writable");
    let lies =
        [Lie::set(&flag(victim), 1), Lie::Set(flag(word), -field(1 << victim) / field(1 << word))];
    let forgery = store_to(INPUT_START + 4 * victim).lie(Site::Open(block_of(INPUT_START)), lies);
    (format!("{} is a bit", flag(word)), forgery)
}

/// Exits with 8 and not 7, as read from the record that the halt itself writes.
fn read_of_own_write() -> Forgery {
    let case = Case::new(Form::Call(number::HALT), 7, 0);
    case.with([Lie::set("a0.low", 8), Lie::set("a0.time", time_at(8, 2))])
}

/// The attacks on the position of the call with this `number`, which commits so many `bytes`.
fn on_position(number: u32, bytes: u32) -> Vec<(String, Forgery)> {
    [swapped_commits, swapped_over_a_limb, uncarried].map(|attack| attack(number, bytes)).into()
}

/// The cycles that it takes to commit 64 KiB, and some more.
const LONG_RUN: usize = 1 << 16;

/// Commits `bytes` more, four at a time, and then puts `number` in `a7`.
fn commit_many(asm: &mut Asm, bytes: u32, number: u32) -> &mut Asm {
    let again = asm.li(A7, number::COMMIT_WORD).li(T0, bytes / 4).here();
    asm.ecall().addi(T0, T0, -1).bne(T0, ZERO, again).li(A7, number)
}

/// Two commits that are 64 KiB apart change places, by the high limbs of their positions.
fn swapped_over_a_limb(number: u32, bytes: u32) -> (String, Forgery) {
    let mut asm = Asm::new();
    let start = asm.li(A7, number).li(A0, 1).pc();
    asm.ecall().ecall().ecall().ecall();
    let end = commit_many(&mut asm, (1 << 16) - 4 * bytes, number).li(A0, 2).pc();
    asm.ecall().ecall().halt();
    let jumps = [(start, 1), (start + 4, 0), (end, 0)].into_iter();
    let forgery = jumps
        .fold(Forgery::of(&asm.elf()).max_cycles(LONG_RUN), |forgery, (pc, high)| {
            forgery.lie(Site::Pc(pc), [Lie::set("next_position.high", high)])
        });
    ("next_position.high carries a bit".into(), forgery)
}

/// The commit that completes 64 KiB leaves its carry to the next.
fn uncarried(number: u32, bytes: u32) -> (String, Forgery) {
    let mut asm = Asm::new();
    commit_many(&mut asm, (1 << 16) - 4, number);
    (0..4 / bytes).for_each(|_| _ = asm.ecall());
    let (last, lie) = (Site::Pc(asm.pc() - 4), Lie::set("next_position.low", 1 << 16));
    let forgery = Forgery::of(&asm.ecall().halt().elf()).max_cycles(LONG_RUN).lie(last, [lie]);
    ("next_position.low is a limb".into(), forgery)
}

/// The first commit takes the position that the second leaves, so their outputs change places.
fn swapped_commits(number: u32, bytes: u32) -> (String, Forgery) {
    let mut asm = Asm::new();
    let first = asm.li(A7, number).li(A0, 1).pc();
    asm.ecall().li(A0, 2).ecall().halt();
    let lies = [Lie::set("position.low", bytes), Lie::set("position.time", time_at(4, 3))];
    ("position.time is earlier".into(), Forgery::of(&asm.elf()).lie(Site::Pc(first), lies))
}

/// The time of an instruction's access, counting cycles from zero and accesses from one.
pub fn time_at(cycle: u32, access: u32) -> u32 {
    cycle * CLOCK_STEP + access
}
