//! The service and its database die, and every job still ends once, with a valid proof.

use std::fs;

use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use zk_service_api::v1::JobStatus::{Created, Failed, Running, Succeeded};

use crate::rig::guests::{LONG_OUTPUT, LONG_SHARDS, endless, long, output, sum};
use crate::rig::{Caller, Order, Process, Site, block_on, until};

on_both_databases! {
    sigkill_loses_no_job_in_any_state_and_no_finished_shard,
    sigterm_stops_it_cleanly_amid_a_job,
}

/// Asserts that `provers` together proved each shard of [`long`] once, and that the proof holds.
#[track_caller]
pub fn assert_proved_once(caller: &Caller, order: &Order, provers: &[&Process]) {
    assert_eq!(caller.await_proof(order).output.as_bytes(), output(&[LONG_OUTPUT]));
    let of_order = |message| {
        let events = provers.iter().flat_map(|prover| prover.events(message));
        events.filter(|event| event["job"] == order.id()).collect::<Vec<_>>()
    };
    let mut shards: Vec<_> =
        of_order("shard proved").iter().map(|it| it["shard"].as_u64()).collect();
    shards.sort();
    assert_eq!(shards, Vec::from_iter((0..LONG_SHARDS).map(Some)));
    assert_eq!(of_order("first pass done").len(), 1);
    assert_eq!(caller.job(order).unwrap().attempts, 1);
}

/// PENDING lasts only with a backend that is out of reach, so `retries.rs` has that state.
fn sigkill_loses_no_job_in_any_state_and_no_finished_shard(site: Site) {
    let mut first = site.serve("");
    let caller = first.caller();
    let [succeeded, created] = [sum(1, 1), sum(2, 2)];
    let (failed, running) = (sum(3, 3).with(|spec| spec.max_cycles = 1), long());
    caller.submit(&succeeded);
    caller.submit(&failed);
    let ended = [caller.await_status(&succeeded, Succeeded), caller.await_status(&failed, Failed)];
    let proof = caller.receipt(&succeeded, 0).unwrap();
    caller.submit(&running);
    caller.await_status(&running, Running);
    assert_eq!(caller.submit(&created).status(), Created);
    first.freeze_in_mid_shard(3);
    first.kill();

    let second = site.serve("");
    assert_proved_once(&caller, &running, &[&first, &second]);
    assert_eq!(caller.await_proof(&created).output.as_bytes(), output(&[4]));
    assert_eq!([&succeeded, &failed].map(|order| caller.job(order).unwrap()), ended);
    assert_eq!(caller.receipt(&succeeded, 0).unwrap(), proof);
    assert_eq!(site.sql("SELECT attempt FROM sessions").len(), 4);
    site.await_no_private_artifacts();
}

fn sigterm_stops_it_cleanly_amid_a_job(site: Site) {
    let (mut first, order) = (site.serve("--max-cycles 1_000_000_000_000_000"), endless());
    first.caller().submit(&order);
    first.await_event("first pass begun");
    first.terminate();
    assert_eq!(site.sql("SELECT status || '/' || owner FROM sessions"), ["RUNNING/"]);
    let second = site.serve("--max-cycles 1000");
    second.caller().await_failure(&order, "1000");
}

#[test]
fn a_restart_of_postgres_loses_no_job_and_no_shard() {
    let mut site = Site::with_postgres();
    let mut server = site.serve("");
    let (caller, running, waiting) = (server.caller(), long(), sum(2, 3));
    caller.submit(&running);
    caller.submit(&waiting);
    server.freeze_in_mid_shard(1);
    site.postgres.as_mut().unwrap().kill();
    server.signal(libc::SIGCONT);
    let health = || {
        let checked =
            block_on(HealthClient::new(caller.0.clone()).check(HealthCheckRequest::default()));
        checked.unwrap().into_inner().status()
    };
    until("the service to be unhealthy", || health() == ServingStatus::NotServing);

    site.postgres.as_mut().unwrap().restart();
    assert_proved_once(&caller, &running, &[&server]);
    caller.await_proof(&waiting);
    until("the service to be healthy", || health() == ServingStatus::Serving);
}

#[test]
fn another_instance_finishes_the_job_of_one_that_died() {
    let (site, order) = (Site::with_postgres(), long());
    let mut first = site.serve("--stuck-timeout 5s");
    first.caller().submit(&order);
    first.freeze_in_mid_shard(2);
    let second = site.serve_beside("");
    first.kill();
    assert_proved_once(&second.caller(), &order, &[&first, &second]);
    assert_eq!(second.events("job resumed").len(), 1);
}

#[test]
fn a_shard_whose_stored_proof_is_damaged_is_proved_again() {
    let (site, order) = (Site::new(), long());
    let mut first = site.serve("");
    first.caller().submit(&order);
    first.freeze_in_mid_shard(1);
    first.kill();
    let largest =
        site.artifacts("proofs").into_iter().max_by_key(|it| it.metadata().unwrap().len());
    fs::write(largest.unwrap(), "damaged").unwrap();

    let second = site.serve("");
    second.caller().await_proof(&order);
    let proved = first.events("shard stored").len() + second.events("shard stored").len();
    assert_eq!(proved as u64, LONG_SHARDS + 1);
}

#[test]
fn a_job_that_keeps_killing_the_service_fails() {
    let (site, order, options) = (Site::new(), endless(), "--max-cycles 1_000_000_000_000_000");
    for life in 0..10 {
        let server = site.serve(options);
        if life == 0 {
            server.caller().submit(&order);
        }
        server.await_event("first pass begun");
    }
    site.serve(options).caller().await_failure(&order, "died 10 times");
}
