//! A job's life as its caller sees it.

use std::fs;

use tonic::Code;
use zk_sdk::{Proof, Verifier};
use zk_service_api::v1::{JobStatus, ListJobsRequest, ReceiptType};
use zk_testkit::guests::{adder, exits_with};

use crate::rig::guests::{endless, output, sum};
use crate::rig::{Order, Site, assert_refused, block_on, until};

on_both_databases! {
    a_job_is_proved_and_has_its_receipts,
    a_session_id_names_one_job,
    a_failed_job_can_be_tried_again,
    a_cancelled_job_makes_room_and_has_no_receipt,
    jobs_are_listed_in_pages_from_the_newest,
    a_job_is_forgotten_after_its_retention,
}

const OUTPUT: i32 = ReceiptType::PublicOutput as i32;

fn a_job_is_proved_and_has_its_receipts(site: Site) {
    let server = site.serve("");
    let (caller, order) = (server.caller(), sum(2, 3));
    assert_refused(caller.prove(&order), Code::NotFound, "is not registered");
    assert_refused(caller.job(&order), Code::NotFound, "there is no job");
    caller.submit(&order);
    let verified = caller.await_proof(&order);
    assert_eq!(verified.output.as_bytes(), output(&[5]));

    let (job, receipt) = caller.receipt(&order, OUTPUT).unwrap();
    assert_eq!(receipt, output(&[5]));
    assert_eq!((job.attempts, job.shards, job.proved_shards, job.mock), (1, 1, 1, false));
    assert_eq!((job.cycles, job.proved_cycles), (verified.cycles, verified.cycles));
    assert_eq!(site.sql("SELECT stage || ' ' || status FROM sessions"), ["STARK COMPLETED"]);

    // Any exit code has a proof, and this one has no output.
    let silent = Order::new(exits_with(3), &[]);
    caller.submit(&silent);
    assert_eq!(caller.await_proof(&silent).exit_code, 3);
    assert_eq!(caller.job(&silent).unwrap().exit_code, 3);
    for kind in [OUTPUT, 99] {
        assert_refused(caller.receipt(&silent, kind), Code::NotFound, "no receipt of this kind");
    }
    until("the count of successes", || site.metric("zk_jobs_succeeded_total") == 2);
    assert_eq!(site.metric("zk_jobs{status=\"SUCCEEDED\"}"), 2);
    site.await_no_private_artifacts();
}

fn a_session_id_names_one_job(site: Site) {
    let server = site.serve("--backend mock");
    let (caller, order) = (server.caller(), sum(2, 3));
    caller.register(&order).unwrap();
    let racers: Vec<_> = std::thread::scope(|scope| {
        let racers: Vec<_> =
            (0..16).map(|_| scope.spawn(|| caller.prove(&order).unwrap())).collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    });
    let done = caller.await_status(&order, JobStatus::Succeeded);
    assert!(racers.iter().all(|job| job.created_unix_ms == done.created_unix_ms));
    let shouted = order.with(|spec| spec.session_id = order.id().to_uppercase());
    assert_eq!(caller.submit(&shouted), done);

    for other in [sum(2, 4), Order::new(exits_with(0), &[2, 3])] {
        let other = other.with(|spec| spec.session_id = order.id());
        assert_refused(caller.try_submit(&other), Code::AlreadyExists, "another program, input");
    }
    let nameless = caller.submit(&order.with(|spec| spec.session_id.clear()));
    assert!(
        uuid::Uuid::try_parse(&nameless.session_id).is_ok() && nameless.session_id != order.id()
    );
    assert_eq!(site.metric("zk_jobs_accepted_total"), 2);
    // The losers of the race had stored their inputs too.
    site.await_no_private_artifacts();
}

fn a_failed_job_can_be_tried_again(site: Site) {
    let server = site.serve("");
    let (caller, order) = (server.caller(), sum(2, 3));
    caller.submit(&order.with(|spec| spec.max_cycles = 2));
    let failed = caller.await_failure(&order, "cycles");
    assert_eq!(caller.receipt(&order, 0).unwrap(), (failed, Vec::new()));
    assert_eq!(site.sql("SELECT status FROM sessions"), ["FAILED"]);
    site.await_no_private_artifacts();

    let other = sum(9, 9).with(|spec| spec.session_id = order.id());
    assert_refused(caller.try_submit(&other), Code::AlreadyExists, "use a new id");
    let again = caller.submit(&order);
    assert_eq!((again.attempts, &again.error[..]), (2, ""));
    assert_eq!(caller.await_proof(&order).output.as_bytes(), output(&[5]));
}

