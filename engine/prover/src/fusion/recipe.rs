//! The recipe of a fused chip: each column that is left keeps the rule that its instruction gave it.

use p3_field::PrimeField32;
use zk_chips::chips;
use zk_circuit::fuser::Fused;
use zk_circuit::machine::{CLOCK_STEP, CODE_FIELDS};
use zk_circuit::{Affine, Bus, Chip, Expr, F, Recipe, Rule, Word};
use zk_verifier::protocol::KeyContents;

/// What the recorder keeps of one execution of a path.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// For each instruction, whether its event is needed, or the time of one of its accesses.
    pub is_noted: Vec<bool>,
    /// The words that the chip's event takes from the events of those, laid end to end.
    pub picks: Vec<u32>,
}

/// The chip that the fuser made of `paths`, and the notes of each.
pub fn fused_chip(key: &KeyContents, fused: Fused, paths: &[Vec<u32>]) -> (Chip, Vec<Notes>) {
    let (mut recipe, mut steps) = (Recipe::default(), fused.steps.iter());
    let writes = fused.circuit.writes.split_inclusive(|write| write.bus == Bus::State);
    let notes = paths.iter().zip(writes).map(|(path, writes)| {
        // The time of an access is the path's clock and a constant, which tells its instruction.
        let mut is_noted = vec![false; path.len()];
        for write in writes.iter().filter(|write| write.bus != Bus::State) {
            let tick = write.fields[0].affine.constant.as_canonical_u32();
            is_noted[((tick - 1) / CLOCK_STEP) as usize] = true;
        }

        let (mut picks, mut first_word) = (Vec::new(), 0);
        for ((&instruction, is_noted), step) in path.iter().zip(&mut is_noted).zip(&mut steps) {
            let own = &chips()[step.chip].recipe;
            let code = &key.program.code[instruction as usize];
            let (offset, picked) = (recipe.event_words, picks.len());
            let mut source =
                Source { cells: &step.cells, code, first_word, offset, picks: &mut picks };
            recipe.rules.extend(step.kept.iter().map(|&column| source.rule(&own.rules[column])));
            *is_noted |= picks.len() > picked;
            first_word += if *is_noted { own.event_words as u32 } else { 0 };
        }
        recipe.event_words += picks.len();
        Notes { is_noted, picks }
    });
    let notes = notes.collect();
    (Chip { circuit: fused.circuit, recipe }, notes)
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
