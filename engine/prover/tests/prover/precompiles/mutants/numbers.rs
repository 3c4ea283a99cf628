//! Attacks on any one identity, carry, byte or step of a comparison of the chips of big numbers.

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::F;
use zk_syscalls::precompile::Precompile::{self, MulMod, WideMulAdd};

use super::search::Search;
use crate::forge::{Harm, field};
use crate::precompiles::arithmetic::{
    DECOMPRESS, Field, along, erring, is_addition, line_of, point_operands, try_words, words,
    writing,
};
use crate::precompiles::numbers::other_x;
use crate::precompiles::plot::{Change, Part, Plot};
use crate::precompiles::script::{Operands, random};

const ORDER: i64 = F::ORDER_U32 as i64;

/// A call whose `identity` is off by `amount * 256^power` as integers.
fn exceeding(
    precompile: Precompile,
    (identity, power, amount): (&str, usize, i64),
    rng: &mut Rng,
) -> Option<Plot> {
    let plot = erring(precompile, identity, &(BigInt::from(amount) << (8 * power)), rng)?;
    Some(Plot { excess: Some((identity.into(), power, amount)), ..plot })
}

/// The worst that an error in `identity` does. Nothing is computed from an inverse.
fn aim(identity: &str) -> Harm {
    if identity.starts_with("inverse") { Harm::Nothing } else { Harm::FalseResult }
}

impl Search<'_> {
    /// The identity is off by one. For the first of an inverse, that is where there is no inverse.
    pub fn falsify(&mut self) {
        let (precompile, identity) = (self.precompile, self.check);
        if identity == "inverse0" {
            self.attempt(Harm::FalseStatement, |rng| {
                let field = Field::of(precompile);
                let (x, zero) = (field.integer(field.curve.parameters().a / 3), field.integer(0));
                let point = [x, zero.clone()].concat();
                let operands = point_operands(precompile, [point.clone(), point]);
                let plot = along(precompile, &operands, [&zero, &field.random(rng)], [&zero; 2]);
                Some(Plot { excess: Some((identity.into(), 0, -1)), ..plot })
            });
        }
        self.attempt(aim(identity), |rng| exceeding(precompile, (identity, 0, 1), rng));
    }

    /// An identity is off by the field's order at the `power` of a carry, which is then a fraction.
    pub fn wrap_a_carry(&mut self, identity: &str, power: usize) {
        let (precompile, overflows_high) = (self.precompile, self.check.contains(".high"));
        for amount in [-ORDER, ORDER] {
            self.attempt(aim(identity), |rng| {
                Some(Plot {
                    overflows_high,
                    ..exceeding(precompile, (identity, power, amount), rng)?
                })
            });
        }
    }

    /// The coefficient `name` of a result is not reduced.
    pub fn exceed_the_modulus(&mut self, name: &str) {
        let precompile = self.precompile;
        self.attempt(Harm::FalseResult, |rng| {
            writing(precompile, name, Field::of(precompile).modulus() + rng.u32(2..900), rng)
        });
    }

    /// The coefficient `name` is tied with the modulus at the limb `index`, which is greater if any
    /// can be, and else less. Its lowest limb is less.
    pub fn tie_unequal_limbs(&mut self, name: &str, index: usize) {
        let (precompile, modulus) = (self.precompile, Field::of(self.precompile).modulus());
        let (unit, has_room) =
            (BigUint::from(1u32) << (16 * index), limb(&modulus, index) < 0xffff);
        let (aim, near) = if has_room {
            (Harm::FalseResult, modulus + unit)
        } else {
            (Harm::Nothing, modulus - unit)
        };
        self.attempt(aim, |rng| {
            let mut plot = writing(precompile, name, &near - rng.u32(2..900), rng)?;
            plot.lie(Part::Call, &format!("{name}.tied{index}"), Change::Set(field(1)));
            Some(plot)
        });
    }

    /// The coefficient `name` is above the modulus. From the limb `index` down to the next that
    /// differs, its ties are a fraction that makes the gap come out as one.
    pub fn tie_by_a_fraction(&mut self, name: &str, index: usize) {
        let (precompile, modulus) = (self.precompile, Field::of(self.precompile).modulus());
        let greater = (0..).find(|&at| at != index && limb(&modulus, at) < 0xffff).unwrap();
        self.attempt(Harm::FalseResult, |rng| {
            let small = rng.u32(3..900);
            let large = match greater {
                0 => &modulus + small,
                _ => &modulus + (BigUint::from(1u32) << (16 * greater)) - small,
            };
            let gap = |at| field(limb(&modulus, at) - limb(&large, at));
            let next = if greater < index { greater } else { 0 };
            let above = if greater > index { gap(greater) } else { field(0) };
            let tie = Change::Set((field(1) - above) / gap(next));
            let mut plot = writing(precompile, name, large, rng)?;
            (next + 1..=index)
                .for_each(|at| plot.lie(Part::Call, &format!("{name}.tied{at}"), tie));
            Some(plot)
        });
    }

    /// The limb of an `operand` that starts at `byte` is split into two cells which, as integers,
    /// make the field's order more or less than it. `stem` names them.
    pub fn lift(&mut self, stem: &str, operand: usize, byte: usize) {
        let (precompile, field) = (self.precompile, Field::of(self.precompile));
        if precompile == DECOMPRESS {
            return self.attempt(Harm::FalseResult, |rng| Some(other_x(byte, rng)?.plot));
        }
        let (size, is_result) = (field.size(), stem.contains(".new"));
        let is_modular = !matches!(precompile, MulMod | WideMulAdd);
        let (start, power) = (byte / (4 * size) * size, byte % (4 * size));
        let changing = |operands: Operands, change: &dyn Fn(BigInt) -> Option<Vec<u32>>| {
            let replace = |words: &mut [u32]| {
                let number = &mut words[start..][..size];
                change(BigUint::from_slice(number).into()).map(|new| number.copy_from_slice(&new))
            };
            if is_result {
                let mut plot = Plot::of(precompile, &operands);
                let mut result = plot.after(0, operand);
                replace(&mut result)?;
                plot.set_after(0, operand, &result);
                return Some(plot);
            }
            let mut held = operands.clone();
            replace(&mut held[operand])?;
            Some(Plot::with(precompile, &held, |call| call.pretended = Some(operands)))
        };
        let add = |plot: &mut Plot, at, value: i64| {
            plot.lie(Part::Call, &format!("{stem}{at}"), Change::Add(F::from_i64(value)));
        };

        for sign in [1, -1] {
            self.attempt(Harm::FalseResult, |rng| {
                let mut plot = changing(with_small_factors(precompile, operand, rng), &|number| {
                    let less = number - (BigInt::from(sign * ORDER) << (8 * power));
                    try_words(&if is_modular { field.reduce(&less).into() } else { less }, size)
                })?;
                add(&mut plot, byte, sign);
                add(&mut plot, byte + 1, sign * (ORDER >> 8));
                Some(plot)
            });
        }
        // A highest limb can be negative, in a result that is the modulus too small.
        if is_result && is_modular && power + 2 == 4 * size {
            let wrap = (BigInt::from(1) << (32 * size)) - BigInt::from(field.modulus());
            self.attempt(Harm::IllFormed, |rng| {
                let mut plot =
                    changing(random(precompile, rng), &|it| try_words(&(it + &wrap), size))?;
                add(&mut plot, byte + 1, -256);
                Some(plot)
            });
        }
    }
}

