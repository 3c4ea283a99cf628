//! The hints stream: requests of a native run of the guest, which a pool computes ahead of the
//! executor. The proof is the same with and without it.
//!
//! ```
//! use zk_sdk::hints::{ExecutorSink, HintsProcessor, HintsStream};
//!
//! # let program = zk_sdk::Program::from_elf(&zk_testkit::guests::adder())?;
//! # let words: [u64; 5] = [0, 0xf0000 << 32 | 16, 8, 3 << 32 | 2, 1 << 32];
//! # let file = tempfile::NamedTempFile::new().unwrap();
//! # std::fs::write(&file, words.map(u64::to_le_bytes).concat()).unwrap();
//! # let uri = file.path().to_str().unwrap();
//! let processor = HintsProcessor::builder(ExecutorSink::new())
//!     .custom_hint(0xA000, |words| Ok(words.iter().map(|word| word.isqrt()).collect()))
//!     .build()?;
//! let no_input = zk_sdk::Input::new(); // The stream has it.
//! let execution = program.run(&no_input).hints(processor, HintsStream::open(uri)?).execute()?;
//! assert_eq!(execution.output.decode::<u32>()?, 5);
//! # Ok::<(), zk_sdk::Error>(())
//! ```

use std::borrow::BorrowMut;
use std::sync::Arc;

use zk_hints::executor::{self, Setup, Taken};
pub use zk_hints::{
    Builder, Error, ErrorKind, ExecutorSink, FileSink, HandlerResult, HintResult, HintsProcessor,
    HintsStream, Sink, Transport,
};
use zk_prover::{Cancellation, Start};
use zk_vm::{Machine, Program};

/// The stream of a run, and what computes it.
pub(crate) struct Hints<'a> {
    pub processor: Box<dyn BorrowMut<HintsProcessor<ExecutorSink>> + 'a>,
    pub stream: Box<dyn BorrowMut<HintsStream> + 'a>,
}

impl Hints<'_> {
    /// Has `run` take `machine` to its halt on the next stream. Also returns what another pass can
    /// start from, with the built-in results if they are to be kept.
    pub fn feed<'m, T, E>(
        mut self,
        (program, input): (&Program, &[u8]),
        keep: bool,
        cancellation: &Cancellation,
        machine: Machine<'m>,
        run: impl FnOnce(Machine<'m>) -> Result<T, E>,
    ) -> Result<(Result<T, E>, Start<'static>), crate::Error> {
        let watched = cancellation.clone();
        let is_cancelled = Box::new(move || watched.is_cancelled());
        let setup = Setup { program, input, keep, is_cancelled };
        let (processor, stream) = ((*self.processor).borrow_mut(), (*self.stream).borrow_mut());
        let fed = executor::execute(processor, stream, setup, machine, run);
        cancellation.check().map_err(crate::Error::of_prover)?;
        let (ran, Taken { input, results }) = fed?;
        Ok((ran, Start { input: input.into(), hints: Some(Arc::new(move || results.replay())) }))
    }
}
