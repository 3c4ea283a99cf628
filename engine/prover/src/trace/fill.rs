//! Computing a chip's table from its events, by its recipe, a block of rows at a time.

use p3_field::{Field, PrimeCharacteristicRing};
use rayon::prelude::*;
use zk_circuit::machine::CODE_FIELDS;
use zk_circuit::{Chip, F, Height, Rule, Source, Word, WordOp};
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::multilinear::LANES;

use super::identity::Division;
use super::table::{BLOCK_VECTORS, ColumnBlock, Table};
use crate::kernels::combination::Polynomial;
use crate::kernels::vector::Vector;

type Words = [u32; BLOCK_ROWS];

/// The table of `chip` for these `events`. `code` is the key's.
pub fn fill(chip: &Chip, events: &[u32], code: &[[F; CODE_FIELDS]]) -> Table {
    let stride = chip.recipe.event_words;
    let mut table = Table::new(events.len() / stride, chip.circuit.columns.len());
    if events.is_empty() {
        return table;
    }
    let rules: Vec<Step> =
        (0..table.width()).into_par_iter().map(|column| Step::new(chip, column)).collect();
    let blocks = table.cells.par_chunks_mut(rules.len());
    blocks.zip(events.par_chunks(BLOCK_ROWS * stride)).enumerate().for_each_init(
        || vec![[0; BLOCK_ROWS]; stride],
        |words, (index, (block, events))| {
            for (row, event) in events.chunks_exact(stride).enumerate() {
                words.iter_mut().zip(event).for_each(|(column, word)| column[row] = *word);
            }
            for (column, rule) in rules.iter().enumerate() {
                if let Step::Carries(division) = rule {
                    let vectors = 0..(events.len() / stride).div_ceil(LANES);
                    vectors.for_each(|vector| division.fill(block, column, vector));
                }
                let (earlier, rest) = block.split_at_mut(column);
                rule.run(&Inputs { index, words, code, earlier }, &mut rest[0]);
            }
            for row in events.len() / stride..BLOCK_ROWS {
                let lanes = block.iter_mut().map(|column| column[row / LANES].lanes_mut());
                lanes.for_each(|lanes| lanes[row % LANES] = F::ZERO);
            }
        },
    );
    table
}

/// What the rules of a block may use. Past the last event, words are left over from earlier ones.
struct Inputs<'a> {
    index: usize,
    words: &'a [Words],
    code: &'a [[F; CODE_FIELDS]],
    earlier: &'a [ColumnBlock],
}

impl Inputs<'_> {
    fn evaluate(&self, polynomial: &Polynomial, vector: usize) -> Vector {
        polynomial.evaluate(&|column| self.earlier[column][vector])
    }

    fn gather(&self, field: usize, vector: usize) -> Vector {
        let indices = &self.words[0][vector * LANES..][..LANES];
        Vector::from_fn(|lane| self.code[indices[lane] as usize][field])
    }
}

/// A compiled [`Rule`].
enum Step {
    Word(Node),
    Ratio(Polynomial, Polynomial),
    Cells(Vec<F>),
    /// The same in every vector.
    Periodic(Vector),
    /// A column, and for each lane the lane that it shows.
    Rotated(usize, [usize; LANES]),
    /// Fills several columns, and so needs the whole block.
    Carries(Division),
    Carried,
}

impl Step {
    fn new(chip: &Chip, column: usize) -> Self {
        match (&chip.recipe.rules[column], &chip.circuit.columns[column].source) {
            (Rule::Word(word), _) => Self::Word(Node::new(word)),
            (Rule::Ratio(a, b), _) => Self::Ratio(Polynomial::new(a), Polynomial::new(b)),
            (Rule::Carries(rule), _) => Self::Carries(Division::new(&chip.circuit, rule)),
            (Rule::Carried, _) => Self::Carried,
            (Rule::Source, source) => match (source, chip.circuit.height) {
                (Source::Pattern(pattern), Height::Log2(bits)) => Self::Cells(pattern.expand(bits)),
                (Source::Periodic(cells), _) => {
                    Self::Periodic(Vector::from_fn(|lane| cells[lane % cells.len()]))
                }
                (&Source::Rotated { column, by }, height) => {
                    Self::Rotated(column, std::array::from_fn(|lane| height.rotate(lane, by)))
                }
                _ => unreachable!("the builder gives this rule to no other source"),
            },
        }
    }

