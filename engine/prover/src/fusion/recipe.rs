//! The recipe of a fused chip: each column that is left keeps the rule that its instruction gave it.

use p3_field::PrimeField32;
use zk_chips::chips;
use zk_circuit::fuser::Fused;
use zk_circuit::machine::CODE_FIELDS;
use zk_circuit::{Affine, Chip, Expr, F, Recipe, Rule, Word};
use zk_verifier::protocol::KeyContents;

/// The chip that the fuser made of `paths`. With it, for each path, the words that an event of the
/// chip takes from those of the path's instructions, laid end to end.
pub fn fused_chip(key: &KeyContents, fused: Fused, paths: &[Vec<u32>]) -> (Chip, Vec<Vec<u32>>) {
    let (mut recipe, mut steps) = (Recipe::default(), fused.steps.iter());
    let picks = paths.iter().map(|path| {
        let (mut picks, mut first_word) = (Vec::new(), 0);
        for (&instruction, step) in path.iter().zip(&mut steps) {
            let own = &chips()[step.chip].recipe;
            let code = &key.program.code[instruction as usize];
            let offset = recipe.event_words;
            let mut source =
                Source { cells: &step.cells, code, first_word, offset, picks: &mut picks };
            recipe.rules.extend(step.kept.iter().map(|&column| source.rule(&own.rules[column])));
            first_word += own.event_words as u32;
        }
        recipe.event_words += picks.len();
        picks
    });
    let picks = picks.collect();
    (Chip { circuit: fused.circuit, recipe }, picks)
}

/// What the rules of one instruction refer to.
struct Source<'a> {
    cells: &'a [Affine],
    code: &'a [F; CODE_FIELDS],
    /// Where its event starts among those of its path.
    first_word: u32,
    /// Where the path's words start in the fused event.
    offset: usize,
    picks: &'a mut Vec<u32>,
}

impl Source<'_> {
    fn rule(&mut self, rule: &Rule) -> Rule {
        match rule {
            Rule::Word(word) => Rule::Word(self.word(word)),
            Rule::Ratio(a, b) => Rule::Ratio(self.expr(a), self.expr(b)),
            _ => unreachable!("instructions have no other rules"),
        }
    }

    fn word(&mut self, word: &Word) -> Word {
        match word {
            Word::Constant(_) => word.clone(),
            Word::Code(field) => self.code[*field].as_canonical_u32().into(),
            Word::Value(expr) => Word::Value(self.expr(expr)),
            Word::Op(op, both) => Word::Op(*op, Box::new((self.word(&both.0), self.word(&both.1)))),
            Word::Event(index) => {
                let pick = self.first_word + *index as u32;
                let known = self.picks.iter().rposition(|other| *other == pick);
                Word::Event(
                    self.offset
                        + known.unwrap_or_else(|| {
                            self.picks.push(pick);
                            self.picks.len() - 1
                        }),
                )
            }
        }
    }

    fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(&|column| self.cells.get(column))
    }
}
