//! The protocol from end to end.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use zk_circuit::Circuit;
use zk_verifier::Key;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Layout;

use crate::kernels::ext_vector::ExtVector;
use crate::protocol::layout::{ChipClaim, Stack};
use crate::protocol::transcript::Channel;
use crate::protocol::{opening, tower, zerocheck};
use crate::{Phase, Progress, Table, Trace};

/// A chip with fewer rows than this cannot keep several threads busy.
const SHORT_ROWS: usize = 1 << 14;

/// A proof, and where its time went.
#[derive(Clone, Debug)]
pub struct Proved {
    /// The proof file. It does not depend on the number of threads or on the CPU.
    pub bytes: Vec<u8>,
    /// The time of each phase, in order.
    pub phases: Vec<(Phase, Duration)>,
}

/// Proves `trace`, which must have been made with `key`.
pub fn prove(key: &Key, trace: &Trace, on_progress: &(dyn Fn(Progress) + Sync)) -> Proved {
    // From inside the pool, starting parallel work costs no wake-up of a waiting thread.
    rayon::scope(|_| {
        prove_on(Channel::new(trace.shard.header(&trace.statement)), key, trace, on_progress)
    })
}

fn prove_on(
    mut channel: Channel,
    key: &Key,
    trace: &Trace,
    on_progress: &(dyn Fn(Progress) + Sync),
) -> Proved {
    let key = key.contents();
    let parameters = &key.parameters;
    let chips = trace.shard.chips(key).map(|(index, circuit, _)| Task {
        index,
        circuit,
        table: &trace.tables[index],
    });
    let chips: Vec<Task> = chips.collect();
    let mut phases = Vec::new();
    let mut start = Instant::now();
    let mut finish = |phase: Phase| {
        phases.push((phase, std::mem::replace(&mut start, Instant::now()).elapsed()));
        on_progress(phase.progress(1.0));
    };

    on_progress(Phase::Commit.progress(0.0));
    let tables = chips.iter().map(|chip| (chip.table, chip.circuit.committed().collect()));
    let stack = Stack::new(Layout::of(key, &trace.shard), tables.collect());
    let commitment = stack.commit(parameters.code(0));
    channel.send_digest(commitment.root());
    finish(Phase::Commit);

    channel.grind(parameters.bus_grinding);
    let fingerprint = Fingerprint::draw(&mut channel.transcript);
    let report = |done| on_progress(Phase::Chips.progress(done));
    let (forks, claims): (Vec<_>, Vec<_>) =
        prove_chips(&chips, &channel, &fingerprint, report).into_iter().unzip();
    forks.into_iter().for_each(|fork| channel.merge(fork));
    finish(Phase::Chips);

    opening::prove(&mut channel, parameters, &stack, commitment, claims);
    finish(Phase::Open);
    Proved { bytes: channel.into_proof(), phases }
}

/// The proof of one chip. It needs nothing from the others, so tasks may run in any order.
struct Task<'a> {
    index: usize,
    circuit: &'a Circuit,
    table: &'a Table,
}

impl Task<'_> {
    fn workspace(&self) -> usize {
        tower::workspace(self.circuit, self.table)
    }

    fn run(
        &self,
        channel: &Channel,
        fingerprint: &Fingerprint,
        workspace: &mut Vec<ExtVector>,
    ) -> (Channel, ChipClaim) {
        let Self { index, circuit, table } = *self;
        let mut fork = channel.fork(index);
        let leaves = tower::prove(&mut fork, circuit, table, fingerprint, workspace);
        let claim = zerocheck::prove(&mut fork, circuit, table, fingerprint, &leaves, workspace);
        (fork, claim)
    }
}

/// Runs the tall chips one by one on all threads, largest first so that one workspace serves them
/// all, and beside them the short chips each on one thread. Returns the results in order.
fn prove_chips(
    chips: &[Task],
    channel: &Channel,
    fingerprint: &Fingerprint,
    report: impl Fn(f64) + Sync,
) -> Vec<(Channel, ChipClaim)> {
    let (short, mut tall): (Vec<_>, Vec<_>) =
        chips.iter().partition(|chip| chip.table.rows() < SHORT_ROWS);
    tall.sort_by_key(|chip| Reverse(chip.workspace()));
    let run_tall = || {
        let total: usize = tall.iter().map(|chip| chip.workspace()).sum();
        let (mut done, mut workspace) = (0, Vec::new());
        let run = |chip: &&Task| {
            let result = chip.run(channel, fingerprint, &mut workspace);
            done += chip.workspace();
            report(done as f64 / total as f64);
            (chip.index, result)
        };
        tall.iter().map(run).collect::<Vec<_>>()
    };
    let run_short =
        |workspace: &mut _, chip: &&Task| (chip.index, chip.run(channel, fingerprint, workspace));
    let (mut results, short) = rayon::join(run_tall, || {
        short.par_iter().map_init(Vec::new, run_short).collect::<Vec<_>>()
    });
    results.extend(short);
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
