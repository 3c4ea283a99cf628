//! Programs whose shards each have a part to play.

use std::sync::LazyLock;

use zk_circuit::machine::BLOCK_BYTES;
use zk_syscalls::memory_map::{INPUT_START, STACK_END};
use zk_syscalls::number::COMMIT_BYTE;
use zk_testkit::reg::{A0, S0, S1, S2, SP, T0, ZERO};
use zk_testkit::{Asm, Elf};

use super::run::Run;

/// The instructions of each shard but the last.
pub const SHARD_CYCLES: u32 = 12;
/// The blocks that [`CARRIER`] carries.
pub const IMAGE: u32 = Asm::DATA_ADDRESS / BLOCK_BYTES;
pub const ZEROS: u32 = IMAGE + 1;
pub const INPUT: u32 = INPUT_START / BLOCK_BYTES;
/// The word of [`IMAGE`] and of [`INPUT`], and that of [`ZEROS`], that go into the exit code.
pub const WORD: usize = 2;
pub const ZEROS_WORD: usize = 4;

/// Four shards with no memory. The first commits 1 and the last 1 and 2; the others do nothing.
pub static PLAIN: LazyLock<Run> = LazyLock::new(|| {
    let mut asm = Asm::new();
    asm.addi(ZERO, ZERO, 0).li(A0, 1).syscall(COMMIT_BYTE);
    idle_until(&mut asm, 3);
    asm.ecall().li(A0, 2).ecall().halt().ecall();
    Run::new(&asm.elf(), &[], SHARD_CYCLES)
});

/// [`carrier`] with exit code 9 + 7 + 1.
pub static CARRIER: LazyLock<Run> = LazyLock::new(|| carrier(1, 0));

/// Three shards. The first writes 7 to [`IMAGE`] and to [`ZEROS`], and copies `unseen` there from
/// the input. The second writes 9 to the image. The third exits with the sum of the image, the
/// zeros and the input's `term`. The stack grows down, so the first two forward each other a block.
pub fn carrier(term: u8, unseen: u8) -> Run {
    let mut asm = Asm::new();
    let (image, zeros) = (asm.data(&[5; 32]), asm.bss(32));
    let (word, zeros_word) = (4 * WORD as i32, 4 * ZEROS_WORD as i32);
    asm.li(S0, image).li(S1, zeros).li(S2, INPUT_START);
    asm.lw(T0, word + 4, S2).sw(T0, zeros_word + 4, S1);
    asm.li(T0, 7).sw(T0, word, S0).sw(T0, zeros_word, S1).sw(T0, -64, SP);
    idle_until(&mut asm, 1);
    asm.li(T0, 9).sw(T0, word, S0).sw(T0, -128, SP);
    idle_until(&mut asm, 2);
    asm.lw(A0, word, S0).lw(T0, zeros_word, S1).add(A0, A0, T0);
    asm.lw(T0, word, S2).add(A0, A0, T0).halt();

    let mut input = [0; 16];
    (input[4 * WORD], input[4 * WORD + 4]) = (term, unseen);
    Run::new(&asm.elf(), &input, SHARD_CYCLES)
}

/// The block of the stack that the first shard of [`FORWARDER`] forwards.
pub const FORWARDED: u32 = (STACK_END - 128) / BLOCK_BYTES;

/// Three shards and no input. The first only initialises [`FORWARDED`]. The second loads its first
/// word and stores 7 there. The third loads it again, and exits with the sum of the two loads.
///
/// The first and the third also load the image. A point is then never added to its own negative.
pub static FORWARDER: LazyLock<Run> = LazyLock::new(|| {
    let mut asm = Asm::new();
    let image = asm.data(&[5; 32]);
    asm.li(S0, FORWARDED * BLOCK_BYTES).sw(ZERO, 64, S0).li(S1, image).lw(T0, 0, S1);
    idle_until(&mut asm, 1);
    asm.lw(A0, 0, S0).li(T0, 7).sw(T0, 0, S0);
    idle_until(&mut asm, 2);
    asm.lw(T0, 0, S1).lw(T0, 0, S0).add(A0, A0, T0).halt();
    Run::new(&asm.elf(), &[], SHARD_CYCLES)
});

/// Two shards. The first stores to this `word` of [`IMAGE`], and the second exits with it.
pub fn storing_to(word: usize) -> Elf {
    let mut asm = Asm::new();
    let address = asm.data(&[5; 32]) + 4 * word as u32;
    asm.li(S0, address).sw(ZERO, 0, S0);
    idle_until(&mut asm, 1);
    asm.lw(A0, 0, S0).halt().link()
}

fn idle_until(asm: &mut Asm, shard: u32) {
    let start = Asm::CODE_ADDRESS + 4 * SHARD_CYCLES * shard;
    assert!(asm.pc() <= start, "a shard is too long");
    while asm.pc() < start {
        asm.addi(ZERO, ZERO, 0);
    }
}
