//! Bytes given as a list of 32-bit words, or as a file.

use std::path::Path;

use crate::error::Result;
use crate::files;
use crate::shell::Shell;

/// Longer files are not examined for looking like a list of numbers.
const MAX_TEXT_BYTES: usize = 1 << 20;

/// The little-endian bytes of a list of words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Words(pub Vec<u8>);

impl Words {
    /// Parses decimal or hex numbers, separated by commas or spaces.
    pub fn parse(list: &str) -> Result<Self, String> {
        let items = list.split(|c: char| c == ',' || c.is_whitespace());
        let mut bytes = Vec::new();
        for (index, item) in items.filter(|item| !item.is_empty()).enumerate() {
            let word = parse_word(item).map_err(|fault| format!("item {}, {fault}", index + 1))?;
            bytes.extend(word.to_le_bytes());
        }
        Ok(Self(bytes))
    }
}

/// Parses one decimal or hex number, in which `_` may separate digits.
pub fn parse_word(item: &str) -> Result<u32, String> {
    let unsigned = item.strip_prefix('-').unwrap_or(item);
    let hex = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((unsigned, 10), |digits| (digits, 16));
    let digits = digits.replace('_', "");
    let range = format!("0 to {0} ({0:#x})", u32::MAX);
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(format!("`{item}` is not a number from {range}"));
    }
    let word = u32::from_str_radix(&digits, radix).ok().filter(|_| unsigned == item);
    word.ok_or_else(|| format!("`{item}` is outside the range of a word, {range}"))
}

/// An option that takes a list of words, whose twin `--NAME-file` takes raw bytes.
pub struct BytesOption {
    pub name: &'static str,
    /// What the bytes are, for messages.
    pub what: &'static str,
    pub limit: usize,
}

impl BytesOption {
    /// Parses the list, pointing to the twin if it does not look like one.
    pub fn parse(&self, list: &str) -> Result<Words, String> {
        Words::parse(list).map_err(|fault| {
            if list.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
                return fault;
            }
            format!("{fault}; to read the bytes of a file, use --{}-file", self.name)
        })
    }

    /// Reads the twin's file, or standard input for `-`, and warns if it seems to hold a list.
    pub fn read(&self, path: &Path, shell: &Shell) -> Result<Vec<u8>> {
        let Self { name, what, limit } = *self;
        let (bytes, source) = if is_stdin(path) {
            (files::read_stdin(what, limit)?, "standard input".to_owned())
        } else {
            (files::read(path, what, limit)?, path.display().to_string())
        };
        if looks_like_a_list(&bytes) {
            shell.warn(format!(
                "{source} looks like text, but --{name}-file takes its bytes as they are; \
                 to pass numbers, use --{name}, as in --{name}=10"
            ));
        }
        Ok(bytes)
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether `bytes` spell numbers, be they words or not, as a person or an editor would write them.
fn looks_like_a_list(bytes: &[u8]) -> bool {
    let text = Some(bytes).filter(|bytes| bytes.len() <= MAX_TEXT_BYTES);
    let text = text.and_then(|bytes| str::from_utf8(bytes).ok()).unwrap_or_default();
    let items = text.split(|c: char| c.is_whitespace() || ",;[]\u{feff}".contains(c));
    let is_number = |item: &str| match item.strip_prefix("0x").or(item.strip_prefix("0X")) {
        Some(digits) => digits.chars().all(|c| c.is_ascii_hexdigit() || c == '_'),
        None => item.replace('_', "").parse().is_ok_and(f64::is_finite),
    };
    let mut items = items.filter(|item| !item.is_empty()).peekable();
    items.peek().is_some() && items.all(is_number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_spelling_of_a_list_gives_its_bytes() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (mut list, mut bytes) = (String::new(), Vec::new());
            for _ in 0..rng.usize(..6) {
                let word = rng.u32(..) >> rng.u32(..32);
                let spellings = [format!("{word}"), format!("{word:#x}"), format!("0X_{word:08X}")];
                list += &spellings[rng.usize(..3)];
                list += [",", " ", ", ", "\n"][rng.usize(..4)];
                bytes.extend(word.to_le_bytes());
            }
            assert_eq!(Words::parse(&list), Ok(Words(bytes)), "{list}");
        }
    }

    #[test]
    fn numbers_in_text_are_told_from_bytes() {
        for text in ["10", "\u{feff}10\r\n", "[1, 2]", "-1;4294967296", "1.5", "0xdeadbeef00 1_0"] {
            assert!(looks_like_a_list(text.as_bytes()), "{text:?}");
        }
        for bytes in [&b""[..], b"\n", b"\n\0\0\0", b"1\0\0\0", b"1\xff", b"nan", b"{\"a\": 1}"] {
            assert!(!looks_like_a_list(bytes), "{bytes:?}");
        }
    }

    #[test]
    fn what_is_no_word_is_named() {
        for item in ["-1", "-0", "4294967296", "0x100000000", "0x", "_", "+1", "1.5", "ff", "٣"] {
            let fault = Words::parse(&format!("7,{item}")).unwrap_err();
            assert!(fault.starts_with(&format!("item 2, `{item}`")), "{fault}");
            assert!(fault.contains("0 to 4294967295"), "{fault}");
        }
    }
}
