//! Products of numbers of 256 bits, with no modulus fixed in advance.

use zk_syscalls::precompile::software;

use super::equations::{require_less, require_zero};
use super::sum::Sum;
use crate::precompiles::call::Call;

/// The chip of `a * b` modulo an operand. Its advice is the quotient.
///
/// No result is below a modulus of zero, which therefore has no witness.
pub fn mulmod(call: &mut Call) {
    let [a, b, modulus] = [1, 2, 3].map(|operand| call.read_bytes(operand));
    let result = call.write_free_bytes(0);
    let quotient = call.gates.event_bytes("quotient", (a.len() + b.len()) / 4);
    require_less(&mut call.gates, "result", &result, &modulus);
    let [a, b, modulus, result, quotient] =
        [a, b, modulus, result, quotient].map(|bytes| Sum::from(&bytes[..]));
    require_zero(&mut call.gates, "result", &a * &b - &quotient * &modulus - result);
}

pub fn mulmod_advice(inputs: &[Vec<u32>]) -> Vec<u32> {
    software::mulmod_quotient(&inputs[1], &inputs[2], &inputs[3]).into()
}

/// The chip of `a * b + low + high`, which always fits its two halves.
pub fn wide_mul_add(call: &mut Call) {
    let [low, high, a, b] = [0, 1, 2, 3].map(|operand| Sum::from(&call.read_bytes(operand)[..]));
    let result = Sum::from(&[call.write_free_bytes(0), call.write_free_bytes(1)].concat()[..]);
    require_zero(&mut call.gates, "result", &a * &b + low + high - result);
}
