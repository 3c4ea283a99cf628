//! Sizes of memory, as users write them.

const UNITS: [(&str, u64); 10] = [
    ("", 1),
    ("B", 1),
    ("KiB", 1 << 10),
    ("MiB", 1 << 20),
    ("GiB", 1 << 30),
    ("TiB", 1 << 40),
    ("kB", 1_000),
    ("MB", 1_000_000),
    ("GB", 1_000_000_000),
    ("TB", 1_000_000_000_000),
];

/// Parses a decimal number, perhaps with a fraction, and a unit in either case. It rounds down.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim().replace('_', "");
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &text[..text.len() - unit.len()];
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if whole.is_empty() || fraction.contains('.') {
        return Err("expected a size such as 1GiB, 512MiB or 1.5GB, or a number of bytes".into());
    }
    let unit = unit.trim_start();
    let Some((_, scale)) = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit)) else {
        return Err(format!("`{unit}` is not a unit; use KiB, MiB, GiB, TiB, kB, MB, GB or TB"));
    };
    let bytes = || {
        let digits: u128 = [whole, fraction].concat().parse().ok()?;
        let divisor = 10_u128.checked_pow(fraction.len().try_into().ok()?)?;
        u64::try_from(digits.checked_mul(u128::from(*scale))? / divisor).ok()
    };
    bytes().ok_or_else(|| "it has too many digits; a size must be below 2^64 bytes".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_their_usual_meaning() {
        for (text, bytes) in [
            ("1GiB", 1_073_741_824),
            ("512 mib", 536_870_912),
            ("2GB", 2_000_000_000),
            ("1.5GiB", 1_610_612_736),
            ("0.0015kB", 1),
            ("1_000", 1000),
            ("18446744073709551615B", u64::MAX),
        ] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
    }

    #[test]
    fn what_is_no_size_is_explained() {
        for (texts, phrase) in [
            (["", "GiB", "-1GiB", "1.2.3MB"], "such as 1GiB"),
            (["1G", "1e9", "1,5GB", "1٣"], "not a unit"),
            (["16777216TiB", "18446744073709551616", &"9".repeat(50), &"9".repeat(38)], "2^64"),
        ] {
            for text in texts {
                assert!(parse_size(text).unwrap_err().contains(phrase), "{text}");
            }
        }
    }
}
