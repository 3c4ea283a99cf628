//! Attacks on the chips of big numbers: on their identities, carries, quotients and comparisons.

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use p3_field::{Field as _, PrimeField32};
use zk_chips::ChipId;
use zk_circuit::{Circuit, F};
use zk_syscalls::precompile::{Curve, CurveOp, FieldOp, Precompile};

use super::arithmetic::{
    DECOMPRESS, Field, along, decompressing, erring, is_addition, line_of, point_operands,
    reversed, root, unreduced, words,
};
use super::judge::{Attack, Judge, judged};
use super::plot::{Change, Part, Plot};
use super::script::random;
use crate::forge::field;

judged!(
    each_coefficient_of_each_result_is_reduced,
    each_identity_of_each_chip_holds,
    no_carry_makes_a_false_product_hold_in_the_field,
    no_slope_is_free,
    nothing_is_below_a_modulus_of_zero,
    decompression_has_one_root_or_none,
);

fn circuit(precompile: Precompile) -> &'static Circuit {
    &ChipId::Precompile(precompile).chip().circuit
}

/// A wrong number, from which the later ones follow.
pub fn false_identity(precompile: Precompile, identity: &str, rng: &mut Rng) -> Option<Attack> {
    erring(precompile, identity, &1u32.into(), rng)?.caught_by([identity])
}

/// The three checks of a comparison.
#[derive(Clone, Copy)]
pub enum Comparison {
    Below,
    EqualLimbs,
    Follows,
}

/// A coefficient that is the modulus more than it should be, and that only one `check` finds.
pub fn too_large(
    precompile: Precompile,
    name: &str,
    check: Comparison,
    rng: &mut Rng,
) -> Option<Attack> {
    let modulus = Field::of(precompile).modulus();
    let limb = |number: &BigUint, index| i64::from(words(&(number >> (16 * index)), 12)[0] as u16);
    // The lowest limb of the sum is below that of the modulus.
    let small = (1 << 16) - limb(&modulus, 0usize) as u32 + rng.u32(..1000);
    let mut plot = unreduced(precompile, name, small, rng)?;
    let gap = |index| limb(&modulus, index) - limb(&(&modulus + small), index);
    let highest = (1..24).rfind(|&index| gap(index) != 0).unwrap();
    let tied = |index| format!("{name}.tied{index}");
    match check {
        Comparison::Below => plot.caught_by([format!("{name} is below the modulus")]),
        Comparison::EqualLimbs => {
            (1..=highest)
                .for_each(|index| plot.lie(Part::Call, &tied(index), Change::Set(field(1))));
            let unequal = (1..=highest).filter(|&index| gap(index) != 0);
            plot.caught_by(unequal.map(|index| format!("{} has equal limbs", tied(index))))
        }
        Comparison::Follows => {
            plot.lie(Part::Call, &tied(highest + 1), Change::Set(field(gap(highest)).inverse()));
            plot.caught_by([format!("{} follows the limb above", tied(highest + 1))])
        }
    }
}

/// The check that objects to a carry out of range.
fn range_check(circuit: &Circuit, carry: &str, overflows_high: bool) -> String {
    let limb = format!("{carry} is a limb");
    match circuit.column(&format!("{carry}.high")) {
        Some(_) if overflows_high => format!("{carry}.high is a byte"),
        Some(_) => format!("{carry}.low is 14 bits"),
        None if circuit.lookups.iter().any(|lookup| lookup.name == limb) => limb,
        None => format!("{carry} is a byte"),
    }
}

/// A number that is wrong by the field's order times `256^power`. Its identity holds in the field,
/// with three carries that are fractions there.
pub fn wrapped_carry(
    precompile: Precompile,
    (identity, power): (&str, usize),
    overflows_high: bool,
    rng: &mut Rng,
) -> Option<Attack> {
    let mut plot = erring(precompile, identity, &(BigInt::from(F::ORDER_U32) << (8 * power)), rng)?;
    plot.excess = Some((identity.into(), power, F::ORDER_U32.into()));
    plot.overflows_high = overflows_high;
    let (circuit, table) = (circuit(precompile), plot.tables().swap_remove(0).1);
    let mut objections = Vec::new();
    for place in 0..3 {
        // One over a power of 256 is minus this.
        let (carry, taken) =
            (format!("{identity}.carry{}", power + place), F::ORDER_U32 >> (8 + 8 * place));
        if table.get(0, circuit.column(&carry).unwrap()).as_canonical_u32() < taken {
            objections.push(range_check(circuit, &carry, overflows_high));
        }
        plot.shifts.push((carry, -field(taken)));
    }
    plot.caught_by(objections)
}

