//! Square roots in the septic field, from one in the base field.

use std::array::from_fn;
use std::sync::LazyLock;

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_circuit::F;
use zk_circuit::septic::{DEGREE, Septic};

/// Raising to the power `p` is linear: by coefficient of the result, its weights.
static FROBENIUS: LazyLock<[[F; DEGREE]; DEGREE]> = LazyLock::new(|| {
    let images: [Septic; DEGREE] = from_fn(|i| Septic::monomial(1, i).pow(F::ORDER_U32));
    from_fn(|k| images.map(|image| image.0[k]))
});

/// `a^p`.
fn frobenius(a: Septic) -> Septic {
    Septic(FROBENIUS.map(|row| F::dot_product(&row, &a.0)))
}

/// `a^(p + p^3 + p^5)`.
fn odd_conjugates(a: Septic) -> Septic {
    let first = frobenius(a);
    let third = frobenius(frobenius(first));
    first * third * frobenius(frobenius(third))
}

/// A square root of `a`, if it is a square other than zero.
///
/// With `r = 1 + p + .. + p^6`, the norm `a^r` is in the base field and is a square just if `a` is.
/// And `a^((r + 1) / 2)`, squared, is `a` times the norm.
pub fn square_root(a: Septic) -> Option<Septic> {
    let norm = (a * odd_conjugates(a * frobenius(a))).0[0];
    let scale = norm.try_sqrt()?.try_inverse()?;
    Some((a * odd_conjugates(a.pow(F::ORDER_U32.div_ceil(2)))).scale(scale))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squares_and_only_they_have_roots() {
        // 11 is no square in the base field, so none in an extension of odd degree.
        let mut a = Septic::monomial(1, 1);
        for _ in 0..50 {
            a = a * a + Septic::monomial(3, 2);
            assert!(square_root(a * a).is_some_and(|root| root == a || root == -a));
            assert_eq!(square_root((a * a).scale(F::new(11))), None);
        }
    }
}
