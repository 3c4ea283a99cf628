//! A profile as a flame graph.

use inferno::flamegraph::{Options, TextTruncateDirection, from_lines};
use zk_sdk::diagnostics::{Call, Profile};

use super::names::without_generics;
use crate::error::{Error, Result};
use crate::escape::is_unsafe;

/// A call with fewer than one in this many of the run's cycles is drawn as part of its caller.
const LEAST_SHARE: u64 = 10_000;

/// The SVG file of `profile`, which is a run of the guest called `name`.
pub fn flamegraph(profile: &Profile, name: &str) -> Result<Vec<u8>> {
    let (least, mut lines) = (profile.cycles() / LEAST_SHARE, Vec::new());
    for label in &profile.labels {
        // The root of each label is itself a frame.
        let root = label.name.as_ref().map(|name| frame(&format!("[{name}]")));
        let drawn = add_lines(root.as_deref(), &label.calls, least, &mut lines);
        if drawn < label.cycles {
            let root = root.as_deref().unwrap_or("(other functions)");
            lines.push(format!("{root} {}", label.cycles - drawn));
        }
    }
    let mut options = Options::default();
    options.title = format!("Cycles of {}", xml_text(name));
    options.count_name = "cycles".to_owned();
    options.deterministic = true;
    options.text_truncate_direction = TextTruncateDirection::Left;
    let mut svg = Vec::new();
    from_lines(&mut options, lines.iter().map(String::as_str), &mut svg)
        .map_err(|cause| Error::new(format!("could not draw the flame graph: {cause}")))?;
    Ok(svg)
}

/// Adds a line of folded stacks for each of `calls` that is drawn, and returns their cycles.
fn add_lines(callers: Option<&str>, calls: &[Call], least: u64, lines: &mut Vec<String>) -> u64 {
    let add = |call: &Call| {
        let name = frame(&without_generics(&call.function));
        let stack = callers.map_or_else(|| name.clone(), |callers| format!("{callers};{name}"));
        let own = call.cycles - add_lines(Some(&stack), &call.calls, least, lines);
        if own > 0 {
            lines.push(format!("{stack} {own}"));
        }
        call.cycles
    };
    calls.iter().filter(|call| call.cycles >= least).map(add).sum()
}

/// `name` as one frame of a line. There `;` ends a frame, a space may start a count, and `#` a
/// comment, so each gives way to a character that looks like it.
fn frame(name: &str) -> String {
    let mut frame = xml_text(name.trim()).replace(';', "\u{37e}");
    if let Some((start, last)) = frame.rsplit_once(' ')
        && last.chars().all(|c| c.is_ascii_digit() || c == '.')
    {
        frame = format!("{start}\u{a0}{last}");
    }
    if frame.is_empty() { "(no name)".to_owned() } else { frame.replace("# ", "#\u{a0}") }
}

/// Spells out what XML cannot hold. Markup is escaped by inferno.
fn xml_text(text: &str) -> String {
    let is_forbidden = |c| is_unsafe(c) || matches!(c, '\n' | '\t' | '\u{fffe}' | '\u{ffff}');
    let spell = |c| if is_forbidden(c) { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(spell).collect()
}
