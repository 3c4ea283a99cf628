//! Proving a whole run, shard by shard.

use std::io::Write;
use std::sync::mpsc::sync_channel;
use std::thread;

use zk_verifier::Key;
use zk_vm::Program;

use crate::{Checkpoint, Plan, Progress, ProveError, Prover, ShardProof, Timings, Trace};

impl Prover {
    /// Traces and proves the shard of `checkpoint` alone, and reports the fraction done.
    pub fn prove_checkpoint(
        &self,
        (program, key): (&Program, &Key),
        checkpoint: &Checkpoint,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<ShardProof, ProveError> {
        let trace = self.pool.install(|| checkpoint.trace(program, key))?;
        self.prove_shard(key, &trace, report)
    }

    /// Proves the run of `plan`, and writes the proof file to `out` as its shards are done.
    pub fn prove(
        &self,
        plan: &Plan,
        out: &mut dyn Write,
        on_progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Timings, ProveError> {
        out.write_all(&plan.statement().file_start()).map_err(ProveError::Write)?;
        let mut timings = Timings::default();
        let mut prove = |trace: Result<Trace, ProveError>| {
            let trace = trace?;
            let (shard, before, cycles) =
                (trace.shard.index, trace.shard.start.cycle, trace.shard.cycles);
            let report = |done: f64| {
                on_progress(Progress { shard, cycles: before + (done * f64::from(cycles)) as u64 });
            };
            let proof = self.prove_shard(plan.key, &trace, &report)?;
            timings += proof.timings;
            out.write_all(&proof.bytes).map_err(ProveError::Write)
        };

        let mut traces = (plan.checkpoints())
            .map(|checkpoint| self.pool.install(|| checkpoint.trace(plan.program, plan.key)));
        if self.settings.track_memory {
            traces.try_for_each(prove)?;
        } else {
            // With no room in the channel, just one trace is made ahead.
            let (sender, receiver) = sync_channel(0);
            thread::scope(|scope| {
                scope.spawn(move || traces.try_for_each(|trace| sender.send(trace).map_err(drop)));
                receiver.into_iter().try_for_each(&mut prove)
            })?;
        }
        Ok(timings)
    }
}
