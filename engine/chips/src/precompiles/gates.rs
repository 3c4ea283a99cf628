//! A chip that computes on bytes. It notes what must be a byte, and checks at the end, two to a
//! lookup, whatever no bitwise lookup has checked on the way.

use std::collections::{HashMap, HashSet};

use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Word};

/// Builds such a chip.
pub struct Gates {
    pub chip: ChipBuilder,
    /// What must be a byte, by name.
    required: Vec<(String, Expr)>,
    /// The columns that a lookup already holds to be bytes.
    checked: HashSet<usize>,
    names: HashMap<String, usize>,
}

impl Gates {
    pub fn new(chip: ChipBuilder) -> Self {
        Self { chip, required: Vec::new(), checked: HashSet::new(), names: HashMap::new() }
    }

    /// `stem` with the next number that it has not had.
    pub fn name(&mut self, stem: &str) -> String {
        let count = self.names.entry(stem.into()).or_default();
        *count += 1;
        format!("{stem}{}", *count - 1)
    }

    /// Requires `expr` to be a byte.
    pub fn require_byte(&mut self, name: String, expr: Expr) {
        self.required.push((name, expr));
    }

    /// A column that is a byte, filled with the low byte of `word`.
    pub fn byte(&mut self, name: String, word: Word) -> Expr {
        let byte = self.chip.column(name.clone(), word.bits(0, 8));
        self.require_byte(name, byte.clone());
        byte
    }

    /// Columns for the bytes of `words`, least significant first.
    pub fn bytes(&mut self, name: &str, words: impl IntoIterator<Item = Word>) -> Vec<Expr> {
        let stem = format!("{name}.byte");
        let bytes = words.into_iter().flat_map(|word| [0, 8, 16, 24].map(|by| word.clone() >> by));
        let column = |byte| {
            let name = self.name(&stem);
            self.byte(name, byte)
        };
        bytes.map(column).collect()
    }

    /// Columns for the next `words` words of the event, as bytes.
    pub fn event_bytes(&mut self, name: &str, words: usize) -> Vec<Expr> {
        let words = self.event_words(words);
        self.bytes(name, words)
    }

    /// The next `count` words of the event.
    pub fn event_words(&mut self, count: usize) -> Vec<Word> {
        (0..count).map(|_| self.chip.event_word()).collect()
    }

    /// Columns without range checks for the limbs of `words`, which a bus ties to checked ones.
    pub fn unchecked_limbs(
        &mut self,
        name: &str,
        words: impl IntoIterator<Item = Word>,
    ) -> Vec<Expr> {
        let stem = format!("{name}.limb");
        let limbs = words.into_iter().flat_map(|word| [word.clone().bits(0, 16), word >> 16]);
        let column = |limb: Word| {
            let name = self.name(&stem);
            self.chip.column(name, limb)
        };
        limbs.map(column).collect()
    }

    /// Requires `a` and `b` to be bytes, and `and` to be their bitwise and.
    pub fn lookup_and(&mut self, name: &str, a: &Expr, b: &Expr, and: Expr) {
        self.checked.extend([a, b].into_iter().filter_map(Expr::as_column));
        self.chip.lookup(format!("{name} is right"), Bus::And, [a.clone(), b.clone(), and]);
    }

    pub fn finish(mut self) -> Chip {
        let is_open =
            |expr: &Expr| expr.as_column().is_none_or(|column| !self.checked.contains(&column));
        let open: Vec<_> = self.required.iter().filter(|(_, expr)| is_open(expr)).collect();
        for pair in open.chunks(2) {
            let (name, fields) = match pair {
                [(a, x), (b, y)] => (format!("{a} and {b} are bytes"), [x.clone(), y.clone()]),
                _ => (format!("{} is a byte", pair[0].0), [pair[0].1.clone(), 0.into()]),
            };
            self.chip.lookup(name, Bus::Bytes, fields);
        }
        self.chip.finish()
    }
}

/// The limbs that `bytes` make, two by two.
pub fn limbs_of(bytes: &[Expr]) -> Vec<Expr> {
    bytes.chunks(2).map(|pair| &pair[0] + &pair[1] * 256).collect()
}
