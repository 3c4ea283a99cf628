//! Premises and claims about integers, in SMT-LIB.

/// An integer or a formula.
pub type Term = String;

/// What every query may use. The bitwise functions of bytes are known by [`BITWISE_FACTS`] only.
const PRELUDE: &str = "
(set-option :produce-models true) (set-logic QF_UFNIA)
(define-fun below ((x Int) (end Int)) Bool (and (<= 0 x) (< x end)))
(declare-fun and8 (Int Int) Int)
(declare-fun or8 (Int Int) Int)
(declare-fun xor8 (Int Int) Int)
";
const BITWISE_FACTS: &str = "
(define-fun bitwise ((a Int) (b Int)) Bool
  (and (below (and8 a b) 256) (below (or8 a b) 256) (below (xor8 a b) 256)
       (= (or8 a b) (- (+ a b) (and8 a b))) (= (xor8 a b) (- (+ a b) (* 2 (and8 a b))))))
";

#[test]
fn the_facts_about_bitwise_functions_hold_of_all_bytes() {
    for (a, b) in (0..256).flat_map(|a| (0..256).map(move |b| (a, b))) {
        assert_eq!((a | b, a ^ b), (a + b - (a & b), a + b - 2 * (a & b)));
    }
}

#[derive(Clone, Debug, Default)]
pub struct Query {
    premises: String,
    symbols: usize,
    pub claims: Vec<(String, Term)>,
    /// What helps the solver if it is true, and is used only once it is proved.
    pub guesses: Vec<Term>,
    /// What narrows the search for an assignment. No proof uses it.
    pub example: Vec<Term>,
    /// Two digits in some base.
    splits: Vec<(u32, [Term; 2])>,
}

impl Query {
    fn symbol(&mut self, sort: &str) -> Term {
        self.symbols += 1;
        self.premises += &format!("(declare-const x{} {sort})\n", self.symbols);
        format!("x{}", self.symbols)
    }

    /// Either truth value.
    pub fn boolean(&mut self) -> Term {
        self.symbol("Bool")
    }

    /// Any integer.
    pub fn integer(&mut self) -> Term {
        self.symbol("Int")
    }

    /// Any integer from zero to before `end`.
    pub fn below(&mut self, end: u64) -> Term {
        let integer = self.integer();
        self.assume(format!("(below {integer} {end})"));
        integer
    }

    /// A short name for an integer.
    pub fn name(&mut self, value: Term) -> Term {
        let name = self.integer();
        self.assume(format!("(= {name} {value})"));
        name
    }

    /// Adds commands that declare or define functions.
    pub fn declare(&mut self, commands: &str) {
        self.premises += commands;
    }

    pub fn assume(&mut self, formula: Term) {
        self.premises += &format!("(assert {formula})\n");
    }

    pub fn claim(&mut self, name: impl Into<String>, formula: Term) {
        self.claims.push((name.into(), formula));
    }

    /// The script that states the premises.
    pub fn script(&self) -> String {
        [PRELUDE, BITWISE_FACTS, &self.premises].concat()
    }

    /// Suggests a step towards the claims.
    pub fn guess(&mut self, formula: Term) {
        self.guesses.push(formula);
    }

    /// The same claims, of its example alone.
    pub fn of_example(&self) -> Self {
        let mut narrowed = self.clone();
        self.example.iter().for_each(|formula| narrowed.assume(formula.clone()));
        narrowed
    }

    /// Notes two `digits`, so that the solver need not find out that equal numbers have equal ones.
    pub fn note_digits(&mut self, base: u32, digits: &[Term; 2]) {
        let split = (base, digits.clone());
        if !self.splits.contains(&split) {
            let others = self.splits.iter().filter(|other| other.0 == base);
            let facts: Vec<_> =
                others.map(|(_, other)| unique_digits(base, digits, other)).collect();
            facts.into_iter().for_each(|fact| self.assume(fact));
            self.splits.push(split);
        }
    }
}

/// That if two numbers are equal, so are their digits.
fn unique_digits(base: u32, a: &[Term; 2], b: &[Term; 2]) -> Term {
    let [x, y] = [a, b].map(|digits| in_base(base.into(), digits));
    format!(
        "(=> (and (below {} {base}) (below {} {base}) (= {x} {y})) {})",
        a[0],
        b[0],
        equal(a, b)
    )
}

#[test]
fn digits_are_unique() {
    for base in [1 << 8, 1 << 16] {
        let mut query = Query::default();
        let [a, b] = [(); 2].map(|()| [query.integer(), query.integer()]);
        query.claim("they are", unique_digits(base, &a, &b));
        assert_eq!(query.prove(), super::search::Verdict::Proved);
    }
}

/// An integer as a term.
pub fn number(value: impl Into<i128>) -> Term {
    let value = value.into();
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

/// The sum of `digits` in `base`, least significant first.
pub fn in_base(base: i128, digits: &[Term]) -> Term {
    let term = |(power, digit): (u32, &Term)| format!(" (* {} {digit})", base.pow(power));
    format!("(+ 0{})", (0..).zip(digits).map(term).collect::<String>())
}

/// The product of two bytes, of which the solver knows only [some facts](super::products).
pub fn times(a: &str, b: &str) -> Term {
    format!("(times {a} {b})")
}

/// That two lists are equal.
pub fn equal(left: &[Term], right: &[Term]) -> Term {
    assert_eq!(left.len(), right.len());
    let pairs = left.iter().zip(right).map(|(left, right)| format!(" (= {left} {right})"));
    format!("(and true{})", pairs.collect::<String>())
}
