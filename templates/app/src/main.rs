//! The host: proves a run of the guest, and checks the proof.

use std::error::Error;
use std::process::ExitCode;
use std::{env, fs};

use zk_sdk::{Input, Key, Program, Proof};

/// The guest, which build.rs compiled.
const ELF: &[u8] = zk_sdk::include_elf!("{{name}}-guest");

/// The prover's side: counts the primes up to `limit`, with a proof.
fn prove(program: &Program, limit: u32) -> Result<Proof, zk_sdk::Error> {
    program.prove(&Input::new().with(&limit)?)
}

/// The verifier's side, which needs only the key: the limit and the count that `proof` shows.
fn verify(key: &Key, proof: &Proof) -> Result<(u32, u32), zk_sdk::Error> {
    zk_sdk::verify(key, proof)?.output.decode()
}

fn run() -> Result<(), Box<dyn Error>> {
    let limit = env::args().nth(1).map_or(Ok(1000), |text| text.parse());
    let limit = limit.map_err(|_| "the argument must be a number, as in `cargo run -- 1000`")?;

    let program = Program::from_elf(ELF)?;
    let proof = prove(&program, limit)?;
    let (limit, primes) = verify(program.key(), &proof)?;
    println!("proved: there are {primes} primes up to {limit}");

    proof.save("proof.bin")?;
    fs::write("vk.bin", program.key().as_bytes())?;
    println!("wrote proof.bin and vk.bin, for program {}", program.id());
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_shows_the_count_unless_it_is_damaged() -> Result<(), zk_sdk::Error> {
        let program = Program::from_elf(ELF)?;
        let proof = prove(&program, 100)?;
        assert_eq!(verify(program.key(), &proof)?, (100, 25));

        let mut damaged = Vec::from(proof);
        let middle = damaged.len() / 2;
        damaged[middle] ^= 1;
        assert!(verify(program.key(), &damaged.into()).is_err());
        Ok(())
    }
}
