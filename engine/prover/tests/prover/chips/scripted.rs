//! Attacks that take more than one row: on the chips of memory, of ranges and of the output.

use zk_chips::ChipId;
use zk_circuit::machine::{BLOCK_WORDS, CLOCK_STEP};
use zk_syscalls::memory_map::{DEFAULT_STACK_SIZE, INPUT_START, STACK_END};
use zk_syscalls::number;
use zk_testkit::Asm;
use zk_testkit::reg::*;

use super::cases::{Case, Form, P};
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
        ChipId::Call(number::COMMIT_WORD) => vec![swapped_commits(number::COMMIT_WORD, 4)],
        ChipId::Call(number::COMMIT_BYTE) => vec![swapped_commits(number::COMMIT_BYTE, 1)],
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

/// Loads a word of input that has a limb of 17 bits.
fn wide_input(word: u32, limb: &str) -> (String, Forgery) {
    let mut asm = Asm::new();
    asm.li(T0, INPUT_START).lw(T0, 4 * word as i32, T0).lui(T0, 0).halt();
    let column = format!("word{word}.{limb}");
    let lie = Lie::set(&column, 1 << 16);
    (
        format!("{column} is a limb"),
        Forgery::of(&asm.elf()).lie(Site::Init(block_of(INPUT_START)), [lie]),
    )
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
