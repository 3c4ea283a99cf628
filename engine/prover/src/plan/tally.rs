//! Counting runs of instructions, in a time that depends on neither their length nor the code's.

use std::collections::HashMap;
use std::ops::Range;

/// How often each run of consecutive code words was executed.
pub struct Tally {
    /// For each code word, the longest run that has started there, and its count.
    longest: Vec<[u32; 2]>,
    /// The words whose count is not zero.
    counted: Vec<u32>,
    /// The counts of the other runs, by first word and length. They were cut short, which is rare.
    others: HashMap<(u32, u32), u32>,
}

impl Tally {
    /// An empty one, for code of this many `words`.
    pub fn new(words: usize) -> Self {
        Self { longest: vec![[0; 2]; words], counted: Vec::new(), others: HashMap::new() }
    }

    /// Counts a run. Fewer than 2^32 may be added before the next [`Self::drain`].
    #[inline(always)]
    pub fn add(&mut self, first: u32, length: u32) {
        match &mut self.longest[first as usize] {
            [known, times] if *known == length && *times > 0 => *times += 1,
            _ => self.add_rare(first, length),
        }
    }

    #[cold]
    fn add_rare(&mut self, first: u32, length: u32) {
        let [known, times] = &mut self.longest[first as usize];
        if length < *known {
            *self.others.entry((first, length)).or_default() += 1;
            return;
        }
        match *times {
            0 => self.counted.push(first),
            times => *self.others.entry((first, *known)).or_default() += times,
        }
        (*known, *times) = (length, 1);
    }

    /// Shows `visit` the indices and the count of each run, and forgets the counts.
    pub fn drain(&mut self, mut visit: impl FnMut(Range<usize>, u64)) {
        let longest = self.counted.drain(..).map(|first| {
            let [length, times] = &mut self.longest[first as usize];
            ((first, *length), std::mem::take(times))
        });
        for ((first, length), times) in longest.chain(std::mem::take(&mut self.others)) {
            visit(first as usize..(first + length) as usize, times.into());
        }
    }
}
