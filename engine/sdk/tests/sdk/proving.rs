//! Proving and verifying.

use std::io::{self, Read};

use zk_sdk::{Cancellation, Error, Expected, Input, Proof, Verifier, verify};
use zk_testkit::guests;
use zk_verifier::Error::{Mock, WrongProgram};

use crate::{program, two_and_three};

#[test]
fn a_saved_proof_verifies_with_the_small_verifier_too() {
    let adder = program(guests::adder());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.bin");
    let proof = adder.prove(&two_and_three()).unwrap();
    proof.save(&path).unwrap();
    assert!(matches!(proof.save(folder.path()), Err(Error::File { .. })));
    assert_eq!(Proof::load(&path).unwrap(), proof);

    let verified = verify(adder.key(), &proof).unwrap();
    assert_eq!((verified.program_id, verified.is_mock), (adder.id(), false));
    assert_eq!(zk_verifier::verify(adder.key(), proof.as_bytes()).unwrap().output, [5, 0, 0, 0]);
    let other = program(guests::endless());
    assert!(matches!(verify(other.key(), &proof), Err(Error::Refused(WrongProgram { .. }))));

    let expecting = |output: &[u8]| {
        Verifier::new(adder.key()).expect(Expected::default().output(output)).verify(&proof)
    };
    assert!(expecting(&[5, 0, 0, 0]).is_ok());
    assert!(matches!(expecting(&[5, 0, 0]), Err(Error::Output { offset: 3, .. })));
}

#[test]
fn a_proof_of_a_failed_run_is_refused_unless_that_is_expected() {
    let (program, input) = (program(guests::exits_with(1)), Input::new());
    let proof = program.run(&input).expect(Expected::anything()).prove().unwrap();
    assert!(matches!(verify(program.key(), &proof), Err(Error::ExitCode { actual: 1, .. })));
    let verifier = Verifier::new(program.key()).expect(Expected::default().exit_code(1));
    assert_eq!(verifier.verify(&proof).unwrap().exit_code, 1);
}

#[test]
fn progress_runs_from_nothing_to_everything() {
    let (program, input) = (program(guests::sweeper(8, 4)), Input::new());
    let mut reports = Vec::new();
    let run = program.run(&input).shard_cycles(100).on_progress(|done| reports.push(done));
    let verified = verify(program.key(), &run.prove().unwrap()).unwrap();
    let (first, last) = (reports[0], reports[reports.len() - 1]);
    assert_eq!((first.fraction(), last.fraction()), (0.0, 1.0));
    assert_eq!((last.shard, last.shards, last.cycles), (1, 2, verified.cycles));
    assert!(reports.len() > 10 && reports.is_sorted_by_key(|done| done.cycles));
}

#[test]
fn a_cancelled_proof_stops_within_its_shard() {
    let (program, input) = (program(guests::sweeper(8, 8)), Input::new());
    let (cancellation, mut last_shard) = (Cancellation::new(), 0);
    let run = program.run(&input).shard_cycles(100).cancel_with(&cancellation);
    let run = run.on_progress(|done| {
        last_shard = done.shard;
        if done.shard == 1 {
            cancellation.cancel();
        }
    });
    assert!(matches!(run.prove(), Err(Error::Cancelled)));
    assert_eq!(last_shard, 1);
}

#[test]
fn a_failing_reader_or_writer_is_no_verdict() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
    }
    let (adder, input) = (program(guests::adder()), two_and_three());
    let proof = adder.prove(&input).unwrap();
    let verdict = Verifier::new(adder.key()).verify_reader(proof.as_bytes().chain(Broken));
    assert!(matches!(verdict, Err(Error::Stream(_))));
    let written = adder.run(&input).plan().unwrap().prove_to([0; 1000].as_mut_slice());
    assert!(matches!(written, Err(Error::Stream(_))));
}

#[test]
fn no_part_of_a_mock_passes_for_a_proof() {
    let adder = program(guests::adder());
    let mock = adder.run(&two_and_three()).mock(true).prove().unwrap();
    assert!(matches!(verify(adder.key(), &mock), Err(Error::Refused(Mock))));
    let lenient = Verifier::new(adder.key()).allow_mock(true);
    assert!(lenient.verify(&mock).unwrap().is_mock);

    let bytes = mock.as_bytes();
    for cut in 1..bytes.len() {
        assert!(lenient.verify_reader(&bytes[cut..]).is_err());
        assert!(lenient.verify_reader(&bytes[..cut]).is_err());
    }
    assert!(lenient.verify_reader(bytes.chain([0].as_slice())).is_err());

    // Nor does its statement alone, if that claims to need no shards.
    let mut claim = zk_verifier::claimed_statement(&bytes[8..]).unwrap();
    (claim.shards, claim.cycles, claim.output) = (0, 0, Vec::new());
    assert!(matches!(lenient.verify(&claim.file_start().into()), Err(Error::Refused(_))));
}
