//! A shard on the device, from its commitment to its opening.
//!
//! Its own stream uploads the tables and commits, and has been synchronised before any chip starts.
//! Each chip runs on a stream of its own, which has been synchronised before the opening starts.

use std::sync::OnceLock;

use zk_prover::ProveError;
use zk_prover::backend::{Committed, DeviceMemory, Work};
use zk_prover::protocol::transcript::Channel;
use zk_prover::schedule::meter::hold_to_estimate;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Claim;

use crate::driver::Stream;
use crate::estimates::{stage_bytes, tower_bytes, zerocheck_bytes};
use crate::protocol::encode::Message;
use crate::protocol::grinding::grind;
use crate::protocol::layout::Stack;
use crate::protocol::merkle::Commitment;
use crate::protocol::{opening, rotation, tower, zerocheck};
use crate::{Cuda, CudaError};

const SHARD: &str = "the shard";

pub struct Shard<'a> {
    cuda: &'a Cuda,
    work: Work<'a>,
    /// The estimate of what it holds while its chips run.
    resident: u64,
    claims: Vec<OnceLock<Claim>>,
    stack: Stack<'a>,
    commitment: Commitment,
    /// It is dropped last, so that the buffers are free again once the shard is gone.
    stream: Stream<'a>,
}

impl<'a> Shard<'a> {
    /// Uploads the tables of `work`, and sends their commitment and the nonce that follows it.
    pub fn commit(
        cuda: &'a Cuda,
        work: Work<'a>,
        channel: &mut Channel,
    ) -> Result<Self, ProveError> {
        let stream = cuda.device.stream()?;
        let layout = work.layout();
        let (shape, code) = (layout.shape, work.parameters.code(0));
        let resident = stage_bytes(Stack::bytes(&work) + Commitment::bytes(shape, code));
        let (stack, commitment) = stage(
            &work,
            &stream,
            (SHARD, "commitment"),
            || resident,
            || {
                let stack = Stack::upload(&stream, &work, &layout)?;
                let message = Message::Stack(stack.blocks());
                let commitment = Commitment::send(&stream, channel, message, shape, code)?;
                grind(&stream, channel, work.parameters.bus_grinding).map(|()| (stack, commitment))
            },
        )?;
        let claims = vec![OnceLock::new(); work.chips.len()];
        Ok(Self { cuda, work, resident, claims, stack, commitment, stream })
    }
}

impl Committed for Shard<'_> {
    fn chip_bytes(&self, chip: usize) -> u64 {
        let chip = &self.stack.chips[chip];
        self.cuda.memory.chip_bytes(chip.circuit, chip.rows())
    }

    /// All that the card has left. A chip that seems too large even for that may still try.
    fn budget(&self, largest: u64) -> u64 {
        self.cuda.memory.budget().saturating_sub(self.resident).max(largest)
    }

    fn prove_chip(
        &self,
        position: usize,
        fork: &mut Channel,
        fingerprint: &Fingerprint,
    ) -> Result<(), ProveError> {
        let (chip, stream) = (&self.stack.chips[position], &self.cuda.device.stream()?);
        let name = &chip.circuit.name[..];
        let estimate = || tower_bytes(chip.circuit, chip.rows());
        let leaves = stage(&self.work, stream, (name, "tower"), estimate, || {
            tower::prove(stream, fork, chip, fingerprint)
        })?;
        let estimate = || zerocheck_bytes(chip.circuit, chip.rows());
        let claim = stage(&self.work, stream, (name, "zerocheck"), estimate, || {
            let claim = zerocheck::prove(stream, fork, chip, fingerprint, leaves)?;
            rotation::prove(stream, fork, chip, claim)
        })?;
        self.claims[position].get_or_init(|| claim);
        Ok(())
    }

    fn open(self: Box<Self>, channel: &mut Channel) -> Result<(), ProveError> {
        // Locals are dropped in the reverse of this order.
        let Self { stream, stack, commitment, work, claims, .. } = *self;
        let claims = claims.into_iter().map(|claim| claim.into_inner().expect("it was proved"));
        let claims: Vec<Claim> = claims.collect();
        let estimate = || stage_bytes(opening::bytes(stack.shape, work.parameters));
        stage(&work, &stream, (SHARD, "opening"), estimate, || {
            opening::prove(&stream, channel, work.parameters, &stack, commitment, &claims)
        })
    }
}

/// Runs the `job` of a named stage, and holds it to its `estimate` if memory is tracked.
fn stage<R>(
    work: &Work,
    stream: &Stream,
    (subject, stage): (&str, &'static str),
    estimate: impl FnOnce() -> u64,
    job: impl FnOnce() -> Result<R, CudaError>,
) -> Result<R, ProveError> {
    if !work.track_memory {
        return Ok(job()?);
    }
    let (result, actual) = stream.measure(job)?;
    hold_to_estimate(subject, stage, estimate(), actual).map(|()| result)
}
