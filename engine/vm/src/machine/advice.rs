//! The answers to a guest's [questions](zk_syscalls::precompile::question).

use zk_syscalls::precompile::question::{QUESTION_WORDS, Question};
use zk_syscalls::precompile::{ADVICE_WORDS, software};

use crate::call_log::CallReader;
use crate::error::{Access, PrecompileFault};
use crate::memory::Memory;

/// The words that `Advice` calls are taking.
#[derive(Clone, Default)]
pub(super) struct Advice {
    words: Vec<u32>,
    taken: usize,
    /// Whether `words` stand for every answer to come.
    replaying: bool,
    /// The last question's numbers, kept for their allocation.
    numbers: Vec<u32>,
}

impl Advice {
    pub fn replay(words: Vec<u32>) -> Self {
        Self { words, replaying: true, ..Self::default() }
    }

    /// Makes the `result` of a custom hint, or its absence, the latest answer.
    pub fn offer(&mut self, result: Option<&[u64]>) {
        if self.replaying {
            return;
        }
        self.words.clear();
        self.taken = 0;
        if let Some(result) = result {
            self.words.push(result.len() as u32 + 1);
            self.words.resize(ADVICE_WORDS, 0);
            self.words.extend(result.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]));
        }
    }

    /// Fills `out` with the next words, having first answered the question at `address`, if any.
    pub fn give(
        &mut self,
        out: &mut [u32],
        address: u32,
        memory: &mut Memory,
        hinted: &mut CallReader,
    ) -> Result<(), PrecompileFault> {
        if address != 0 && !self.replaying {
            self.answer(address, memory, hinted)?;
        }
        let rest = &self.words[self.taken..];
        let count = rest.len().min(out.len());
        out[..count].copy_from_slice(&rest[..count]);
        out[count..].fill(0);
        self.taken += count;
        Ok(())
    }

    fn answer(
        &mut self,
        address: u32,
        memory: &mut Memory,
        hinted: &mut CallReader,
    ) -> Result<(), PrecompileFault> {
        let mut read = |words: &mut Vec<u32>, address, count| {
            (memory.visit_words(Access::Load, address, count, |_, word| words.push(word)))
                .map_err(|address| PrecompileFault::UnreadableQuestion { address })
        };
        self.numbers.clear();
        read(&mut self.numbers, address, QUESTION_WORDS)?;
        let [number, a, a_words, b, b_words] = std::array::from_fn(|i| self.numbers[i]);
        let question =
            Question::from_number(number).ok_or(PrecompileFault::UnknownQuestion { number })?;
        let words = a_words.max(b_words) as usize;
        if words > question.max_words() {
            return Err(PrecompileFault::QuestionTooLong { question, words });
        }

        self.numbers.clear();
        read(&mut self.numbers, a, a_words as usize)?;
        read(&mut self.numbers, b, b_words as usize)?;
        let (a, b) = self.numbers.split_at(a_words as usize);
        self.words.resize(words, 0);
        self.taken = 0;
        if !hinted.take_answer(question, &mut self.words, a, b) {
            software::answer(question, &mut self.words, a, b);
        }
        Ok(())
    }
}
