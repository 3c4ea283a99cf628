//! The tree of spans that `--profiling` prints.

use std::time::Duration;

use serde::Serialize;
use zk_prover::{ShardTimings, Timings};
use zk_sdk::diagnostics::{Call, Label, Profile};

use crate::table::{count, table};

/// A function with fewer than one in this many of the run's cycles is not listed.
const LEAST_SHARE: u64 = 200;

/// A part of a command's work, or of a guest's.
#[derive(Default, Serialize)]
pub struct Span {
    name: String,
    /// A guest's functions are not timed.
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycles: Option<u64>,
    /// How often a label was marked.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<Span>,
}

impl Span {
    pub fn new(name: impl Into<String>, time: Duration) -> Self {
        Self { name: name.into(), seconds: Some(time.as_secs_f64()), ..Self::default() }
    }

    /// An execution: its labels if it has any, and under them its functions.
    pub fn of_guest(profile: &Profile) -> Self {
        let least = profile.cycles().div_ceil(LEAST_SHARE);
        let label = |label: &Label| Self {
            cycles: Some(label.cycles),
            count: label.name.is_some().then_some(label.count),
            children: Self::of_calls(&label.calls, least),
            ..Self::new(label.name.as_deref().unwrap_or("(before the first label)"), label.time)
        };
        let children = match &profile.labels[..] {
            [whole] => Self::of_calls(&whole.calls, least),
            labels => labels.iter().map(label).collect(),
        };
        Self { cycles: Some(profile.cycles()), children, ..Self::new("execute", profile.time()) }
    }

    fn of_calls(calls: &[Call], least: u64) -> Vec<Self> {
        let span = |call: &Call| Self {
            name: call.function.to_string(),
            cycles: Some(call.cycles),
            children: Self::of_calls(&call.calls, least),
            ..Self::default()
        };
        calls.iter().filter(|call| call.cycles >= least).map(span).collect()
    }

    /// A proof: its phases, under them the shards, and under those the chips.
    pub fn of_proof(time: Duration, planning: Duration, shards: &[ShardTimings]) -> Self {
        let phase = |name: &str, time: fn(&Timings) -> Duration| {
            let shard = |(index, shard): (usize, &ShardTimings)| Self {
                cycles: Some(shard.cycles.into()),
                children: if name == "chips" { Self::of_chips(shard) } else { Vec::new() },
                ..Self::new(format!("shard {index}"), time(&shard.timings))
            };
            let children = shards.iter().enumerate().map(shard).collect();
            Self { children, ..Self::new(name, shards.iter().map(|it| time(&it.timings)).sum()) }
        };
        let children = vec![
            Self::new("plan", planning),
            phase("trace", |timings| timings.trace),
            phase("commit", |timings| timings.commit),
            phase("chips", |timings| timings.chips),
            phase("open", |timings| timings.open),
        ];
        let cycles = shards.iter().map(|shard| u64::from(shard.cycles)).sum();
        Self { cycles: Some(cycles), children, ..Self::new("prove", time) }
    }

    fn of_chips(shard: &ShardTimings) -> Vec<Self> {
        let mut chips: Vec<_> = shard.chips.iter().collect();
        chips.sort_by_key(|(_, time)| std::cmp::Reverse(*time));
        chips.into_iter().map(|(name, time)| Self::new(name, *time)).collect()
    }

    /// Keeps `levels` levels below it.
    pub(super) fn cut(&mut self, levels: u8) {
        match levels.checked_sub(1) {
            Some(rest) => self.children.iter_mut().for_each(|child| child.cut(rest)),
            None => self.children.clear(),
        }
    }

    /// `branch` is drawn before its name, and `trunk` before those of all below it.
    fn add_rows(&self, branch: &str, trunk: &str, rows: &mut Vec<[String; 3]>) {
        let time = self.seconds.map(|seconds| format!("{:.2?}", Duration::from_secs_f64(seconds)));
        let times = self.count.filter(|&times| times > 1).map(|times| format!(" ({times} times)"));
        let name = format!("{branch}{}{}", self.name, times.unwrap_or_default());
        rows.push([time.unwrap_or_default(), self.cycles.map(count).unwrap_or_default(), name]);
        for (index, child) in self.children.iter().enumerate() {
            let is_last = index + 1 == self.children.len();
            let (fork, below) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            child.add_rows(&format!("{trunk}{fork}"), &format!("{trunk}{below}"), rows);
        }
    }
}

pub(super) fn text(spans: &[Span]) -> String {
    let mut rows = Vec::new();
    spans.iter().for_each(|span| span.add_rows("", "", &mut rows));
    table(["time", "cycles", "span"], rows)
}
