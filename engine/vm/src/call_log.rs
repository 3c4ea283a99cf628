//! The result of a built-in hint: what each precompile and advice call of its routine returned.
//!
//! An entry is a header and then that many words. The header has the count in its low 16 bits, the
//! call's number in the next 16, and a checksum of the operands in the rest. The words are the
//! written operands in order, or an answer without its trailing zeros.
//!
//! The executor computes a call itself once the log has ended or differs, so a log may be cut short,
//! and a guest with another version of the routine is only slower.

use zk_syscalls::precompile::question::Question;
use zk_syscalls::precompile::software::{self, Undefined};
use zk_syscalls::precompile::{Operand, Precompile};

const COUNT_MASK: u64 = 0xffff;

/// Computes calls, and keeps what they return.
#[derive(Debug, Default)]
pub struct CallLog {
    /// The entries so far.
    pub words: Vec<u64>,
}

impl CallLog {
    /// Does and notes what [`software::compute`] does.
    pub fn compute(
        &mut self,
        precompile: Precompile,
        words: &mut [u32],
        flag: bool,
    ) -> Result<(), Undefined> {
        let header = call_header(precompile, words, flag);
        software::compute(precompile, words, flag)?;
        self.words.push(header);
        let written = split(precompile, words).filter(|(operand, _)| operand.is_written());
        written.for_each(|(_, result)| self.words.extend(result.chunks(2).map(join)));
        Ok(())
    }

    /// Does and notes what [`software::answer`] does.
    pub fn answer(&mut self, question: Question, out: &mut [u32], a: &[u32], b: &[u32]) {
        // A guest may take more of an answer than it asks for.
        let mut whole = vec![0; out.len().max(a.len()).max(b.len())];
        software::answer(question, &mut whole, a, b);
        out.copy_from_slice(&whole[..out.len()]);
        let length = whole.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        self.words.push(question_header(question, a, b) | length.div_ceil(2) as u64);
        self.words.extend(whole[..length].chunks(2).map(join));
    }
}

/// Gives out the entries of a log. Any words at all are safe to read.
#[derive(Default)]
pub(crate) struct CallReader {
    words: Vec<u64>,
    position: usize,
    /// The entries that were taken, from this log and earlier ones.
    pub taken: u64,
}

impl CallReader {
    pub fn start(&mut self, words: Vec<u64>) {
        (self.words, self.position) = (words, 0);
    }

    /// Does what [`software::compute`] would, if the next entry is of this call.
    #[inline]
    pub fn take_call(&mut self, precompile: Precompile, words: &mut [u32], flag: bool) -> bool {
        if self.position == self.words.len() {
            return false;
        }
        let Some(mut result) = self.take(call_header(precompile, words, flag), !0) else {
            return false;
        };
        for (_, out) in split(precompile, words).filter(|(operand, _)| operand.is_written()) {
            spread(out, result);
            result = &result[out.len() / 2..];
        }
        true
    }

    /// Does what [`software::answer`] would, if the next entry is of this question.
    pub fn take_answer(
        &mut self,
        question: Question,
        out: &mut [u32],
        a: &[u32],
        b: &[u32],
    ) -> bool {
        if self.position == self.words.len() {
            return false;
        }
        let Some(answer) = self.take(question_header(question, a, b), !COUNT_MASK) else {
            return false;
        };
        out.fill(0);
        spread(out, answer);
        true
    }

    /// The next entry's words, if its header is `expected` under `mask`. Otherwise the log ends.
    fn take(&mut self, expected: u64, mask: u64) -> Option<&[u64]> {
        let (header, start) = (self.words[self.position], self.position + 1);
        let end = start + (header & COUNT_MASK) as usize;
        if header & mask != expected || end > self.words.len() {
            self.position = self.words.len();
            return None;
        }
        self.position = end;
        self.taken += 1;
        Some(&self.words[start..end])
    }
}

/// Each operand with its words, of which it has an even number.
fn split(
    precompile: Precompile,
    mut words: &mut [u32],
) -> impl Iterator<Item = (Operand, &mut [u32])> {
    (precompile.operands())
        .map_while(move |operand| Some((operand, words.split_off_mut(..operand.words())?)))
}

fn call_header(precompile: Precompile, words: &mut [u32], flag: bool) -> u64 {
    let (mut sum, mut count) = (u64::from(flag), 0);
    for (operand, words) in split(precompile, words) {
        if !matches!(operand, Operand::Write(_)) {
            sum = checksum(sum, words);
        }
        if operand.is_written() {
            count += words.len() as u64 / 2;
        }
    }
    sum >> 32 << 32 | u64::from(precompile.number()) << 16 | count
}

fn question_header(question: Question, a: &[u32], b: &[u32]) -> u64 {
    let sum = checksum(checksum(question as u64, a), b);
    sum >> 32 << 32 | u64::from(Precompile::Advice.number()) << 16
}

/// Tells operands apart that differ by accident. Nothing that is proved rests on it.
fn checksum(start: u64, words: &[u32]) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    words.chunks(2).fold(start, |sum, pair| (sum.rotate_left(29) ^ join(pair)).wrapping_mul(ODD))
}

#[inline(always)]
fn join(pair: &[u32]) -> u64 {
    u64::from(pair[0]) | u64::from(pair.get(1).copied().unwrap_or(0)) << 32
}

fn spread(out: &mut [u32], words: &[u64]) {
    for (pair, word) in out.chunks_mut(2).zip(words) {
        pair.iter_mut().zip([0, 32]).for_each(|(half, shift)| *half = (word >> shift) as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_serves_its_own_call_and_no_other() {
        let mut rng = fastrand::Rng::with_seed(1);
        for precompile in Precompile::all().skip(2) {
            let length = precompile.operands().map(Operand::words).sum();
            let (mut log, mut reader) = (CallLog::default(), CallReader::default());
            let (before, after) = loop {
                let before: Vec<u32> = (0..length).map(|_| rng.u32(..)).collect();
                let mut after = before.clone();
                if log.compute(precompile, &mut after, false).is_ok() {
                    break (before, after);
                }
            };
            let mut replay = |entries: &[u64], mut words: Vec<u32>| {
                reader.start(entries.to_vec());
                reader.take_call(precompile, &mut words, false).then_some(words)
            };
            assert_eq!(replay(&log.words, before.clone()), Some(after), "{precompile}");
            assert_eq!(replay(&log.words[..log.words.len() - 1], before.clone()), None);
            let mut other = before;
            other[length / 2] ^= 1 << rng.u32(..32);
            assert_eq!(replay(&log.words, other), None, "{precompile}");
        }
    }
}