fn a_cancelled_job_makes_room_and_has_no_receipt(site: Site) {
    let server = site.serve("--max-cycles 1_000_000_000_000_000");
    let (caller, running, waiting, last) = (server.caller(), endless(), sum(1, 1), sum(1, 2));
    caller.submit(&running);
    caller.await_status(&running, JobStatus::Running);
    for order in [&waiting, &last] {
        assert_eq!(caller.submit(order).status(), JobStatus::Created);
    }
    for order in [&waiting, &running] {
        assert_eq!(caller.receipt(order, 0).unwrap().1, b"");
        let job = caller.cancel(order);
        assert_eq!((job.status(), &job.error[..]), (JobStatus::Failed, "the job was cancelled"));
    }
    caller.await_proof(&last);
    assert_eq!(caller.cancel(&last).status(), JobStatus::Succeeded);
    assert_eq!(server.events("job running").len(), 2);
    site.await_no_private_artifacts();
}

fn jobs_are_listed_in_pages_from_the_newest(site: Site) {
    let server = site.serve("--backend mock");
    let (caller, mut made) = (server.caller(), Vec::new());
    for index in 0..7 {
        let order = sum(index, 1).with(|spec| spec.max_cycles = u64::from(index == 3));
        caller.submit(&order);
        let end = if index == 3 { JobStatus::Failed } else { JobStatus::Succeeded };
        made.insert(0, caller.await_status(&order, end));
    }
    let list = |status: JobStatus, page_token: &str| {
        let (status, page_token) = (status.into(), page_token.into());
        let request = ListJobsRequest { status, page_size: 3, page_token };
        block_on(caller.raw().list_jobs(request)).map(|page| page.into_inner())
    };
    let mut token = String::new();
    for expected in made.chunks(3) {
        let page = list(JobStatus::Unspecified, &token).unwrap();
        assert_eq!(page.jobs, expected);
        token = page.next_page_token;
    }
    assert_eq!(token, "");
    assert_eq!(list(JobStatus::Failed, "").unwrap().jobs, made[3..4]);
    assert_refused(list(JobStatus::Failed, "1/' OR 1=1"), Code::InvalidArgument, "page token");
}

fn a_job_is_forgotten_after_its_retention(site: Site) {
    let mut server = site.serve("--backend mock");
    let (caller, order) = (server.caller(), sum(2, 3));
    caller.submit(&order);
    caller.await_status(&order, JobStatus::Succeeded);
    server.terminate();
    assert!(!site.artifacts("proofs").is_empty());

    let _server = site.serve("--backend mock --retention 10ms");
    until("the proof to be deleted", || site.artifacts("proofs").is_empty());
    assert_refused(caller.job(&order), Code::NotFound, "may have expired");
    assert!(site.sql("SELECT attempt FROM sessions UNION SELECT attempt FROM receipts").is_empty());
}

#[test]
fn no_verifier_accepts_the_receipt_of_the_mock_backend() {
    let site = Site::new();
    let server = site.serve("--backend mock");
    let (caller, order) = (server.caller(), sum(2, 3));
    caller.submit(&order);
    assert!(caller.await_status(&order, JobStatus::Succeeded).mock);
    let (program, proof) = (order.program(), Proof::from(caller.receipt(&order, 0).unwrap().1));
    assert_eq!(zk_verifier::verify(program.key(), proof.as_bytes()), Err(zk_verifier::Error::Mock));
    let claimed = Verifier::new(program.key()).allow_mock(true).verify(&proof).unwrap();
    assert_eq!(claimed.output.as_bytes(), output(&[5]));
}

#[test]
fn an_input_and_a_proof_larger_than_a_message_are_streamed() {
    let site = Site::new();
    let server = site.serve("");
    let (caller, mut order) = (server.caller(), sum(20, 22).with(|spec| spec.shard_cycles = 1));
    order.input = [&order.input[..], &vec![1; 9 << 20]].concat().into();
    order.elf = [adder(), vec![0; 5 << 20]].concat().into();
    caller.submit(&order);
    let verified = caller.await_proof(&order);
    assert_eq!(verified.output.as_bytes(), output(&[42]));
    assert_eq!(u64::from(verified.shards), verified.cycles);
}

#[test]
fn a_private_input_is_in_no_log_and_is_deleted() {
    use zk_syscalls::memory_map::INPUT_START;
    use zk_testkit::reg::*;

    // It prints its input, and then loads from the address that the input starts with.
    let mut asm = zk_testkit::Asm::new();
    asm.write(2, INPUT_START, 16).li(T0, INPUT_START).lw(T0, 0, T0).lw(T0, 0, T0).halt();
    let (secret, address) = (b"open sesame, now", "6e65706f");
    let order = Order { input: secret[..].into(), ..Order::new(asm.elf(), &[]) };
    let site = Site::new();
    let mut server = site.serve("");
    let caller = server.caller();
    caller.submit(&order);
    let error = caller.await_status(&order, JobStatus::Failed).error;
    assert!(error.replace('_', "").contains(address), "{error}");
    site.await_no_private_artifacts();
    server.terminate();

    assert_eq!(server.events("job failed")[0]["job"], order.id());
    assert!(!server.log().contains("sesame") && !server.log().replace('_', "").contains(address));
    let database = fs::read(site.path("data/jobs.sqlite")).unwrap();
    assert!(!database.windows(secret.len()).any(|window| window == secret));
}
