//! Tables of numbers, each row ending in a name of any length.

use indicatif::HumanCount;

/// The rows of a long table that are shown without `-v`.
const SHOWN_ROWS: usize = 20;

/// Lays out `rows` under `heads`. Every column but the last is aligned to the right.
pub fn table<const N: usize>(heads: [&str; N], rows: Vec<[String; N]>) -> String {
    let rows: Vec<_> = [heads.map(str::to_owned)].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..N - 1).filter_map(width).collect();
    let line = |row: &[String; N]| {
        let numbers = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}  "));
        numbers.collect::<String>() + &row[N - 1] + "\n"
    };
    rows.iter().map(line).collect()
}

/// As [`table`], but only its first rows unless `is_verbose`.
pub fn long_table<const N: usize>(
    heads: [&str; N],
    mut rows: Vec<[String; N]>,
    is_verbose: bool,
) -> String {
    if is_verbose || rows.len() <= SHOWN_ROWS {
        return table(heads, rows);
    }
    let more = rows.split_off(SHOWN_ROWS).len();
    table(heads, rows) + &format!("… and {more} more; -v shows all\n")
}

/// "1,234,567".
pub fn count(number: u64) -> String {
    HumanCount(number).to_string()
}

/// "12.3%".
pub fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}