/// An attack on one of `checks`, which are of carries and of one kind.
pub fn wrong_carry(precompile: Precompile, checks: &[String], rng: &mut Rng) -> Option<Attack> {
    let (circuit, overflows_high) = (circuit(precompile), checks[0].contains(".high"));
    let carry = |(identity, power): (&str, usize)| format!("{identity}.carry{power}");
    let places = checks.iter().map(|check| {
        let (identity, rest) = check.split_once(".carry").unwrap();
        (identity, rest[..rest.find(['.', ' ']).unwrap()].parse::<usize>().unwrap())
    });
    // The error must be less than the product.
    let has_room = |&(identity, power): &(&str, usize)| {
        power + 8 < 8 * Field::of(precompile).size()
            && circuit.column(&carry((identity, power + 8))).is_some()
    };
    let starts_a_run = |&(identity, power): &(&str, usize)| {
        (1..3).all(|next| places.clone().any(|place| place == (identity, power + next)))
    };
    let mut possible = places.clone().filter(has_room);
    if let Some(place) = possible.clone().find(starts_a_run).or(possible.next()) {
        return wrapped_carry(precompile, place, overflows_high, rng);
    }
    // No false number reaches the last carry alone.
    let (mut plot, place) =
        (Plot::of(precompile, &random(precompile, rng)), places.clone().next()?);
    plot.shifts.push((carry(place), field(1 << 23)));
    plot.caught_by([&checks[0], place.0])
}

/// A quotient with a negative digit. With more than one digit, it is still the same number.
pub fn wrong_quotient(precompile: Precompile, identity: &str, rng: &mut Rng) -> Option<Attack> {
    let mut plot = Plot::of(precompile, &random(precompile, rng));
    let [low, next] = [0, 1].map(|digit| format!("{identity}.quotient{digit}"));
    let check = format!("{low} is a byte");
    plot.shifts.push((low, field(-256)));
    if circuit(precompile).column(&next).is_none() {
        return plot.caught_by([&check, identity]);
    }
    plot.shifts.push((next, field(1)));
    let modulus = Field::of(precompile).modulus().to_bytes_le().into_iter().enumerate();
    plot.shifts.extend(modulus.map(|(k, byte)| (format!("{identity}.carry{k}"), field(byte))));
    plot.caught_by([check])
}

/// Decompression with a flag that is not a bit, but stands for an even root.
pub fn wrong_flag(flag: u32, check: &str, rng: &mut Rng) -> Option<Attack> {
    let mut operands = random(DECOMPRESS, rng);
    operands[1] = vec![flag];
    Plot::of(DECOMPRESS, &operands).caught_by([check])
}

/// Decompression to the root of the other parity.
pub fn other_root(flag: u32, rng: &mut Rng) -> Option<Attack> {
    let mut operands = random(DECOMPRESS, rng);
    operands[1] = vec![flag];
    let mut plot = Plot::of(DECOMPRESS, &operands);
    let mut point = plot.after(0, 0);
    let y = Field::of(DECOMPRESS).modulus() - BigUint::new(reversed(&point.split_off(8)));
    plot.set_after(0, 0, &[point, reversed(&words(&y, 8))].concat());
    plot.caught_by(["y.half is a byte"])
}

/// Decompression of another x than memory holds: the limb that starts with this `byte` of its
/// operand splits into cells that are not bytes.
pub fn other_x(byte: usize, rng: &mut Rng) -> Option<Attack> {
    let (x, modulus) =
        (BigUint::new(Field::of(DECOMPRESS).random(rng)), Field::of(DECOMPRESS).modulus());
    let other = &x + (BigUint::from(0xffffu32) << (8 * (30 - byte)));
    let y = root(&(other.pow(3) + 7u32))?;
    let mut plot = decompressing(&x, &words(&(other.pow(2) % modulus), 8), &y);
    plot.lie(Part::Call, &format!("a0.byte{byte}"), Change::Add(field(256)));
    plot.lie(Part::Call, &format!("a0.byte{}", byte + 1), Change::Add(field(-1)));
    plot.caught_by([format!("a0.byte{byte} is a byte")])
}

/// Decompression to the right y in cells that are not bytes, and that make no limb in memory.
pub fn ill_formed_y(rng: &mut Rng) -> Option<Attack> {
    let mut plot = Plot::of(DECOMPRESS, &random(DECOMPRESS, rng));
    plot.lie(Part::Call, "y.byte30", Change::Add(field(-1)));
    plot.lie(Part::Call, "y.byte31", Change::Add(field(256)));
    plot.caught_by(["y.byte31 is a byte"])
}

