//! Each coefficient of each identity is a constraint of its own.

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Expr, F, Height, Term};
use zk_verifier::protocol::Check;

use super::case::{Case, Verdict, idle_chip, table};

/// The columns that hold a constrained zero, and the two products.
const RESULTS: std::ops::Range<usize> = 4..11;

/// The verdict on a chip that requires a zero, and twice the three coefficients of
/// `(a + b X)(c + d X)`, with these `errors` in the columns of one of its `rows`.
fn verdict(rows: usize, row: usize, errors: &[(usize, i32)]) -> Verdict {
    let (mut chip, columns) = idle_chip::<11>(Height::Free);
    chip.constrain("zero", columns[4].clone());
    let mut polynomial = |cells: &[Expr]| chip.polynomial(cells.iter().cloned());
    let [left, right, first, second] = [0..2, 2..4, 5..8, 8..11].map(|at| polynomial(&columns[at]));
    let one = polynomial(&[1.into()]);
    for product in [first, second] {
        let taken = Term { scale: F::NEG_ONE, left: product, right: one };
        chip.identity("product", vec![Term { scale: F::ONE, left, right }, taken]);
    }

    let mut table = table(rows, |row| {
        let [a, b, c, d] = [row + 2, 3, 2 * row + 5, 7];
        let [low, middle, high] = [a * c, a * d + b * c, b * d];
        [a, b, c, d, 0, low, middle, high, low, middle, high]
    });
    for &(column, error) in errors {
        table.set(row, column, table.get(row, column) + F::from_i32(error));
    }
    Case::toy().with(chip, table).verdict()
}

#[test]
fn an_identity_broken_in_any_one_coefficient_is_found() {
    for (rows, row) in [(1, 0), (17, 16), (300, 255)] {
        assert_eq!(verdict(rows, row, &[]), Ok(()));
        for column in RESULTS {
            assert_eq!(verdict(rows, row, &[(column, 1)]), Err(Check::Zerocheck), "{column}");
        }
    }
}

#[test]
fn no_two_coefficients_or_constraints_have_the_same_weight() {
    for first in RESULTS {
        for (second, error) in (first + 1..RESULTS.end).flat_map(|other| [(other, 1), (other, -1)])
        {
            let verdict = verdict(3, 1, &[(first, 1), (second, error)]);
            assert_eq!(verdict, Err(Check::Zerocheck), "{first} and {second}");
        }
    }
}

#[test]
fn an_identity_is_not_just_an_equation_between_numbers() {
    assert_eq!(verdict(3, 1, &[(5, 256), (6, -1)]), Err(Check::Zerocheck));
}

#[test]
fn an_identity_that_zeros_break_holds_in_a_chip_with_padding() {
    let inverse_of = |second: u32| {
        let (mut chip, [x, y]) = idle_chip(Height::Free);
        let [left, right, one] = [x, y, 1.into()].map(|only| chip.polynomial([only]));
        let taken = Term { scale: F::NEG_ONE, left: one, right: one };
        chip.identity("inverse", vec![Term { scale: F::ONE, left, right }, taken]);
        Case::toy().with(chip, table(5, |row| if row < 4 { [1, 1] } else { [second; 2] })).verdict()
    };
    assert_eq!(inverse_of(F::ORDER_U32 - 1), Ok(()));
    assert_eq!(inverse_of(0), Err(Check::Zerocheck));
}
