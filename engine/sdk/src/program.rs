//! A guest that is ready to run.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::cache::RomCache;
use crate::{Error, Execution, Input, Key, ProgramId, Proof, Run, executor};

/// Far above the largest program with its debug information.
const MAX_ELF_BYTES: u64 = 1 << 30;

/// A loaded guest and its verifying key. One serves any number of runs, on any threads.
pub struct Program {
    elf: Vec<u8>,
    loaded: zk_vm::Program,
    key: Key,
    cache: Option<Arc<RomCache>>,
}

impl Program {
    /// Loads a static RV32IM executable and makes its key, which depends on nothing else.
    pub fn from_elf(elf: &[u8]) -> Result<Self, Error> {
        let mut loaded =
            zk_vm::Program::from_elf(elf).map_err(|cause| Error::Elf(cause.to_string()))?;
        executor::choose(&mut loaded)?;
        let key = zk_prover::keygen(&loaded).map_err(Error::of_prover)?;
        Ok(Self { elf: elf.to_vec(), loaded, key, cache: None })
    }

    /// As [`Self::from_elf`], from a file of at most 1 GiB.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, mut elf) = (path.as_ref(), Vec::new());
        let file = File::open(path).map_err(Error::on_file(path))?;
        let stated = file.metadata().map_err(Error::on_file(path))?.len();
        let read = || file.take(MAX_ELF_BYTES + 1).read_to_end(&mut elf);
        let read =
            (stated <= MAX_ELF_BYTES).then(read).transpose().map_err(Error::on_file(path))?;
        if read.is_none_or(|bytes| bytes as u64 > MAX_ELF_BYTES) {
            return Err(Error::Elf(format!("{} is larger than an ELF may be", path.display())));
        }
        Self::from_elf(&elf)
    }

    /// The key that checks this program's proofs. [`Key::as_bytes`] is what `vk.bin` holds.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// The hash of the key, by which a verifier knows the program.
    pub fn id(&self) -> ProgramId {
        self.key.program_id()
    }

    /// The file that it was loaded from.
    pub fn elf(&self) -> &[u8] {
        &self.elf
    }

    /// A run on `input`, to be given its options and started.
    pub fn run<'a>(&'a self, input: &'a Input) -> Run<'a> {
        Run::new(self, input)
    }

    /// Executes it with the default options. An exit code other than 0 is an error.
    pub fn execute(&self, input: &Input) -> Result<Execution, Error> {
        self.run(input).execute()
    }

    /// Executes and proves it with the default options. An exit code other than 0 is an error.
    pub fn prove(&self, input: &Input) -> Result<Proof, Error> {
        self.run(input).prove()
    }

    /// Keeps its native code under the cache folder `folder`. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn cache_in(&mut self, folder: &Path) {
        let cache = self.cache.insert(Arc::new(RomCache::new(folder, &self.elf)));
        self.loaded.set_code_store(cache.clone());
    }

    /// Where its native code is kept, if anywhere. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn cache(&self) -> Option<&RomCache> {
        self.cache.as_deref()
    }

    /// The engine's form of it. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn loaded(&self) -> &zk_vm::Program {
        &self.loaded
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program({})", self.id())
    }
}