    fn run(&self, inputs: &Inputs, out: &mut ColumnBlock) {
        match self {
            Self::Word(Node::Code(field)) => set(out, |vector| inputs.gather(*field, vector)),
            Self::Word(Node::Value(value)) => set(out, |vector| inputs.evaluate(value, vector)),
            Self::Word(node) => {
                let mut words = [0; BLOCK_ROWS];
                node.run(inputs, &mut words);
                set(out, |vector| Vector::from_words(&words.as_chunks().0[vector]));
            }
            Self::Ratio(numerator, denominator) => {
                let inverses = invert(std::array::from_fn(|v| inputs.evaluate(denominator, v)));
                set(out, |vector| inputs.evaluate(numerator, vector) * inverses[vector]);
            }
            Self::Cells(cells) => set(out, |vector| {
                let first = inputs.index * BLOCK_ROWS + vector * LANES;
                Vector::from_fn(|lane| cells.get(first + lane).copied().unwrap_or_default())
            }),
            Self::Periodic(cells) => set(out, |_| *cells),
            Self::Rotated(column, lanes) => set(out, |vector| {
                Vector::from_fn(|lane| inputs.earlier[*column][vector].lanes()[lanes[lane]])
            }),
            Self::Carries(_) | Self::Carried => {}
        }
    }
}

#[inline(always)]
fn set(out: &mut ColumnBlock, vector: impl Fn(usize) -> Vector) {
    out.iter_mut().enumerate().for_each(|(index, slot)| *slot = vector(index));
}

/// A compiled [`Word`].
enum Node {
    Constant(u32),
    Event(usize),
    Code(usize),
    Value(Polynomial),
    Op(WordOp, Box<(Node, Node)>),
}

impl Node {
    fn new(word: &Word) -> Self {
        match word {
            Word::Constant(constant) => Self::Constant(*constant),
            Word::Event(index) => Self::Event(*index),
            Word::Code(field) => Self::Code(*field),
            Word::Value(expr) => Self::Value(Polynomial::new(expr)),
            Word::Op(op, both) => Self::Op(*op, Box::new((Self::new(&both.0), Self::new(&both.1)))),
        }
    }

    fn run(&self, inputs: &Inputs, out: &mut Words) {
        let mut convert = |vector: &dyn Fn(usize) -> Vector| {
            let chunks = out.as_chunks_mut().0.iter_mut().enumerate();
            chunks.for_each(|(index, words)| *words = vector(index).to_words());
        };
        match self {
            Self::Code(field) => convert(&|vector| inputs.gather(*field, vector)),
            Self::Value(value) => convert(&|vector| inputs.evaluate(value, vector)),
            Self::Constant(constant) => out.fill(*constant),
            Self::Event(index) => *out = inputs.words[*index],
            Self::Op(op, both) => {
                let mut right = [0; BLOCK_ROWS];
                both.0.run(inputs, out);
                both.1.run(inputs, &mut right);
                apply(*op, out, &right);
            }
        }
    }
}

/// One loop for each operation, so that each is vectorised.
fn apply(op: WordOp, left: &mut Words, right: &Words) {
    macro_rules! loops {
        ($($op:ident),+) => {
            match op {
                $(WordOp::$op => for (a, b) in left.iter_mut().zip(right) {
                    *a = WordOp::$op.apply(*a, *b);
                }),+
            }
        };
    }
    loops!(Add, And, Xor, Shl, Shr, Div, Rem, Less);
}

/// The inverse of each cell, or zero for zero, with one inversion for the block.
fn invert(cells: ColumnBlock) -> ColumnBlock {
    let is_zero = cells.map(|v| Vector::from_fn(|lane| F::from_bool(v.lanes()[lane].is_zero())));
    let one = Vector::splat(F::ONE);
    let mut before = [one; BLOCK_VECTORS];
    let mut product = one;
    for index in 0..BLOCK_VECTORS {
        before[index] = product;
        product = product * (cells[index] + is_zero[index]);
    }
    let inverses = p3_field::batch_multiplicative_inverse(product.lanes());
    let mut inverse = Vector::from_fn(|lane| inverses[lane]);
    for index in (0..BLOCK_VECTORS).rev() {
        before[index] = before[index] * inverse - is_zero[index];
        inverse = inverse * (cells[index] + is_zero[index]);
    }
    before
}

#[cfg(test)]
mod tests {
    use zk_circuit::{ChipBuilder, Expr};

    use super::*;

    #[test]
    fn rules_give_what_scalar_arithmetic_gives() {
        let mut chip = ChipBuilder::new("test", Height::Free);
        let (a, b) = (chip.event_word(), chip.event_word());
        let low = chip.column("low", (a.clone() ^ b.clone()).bits(3, 2));
        chip.column("quotient", a / b.bits(0, 4));
        chip.column("ratio", Rule::Ratio(Expr::from(6), low));

        let mut rng = fastrand::Rng::with_seed(1);
        let events: Vec<u32> = (0..2 * 700).map(|_| rng.u32(..)).collect();
        let table = fill(&chip.finish(), &events, &[]);
        assert_eq!(table.rows(), 700);
        for (row, &[a, b]) in events.as_chunks().0.iter().enumerate() {
            let low = (a ^ b) >> 3 & 3;
            let expected = [low, a.checked_div(b & 15).unwrap_or(!0), [0, 6, 3, 2][low as usize]];
            assert_eq!([0, 1, 2].map(|column| table.get(row, column)), expected.map(F::new));
        }
        assert!((700..768).all(|row| (0..3).all(|column| table.get(row, column).is_zero())));
    }
}
