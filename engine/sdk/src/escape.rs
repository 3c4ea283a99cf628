//! Keeps a guest's or a user's text from steering the terminal. Internal to cargo-zk.

use zk_vm::text;

const KEPT: [char; 2] = ['\n', '\t'];

/// Whether `c` can steer a terminal, beyond a new line or a tab.
pub fn is_unsafe(c: char) -> bool {
    text::steers_terminal(c) && !KEPT.contains(&c)
}

/// `text`, with its unsafe characters spelled as in Rust.
pub fn escape(text: &str) -> String {
    text::escape(text, &KEPT)
}

/// Escapes bytes that arrive in pieces, which may split a character.
#[derive(Default)]
pub struct StreamEscaper {
    unfinished: Vec<u8>,
}

impl StreamEscaper {
    /// The text that `piece` completes. Bytes that are not UTF-8 become `\xNN`.
    pub fn push(&mut self, piece: &[u8]) -> String {
        let bytes = [&std::mem::take(&mut self.unfinished), piece].concat();
        let mut text = String::new();
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text += &escape(chunk.valid());
            self.unfinished = chunk.invalid().to_vec();
            if chunks.peek().is_some() {
                text += &self.finish();
            }
        }
        text
    }

    /// The bytes that were held back in the hope of completing a character.
    pub fn finish(&mut self) -> String {
        std::mem::take(&mut self.unfinished).escape_ascii().to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_pieces(bytes: &[u8], size: usize) -> String {
        let mut escaper = StreamEscaper::default();
        let text: String = bytes.chunks(size).map(|piece| escaper.push(piece)).collect();
        text + &escaper.finish()
    }

    #[test]
    fn controls_are_spelled_and_text_is_kept() {
        let bytes = ["é\x1b[2J\r\u{9b}\u{202e}\t😀\n".as_bytes(), b"\xff\xe2\x82"].concat();
        assert_eq!(in_pieces(&bytes, 1), "é\\u{1b}[2J\\r\\u{9b}\\u{202e}\t😀\n\\xff\\xe2\\x82");
    }

    #[test]
    fn the_result_is_safe_however_the_bytes_are_cut() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let bytes: Vec<u8> = (0..40).map(|_| rng.u8(..)).collect();
            let whole = in_pieces(&bytes, bytes.len());
            assert!(!whole.contains(is_unsafe));
            assert_eq!(in_pieces(&bytes, rng.usize(1..5)), whole);
        }
    }
}
