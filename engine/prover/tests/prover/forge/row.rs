//! One row of a chip, computed by its recipe but for some lies.

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_chips::chips;
use zk_circuit::{Circuit, Expr, F, Record, Rule, Word};

/// A departure from the recipe.
#[derive(Clone, Debug)]
pub enum Lie {
    /// The column of this name holds this value.
    Set(String, F),
    /// The column of this name is off by this much.
    Add(String, F),
    /// Whoever takes the written record of this name sees the field of this index off by this much.
    Misdeliver(String, usize, F),
}

/// An integer in the field.
pub fn field(value: impl Into<i64>) -> F {
    F::from_i64(value.into())
}

impl Lie {
    pub fn set(column: &str, value: impl Into<i64>) -> Self {
        Self::Set(column.into(), field(value))
    }

    pub fn add(column: &str, change: impl Into<i64>) -> Self {
        Self::Add(column.into(), field(change))
    }

    pub fn misdeliver(record: &str, index: usize, change: impl Into<i64>) -> Self {
        Self::Misdeliver(record.into(), index, field(change))
    }

    /// Whether `circuit` has what it is about.
    pub fn fits(&self, circuit: &Circuit) -> bool {
        match self {
            Self::Set(name, _) | Self::Add(name, _) => circuit.column(name).is_some(),
            Self::Misdeliver(name, ..) => circuit.writes.iter().any(|record| record.name == *name),
        }
    }
}

/// The column that `expr` is, if it is no more than one.
pub fn sole_column(expr: &Expr) -> Option<usize> {
    let plain = expr.products.is_empty() && expr.affine.constant == F::ZERO;
    match expr.affine.terms[..] {
        [(column, F::ONE)] if plain => Some(column),
        _ => None,
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    /// The index of its chip.
    pub chip: usize,
    pub cells: Vec<F>,
}

impl Row {
    /// Computes the cells in order. `given` sees those so far, and may supply the next in place of
    /// its rule.
    pub fn fill(
        chip: usize,
        event: &[u32],
        code: &[u32],
        lies: &[Lie],
        mut given: impl FnMut(&Row) -> Option<F>,
    ) -> Self {
        let mut row = Self { chip, cells: Vec::with_capacity(64) };
        let circuit = row.circuit();
        for lie in lies {
            assert!(lie.fits(circuit), "{lie:?} names nothing in {}", circuit.name);
        }
        for (column, rule) in circuit.columns.iter().zip(&chips()[chip].recipe.rules) {
            let honest = given(&row).unwrap_or_else(|| match rule {
                Rule::Word(word) => F::new(evaluate(word, event, code, &row.cells)),
                Rule::Ratio(a, b) => row.value(a) * row.value(b).try_inverse().unwrap_or_default(),
                _ => unreachable!("tables and precompiles are not filled row by row"),
            });
            row.cells.push(lies.iter().fold(honest, |cell, lie| match lie {
                Lie::Set(name, value) if *name == column.name => *value,
                Lie::Add(name, change) if *name == column.name => cell + *change,
                _ => cell,
            }));
        }
        row
    }

    pub fn circuit(&self) -> &'static Circuit {
        &chips()[self.chip].circuit
    }

    pub fn value(&self, expr: &Expr) -> F {
        expr.evaluate(&|column| self.cells[column])
    }

    pub fn fields(&self, record: &Record) -> Vec<F> {
        record.fields.iter().map(|expr| self.value(expr)).collect()
    }

    /// The fields of a written record as its reader sees them.
    pub fn delivered(&self, record: &Record, lies: &[Lie]) -> Vec<F> {
        let mut fields = self.fields(record);
        for lie in lies {
            match lie {
                Lie::Misdeliver(name, index, by) if *name == record.name => fields[*index] += *by,
                _ => {}
            }
        }
        fields
    }
}

/// The fields of `record` on this `row`.
pub fn fields(record: &Record, row: &[F]) -> Vec<F> {
    record.fields.iter().map(|field| field.evaluate(&|column| row[column])).collect()
}

/// What a recipe computes from these `cells`. Words that `event` lacks are zero.
pub fn evaluate(word: &Word, event: &[u32], code: &[u32], cells: &[F]) -> u32 {
    let of = |word| evaluate(word, event, code, cells);
    match word {
        Word::Constant(constant) => *constant,
        Word::Event(index) => event.get(*index).copied().unwrap_or(0),
        Word::Code(index) => code[*index],
        Word::Value(expr) => expr.evaluate(&|column| cells[column]).as_canonical_u32(),
        Word::Op(op, both) => op.apply(of(&both.0), of(&both.1)),
    }
}
