//! Jobs of hand-made guests.

use zk_syscalls::hint::{DESCRIPTOR, END, PASS_THROUGH, START, header};
use zk_syscalls::number::{COMMIT_WORD, WRITE};
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::*;
use zk_testkit::{Asm, guests};

use super::Order;

/// The passes, and so the output, of [`long`].
pub const LONG_OUTPUT: u32 = 700;
pub const LONG_SHARDS: u64 = 6;
const ORACLE_CODE: u32 = 0xA000;

/// It commits `a + b`.
pub fn sum(a: u32, b: u32) -> Order {
    Order::new(guests::adder(), &[a, b])
}

/// It runs until it is cancelled, or for hours.
pub fn endless() -> Order {
    Order::new(guests::endless(), &[1, 2])
}

/// A run of several shards that each take long enough to be interrupted.
pub fn long() -> Order {
    let order = Order::new(guests::sweeper(64, LONG_OUTPUT), &[7]);
    order.with(|spec| (spec.shard_cycles, spec.no_fuse) = (40_000, true))
}

/// It commits the answers to `questions` custom hints, a shard or so apart. Nothing but the stream
/// has the answers: without one, each is zero.
pub fn oracle(questions: u32) -> Order {
    let mut asm = Asm::new();
    let answer = asm.bss(32);
    let ask = asm.li(T2, questions).here();
    asm.li(A0, DESCRIPTOR).li(A1, answer).li(A2, 0).li(A3, ORACLE_CODE).syscall(WRITE);
    // The length of the answer comes first.
    asm.precompile(Precompile::Advice, &[answer, 0]).precompile(Precompile::Advice, &[answer, 0]);
    asm.li(T0, answer).lw(A0, 0, T0).syscall(COMMIT_WORD);
    let spin = asm.li(T1, 20_000).here();
    asm.addi(T1, T1, -1).bne(T1, ZERO, spin);
    asm.addi(T2, T2, -1).bne(T2, ZERO, ask).li(A0, 0).halt();
    Order::new(asm.elf(), &[]).with(|spec| (spec.shard_cycles, spec.no_fuse) = (40_000, true))
}

/// The records of the stream that gives [`oracle`] its `answers`.
pub fn oracle_stream(answers: &[u32]) -> Vec<Vec<u8>> {
    let hint =
        |&answer| [header(ORACLE_CODE | PASS_THROUGH, 8), u64::from(answer).to_le_bytes()].concat();
    let (start, end) = (header(START, 0).to_vec(), header(END, 0).to_vec());
    [start].into_iter().chain(answers.iter().map(hint)).chain([end]).collect()
}

/// The output that is `words`.
pub fn output(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
