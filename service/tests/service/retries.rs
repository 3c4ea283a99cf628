//! The table of retries, row by row. The backend that can be made to fail is another service.

use std::fs;

use zk_service_api::v1::JobStatus::{Failed, Pending, Running, Succeeded};

use crate::rig::guests::{LONG_SHARDS, endless, long, oracle, oracle_stream, output, sum};
use crate::rig::{Order, Server, Site, eventually, until};

on_both_databases! {
    an_entry_of_the_outbox_that_was_claimed_is_skipped,
    a_stuck_request_is_queued_again_until_the_limit,
    an_error_of_polling_leaves_the_request_running,
    a_proof_that_cannot_be_fetched_is_fetched_later,
    a_failure_of_the_backend_fails_session_and_request,
}

const NO_LIMIT: &str = "--max-cycles 1_000_000_000_000_000";

fn forward(site: &Site, upstream: &Site, options: &str) -> Server {
    site.serve(&format!("--backend network --upstream {} {options}", upstream.url()))
}

fn an_entry_of_the_outbox_that_was_claimed_is_skipped(site: Site) {
    let server = site.serve(&format!("--max-running 2 {NO_LIMIT}"));
    let (caller, order) = (server.caller(), endless());
    caller.submit(&order);
    server.await_event("first pass begun");
    site.sql("INSERT INTO outbox SELECT attempt, 0 FROM requests");
    server.await_event("skipped an entry of the outbox that was claimed already");
    assert!(site.sql("SELECT attempt FROM outbox").is_empty());
    assert_eq!((caller.status(&order), server.events("job running").len()), (Running, 1));
}

fn a_stuck_request_is_queued_again_until_the_limit(site: Site) {
    let upstream = Site::new();
    let mut server = forward(&site, &upstream, "--stuck-timeout 200ms --max-retries 2");
    let (caller, order) = (server.caller(), sum(2, 3));
    caller.submit(&order);
    caller.await_failure(&order, "in 3 tries");
    assert_eq!(site.metric("zk_jobs_requeued_total"), 2);
    assert!(site.sql("SELECT attempt FROM sessions").is_empty());
    server.terminate();

    let server = forward(&site, &upstream, "--stuck-timeout 500ms --max-retries 1000");
    server.caller().submit(&order);
    server.await_event("a stuck job was queued again");
    let _upstream = upstream.serve("");
    assert_eq!(server.caller().await_proof(&order).output.as_bytes(), output(&[5]));
}

fn an_error_of_polling_leaves_the_request_running(site: Site) {
    let upstream = Site::new();
    let (mut first, server) = (upstream.serve(""), forward(&site, &upstream, ""));
    let (caller, order) = (server.caller(), long());
    caller.submit(&order);
    let planned = eventually("progress", || caller.job(&order).ok().filter(|job| job.shards > 0));
    first.kill();
    assert_eq!(u64::from(planned.shards), LONG_SHARDS);
    until("several polls to fail", || server.events("will poll again").len() >= 3);
    assert_eq!(caller.status(&order), Running);
    let _second = upstream.serve("");
    caller.await_proof(&order);
}

fn a_proof_that_cannot_be_fetched_is_fetched_later(site: Site) {
    let (upstream, order) = (Site::new(), long());
    let (backend, mut server) = (upstream.serve(""), forward(&site, &upstream, ""));
    server.caller().submit(&order);
    server.caller().await_status(&order, Running);
    server.terminate();
    backend.await_event("job succeeded");
    let (proofs, away) = (upstream.path("data/artifacts/proofs"), upstream.path("away"));
    fs::rename(&proofs, &away).unwrap();

    let server = forward(&site, &upstream, "");
    until("several downloads to fail", || server.events("will poll again").len() >= 3);
    assert_eq!(site.sql("SELECT status FROM sessions"), ["RUNNING"]);
    assert_eq!(server.caller().receipt(&order, 0).unwrap().1, b"");
    fs::rename(&away, &proofs).unwrap();
    server.caller().await_proof(&order);
}

fn a_failure_of_the_backend_fails_session_and_request(site: Site) {
    let upstream = Site::new();
    let _backend = upstream.serve("--max-cycles 1000 --max-input 100");
    let server = forward(&site, &upstream, "");
    let (caller, order) = (server.caller(), endless());
    caller.submit(&order);
    caller.await_failure(&order, "1000");
    assert_eq!(site.sql("SELECT status FROM sessions"), ["FAILED"]);

    // A submission that is refused fails the request too, with no session.
    let large = Order { input: vec![0; 101].into(), ..sum(0, 0) };
    caller.submit(&large);
    caller.await_failure(&large, "the upstream service refused the job");
    assert_eq!(site.sql("SELECT status FROM sessions").len(), 1);
}

#[test]
fn a_job_succeeds_only_if_the_proof_of_the_backend_verifies() {
    let (site, upstream, order) = (Site::new(), Site::new(), sum(2, 3));
    let (backend, server) = (upstream.serve("--backend mock"), forward(&site, &upstream, ""));
    server.caller().submit(&order);
    server.caller().await_failure(&order, "the backend's proof does not verify");
    backend.await_event("job succeeded");
    assert_eq!(server.caller().receipt(&order, 0).unwrap().1, b"");
    until("the false proof to be deleted", || site.artifacts("proofs").is_empty());
}

#[test]
fn hints_and_cancellations_are_forwarded() {
    let (site, upstream) = (Site::new(), Site::new());
    let (backend, server) = (upstream.serve(NO_LIMIT), forward(&site, &upstream, ""));
    let (caller, order) = (server.caller(), endless());
    caller.submit(&order);
    caller.await_status(&order, Running);
    assert_eq!(caller.cancel(&order).status(), Failed);
    assert_eq!(backend.await_event("job failed")["error"], "the job was cancelled");

    let hinted = Order { hints: oracle_stream(&[77]).concat().into(), ..oracle(1) };
    caller.submit(&hinted);
    assert_eq!(caller.await_proof(&hinted).output.as_bytes(), output(&[77]));
}

#[test]
fn a_cancellation_waits_for_an_upstream_that_is_down() {
    let (site, upstream) = (Site::new(), Site::new());
    let (mut first, server) = (upstream.serve(NO_LIMIT), forward(&site, &upstream, ""));
    let (caller, order) = (server.caller(), endless());
    caller.submit(&order);
    caller.await_status(&order, Running);
    first.kill();
    assert_eq!(caller.cancel(&order).status(), Failed);
    server.await_event("will try again");
    let second = upstream.serve(NO_LIMIT);
    assert_eq!(second.await_event("job failed")["error"], "the job was cancelled");
}

#[test]
fn a_pending_job_survives_sigkill() {
    for site in [Site::new(), Site::with_postgres()] {
        let (upstream, order) = (Site::new(), sum(2, 3));
        let mut first = forward(&site, &upstream, "");
        first.caller().submit(&order);
        first.caller().await_status(&order, Pending);
        first.kill();
        let backend = upstream.serve("");
        let second = forward(&site, &upstream, "--stuck-timeout 1h");
        second.caller().await_proof(&order);
        assert_eq!(second.caller().await_status(&order, Succeeded).attempts, 1);
        assert_eq!(backend.events("job accepted").len(), 1);
    }
}
