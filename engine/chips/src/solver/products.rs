//! Facts about integers, with which the solver proves multiplication and division.
//!
//! It does not finish with real products of bytes, so they are exported as an unknown function. It is
//! told facts that hold of all integers if that function is their product. The names of a chip's
//! lookups only pick the integers of which it is told, so a wrong choice can prove nothing false.

use zk_circuit::Circuit;
use zk_vm::Op::{self, *};

use super::query::{Query, Term, in_base, times};
use super::row::Row;
use super::search::Verdict;

pub const PRODUCTS: [Op; 8] = [Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu];
/// The unknown function.
pub const DECLARATION: &str = "(declare-fun times (Int Int) Int)\n";
const WORD: &str = "4294967296";

/// The cells of a row that computes on 7 and 3. The solver finds no row unaided.
const EXAMPLE: [(&str, u32); 7] = [
    ("rs1", 1),
    ("rs2", 2),
    ("rd", 3),
    ("rs1.low", 7),
    ("rs1.high", 0),
    ("rs2.low", 3),
    ("rs2.high", 0),
];

/// Tells `query` what it takes to prove a `row` of `circuit`, which runs `op` on these `operands`.
pub fn help(query: &mut Query, op: Op, circuit: &Circuit, row: &Row, operands: &[Term; 2]) {
    facts(op, row, operands).into_iter().for_each(|fact| query.assume(fact));
    let cell = |name| &row.cells[circuit.column(name).unwrap()];
    query.example = EXAMPLE.map(|(name, value)| format!("(= {} {value})", cell(name))).into();
    // It needs no guesses, and would not find the row that rules out a wrong one.
    query.guesses.clear();
}

fn facts(op: Op, row: &Row, [x, y]: &[Term; 2]) -> Vec<Term> {
    let signed = |word: &str| format!("(signed {word})");
    let magnitude = |word: &str| format!("(abs (signed {word}))");
    match op {
        Mul => of_low_word(row, x, y),
        Mulhu => of_high_word(row, [x, y], [x, y]),
        Mulhsu => of_high_word(row, [x, y], [&signed(x), y]),
        Mulh => of_high_word(row, [x, y], [&signed(x), &signed(y)]),
        Divu | Remu => of_quotient(row, x, y),
        Div | Rem => of_quotient(row, &magnitude(x), &magnitude(y)),
        _ => panic!("{op:?} has no product"),
    }
}

fn of_low_word(row: &Row, x: &str, y: &str) -> Vec<Term> {
    let [a, b] = ["rs1", "rs2"].map(|name| bytes(row, name));
    let above = in_base(256, &by_weight(&a, &b)[4..]);
    let high = format!("(+ {} {above})", row.lookups["product.limb1 carries 14 bits"][0]);
    let low = word(row, ["product.limb0", "product.limb1"]);
    vec![long_multiplication([x, y], &a, &b), division(&format!("(* {x} {y})"), WORD, &high, &low)]
}

/// The `factors` are the words `x` and `y`, as the instruction reads them.
fn of_high_word(row: &Row, [x, y]: [&str; 2], factors: [&str; 2]) -> Vec<Term> {
    let product = format!("(* {} {})", factors[0], factors[1]);
    let low = word(row, ["product.limb0", "product.limb1"]);
    let high = word(row, ["product.limb2", "product.limb3"]);
    let carry = &row.lookups["product.limb3 carries 14 bits"][0];
    let above = format!("(- {carry} (ite (or (< {} 0) (< {} 0)) 1 0))", factors[0], factors[1]);
    vec![
        long_multiplication([x, y], &bytes(row, "rs1"), &bytes(row, "rs2")),
        signs([x, y], factors),
        division(&product, WORD, &format!("(+ {high} (* {WORD} {above}))"), &low),
        division(&format!("(div {product} {WORD})"), WORD, &above, &high),
    ]
}

