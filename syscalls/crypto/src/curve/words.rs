//! Numbers as little-endian words.

/// The number that lowercase hexadecimal `digits` spell, for constants.
pub(crate) const fn hex<const N: usize>(digits: &str) -> [u32; N] {
    let digits = digits.as_bytes();
    let mut words = [0; N];
    let mut place = 0;
    while place < digits.len() {
        let digit = (digits[digits.len() - 1 - place] as char).to_digit(16).unwrap();
        words[place / 8] |= digit << (place % 8 * 4);
        place += 1;
    }
    words
}

/// One less than an odd number.
pub(crate) const fn before_odd<const N: usize>(mut words: [u32; N]) -> [u32; N] {
    words[0] -= 1;
    words
}

/// Fills `words` from as many big-endian bytes.
#[inline]
pub(crate) fn decode(words: &mut [u32], bytes: &[u8]) {
    for (word, bytes) in words.iter_mut().zip(bytes.as_chunks().0.iter().rev()) {
        *word = u32::from_be_bytes(*bytes);
    }
}

/// Fills big-endian `bytes` from as many words.
#[inline]
pub(crate) fn encode(bytes: &mut [u8], words: &[u32]) {
    for (word, bytes) in words.iter().zip(bytes.as_chunks_mut().0.iter_mut().rev()) {
        *bytes = word.to_be_bytes();
    }
}

/// Whether `a = b`, for equal lengths. Unlike `==`, it is no call and nearly always reads one word.
#[inline(always)]
pub(crate) fn equal(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// Whether `a < b`, for equal lengths.
#[inline]
pub(crate) fn less(a: &[u32], b: &[u32]) -> bool {
    a.iter().rev().lt(b.iter().rev())
}
