//! The gadget of big numbers, on numbers of a few bytes.

use num_bigint::BigUint;
use zk_circuit::{ChipBuilder, Circuit, Expr, Height, Word};

use super::mutants;
use super::query::{Query, Term, in_base};
use super::row::Row;
use super::search::Verdict;
use crate::precompiles::Gates;
use crate::precompiles::equations::{require_less, require_multiple, require_zero};
use crate::precompiles::sum::Sum;

/// A chip whose first columns are the bytes of numbers of these `sizes`, and what is claimed of them.
struct Gadget {
    circuit: Circuit,
    sizes: Vec<usize>,
    claim: fn(&[Term]) -> Term,
}

impl Gadget {
    fn new<const N: usize>(
        sizes: [usize; N],
        build: impl FnOnce(&mut Gates, [Vec<Expr>; N]),
        claim: fn(&[Term]) -> Term,
    ) -> Self {
        let mut gates = Gates::new(ChipBuilder::new("small", Height::Free));
        let mut byte = |_| {
            let name = gates.name("byte");
            gates.byte(name, Word::from(0))
        };
        let numbers = sizes.map(|size| (0..size).map(&mut byte).collect());
        build(&mut gates, numbers);
        Self { circuit: gates.finish().circuit, sizes: sizes.into(), claim }
    }

    fn query(&self, circuit: &Circuit) -> Query {
        let mut query = Query::default();
        let row = Row::export(&mut query, circuit);
        let mut cells = row.cells.iter().cloned();
        let number = |&size: &usize| in_base(256, &cells.by_ref().take(size).collect::<Vec<_>>());
        let numbers: Vec<_> = self.sizes.iter().map(number).collect();
        query.claim("the integers are related so", (self.claim)(&numbers));
        query
    }
}

fn sum(bytes: &[Expr]) -> Sum {
    Sum::from(bytes)
}

fn product() -> Gadget {
    Gadget::new(
        [3, 3, 3, 6],
        |gates, [a, b, c, result]| {
            require_zero(gates, "result", &sum(&a) * &sum(&b) + sum(&c) - sum(&result))
        },
        |n| format!("(= (+ (* {} {}) {}) {})", n[0], n[1], n[2], n[3]),
    )
}

fn product_modulo_a_prime() -> Gadget {
    let build = |gates: &mut Gates, [a, b, result]: [Vec<Expr>; 3]| {
        let modulus = BigUint::from(65_521_u32);
        require_multiple(gates, "result", &sum(&a) * &sum(&b) - sum(&result), &modulus);
    };
    // Taking any multiple off changes nothing. The gadget's own is in its next three columns.
    let claim = |n: &[Term]| {
        format!("(= (mod (- (* {} {}) {} (* 65521 {})) 65521) 0)", n[0], n[1], n[2], n[3])
    };
    Gadget { sizes: vec![2, 2, 2, 3], ..Gadget::new([2, 2, 2], build, claim) }
}

fn comparison() -> Gadget {
    let build = |gates: &mut Gates, [a, b]: [Vec<Expr>; 2]| require_less(gates, "a", &a, &b);
    Gadget::new([8, 8], build, |n| format!("(< {} {})", n[0], n[1]))
}

#[test]
fn equations_and_comparisons_hold_of_the_integers() {
    for (index, gadget) in [product(), product_modulo_a_prime(), comparison()].iter().enumerate() {
        assert_eq!(gadget.query(&gadget.circuit).prove(), Verdict::Proved, "gadget {index}");
    }
}

#[test]
fn a_gadget_without_its_identity_or_its_last_lookup_is_refuted() {
    for (gadget, check) in [(product(), "result"), (comparison(), "a is below the modulus")] {
        let mutant = mutants(&gadget.circuit).into_iter().find(|it| it.0 == check).unwrap().1;
        assert!(gadget.query(&mutant).is_refuted(), "without `{check}`");
    }
}