fn limb(number: &BigUint, index: usize) -> i64 {
    (number >> (16 * index)).iter_u32_digits().next().map_or(0, |word| word as u16).into()
}

/// Operands in which all that `operand` is multiplied by is zero or one, so that carries stay in
/// their ranges even if one of its cells is large.
fn with_small_factors(precompile: Precompile, operand: usize, rng: &mut Rng) -> Operands {
    let (field, mut operands) = (Field::of(precompile), random(precompile, rng));
    let modulus = field.modulus();
    match (precompile, operand) {
        (WideMulAdd, 2 | 3) => operands[5 - operand] = field.integer(1),
        (MulMod, _) => {
            let large = words(&(BigUint::new(field.random(rng)) + &modulus), field.size());
            operands[1..].clone_from_slice(&[
                large,
                field.integer(1),
                words(&modulus, field.size()),
            ]);
            operands.swap(1, if operand == 2 { 2 } else { 1 });
        }
        // A level line, with an inverse of one.
        _ if is_addition(precompile) => {
            let (x, y) = (field.random(rng), field.random(rng));
            let next = [&[x[0].wrapping_add(1)], &x[1..]].concat();
            return point_operands(precompile, [[x, y.clone()].concat(), [next, y].concat()]);
        }
        _ if line_of(precompile).is_some() => {
            let x = field.integer(field.curve.parameters().a / 3);
            let point = [x, field.element(0, &((modulus + 1u32) / 2u32))].concat();
            return point_operands(precompile, [point, Vec::new()]);
        }
        (Precompile::Curve(..), 1 | 2) => operands[3 - operand] = field.integer(1),
        _ => {}
    }
    operands
}
