//! Cutting a run into shards that each fit the memory that the prover may use.

mod available;
mod checkpoints;
mod cost;
mod start;
mod survey;
mod tally;

use zk_chips::{BlockMap, Origin};
use zk_verifier::{Key, Statement};
use zk_vm::{DEFAULT_MAX_CYCLES, Execution, LogStream, Program};

use self::available::available_memory;
pub use self::checkpoints::Checkpoints;
use self::cost::{Cost, CostModel, Counts};
pub use self::start::Start;
use self::survey::{Bounds, LEAST_SLICE, Survey, Uses, survey};
use crate::backend::DeviceMemory;
use crate::{Cancellation, Fuse, ProveError};

/// The program's code, threads' stacks, counters of lookups, and the proof being verified.
const PROCESS_BYTES: u64 = 40 << 20;
/// The guest's memory that is allowed for before it has been measured.
const USUAL_GUEST_BYTES: u64 = 8 << 20;
/// The least that a shard must have for its rows, to be worth its fixed costs.
const LEAST_ROW_BYTES: u64 = 16 << 20;

/// Limits on a run and its shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// A guest that runs longer is stopped.
    pub max_cycles: u64,
    /// The bytes that the whole process may take. By default, those that are available.
    pub max_memory: Option<u64>,
    /// The most cycles in a shard. By default, as many as fit.
    pub shard_cycles: Option<u64>,
    /// Which paths are fused.
    pub fuse: Fuse,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_cycles: DEFAULT_MAX_CYCLES,
            max_memory: None,
            shard_cycles: None,
            fuse: Fuse::default(),
        }
    }
}

/// A run that halted, cut into shards.
#[derive(Debug)]
pub struct Plan<'a> {
    pub(crate) program: &'a Program,
    pub(crate) key: &'a Key,
    start: Start<'a>,
    execution: Execution,
    statement: Statement,
    /// The cycles of each shard.
    shards: Vec<u32>,
    uses: BlockMap<Uses>,
    /// The blocks that each shard initialises.
    initialised: Vec<Vec<u32>>,
    peak_bytes: u64,
    fuse: Fuse,
}

/// Runs `program`, whose key is `key`, on `input`, and plans its proof.
pub fn plan<'a>(
    program: &'a Program,
    key: &'a Key,
    input: &'a [u8],
    limits: Limits,
    log: &mut dyn FnMut(LogStream, &[u8]),
) -> Result<Plan<'a>, ProveError> {
    plan_until(program, key, input.into(), limits, None, log, &Cancellation::new())
}

/// As [`plan`], from `start` and with shards that fit any `device`, unless `cancellation` stops it.
pub fn plan_until<'a>(
    program: &'a Program,
    key: &'a Key,
    start: Start<'a>,
    limits: Limits,
    device: Option<&dyn DeviceMemory>,
    log: &mut dyn FnMut(LogStream, &[u8]),
    cancellation: &Cancellation,
) -> Result<Plan<'a>, ProveError> {
    let budget = limits.max_memory.unwrap_or_else(available_memory);
    let model = CostModel::new(program, device);
    let empty = model.cost(&Counts::ZERO, true);
    let [row_bytes, device_row_bytes] =
        model.dearest_bytes().map(|dearest| LEAST_ROW_BYTES.max(2 * LEAST_SLICE * dearest));
    let device_budget = device.map_or(u64::MAX, DeviceMemory::budget);
    let least = empty.device_bytes + device_row_bytes;
    if device_budget < least {
        return Err(ProveError::TooLittleDeviceMemory { budget: device_budget, least });
    }
    let key_limits = &key.contents().parameters.limits;
    // A key in memory is some times its file, and the program holds the same again.
    let fixed_bytes = PROCESS_BYTES + 8 * key.as_bytes().len() as u64 + start.input.len() as u64;
    let fixed_bytes = fixed_bytes + device.map_or(0, DeviceMemory::host_bytes);
    let run = |guest_bytes: u64, log: &mut dyn FnMut(LogStream, &[u8])| {
        let held = fixed_bytes + guest_bytes;
        let least = held + with_slack(empty.bytes + row_bytes);
        if budget < least {
            return Err(ProveError::TooLittleMemory {
                budget,
                least: least.next_multiple_of(1 << 20),
            });
        }
        let bounds = Bounds {
            cost: Cost::limit(without_slack(budget - held), device_budget, key_limits),
            shard_cycles: limits
                .shard_cycles
                .unwrap_or(u64::MAX)
                .clamp(1, key_limits.cycles.into()),
            shards: key_limits.shards,
            max_cycles: limits.max_cycles,
        };
        survey(start.machine(program)?, &model, bounds, log, cancellation)
    };

    let mut found = run(USUAL_GUEST_BYTES, log)?;
    // The guest's memory stays while it is proved, with maps of its blocks that take as much again,
    // and the output is held by the plan, the traces and the verifier.
    let guest_bytes = 2 * found.guest_bytes + 8 * found.execution.output.len() as u64;
    if guest_bytes > USUAL_GUEST_BYTES {
        drop(found);
        found = run(guest_bytes, &mut |_, _| {})?;
    }

    let Survey { execution, shards, uses, shard_bytes, .. } = found;
    let peak_bytes = fixed_bytes + guest_bytes.max(USUAL_GUEST_BYTES) + with_slack(shard_bytes);
    let Execution { exit_code, cycles, ref output, .. } = execution;
    let mut statement = Statement::new(key.program_id(), exit_code, cycles, output.clone());
    statement.shards = shards.len() as u32;
    let initialised = assign_initialisation(program, &uses, shards.len());
    Ok(Plan {
        program,
        key,
        start,
        execution,
        statement,
        shards,
        uses,
        initialised,
        peak_bytes,
        fuse: limits.fuse,
    })
}

/// An allocator cannot reuse every byte that is freed.
fn with_slack(bytes: u64) -> u64 {
    bytes + bytes.div_ceil(4)
}

fn without_slack(bytes: u64) -> u64 {
    bytes / 5 * 4
}

/// Within the image, the input and each zero window, blocks must be initialised in increasing order
/// over the whole run. Each shard takes as many of the next ones as it is the first to touch. That
/// bounds its work, and where memory is first used upwards it takes just its own.
fn assign_initialisation(program: &Program, uses: &BlockMap<Uses>, shards: usize) -> Vec<Vec<u32>> {
    let mut windows = std::collections::BTreeMap::<_, (Vec<u32>, Vec<u32>)>::new();
    for (block, uses) in uses.iter().filter(|(_, uses)| uses.first > 0) {
        let window = match Origin::of(program, block).0 {
            Origin::Image(_) => 0,
            Origin::Input => 1,
            Origin::Zero(window) => 2 + window,
        };
        let (blocks, tags) = windows.entry(window).or_default();
        blocks.push(block);
        tags.push(uses.first);
    }
    let mut initialised = vec![Vec::new(); shards];
    for (blocks, mut tags) in windows.into_values() {
        tags.sort_unstable();
        blocks
            .into_iter()
            .zip(tags)
            .for_each(|(block, tag)| initialised[tag as usize - 1].push(block));
    }
    initialised
}

impl<'a> Plan<'a> {
    /// What each pass over the run starts from.
    pub fn start(&self) -> &Start<'a> {
        &self.start
    }

    /// How the run ended.
    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    /// What the proof will state.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// The memory that proving it takes at most, if the allocator keeps little that is not in use.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes
    }

    /// The checkpoint of each shard, in order. Each is made when it is asked for.
    pub fn checkpoints(&'a self) -> Checkpoints<'a> {
        Checkpoints::new(self)
    }
}
