//! The protocol from end to end.

use alloc::vec::Vec;

use crate::codec::Reader;
use crate::error::Check;
use crate::frames::{Frames, read_slice};
use crate::protocol::buses::{Balance, Fingerprint};
use crate::protocol::chain::Chain;
use crate::protocol::layout::Layout;
use crate::protocol::shard::Shard;
use crate::protocol::transcript::{Channel, Digest, Transcript};
use crate::protocol::{KeyContents, boundary, opening, rotation, tower, zerocheck};
use crate::{Error, Key, Statement};

/// Checks `proof` against `key`, and returns what it proves.
///
/// Any exit code is a valid statement: a caller that needs success must compare it with zero.
pub fn verify(key: &Key, mut proof: &[u8]) -> Result<Statement, Error> {
    verify_stream(key, &mut |buffer| read_slice(&mut proof, buffer))
}

/// As [`verify`], holding one shard of the proof at a time.
///
/// `read` puts the proof's next bytes at the start of the buffer that it is given and returns their
/// number, which is zero only at the end.
pub fn verify_stream(
    key: &Key,
    read: &mut dyn FnMut(&mut [u8]) -> usize,
) -> Result<Statement, Error> {
    let mut frames = Frames::new(read);
    let run = Run::open(key, &mut frames)?;
    let mut chain = Chain::new(&run.key.program);
    for index in 0..run.statement.shards {
        chain.push(&run.verify_shard(index, frames.next()?)?)?;
    }
    frames.finish()?;
    chain.finish(&run.statement)?;
    Ok(run.statement)
}

/// Checks shard number `index` of a proof on its own, for debugging. `read` is as for
/// [`verify_stream`].
///
/// **Success is no verdict on the run.** Nothing ties the shard's first state or its memory to the
/// program's start or to the other shards. It is internal to cargo-zk.
#[doc(hidden)]
pub fn verify_one_shard(
    key: &Key,
    read: &mut dyn FnMut(&mut [u8]) -> usize,
    index: u32,
) -> Result<(), Error> {
    let mut frames = Frames::new(read);
    let run = Run::open(key, &mut frames)?;
    if index >= run.statement.shards {
        return Err(Error::NoSuchShard { index, shards: run.statement.shards });
    }
    (0..index).try_for_each(|_| frames.next().map(drop))?;
    run.verify_shard(index, frames.next()?).map(drop)
}

/// What all shards of a proof share.
struct Run<'a> {
    key: &'a KeyContents,
    statement: Statement,
    digest: Digest,
}

impl<'a> Run<'a> {
    fn open(key: &'a Key, frames: &mut Frames) -> Result<Self, Error> {
        let statement = Statement::read_for(key, frames)?;
        Ok(Self { key: key.contents(), digest: statement.digest(), statement })
    }

    /// Verifies shard number `index`, and returns what it tells the other shards.
    fn verify_shard(&self, index: u32, mut reader: Reader) -> Result<Shard, Error> {
        let Self { key, statement, .. } = self;
        let proof = reader.rest();
        Check::Position.require(reader.array()? == self.digest)?;
        let shard = Shard::decode(&mut reader, key)?;
        Check::Position.require(shard.index == index)?;
        shard.check(key, statement)?;

        // The header holds the hash of the program id and the statement, and every shape that the
        // prover chose.
        let header = proof.get(..proof.len() - reader.rest().len()).unwrap_or_default();
        let mut channel = Channel::new(&mut reader, Transcript::new(header));
        let root = channel.receive_digest()?;
        channel.check_grinding(key.parameters.bus_grinding)?;
        let fingerprint = Fingerprint::draw(&mut channel.transcript);

        let mut balance = Balance::default();
        boundary::visit(&key.program, statement, &shard, |side, bus, fields| {
            balance.add_record(side, fingerprint.of(bus, fields.iter().copied()));
        });
        let (mut claims, mut forks) = (Vec::new(), Vec::new());
        for (index, circuit, rows) in shard.chips(key) {
            let mut fork = channel.fork(index);
            let leaves = tower::verify(&mut fork, circuit, rows, &mut balance)?;
            let public = (&key.program, &shard);
            let claim = zerocheck::verify(&mut fork, circuit, rows, &fingerprint, &leaves, public)?;
            claims.push(rotation::verify(&mut fork, circuit, claim)?);
            forks.push(fork.transcript);
        }
        forks.into_iter().for_each(|fork| channel.transcript.merge(fork));
        balance.check()?;

        opening::verify(&mut channel, &key.parameters, &Layout::of(key, &shard), root, &claims)?;
        reader.finish().map(|()| shard)
    }
}
