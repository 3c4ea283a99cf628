//! `zk_sdk::remote`.

use std::io::Cursor;
use std::thread;
use std::time::Duration;

use zk_sdk::hints::{ExecutorSink, HintsProcessor, HintsStream};
use zk_sdk::remote::Remote;
use zk_sdk::{Cancellation, Error, Expected, Input, Program};
use zk_testkit::guests::{adder, exits_with};

use crate::rig::guests::{LONG_SHARDS, long, oracle, oracle_stream, output};
use crate::rig::{Site, block_on};

fn remote(site: &Site) -> Remote {
    Remote::builder(site.url()).build().unwrap()
}

fn adding(a: u32, b: u32) -> (Program, Input) {
    (Program::from_elf(&adder()).unwrap(), output(&[a, b]).into())
}

#[test]
fn the_manuals_job_is_submitted_and_found_again() -> Result<(), Error> {
    let (site, (adder, input)) = (Site::new(), adding(2, 3));
    let (_server, url) = (site.serve(""), site.url());
    let service = Remote::builder(url).build()?;
    let proof = adder.run(&input).remote(&service).prove()?;

    let job = adder.run(&input).remote(&service).submit()?;
    let id = job.session_id().to_owned();
    let later = service.job(&adder, &id)?.wait()?;

    assert_eq!((&proof, &later), (&adder.prove(&input)?, &proof));
    let other = Program::from_elf(&exits_with(0))?;
    assert!(matches!(service.job(&other, &id)?.wait(), Err(Error::Refused(_))));
    let six = Expected::default().output(output(&[6]));
    assert!(matches!(service.job(&adder, &id)?.expect(six).wait(), Err(Error::Output { .. })));
    // It may be used and dropped inside another runtime.
    block_on(async { remote(&site).job(&adder, &id).map(drop) })
}

#[test]
fn a_wait_shows_progress_and_outlasts_a_restart() {
    let (site, program, input) = (Site::new(), long().program(), Input::new());
    let (mut first, service, mut reports) = (site.serve(""), remote(&site), Vec::new());
    thread::scope(|scope| {
        let waiting = scope.spawn(|| {
            let run = program.run(&input).shard_cycles(40_000).fuse(false);
            run.on_progress(|progress| reports.push(progress)).remote(&service).prove()
        });
        first.freeze_in_mid_shard(3);
        first.kill();
        let _second = site.serve("");
        let verified = zk_sdk::verify(program.key(), &waiting.join().unwrap().unwrap()).unwrap();
        assert_eq!(u64::from(verified.shards), LONG_SHARDS);
    });
    assert!(reports.is_sorted_by_key(|progress| (progress.shard, progress.cycles)));
    assert_eq!((reports[0].cycles, reports.last().unwrap().fraction()), (0, 1.0));
    assert!(reports.len() > 2, "{reports:?}");
}

#[test]
fn a_wait_ends_with_its_cancellation_or_its_patience() {
    // With no worker, a job runs for ever.
    let (site, (program, input)) = (Site::new().and_nats(), adding(2, 3));
    let (mut server, cancellation) = (site.serve("--backend cluster"), Cancellation::new());
    let service = Remote::builder(site.url()).patience(Duration::from_millis(600)).build().unwrap();
    let job = program.run(&input).cancel_with(&cancellation).remote(&service).submit().unwrap();
    let id = job.session_id().to_owned();
    cancellation.cancel();
    assert!(matches!(job.wait(), Err(Error::Cancelled)));
    let ended = service.job(&program, &id).unwrap().wait();
    assert!(matches!(ended, Err(Error::JobFailed(why)) if why.contains("cancelled")));

    let submit = || program.run(&input).remote(&service).submit().unwrap();
    let (cancelled, abandoned) = (submit(), submit());
    cancelled.cancel().unwrap();
    assert!(matches!(cancelled.wait(), Err(Error::JobFailed(_))));
    server.kill();
    assert!(matches!(abandoned.wait(), Err(Error::Remote(why)) if why.contains("could not reach")));
}

#[test]
fn a_mock_is_accepted_only_if_it_was_asked_for() {
    let (site, (program, input)) = (Site::new(), adding(2, 3));
    let (_server, service, mut out) = (site.serve("--backend mock"), remote(&site), Vec::new());
    let refused = program.run(&input).remote(&service).submit().unwrap().wait_to(&mut out);
    assert!(matches!(refused, Err(Error::Refused(zk_verifier::Error::Mock))) && out.is_empty());
    let mock = program.run(&input).mock(true).remote(&service).prove().unwrap();
    assert_eq!(mock, program.run(&input).mock(true).prove().unwrap());
}

#[test]
fn a_valid_proof_of_another_run_is_refused() {
    let (site, (program, input)) = (Site::new(), adding(2, 3));
    let (_server, service) = (site.serve(""), remote(&site));
    let submit = |input| program.run(input).remote(&service).submit().unwrap();
    let other_input = adding(2, 4).1;
    let (job, other) = (submit(&input), submit(&other_input));
    let (id, other_id) = (job.session_id().to_owned(), other.session_id().to_owned());
    other.wait().unwrap();
    service.job(&program, &id).unwrap().wait().unwrap();
    // The service now answers for the first job with the second.
    site.sql(&format!("DELETE FROM requests WHERE session_id = '{id}'"));
    site.sql(&format!("UPDATE requests SET session_id = '{id}' WHERE session_id = '{other_id}'"));
    assert!(matches!(job.wait(), Err(Error::Remote(why)) if why.contains("another run")));
}

#[test]
fn a_stream_of_the_callers_goes_along() {
    let (site, program, input) = (Site::new().and_nats(), oracle(2).program(), Input::new());
    let (_server, _worker) = (site.serve("--backend cluster"), site.worker("--hints"));
    let stream = HintsStream::from_reader(Cursor::new(oracle_stream(&[8, 9]).concat()));
    let processor = HintsProcessor::builder(ExecutorSink::new()).build().unwrap();
    let proof =
        program.run(&input).hints(processor, stream).remote(&remote(&site)).prove().unwrap();
    assert_eq!(zk_sdk::verify(program.key(), &proof).unwrap().output.as_bytes(), output(&[8, 9]));
}
