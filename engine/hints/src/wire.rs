//! Writing records, and words as bytes.

use std::io::{self, Write};

use zk_syscalls::hint::{INPUT, MAX_MESSAGE_BYTES, header};

/// The zeros that follow `length` bytes.
pub fn padding(length: usize) -> usize {
    length.wrapping_neg() % 8
}

pub fn write_record(out: &mut dyn Write, code: u32, payload: &[u8]) -> io::Result<()> {
    out.write_all(&header(code, payload.len() as u32))?;
    out.write_all(payload)?;
    out.write_all(&[0; 8][..padding(payload.len())])
}

/// Writes `input` as hints that each hold one record and fit a message.
pub fn write_input(out: &mut dyn Write, input: &[u8]) -> io::Result<()> {
    input.chunks(MAX_MESSAGE_BYTES - 16).try_for_each(|piece| {
        let (length, zeros) = ((piece.len() as u64).to_le_bytes(), &[0; 8][..padding(piece.len())]);
        write_record(out, INPUT, &[&length, piece, zeros].concat())
    })
}

/// The little-endian words of `bytes`, the last one padded with zeros.
pub fn to_words(bytes: &[u8]) -> Vec<u64> {
    let (whole, rest) = bytes.as_chunks();
    let mut last = [0; 8];
    last[..rest.len()].copy_from_slice(rest);
    let words = whole.iter().chain((!rest.is_empty()).then_some(&last));
    words.map(|word| u64::from_le_bytes(*word)).collect()
}

pub fn to_bytes(words: &[u64]) -> Vec<u8> {
    words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}
