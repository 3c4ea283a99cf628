//! Workers, their coordinator and their broker die, and no finished shard is proved again.

use std::fs;

use crate::crashes::assert_proved_once;
use crate::rig::guests::{LONG_SHARDS, endless, long, sum};
use crate::rig::{Site, until};

pub const CLUSTER: &str = "--backend cluster --task-timeout 4s";

#[test]
fn the_shard_of_a_killed_worker_goes_to_another() {
    let (site, order) = (Site::new().and_nats(), long());
    let (server, mut first) = (site.serve(CLUSTER), site.worker(""));
    server.caller().submit(&order);
    first.freeze_in_mid_shard(2);
    first.kill();
    let (second, third) = (site.worker(""), site.worker(""));
    assert_proved_once(&server.caller(), &order, &[&first, &second, &third]);
    let interrupted = *first.shards("shard begun").last().unwrap();
    assert!([&second, &third].iter().any(|it| it.shards("shard proved").contains(&interrupted)));
    assert_eq!(site.metric("zk_shards_proved_total"), LONG_SHARDS);
    assert!(server.events("shard begun").is_empty());
    site.await_no_private_artifacts();
}

#[test]
fn a_worker_that_is_stopped_hands_its_task_back_at_once() {
    let (site, order) = (Site::new().and_nats(), endless());
    let server =
        site.serve("--backend cluster --task-timeout 1h --max-cycles 1_000_000_000_000_000");
    let mut first = site.worker("");
    server.caller().submit(&order);
    first.await_event("first pass begun");
    first.terminate();
    let second = site.worker("");
    second.await_event("first pass begun");

    // A cancelled job frees its worker.
    let next = sum(2, 3);
    server.caller().cancel(&order);
    server.caller().submit(&next);
    server.caller().await_proof(&next);
}

#[test]
fn a_worker_keeps_its_proof_while_the_coordinator_is_dead() {
    let (site, order) = (Site::with_postgres().and_nats(), long());
    let (mut first, mut worker) = (site.serve(CLUSTER), site.worker(""));
    first.caller().submit(&order);
    worker.freeze_in_mid_shard(2);
    first.kill();
    worker.signal(libc::SIGCONT);
    worker.await_event("will try again");
    let second = site.serve(CLUSTER);
    assert_proved_once(&second.caller(), &order, &[&worker]);
}

#[test]
fn a_restart_of_the_broker_loses_nothing_even_if_it_forgets_everything() {
    let (mut site, order, late) = (Site::new().and_nats(), long(), sum(2, 3));
    let (server, mut worker) = (site.serve(CLUSTER), site.worker(""));
    let (caller, nats) = (server.caller(), site.nats.as_mut().unwrap());
    caller.submit(&order);
    worker.freeze_in_mid_shard(1);
    nats.kill();
    caller.submit(&late);
    worker.signal(libc::SIGCONT);
    until("a shard to be stored with no broker", || server.events("shard stored").len() >= 2);
    nats.restart();

    worker.freeze_in_mid_shard(4);
    nats.kill();
    fs::remove_dir_all(nats.folder.path().join("jetstream")).unwrap();
    nats.restart();
    worker.signal(libc::SIGCONT);
    assert_proved_once(&caller, &order, &[&worker]);
    caller.await_proof(&late);
}

#[test]
fn the_failure_of_a_guest_on_a_worker_is_its_jobs() {
    let (site, order) = (Site::new().and_nats(), endless().with(|spec| spec.max_cycles = 12345));
    let (server, worker) = (site.serve(CLUSTER), site.worker(""));
    server.caller().submit(&order);
    server.caller().await_failure(&order, "12345");
    assert_eq!(worker.events("first pass begun").len(), 1);
}

#[test]
fn a_task_that_keeps_killing_its_workers_fails_its_job() {
    let (site, order) = (Site::new().and_nats(), endless());
    let server =
        site.serve("--backend cluster --task-timeout 1s --max-cycles 1_000_000_000_000_000");
    let caller = server.caller();
    caller.submit(&order);
    let has_failed = || !server.events("job failed").is_empty();
    let mut deaths = 0;
    while !has_failed() {
        let worker = site.worker("");
        until("the task", || has_failed() || !worker.events("first pass begun").is_empty());
        deaths += worker.events("first pass begun").len();
    }
    caller.await_failure(&order, "given to workers 10 times");
    // The broker may have given it to one that was dead already.
    assert!((2..=10).contains(&deaths), "{deaths}");
}

#[test]
fn a_job_whose_input_is_lost_fails_and_can_be_submitted_again() {
    let (site, order) = (Site::new().and_nats(), sum(2, 3));
    let server = site.serve(CLUSTER);
    server.caller().submit(&order);
    for kind in ["private", "programs"] {
        site.artifacts(kind).iter().for_each(|file| fs::remove_file(file).unwrap());
    }
    let _worker = site.worker("");
    server.caller().await_failure(&order, "has lost or damaged");
    server.caller().submit(&order);
    server.caller().await_proof(&order);
}