fn of_quotient(row: &Row, dividend: &str, divisor: &str) -> Vec<Term> {
    let digits = bytes(row, "quotient");
    let quotient = in_base(256, &digits);
    let remainder = word(row, ["remainder.low", "remainder.high"]);
    vec![
        long_multiplication([&quotient, divisor], &digits, &bytes(row, "divisor")),
        division(dividend, divisor, &quotient, &remainder),
    ]
}

fn bytes(row: &Row, name: &str) -> Vec<Term> {
    let of_limb = |limb| row.lookups[&format!("{name}.{limb} is two bytes")].clone();
    ["low", "high"].map(of_limb).concat()
}

fn word(row: &Row, limbs: [&str; 2]) -> Term {
    in_base(1 << 16, &limbs.map(|limb| row.lookups[&format!("{limb} is a limb")][0].clone()))
}

/// For each weight, the sum of the products of a digit of `a` and one of `b` that have it.
fn by_weight(a: &[Term], b: &[Term]) -> Vec<Term> {
    let sum = |weight: usize| {
        let product = |(i, a): (usize, &Term)| Some(times(a, b.get(weight.checked_sub(i)?)?));
        format!("(+ 0 {})", a.iter().enumerate().filter_map(product).collect::<Vec<_>>().join(" "))
    };
    (0..a.len() + b.len() - 1).map(sum).collect()
}

/// All that is known of `x * y`, if `a` and `b` are their bytes.
fn long_multiplication(words: [&str; 2], a: &[Term], b: &[Term]) -> Term {
    let bounds = a.iter().flat_map(|a| b.iter().map(|b| bounds(a, b)));
    format!("(and {} {})", expansion(words, a, b), bounds.collect::<Vec<_>>().join(" "))
}

/// If `a` and `b` are digits of `x` and `y`, their products add up to `x * y`.
fn expansion([x, y]: [&str; 2], a: &[Term], b: &[Term]) -> Term {
    let [left, right, sum] = [a, b, &by_weight(a, b)].map(|digits| in_base(256, digits));
    format!("(=> (and (= {x} {left}) (= {y} {right})) (= (* {x} {y}) {sum}))")
}

fn bounds(a: &str, b: &str) -> Term {
    format!("(=> (and (below {a} 256) (below {b} 256)) (<= 0 {} (* 255 {b})))", times(a, b))
}

/// The product of `u` and `v`, if each is its word or, where negative, that less 2^32.
fn signs([x, y]: [&str; 2], [u, v]: [&str; 2]) -> Term {
    let is_read = |u, x| format!("(= {u} (ite (< {u} 0) (- {x} {WORD}) {x}))");
    let excess = format!("(+ (ite (< {u} 0) {v} 0) (ite (< {v} 0) {x} 0))");
    let product = format!("(= (* {u} {v}) (- (* {x} {y}) (* {WORD} {excess})))");
    format!("(=> (and {} {}) {product})", is_read(u, x), is_read(v, y))
}

/// A division with a remainder has one result.
fn division(dividend: &str, divisor: &str, quotient: &str, remainder: &str) -> Term {
    format!(
        "(=> (and (= {dividend} (+ (* {quotient} {divisor}) {remainder})) (below {remainder} {divisor})) \
         (and (= (div {dividend} {divisor}) {quotient}) (= (mod {dividend} {divisor}) {remainder})))"
    )
}

/// The solver does not finish with an unknown divisor, so that alone is sampled.
#[test]
fn the_facts_hold_of_all_integers() {
    let mut any = Query::default();
    any.declare("(define-fun times ((a Int) (b Int)) Int (* a b))\n");
    let [a, b] = [(); 2].map(|()| [(); 4].map(|()| any.integer()));
    let [x, y] = [&a, &b].map(|digits| in_base(256, digits));
    let [p, q, r, s] = &a;
    let divisions = ["(- 3)", "0", "1", "3", WORD].map(|divisor| division(p, divisor, q, r));
    let others = [expansion([&x, &y], &a, &b), bounds(p, q), signs([p, q], [r, s])];
    for fact in others.into_iter().chain(divisions) {
        let mut query = any.clone();
        query.claim("it holds", fact.clone());
        assert_eq!(query.prove(), Verdict::Proved, "{fact}");
    }
}
