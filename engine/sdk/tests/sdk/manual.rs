//! The code of the book's pages on the SDK and on verifying.

use zk_sdk::{Cancellation, Error, Expected, Input, Key, Program, Proof, Verifier};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn proving_and_verifying() -> Outcome {
    let elf = zk_testkit::guests::adder();

    let adder = Program::from_elf(&elf)?;
    let input = Input::new().with(&2_u32)?.with(&3_u32)?;
    let proof = adder.prove(&input)?;
    let verified = zk_sdk::verify(adder.key(), &proof)?;
    assert_eq!(verified.output.decode::<u32>()?, 5);

    let folder = tempfile::tempdir()?;
    let folder = folder.path();

    proof.save(folder.join("proof.bin"))?;
    std::fs::write(folder.join("vk.bin"), adder.key().as_bytes())?;

    let key = Key::from_bytes(&std::fs::read(folder.join("vk.bin"))?)?;
    let proof = Proof::load(folder.join("proof.bin"))?;
    let five = Expected::default().output(5_u32.to_le_bytes());
    Verifier::new(&key).expect(five).verify(&proof)?;
    Ok(())
}

#[test]
fn options() -> Outcome {
    let (adder, input) = (super::program(zk_testkit::guests::adder()), super::two_and_three());

    let cancellation = Cancellation::new();
    let run = (adder.run(&input))
        .max_cycles(1 << 30)
        .max_memory(2 << 30)
        .on_progress(|progress| eprintln!("{:.0}%", 100.0 * progress.fraction()))
        .cancel_with(&cancellation);
    cancellation.cancel(); // Usually a clone of it, on another thread.
    assert!(matches!(run.prove(), Err(Error::Cancelled)));
    Ok(())
}

#[test]
fn mocks() -> Outcome {
    let (adder, input) = (super::program(zk_testkit::guests::adder()), super::two_and_three());

    let mock = adder.run(&input).mock(true).prove()?;
    let claimed = Verifier::new(adder.key()).allow_mock(true).verify(&mock)?;
    assert_eq!(claimed.output.decode::<u32>()?, 5);
    assert!(zk_sdk::verify(adder.key(), &mock).is_err());
    Ok(())
}

/// The public output of a run that succeeded.
fn output(trusted_key: &[u8], proof: &[u8]) -> Result<Option<Vec<u8>>, zk_verifier::Error> {
    let key = zk_verifier::Key::from_bytes(trusted_key)?;
    let statement = zk_verifier::verify(&key, proof)?;
    Ok((statement.exit_code == 0).then_some(statement.output))
}

#[test]
fn the_verifier_alone() -> Outcome {
    for (exit_code, expected) in [(0, Some(vec![])), (3, None)] {
        let program = super::program(zk_testkit::guests::exits_with(exit_code));
        let proof = program.run(&Input::new()).expect(Expected::anything()).prove()?;
        assert_eq!(output(program.key().as_bytes(), proof.as_bytes())?, expected);
    }
    Ok(())
}
