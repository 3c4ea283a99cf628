//! The protocol from end to end.

use alloc::vec::Vec;

use crate::protocol::buses::{Balance, Fingerprint};
use crate::protocol::layout::Layout;
use crate::protocol::shard::Shard;
use crate::protocol::transcript::{Channel, Transcript};
use crate::protocol::{boundary, opening, tower, zerocheck};
use crate::{Error, FileKind, Key, Statement};

/// Checks `proof` against `key`, and returns what it proves.
///
/// Any exit code is a valid statement: a caller that needs success must compare it with zero.
pub fn verify(key: &Key, proof: &[u8]) -> Result<Statement, Error> {
    let mut reader = FileKind::Proof.open(proof)?;
    let statement: Statement = reader.get()?;
    if statement.program_id != key.program_id() {
        return Err(Error::WrongProgram { proof: statement.program_id, key: key.program_id() });
    }
    let key = key.contents();
    let shard = Shard::decode(&mut reader, key)?;
    shard.check(key, &statement)?;

    // The header holds the program id, the statement and every shape that the prover chose.
    let header = proof.get(..proof.len() - reader.rest().len()).unwrap_or_default();
    let mut channel = Channel::new(&mut reader, Transcript::new(header));
    let root = channel.receive_digest()?;
    channel.check_grinding(key.parameters.bus_grinding)?;
    let fingerprint = Fingerprint::draw(&mut channel.transcript);

    let mut balance = Balance::default();
    boundary::visit(&key.program, &statement, &shard, |side, bus, fields| {
        balance.add_record(side, fingerprint.of(bus, fields.iter().copied()));
    });
    let (mut claims, mut forks) = (Vec::new(), Vec::new());
    for (index, circuit, rows) in shard.chips(key) {
        let mut fork = channel.fork(index);
        let leaves = tower::verify(&mut fork, circuit, rows, &mut balance)?;
        let code = shard.code_rows(&key.program);
        let claim = zerocheck::verify(&mut fork, circuit, rows, &fingerprint, &leaves, code)?;
        claims.push(claim);
        forks.push(fork.transcript);
    }
    forks.into_iter().for_each(|fork| channel.transcript.merge(fork));
    balance.check()?;

    let layout = Layout::of(key, &shard);
    opening::verify(&mut channel, &key.parameters, &layout, root, &claims)?;
    reader.finish()?;
    Ok(statement)
}