fn each_coefficient_of_each_result_is_reduced(judge: &mut Judge) {
    for precompile in Precompile::all() {
        let degree = Field::of(precompile).degree;
        let elements: &[&str] = match precompile {
            DECOMPRESS => &["y"],
            _ if line_of(precompile).is_some() => &["x", "y", "slope"][..1 + degree],
            Precompile::Curve(..) | Precompile::MulMod => &["result"],
            _ => &[],
        };
        for (element, index) in elements.iter().flat_map(|e| (0..degree).map(move |i| (e, i))) {
            let is_numbered = precompile != Precompile::MulMod;
            let name = if is_numbered { format!("{element}{index}") } else { element.to_string() };
            judge.catch(|rng| too_large(precompile, &name, Comparison::Below, rng));
        }
        // The modulus itself, for zero.
        if elements == ["result"] {
            let name = if precompile == Precompile::MulMod { "result" } else { "result0" };
            let check = format!("{name} is below the modulus");
            judge.catch(|rng| unreduced(precompile, name, 0, rng)?.caught_by([&check]));
        }
    }
}

fn each_identity_of_each_chip_holds(judge: &mut Judge) {
    for precompile in Precompile::all() {
        let degree = Field::of(precompile).degree;
        let equations = match precompile {
            DECOMPRESS => 2,
            _ if line_of(precompile).is_some() => 4,
            Precompile::Curve(..) | Precompile::MulMod | Precompile::WideMulAdd => 1,
            _ => 0,
        };
        assert_eq!(circuit(precompile).identities.len(), equations * degree, "{precompile}");
        for identity in &circuit(precompile).identities {
            judge.catch(|rng| false_identity(precompile, &identity.name, rng));
        }
    }
}

fn no_carry_makes_a_false_product_hold_in_the_field(judge: &mut Judge) {
    let bn254 = |op| Precompile::Curve(Curve::Bn254, op);
    let widths = [
        (bn254(CurveOp::Fp(FieldOp::Add)), false, " is a byte"),
        (bn254(CurveOp::Fp(FieldOp::Mul)), false, " is a limb"),
        (bn254(CurveOp::Fp12Mul), false, ".low is 14 bits"),
        (bn254(CurveOp::Fp12Mul), true, ".high is a byte"),
    ];
    for (precompile, overflows_high, check) in widths {
        for power in [12, 20] {
            let place = ("result0", power);
            let found = judge.catch(|rng| wrapped_carry(precompile, place, overflows_high, rng));
            assert!(found.contains(&format!("result0.carry{power}{check}")), "{found:?}");
            assert!(found.iter().all(|other| other.ends_with(check)), "{found:?}");
        }
    }
}

fn no_slope_is_free(judge: &mut Judge) {
    for precompile in Precompile::all().filter(|precompile| line_of(*precompile).is_some()) {
        let field = Field::of(precompile);
        let mut attack = |points: [[Vec<u32>; 2]; 2], objections: &[&str]| {
            let operands = point_operands(precompile, points.map(|point| point.concat()));
            judge.catch(|rng| {
                let (inverse, slope, zero) =
                    (field.random(rng), field.random(rng), field.integer(0));
                along(precompile, &operands, [&inverse, &slope], [&zero; 2]).caught_by(objections)
            });
        };
        let unreduced = |value: u32| field.element(0, &(field.modulus() + value));
        if is_addition(precompile) {
            let point = [field.integer(5), field.integer(9)];
            attack([point.clone(), point.clone()], &["inverse0"]);
            attack([point.clone(), [unreduced(5), field.integer(9)]], &["inverse0"]);
            attack([[unreduced(5), unreduced(9)], point.clone()], &["inverse0"]);
            attack([point, [field.integer(5), field.integer(-9)]], &["inverse0", "slope0"]);
        } else {
            // Where the tangent's rise is zero too.
            let x = field.integer(field.curve.parameters().a / 3);
            attack([[x.clone(), field.integer(0)], Default::default()], &["inverse0"]);
            attack([[x, unreduced(0)], Default::default()], &["inverse0"]);
        }
    }
}

fn nothing_is_below_a_modulus_of_zero(judge: &mut Judge) {
    for product in [0u32, 6] {
        judge.catch(|_| {
            let operands = [0, product, 1, 0].map(|value| words(&value.into(), 8)).to_vec();
            let mut plot = Plot::of(Precompile::MulMod, &operands);
            plot.set_after(0, 0, &operands[1]);
            plot.advice().fill(0);
            plot.caught_by(["result is below the modulus"])
        });
    }
}

fn decompression_has_one_root_or_none(judge: &mut Judge) {
    for flag in [0, 1] {
        judge.catch(|rng| other_root(flag, rng));
    }
    judge.catch(|rng| wrong_flag(2, "a1 is a bit", rng));
    judge.catch(|rng| wrong_flag(F::ORDER_U32, "a1.high is zero", rng));
    // No point has an x of five. The root of the negated square stands in.
    judge.catch(|_| {
        let (x, modulus) = (BigUint::from(5u32), Field::of(DECOMPRESS).modulus());
        assert!(root(&(x.pow(3) + 7u32)).is_none());
        let y = root(&(modulus - x.pow(3) - 7u32))?;
        decompressing(&x, &words(&x.pow(2), 8), &y).caught_by(["y0"])
    });
}
