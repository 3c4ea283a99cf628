//! The text of a backtrace.

use std::fmt::Write;

use super::source::{Frame, Source};

/// The longest cycle of calls that is shown once with its count.
const MAX_PERIOD: usize = 32;
/// A cycle of calls is folded if it comes this often in a row.
const LEAST_REPEATS: usize = 4;
/// The calls that are shown at the inner end of a long backtrace, and at the outer.
const INNER_CALLS: usize = 48;
const OUTER_CALLS: usize = 16;
/// The functions that carry a panic or an abort from its cause to the machine.
const PANIC_PLUMBING: [&str; 7] = [
    "zk_syscalls::raw::abort",
    "zk_rt::machine::ending::",
    "std::panicking::",
    "core::panicking::",
    "__rust_end_short_backtrace",
    "rust_begin_unwind",
    "__zk_",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Entry<T> {
    Call(T),
    /// The last `calls` come `times` more times.
    Repeated {
        calls: usize,
        times: usize,
    },
    Omitted,
}

/// The lines for `pcs`, which are the failing instruction and then each open call.
pub fn render(source: &Source, pcs: &[u32]) -> String {
    let mut entries = fold(pcs);
    if entries.len() > INNER_CALLS + OUTER_CALLS {
        entries.splice(INNER_CALLS..entries.len() - OUTER_CALLS, [Entry::Omitted]);
    }
    let mut lines = Vec::new();
    for entry in entries {
        match entry {
            Entry::Call(pc) => {
                lines.extend(source.frames(pc).into_iter().map(|frame| Entry::Call((pc, frame))));
            }
            Entry::Repeated { calls, times } => lines.push(Entry::Repeated { calls, times }),
            Entry::Omitted => lines.push(Entry::Omitted),
        }
    }
    let (mut text, mut number) = (String::new(), 0);
    for line in without_plumbing(&lines) {
        let _ = match line {
            Entry::Call((pc, Frame { function, place, .. })) => {
                let place = place.clone().unwrap_or_else(|| format!("pc {pc:#010x}"));
                number += 1;
                write!(text, "\n{:>4}: {function}\n          at {place}", number - 1)
            }
            Entry::Repeated { calls: 1, times } => {
                write!(text, "\n      … the call above, {times} more times")
            }
            Entry::Repeated { calls, times } => {
                write!(text, "\n      … the {calls} calls above, {times} more times")
            }
            Entry::Omitted => write!(text, "\n      … more calls, not shown"),
        };
    }
    text
}

/// Leaves out what runs before `main`, and what a panic runs through.
fn without_plumbing(lines: &[Entry<(u32, Frame)>]) -> &[Entry<(u32, Frame)>] {
    let is = |line: &Entry<(u32, Frame)>, test: fn(&Frame) -> bool| match line {
        Entry::Call((_, frame)) => test(frame),
        _ => false,
    };
    let is_plumbing =
        |frame: &Frame| PANIC_PLUMBING.iter().any(|name| frame.function.contains(name));
    // Without lines there is no telling the guest's `main` from the compiler's.
    let main = lines.iter().rposition(|line| !is(line, Frame::is_start_up));
    let main = main.filter(|&main| is(&lines[main], |frame| frame.place.is_some()));
    let kept = main.map_or(lines, |main| &lines[..=main]);
    // A trap in a guest's own panic hook or `Display` comes before the plumbing, and stays.
    if !kept.first().is_some_and(|line| is(line, is_plumbing)) {
        return kept;
    }
    let cause = kept.iter().rposition(|line| is(line, is_plumbing)).map_or(0, |last| last + 1);
    if cause < kept.len() { &kept[cause..] } else { kept }
}

/// Shows each run of equal cycles of calls once.
fn fold(mut pcs: &[u32]) -> Vec<Entry<u32>> {
    let mut entries = Vec::new();
    while !pcs.is_empty() {
        let repeats = |period: usize| {
            let equal = pcs.iter().zip(&pcs[period..]).take_while(|(a, b)| a == b).count();
            (equal / period + 1 >= LEAST_REPEATS).then_some((period, equal / period))
        };
        let (calls, times) = (1..=MAX_PERIOD.min(pcs.len())).find_map(repeats).unwrap_or((1, 0));
        entries.extend(pcs[..calls].iter().copied().map(Entry::Call));
        entries.extend((times > 0).then_some(Entry::Repeated { calls, times }));
        pcs = &pcs[calls * (times + 1)..];
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recursion_is_shown_once() {
        use Entry::{Call, Repeated};
        let pcs = [&[9][..], &[1, 2].repeat(500), &[1, 7, 7]].concat();
        let repeated = Repeated { calls: 2, times: 499 };
        assert_eq!(fold(&pcs), [Call(9), Call(1), Call(2), repeated, Call(1), Call(7), Call(7)]);
    }

    #[test]
    fn folding_loses_nothing() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let pcs: Vec<u32> = (0..rng.usize(..100)).map(|_| rng.u32(..2)).collect();
            let mut unfolded = Vec::new();
            for entry in fold(&pcs) {
                match entry {
                    Entry::Call(pc) => unfolded.push(pc),
                    Entry::Repeated { calls, times } => {
                        unfolded.extend(unfolded[unfolded.len() - calls..].repeat(times));
                    }
                    Entry::Omitted => unreachable!(),
                }
            }
            assert_eq!(unfolded, pcs);
        }
    }
}
