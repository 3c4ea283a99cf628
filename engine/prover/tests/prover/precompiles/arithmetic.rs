//! Calls on big numbers in which one thing is false, and all that depends on it follows.

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use zk_syscalls::precompile::FieldOp::{self, Add, Mul, Sub};
use zk_syscalls::precompile::{Curve, CurveOp, Precompile, software};

use super::plot::Plot;
use super::script::{Operands, random};

pub const DECOMPRESS: Precompile = Precompile::Secp256k1Decompress;

pub fn words(number: &BigUint, count: usize) -> Vec<u32> {
    let mut words = number.to_u32_digits();
    assert!(words.len() <= count, "{number} does not fit");
    words.resize(count, 0);
    words
}

/// The same, if `number` is not negative and fits.
pub fn try_words(number: &BigInt, count: usize) -> Option<Vec<u32>> {
    let number = number.to_biguint().filter(|number| number.bits() <= 32 * count as u64)?;
    Some(words(&number, count))
}

/// The words of a number in the other order of bytes.
pub fn reversed(words: &[u32]) -> Vec<u32> {
    words.iter().rev().map(|word| word.swap_bytes()).collect()
}

/// The field that a precompile computes in. For `mulmod`, the attacks choose that of BN254.
#[derive(Clone, Copy)]
pub struct Field {
    pub curve: Curve,
    pub degree: usize,
}

impl Field {
    pub fn of(precompile: Precompile) -> Self {
        match precompile {
            Precompile::Curve(curve, op) => Self { curve, degree: op.degree() },
            DECOMPRESS => Self { curve: Curve::Secp256k1, degree: 1 },
            _ => Self { curve: Curve::Bn254, degree: 1 },
        }
    }

    pub fn modulus(self) -> BigUint {
        BigUint::from_slice(self.curve.parameters().modulus)
    }

    pub fn reduce(self, number: &BigInt) -> BigUint {
        let modulus = BigInt::from(self.modulus());
        ((number % &modulus + &modulus) % &modulus).into_parts().1
    }

    /// The words of a coefficient.
    pub fn size(self) -> usize {
        self.curve.parameters().modulus.len()
    }

    /// The element with just this coefficient, not reduced.
    pub fn element(self, index: usize, coefficient: &BigUint) -> Vec<u32> {
        words(&(coefficient << (32 * self.size() * index)), self.size() * self.degree)
    }

    pub fn integer(self, value: i32) -> Vec<u32> {
        let value =
            (self.modulus() + value.max(0) as u32 - (-value).max(0) as u32) % self.modulus();
        self.element(0, &value)
    }

    pub fn random(self, rng: &mut Rng) -> Vec<u32> {
        let words: Vec<u32> = (0..self.size() * self.degree).map(|_| rng.u32(..)).collect();
        self.apply(Add, &words, &self.integer(0))
    }

    fn apply(self, op: FieldOp, a: &[u32], b: &[u32]) -> Vec<u32> {
        // Sums in Fp12 are six in Fp2.
        let size = self.size() * self.degree.min(2);
        let op = if self.degree == 1 { CurveOp::Fp(op) } else { CurveOp::Fp2(op) };
        let part = |(a, b): (&[u32], &[u32])| {
            let mut words = [a, a, b].concat();
            software::compute(Precompile::Curve(self.curve, op), &mut words, false).unwrap();
            words.into_iter().take(size)
        };
        a.chunks(size).zip(b.chunks(size)).flat_map(part).collect()
    }

    /// `a / (2 b)`: the tangent at a point has the inverse of twice its y.
    fn half_ratio(self, a: &[u32], b: &[u32]) -> Vec<u32> {
        let op = if self.degree == 1 { CurveOp::Double } else { CurveOp::TwistDouble };
        let tangent = software::chord(self.curve, op, &[b, b].concat(), &[]).unwrap();
        self.apply(Mul, a, &tangent.inverse[..a.len()])
    }
}

/// The curve and operation of a precompile that adds or doubles.
pub fn line_of(precompile: Precompile) -> Option<(Curve, CurveOp)> {
    use CurveOp::{Add, Double, TwistAdd, TwistDouble};
    match precompile {
        Precompile::Curve(curve, op @ (Add | Double | TwistAdd | TwistDouble)) => Some((curve, op)),
        _ => None,
    }
}

pub fn is_addition(precompile: Precompile) -> bool {
    matches!(precompile, Precompile::Curve(_, CurveOp::Add | CurveOp::TwistAdd))
}

