//! The facts about the machine on which the chips and the verifier must agree.

/// Where writes to `x0` go, so that `x0` itself is never written.
pub const SINK_REGISTER: usize = 32;
/// The register that counts the bytes of output so far. No instruction can name it.
pub const OUTPUT_REGISTER: usize = 33;
/// The 32 registers of the ISA and the two above.
pub const REGISTERS: usize = 34;

/// Clock ticks per instruction. Its accesses happen at the ticks after its own.
pub const CLOCK_STEP: u32 = 4;
/// No clock may pass this, so that a negative difference of times is never a 28-bit number.
pub const MAX_CLOCK: u32 = 1 << 27;

/// Words in the unit in which memory is initialised.
pub const BLOCK_WORDS: usize = 8;
/// Bytes in a block. A block's index is its address divided by this.
pub const BLOCK_BYTES: u32 = 4 * BLOCK_WORDS as u32;
/// Every address is below this, so that it is one field element.
pub const ADDRESS_LIMIT: u32 = 1 << 30;

/// Operands of a decoded instruction. Their meaning is up to the chip of its opcode.
pub const OPERANDS: usize = 5;
/// Fields of a decoded instruction: pc, opcode and operands.
pub const CODE_FIELDS: usize = 2 + OPERANDS;
/// A decoded instruction. Every field is below the order of the field.
pub type CodeRow = [u32; CODE_FIELDS];

/// The low and high 16 bits of `word`, as which every bus carries it.
pub const fn limbs(word: u32) -> [u32; 2] {
    [word & 0xffff, word >> 16]
}
