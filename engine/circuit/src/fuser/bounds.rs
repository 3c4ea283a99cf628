//! What is known of the range of a row's cells.

use alloc::vec::Vec;

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};

use crate::{Affine, Bus, Expr, F, Record};

/// For each column, a number that its cell does not exceed, if one is known.
#[derive(Clone, Debug, Default)]
pub struct Bounds(pub Vec<Option<u32>>);

/// The greatest value of each field of a lookup on `bus`, and whether that is all that it checks.
fn limits(bus: Bus) -> (&'static [u32], bool) {
    match bus {
        Bus::Range14 => (&[(1 << 14) - 1], true),
        Bus::Range16 => (&[(1 << 16) - 1], true),
        Bus::Range28 => (&[(1 << 28) - 1], true),
        Bus::Bytes => (&[255, 255], true),
        Bus::And => (&[255, 255, 255], false),
        _ => (&[], false),
    }
}

/// The fields of `lookup` that it holds to be bytes.
pub fn byte_fields(lookup: &Record) -> impl Iterator<Item = &Expr> {
    let fields = lookup.fields.iter().zip(limits(lookup.bus).0);
    fields.filter(|(_, limit)| **limit == 255).map(|(field, _)| field)
}

/// The inverse of a coefficient, which is not zero and nearly always its own.
pub fn inverse(coefficient: F) -> F {
    if coefficient.square() == F::ONE {
        coefficient
    } else {
        coefficient.try_inverse().unwrap_or(F::ONE)
    }
}

impl Bounds {
    /// Notes that `expr`, if it is one column, is at most `limit`.
    pub fn learn(&mut self, expr: &Expr, limit: u32) {
        if let Some(bound) = expr.as_column().and_then(|column| self.0.get_mut(column)) {
            *bound = Some(bound.map_or(limit, |known| known.min(limit)));
        }
    }

    /// Notes the ranges that a lookup of `fields` on `bus` checks, of the columns from `first` on.
    pub fn learn_from(&mut self, bus: Bus, fields: &[Expr], first: usize) {
        let limits = limits(bus).0;
        for (field, &limit) in fields.iter().zip(limits).filter(|_| fields.len() == limits.len()) {
            if field.as_column() >= Some(first) {
                self.learn(field, limit);
            }
        }
    }

    /// Whether a lookup on `bus` checks only ranges, and each of `fields` is known to be in its own.
    pub fn imply(&self, bus: Bus, fields: &[Expr]) -> bool {
        let (limits, only_ranges) = limits(bus);
        let holds = |(field, &limit): (&Expr, &u32)| {
            field.products.is_empty() && self.is_at_most(&field.affine, limit)
        };
        only_ranges && fields.len() == limits.len() && fields.iter().zip(limits).all(holds)
    }

    /// Whether `affine` is known to be one of `0..=limit`.
    pub fn is_at_most(&self, affine: &Affine, limit: u32) -> bool {
        self.interval(affine, F::ONE)
            .is_some_and(|[least, most]| least >= 0 && most <= limit.into())
    }

    /// Whether `affine` is known not to be zero.
    pub fn is_nonzero(&self, affine: &Affine) -> bool {
        // Carries are divided by their weight. Scaling by the last coefficient undoes that.
        let scale = affine.terms.last().map_or(F::ONE, |term| inverse(term.1));
        let order = i128::from(F::ORDER_U32);
        let same_side =
            |[least, most]: [i128; 2]| (least - 1).div_euclid(order) == most.div_euclid(order);
        self.interval(affine, scale).is_some_and(same_side)
    }

    /// The least and the greatest of some integers, one of which is `scale * affine` in the field.
    fn interval(&self, affine: &Affine, scale: F) -> Option<[i128; 2]> {
        let signed = |x: F| {
            let x = (x * scale).as_canonical_u32();
            i128::from(x) - if x > F::ORDER_U32 / 2 { F::ORDER_U32.into() } else { 0 }
        };
        affine.terms.iter().try_fold([signed(affine.constant); 2], |[least, most], &(column, c)| {
            let extreme = signed(c) * i128::from((*self.0.get(column)?)?);
            Some([least + extreme.min(0), most + extreme.max(0)])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_said_to_be_known_holds_of_every_row() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut in_range, mut nonzero) = (0, 0);
        for _ in 0..20_000 {
            let most = [rng.u32(..4), rng.u32(..4)];
            // Near zero, and near the fractions at which multiples go round the field.
            let mut number = || F::from_i32(rng.i32(-6..=6)) / F::new(rng.u32(1..=2));
            let expr = Expr::column(0) * number() + Expr::column(1) * number() + number();
            let rows = (0..=most[0]).flat_map(|a| (0..=most[1]).map(move |b| [a, b]));
            let mut values = rows.map(|row| expr.evaluate(&|column| F::new(row[column])));
            let (bounds, limit) = (Bounds(most.map(Some).into()), rng.u32(..24));
            if bounds.is_at_most(&expr.affine, limit) {
                in_range += 1;
                assert!(values.clone().all(|it| it.as_canonical_u32() <= limit), "{expr:?}");
            }
            if bounds.is_nonzero(&expr.affine) {
                nonzero += 1;
                assert!(values.all(|value| value != F::ZERO), "{expr:?}");
            }
        }
        assert!(in_range > 500 && nonzero > 500, "{in_range} and {nonzero}");
    }

    #[test]
    fn a_lookup_is_implied_only_if_it_checks_ranges_that_are_known() {
        let x = || Expr::column(0);
        let implies = |most, bus, fields: &[Expr]| Bounds([most].into()).imply(bus, fields);
        for (bus, fields, bits) in [
            (Bus::Range14, &[x()][..], 14),
            (Bus::Range16, &[x()], 16),
            (Bus::Range28, &[x()], 28),
            (Bus::Bytes, &[x(), 0.into()], 8),
            (Bus::Bytes, &[0.into(), x()], 8),
        ] {
            assert!(implies(Some((1 << bits) - 1), bus, fields));
            assert!(!implies(Some(1 << bits), bus, fields) && !implies(None, bus, fields));
        }
        for (bus, fields) in [
            (Bus::Range16, &[x() - 1][..]),
            (Bus::Range16, &[x() / 2]),
            (Bus::Range16, &[x() * (x() - 9)]),
            (Bus::Range16, &[x(), x()]),
            (Bus::And, &[x(), x(), x()]),
            (Bus::Shift, &[]),
        ] {
            assert!(!implies(Some(1), bus, fields), "{bus:?} {fields:?}");
        }
    }
}