/// The operands that add these `points`, or double the first.
pub fn point_operands(precompile: Precompile, points: [Vec<u32>; 2]) -> Operands {
    let mut operands: Operands = precompile.operands().map(|kind| vec![0; kind.words()]).collect();
    let count = 1 + usize::from(is_addition(precompile));
    operands[..count].clone_from_slice(&points[..count]);
    operands
}

/// A call on points that takes this `inverse` and `slope`, and takes `errors` off its x and y.
pub fn along(
    precompile: Precompile,
    operands: &Operands,
    [inverse, slope]: [&[u32]; 2],
    errors: [&[u32]; 2],
) -> Plot {
    let (field, mut plot) = (Field::of(precompile), Plot::of(precompile, operands));
    let (x, y) = operands[0].split_at(slope.len());
    let other_x = &operands[usize::from(is_addition(precompile))][..slope.len()];
    let less = |value: Vec<u32>, taken: &[u32]| field.apply(Sub, &value, taken);
    let new_x = [x, other_x, errors[0]].into_iter().fold(field.apply(Mul, slope, slope), less);
    let run = field.apply(Sub, x, &new_x);
    let new_y = [y, errors[1]].into_iter().fold(field.apply(Mul, slope, &run), less);
    plot.set_after(0, 0, &[new_x, new_y].concat());
    if field.degree == 1 {
        plot.advice().copy_from_slice(&[inverse, slope].concat());
    } else {
        plot.advice().copy_from_slice(inverse);
        plot.set_after(0, operands.len() - 1, slope);
    }
    plot
}

/// The element and the coefficient that a name such as `x1` stands for.
pub fn split_name(name: &str) -> (&str, usize) {
    let element = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (element, name[element.len()..].parse().unwrap_or(0))
}

/// A call whose `identity` has `error` too much on its left, and whose others hold.
pub fn erring(
    precompile: Precompile,
    identity: &str,
    error: &BigInt,
    rng: &mut Rng,
) -> Option<Plot> {
    let (field, mut operands) = (Field::of(precompile), random(precompile, rng));
    let ((name, coefficient), modulus) = (split_name(identity), field.modulus());
    let (reduced, zero) = (field.element(coefficient, &field.reduce(error)), field.integer(0));
    let error_in = |element: &str| if element == name { &reduced } else { &zero };
    if let Some((curve, op)) = line_of(precompile) {
        let other = &operands[usize::from(is_addition(precompile))];
        let line = software::chord(curve, op, &operands[0], other)?;
        let bend = |value: &[u32], error: &[u32]| {
            let change = field.apply(Mul, error, &line.inverse[..zero.len()]);
            field.apply(Add, &value[..zero.len()], &change)
        };
        let inverse = bend(&line.inverse, error_in("inverse"));
        let slope = bend(&line.slope, error_in("slope"));
        return Some(along(
            precompile,
            &operands,
            [&inverse, &slope],
            [error_in("x"), error_in("y")],
        ));
    }
    if precompile == DECOMPRESS {
        let x = field.random(rng);
        let square = field.apply(Sub, &field.apply(Mul, &x, &x), error_in("square"));
        let cubic = field.apply(Add, &field.apply(Mul, &x, &square), error_in("y"));
        let y = root(&(BigUint::new(cubic) + 7u32))?;
        return Some(decompressing(&BigUint::new(x), &square, &y));
    }

    if precompile == Precompile::MulMod {
        operands[3] = words(&modulus, 8);
    }
    let mut plot = Plot::of(precompile, &operands);
    let number = |index: usize| BigInt::from(BigUint::from_slice(&operands[index]));
    match precompile {
        Precompile::MulMod => {
            let product = (number(1) * number(2) - error).to_biguint()?;
            plot.set_after(0, 0, &words(&(&product % &modulus), 8));
            plot.advice().copy_from_slice(&try_words(&(product / modulus).into(), 16)?);
        }
        Precompile::WideMulAdd => {
            let total = try_words(&(number(2) * number(3) + number(0) + number(1) - error), 16)?;
            (0..).zip(total.chunks(8)).for_each(|(half, words)| plot.set_after(0, half, words));
        }
        _ => {
            let result = field.apply(Sub, &plot.after(0, 0), &reduced);
            plot.set_after(0, 0, &result);
        }
    }
    Some(plot)
}

