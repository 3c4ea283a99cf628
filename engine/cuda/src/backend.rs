//! Opening a card, and the kernels of the chips that it is given.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use zk_prover::ProveError;
use zk_prover::backend::{Backend, ChipTable, Committed, DeviceMemory, Work};
use zk_prover::protocol::transcript::Channel;

use crate::CudaError;
use crate::compiler::{self, Compiler, KernelStore, Nvrtc, Source, Target};
use crate::driver::{self, Card, Device, Module};
use crate::estimates::CardMemory;
use crate::shard::Shard;

/// Beyond so many loaded kernels of chips, those that no shard uses are unloaded. Each shard may have
/// fused chips of its own.
const MAX_MODULES: usize = 512;

/// One NVIDIA card, as a backend. It plans for one shard at a time, in all the memory that was free
/// when it was opened.
#[derive(Debug)]
pub struct Cuda {
    pub(crate) device: Device,
    pub(crate) memory: CardMemory,
    compiler: Compiler,
    /// By the digest of their source.
    modules: Mutex<HashMap<blake3::Hash, Arc<Module>>>,
}

/// The name of card number `number` and what would compile for it, if it can be used. This takes none
/// of its memory.
pub fn describe(number: u32) -> Result<String, CudaError> {
    find(number).map(|(card, nvrtc, target)| description(&card, &nvrtc, target))
}

fn find(number: u32) -> Result<(Card, Nvrtc, Target), CudaError> {
    match (driver::is_installed(), compiler::is_installed()) {
        (false, false) => return Err(CudaError::NoDriverOrCompiler),
        (false, true) => return Err(CudaError::NoDriver),
        (true, _) => {}
    }
    let nvrtc = Nvrtc::load()?;
    // A driver runs the machine code of any NVRTC of its own major version or an earlier one.
    let card = Card::find(number, nvrtc.version().0)?;
    let too_old = || CudaError::Unsupported(format!("{} is too old for this NVRTC", card.name));
    let target = nvrtc.target_for(card.capability).ok_or_else(too_old)?;
    Ok((card, nvrtc, target))
}

fn description(card: &Card, nvrtc: &Nvrtc, target: Target) -> String {
    let (major, minor) = nvrtc.version();
    format!("{} ({target}, NVRTC {major}.{minor})", card.name)
}

impl Cuda {
    /// Opens card number `number`, and compiles the common kernels unless `store` has them.
    pub fn open(number: u32, store: Option<Box<dyn KernelStore>>) -> Result<Self, CudaError> {
        let (card, nvrtc, target) = find(number)?;
        let compiler = Compiler { nvrtc, target, store };
        let device = Device::open(card, &compiler.image(&Source::common())?)?;
        let memory = CardMemory::with_free(device.free_bytes()?);
        Ok(Self { device, memory, compiler, modules: Mutex::default() })
    }

    /// The card's name, and what compiles for it.
    pub fn description(&self) -> String {
        description(&self.device.card, &self.compiler.nvrtc, self.compiler.target)
    }

    /// The kernel of each chip of `work`. Those that are not loaded are compiled on its threads.
    pub(crate) fn modules(&self, work: &Work) -> Result<Vec<Arc<Module>>, CudaError> {
        let generate = |chip: &ChipTable| {
            let source = Source::of_chip(chip.circuit);
            (source.digest(), source)
        };
        let sources: Vec<_> = work.pool.install(|| work.chips.par_iter().map(generate).collect());

        let mut loaded = self.modules.lock().unwrap_or_else(PoisonError::into_inner);
        if loaded.len() > MAX_MODULES {
            loaded.retain(|digest, _| sources.iter().any(|source| source.0 == *digest));
        }
        let missing = sources.iter().filter(|(digest, _)| !loaded.contains_key(digest));
        let missing: HashMap<_, _> = missing.map(|(digest, source)| (*digest, source)).collect();
        let compile = |(digest, source)| Ok((digest, self.compiler.image(source)?));
        let images: Result<Vec<_>, CudaError> =
            work.pool.install(|| missing.into_par_iter().map(compile).collect());
        for (digest, image) in images? {
            loaded.insert(digest, Arc::new(self.device.load(&image)?));
        }
        Ok(sources.iter().map(|(digest, _)| loaded[digest].clone()).collect())
    }
}

impl Backend for Cuda {
    fn memory(&self) -> Option<&dyn DeviceMemory> {
        Some(&self.memory)
    }

    fn commit<'a>(
        &'a self,
        work: Work<'a>,
        channel: &mut Channel,
    ) -> Result<Box<dyn Committed + 'a>, ProveError> {
        Ok(Box::new(Shard::commit(self, work, channel)?))
    }
}
