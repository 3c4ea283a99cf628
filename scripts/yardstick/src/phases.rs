//! Splits a proof into phases by the library's tracing spans.
//!
//! The lookup argument has no span of its own: it runs between the first Merkle commitment and
//! the zerocheck.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use serde_json::{Value, json};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

const MERKLE_COMMITMENT: &str = "commit_matrix";
const ZEROCHECK: &str = "prove_with_lookup_and_bus";
const ZEROCHECK_ID: u64 = 2;

#[derive(Default)]
pub struct Phases {
    committed: OnceLock<Instant>,
    zerocheck_began: OnceLock<Instant>,
    zerocheck_ended: OnceLock<Instant>,
}

impl Phases {
    pub fn listen() -> Arc<Self> {
        let phases = Arc::new(Self::default());
        tracing::subscriber::set_global_default(phases.clone()).expect("the only subscriber");
        phases
    }

    /// Seconds in each phase of the proof that ran from `start` to `end`.
    pub fn seconds(&self, start: Instant, end: Instant) -> Value {
        let [committed, began, ended] =
            [&self.committed, &self.zerocheck_began, &self.zerocheck_ended]
                .map(|mark| *mark.get().expect("the library has this span"));
        json!({
            "commitment": (committed - start).as_secs_f64(),
            "lookups": (began - committed).as_secs_f64(),
            "zerocheck": (ended - began).as_secs_f64(),
            "opening": (end - ended).as_secs_f64(),
        })
    }
}

impl Subscriber for Phases {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        [MERKLE_COMMITMENT, ZEROCHECK].contains(&metadata.name())
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        Id::from_u64(if span.metadata().name() == ZEROCHECK { ZEROCHECK_ID } else { 1 })
    }

    fn enter(&self, span: &Id) {
        if span.into_u64() == ZEROCHECK_ID {
            self.zerocheck_began.get_or_init(Instant::now);
        }
    }

    fn exit(&self, span: &Id) {
        let is_zerocheck = span.into_u64() == ZEROCHECK_ID;
        let mark = if is_zerocheck { &self.zerocheck_ended } else { &self.committed };
        mark.get_or_init(Instant::now);
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
}