/// A square root in the field of secp256k1.
pub fn root(square: &BigUint) -> Option<BigUint> {
    let modulus = Field::of(DECOMPRESS).modulus();
    let root = square.modpow(&((&modulus + 1u32) / 4u32), &modulus);
    (root.pow(2) % &modulus == square % &modulus).then_some(root)
}

/// The operands that ask for a root of `x` with this `flag`.
fn compressed(x: &BigUint, flag: u32) -> Operands {
    vec![[reversed(&words(x, 8)), vec![0; 8]].concat(), vec![flag]]
}

/// A call that asks for a root of the parity of `y`, and finds that one through this `square`.
pub fn decompressing(x: &BigUint, square: &[u32], y: &BigUint) -> Plot {
    let mut plot = Plot::of(DECOMPRESS, &compressed(x, y.bit(0).into()));
    plot.set_after(0, 0, &[x, y].map(|number| reversed(&words(number, 8))).concat());
    plot.advice().copy_from_slice(square);
    plot
}

/// A call whose result has `small` plus the modulus for the coefficient `name`, where `small` is right.
pub fn unreduced(precompile: Precompile, name: &str, small: u32, rng: &mut Rng) -> Option<Plot> {
    writing(precompile, name, Field::of(precompile).modulus() + small, rng)
}

/// A call whose result has `large` for the coefficient `name`, where its remainder is right.
pub fn writing(precompile: Precompile, name: &str, large: BigUint, rng: &mut Rng) -> Option<Plot> {
    let (field, (name, coefficient)) = (Field::of(precompile), split_name(name));
    let (modulus, size) = (field.modulus(), field.size());
    let small = &large % &modulus;
    let value = field.element(coefficient, &small);
    let mut plot = match precompile {
        DECOMPRESS => {
            // The modulus is seven modulo nine.
            let cube = (small.pow(2) + &modulus - 7u32) % &modulus;
            let x = cube.modpow(&((&modulus + 2u32) / 9u32), &modulus);
            let square = words(&(x.pow(2) % &modulus), size);
            return (x.pow(3) % &modulus == cube).then(|| decompressing(&x, &square, &large));
        }
        Precompile::MulMod => {
            let operands =
                vec![value, words(&large, size), field.integer(1), words(&modulus, size)];
            let mut plot = Plot::of(precompile, &operands);
            plot.advice().fill(0);
            plot
        }
        _ if line_of(precompile).is_some() => {
            Plot::of(precompile, &points_that_give(precompile, name, &value, rng))
        }
        _ => {
            let is_sum = |op| matches!(op, CurveOp::Fp(Add | Sub) | CurveOp::Fp2(Add | Sub));
            let is_sum = matches!(precompile, Precompile::Curve(_, op) if is_sum(op));
            Plot::of(precompile, &vec![value.clone(), value, field.integer((!is_sum).into())])
        }
    };
    let operand = if name == "slope" { precompile.operands().count() - 1 } else { 0 };
    let mut result = plot.after(0, operand);
    let at = size * (coefficient + if name == "y" { field.degree } else { 0 });
    assert_eq!(result[at..][..size], words(&small, size), "{precompile}: {name}");
    result[at..][..size].copy_from_slice(&words(&large, size));
    plot.set_after(0, operand, &result);
    Some(plot)
}

/// Points for which the x, the y or the slope, as `name` says, is `value`.
fn points_that_give(precompile: Precompile, name: &str, value: &[u32], rng: &mut Rng) -> Operands {
    let field = Field::of(precompile);
    let [add, sub, mul] =
        [Add, Sub, Mul].map(|op| move |a: &[u32], b: &[u32]| field.apply(op, a, b));
    let a = field.curve.parameters().a;
    // The slope and the new x are both the value, and so is the new y of a sum.
    let sum_of_x = sub(&mul(value, value), value);
    let points = if is_addition(precompile) {
        let x = field.random(rng);
        let (other_x, y) = (sub(&sum_of_x, &x), sub(&mul(value, &sub(&x, value)), value));
        let other_y = add(&y, &mul(value, &sub(&other_x, &x)));
        [[x, y], [other_x, other_y]].map(|point| point.concat())
    } else if name == "y" {
        // A level tangent only negates y.
        [[field.integer(a / 3), sub(&field.integer(0), value)].concat(), Vec::new()]
    } else {
        let x = field.half_ratio(&sum_of_x, &field.integer(1));
        let rise = add(&mul(&field.integer(3), &mul(&x, &x)), &field.integer(a));
        [[x, field.half_ratio(&rise, value)].concat(), Vec::new()]
    };
    point_operands(precompile, points)
}
