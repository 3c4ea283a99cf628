//! The numbers that built guests hold. A release may add to them, and never changes one.

use zk_syscalls::memory_map::*;
use zk_syscalls::precompile::question::Question;
use zk_syscalls::precompile::{Operand, Precompile};
use zk_syscalls::{hint, number};

#[test]
fn the_memory_map_stays() {
    assert_eq!(SEGMENTS_START..SEGMENTS_END, 0x0001_0000..0x2b00_0000);
    assert_eq!((STACK_END, INITIAL_STACK_POINTER), (0x2fff_0000, 0x2ffe_fff0));
    assert_eq!((DEFAULT_STACK_SIZE, MAX_STACK_SIZE), (8 << 20, 64 << 20));
    assert_eq!(INPUT_START..INPUT_END, 0x3000_0000..0x3fff_0000);
}

#[test]
fn calls_and_questions_keep_their_numbers() {
    assert_eq!([number::WRITE, number::HALT], [64, 93]);
    assert_eq!([number::COMMIT_WORD, number::COMMIT_BYTE], [0x600, 0x601]);
    assert_eq!([number::INPUT_AVAILABLE, number::ABORT, hint::DESCRIPTOR], [0x602, 0x603, 0x604]);
    let questions = [Question::Inverse, Question::Root, Question::Quotient];
    assert_eq!([1, 2, 3].map(Question::from_number), questions.map(Some));
}

#[test]
fn precompiles_keep_their_numbers_and_operands() {
    use Operand::{Flag, Read, Update, Write};

    let check = |number, name: &str, operands: &[Operand]| {
        let precompile = Precompile::from_number(number).expect(name);
        assert_eq!((precompile.number(), &precompile.to_string()[..]), (number, name));
        assert_eq!(Vec::from_iter(precompile.operands()), operands, "{name}");
    };
    check(0x610, "mark", &[]);
    check(0x611, "advice", &[Write(8)]);
    check(0x612, "keccak_permute", &[Update(50)]);
    check(0x613, "keccak_absorb", &[Update(50), Read(34)]);
    check(0x614, "sha256_extend", &[Update(64)]);
    check(0x615, "sha256_compress", &[Update(8), Read(16)]);
    check(0x616, "blake2b_round", &[Update(32), Read(32)]);
    check(0x617, "blake2b_compress", &[Update(16), Read(32), Read(8)]);
    check(0x618, "mulmod", &[Write(8), Read(8), Read(8), Read(8)]);
    check(0x619, "wide_mul_add", &[Update(8), Update(8), Read(8), Read(8)]);
    check(0x61a, "secp256k1_decompress", &[Update(16), Flag]);

    for (first, curve, n, count) in [
        (0x700, "secp256k1", 8, 5),
        (0x710, "p256", 8, 5),
        (0x720, "bn254", 8, 11),
        (0x730, "bls12_381", 12, 11),
    ] {
        let in_field = |words| vec![Write(words), Read(words), Read(words)];
        let calls = [
            ("add", vec![Update(2 * n), Read(2 * n)]),
            ("double", vec![Update(2 * n)]),
            ("fp_add", in_field(n)),
            ("fp_sub", in_field(n)),
            ("fp_mul", in_field(n)),
            ("fp2_add", in_field(2 * n)),
            ("fp2_sub", in_field(2 * n)),
            ("fp2_mul", in_field(2 * n)),
            ("fp12_mul", in_field(12 * n)),
            ("twist_add", vec![Update(4 * n), Read(4 * n), Write(2 * n)]),
            ("twist_double", vec![Update(4 * n), Write(2 * n)]),
        ];
        for (number, (name, operands)) in (first..).zip(&calls[..count]) {
            check(number, &format!("{curve}_{name}"), operands);
        }
    }
}
