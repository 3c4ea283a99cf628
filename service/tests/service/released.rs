//! The options, calls and metrics that deployments may rely on. These lists only ever grow.

use std::collections::BTreeSet;

use crate::rig::Site;
use crate::rig::servers::http;

const EVERYWHERE: &str = "-h --help --log-format --log-level";
const SERVE: &str = "\
    --listen --data-dir --database --artifacts --backend --token-file --tls-cert --tls-key \
    --allow-plaintext --pins --allow-hints --max-elf --max-input --max-hints --max-cycles \
    --max-queue --max-running --max-memory --shard-cycles --retention --job-timeout \
    --poll-interval --stuck-timeout --max-retries --task-timeout --hints-timeout --threads \
    --device --nats --nats-ca --upstream --upstream-token-file --upstream-ca";
const WORKER: &str = "\
    --coordinator --hints --token-file --tls-ca --allow-plaintext --nats --nats-ca --threads \
    --device";
const VARIABLES: &str = "\
    ZK_SERVICE_TOKEN ZK_SERVICE_DATABASE ZK_SERVICE_ARTIFACTS ZK_SERVICE_NATS ZK_UPSTREAM_TOKEN";
const METRICS: &str = "\
    zk_jobs{status=\"CREATED\"} zk_jobs{status=\"PENDING\"} zk_jobs{status=\"RUNNING\"} \
    zk_jobs{status=\"SUCCEEDED\"} zk_jobs{status=\"FAILED\"} zk_jobs_accepted_total \
    zk_jobs_succeeded_total zk_jobs_failed_total zk_jobs_requeued_total zk_job_seconds_count \
    zk_cycles_proved_total zk_shards_proved_total zk_shards_rejected_total";

fn help(command: &str) -> String {
    String::from_utf8(Site::new().command(&format!("{command} -h")).output().unwrap().stdout)
        .unwrap()
}

#[test]
fn every_option_is_kept_and_listed_here() {
    for (command, options) in [("serve", SERVE), ("worker", WORKER)] {
        let help = help(command);
        let starts = help.lines().map(|line| line.split_whitespace());
        let found = starts.flat_map(|words| words.take_while(|word| word.starts_with('-')));
        let found = BTreeSet::from_iter(found.map(|option| option.trim_end_matches(',')));
        assert_eq!(found, BTreeSet::from_iter(options.split(' ').chain(EVERYWHERE.split(' '))));
    }
    let help = help("serve");
    VARIABLES.split(' ').for_each(|name| assert!(help.contains(name), "{name}"));
}

/// Our own clients are generated from the same file, so they would notice no change of it.
#[test]
fn every_call_field_and_number_of_the_api_is_kept() {
    let (mut scope, mut declared) = (String::new(), BTreeSet::new());
    for line in include_str!("../../api/src/proto/proving.proto").lines().map(str::trim) {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["service" | "message" | "enum", name, "{"] => scope = format!("{name}: "),
            _ => _ = declared.insert(format!("{scope}{line}")),
        }
    }
    for released in include_str!("released_api.txt").lines() {
        assert!(declared.contains(released), "proving.proto has lost {released}");
    }
}

#[test]
fn every_metric_is_kept() {
    let site = Site::new();
    let _server = site.serve("--backend mock");
    let text = http(site.port, "GET /metrics", "");
    for name in METRICS.split(' ') {
        assert!(text.contains(&format!("\n{name} 0\n")), "{name} is not in:\n{text}");
    }
}
