//! What Prometheus is told.

use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};

pub const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const STATUSES: [&str; 5] = ["CREATED", "PENDING", "RUNNING", "SUCCEEDED", "FAILED"];

/// The gauge is the database's. The rest count what this process did.
pub struct Metrics {
    registry: Registry,
    jobs: Family<[(&'static str, &'static str); 1], Gauge>,
    pub accepted: Counter,
    pub succeeded: Counter,
    pub failed: Counter,
    pub requeued: Counter,
    pub job_seconds: Histogram,
    pub proved_cycles: Counter,
    pub proved_shards: Counter,
    pub rejected_shards: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        fn add<M: Metric + Clone>(to: &mut Registry, name: &str, help: &str, metric: M) -> M {
            to.register(name, help, metric.clone());
            metric
        }
        let mut registry = Registry::with_prefix("zk");
        let seconds = Histogram::new(exponential_buckets(0.25, 4.0, 10));
        let jobs = add(&mut registry, "jobs", "Jobs in the database", Family::default());
        let job_seconds = add(&mut registry, "job_seconds", "From stored to succeeded", seconds);
        let mut counter = |name, help| add(&mut registry, name, help, Counter::default());
        Self {
            accepted: counter("jobs_accepted", "Jobs that were stored, or started again"),
            succeeded: counter("jobs_succeeded", "Jobs that succeeded"),
            failed: counter("jobs_failed", "Jobs that failed or were cancelled"),
            requeued: counter("jobs_requeued", "Jobs that were stuck, and were queued again"),
            proved_cycles: counter("cycles_proved", "Instructions of the jobs that succeeded"),
            proved_shards: counter("shards_proved", "Proofs of shards that were taken"),
            rejected_shards: counter("shards_rejected", "Proofs of shards that did not verify"),
            jobs,
            job_seconds,
            registry,
        }
    }

    /// Their text, given the number of jobs of each status.
    pub fn render(&self, census: &[(String, i64)]) -> String {
        for status in STATUSES {
            let jobs = census.iter().find(|(name, _)| name == status).map_or(0, |(_, jobs)| *jobs);
            self.jobs.get_or_create(&[("status", status)]).set(jobs);
        }
        let mut text = String::new();
        encode(&mut text, &self.registry).expect("a string takes any text");
        text
    }
}
