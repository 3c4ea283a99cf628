//! Taking results and input from a hints stream, as [`zk_syscalls::hint`] specifies it.

use std::sync::Arc;

use zk_syscalls::hint::{self, MAX_PARTS, MAX_PAYLOAD_BYTES};
use zk_syscalls::memory_map::INPUT_START;

use super::calls::A0;
use super::{MAX_INPUT_BYTES, Machine};
use crate::call_log::CallReader;
use crate::error::{Access, ExecutionError};
use crate::layout::BLOCK_BYTES;
use crate::program::Program;

const RA: usize = 1;

/// What a machine takes hints from. Each function may wait, and its error ends the run.
pub trait HintSource: Send + Sync {
    /// The result of the next hint, which should be this request: a [`CallLog`](crate::CallLog) if
    /// `code` is a built-in one. The machine believes it.
    fn result(&self, code: u32, payload: &[u8], site: Site) -> Result<Vec<u64>, String>;

    /// Whether [`Self::result`] needs the payload. Reading it may touch pages that the guest does
    /// not, which would change [`Machine::host_bytes`], and with that where a run is cut.
    fn needs_payload(&self) -> bool {
        true
    }

    /// More of the input, or `None` at its end.
    fn input(&self) -> Result<Option<Vec<u8>>, String>;
}

/// Where a guest announced a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pc: u32,
    return_address: u32,
}

impl Site {
    /// Names the function, and also its caller if it is a library's. Safe to print.
    pub fn describe(self, program: &Program) -> String {
        let here = program.describe_pc(self.pc);
        let is_ours =
            |name: &String| name.starts_with("zk_crypto::") || name.starts_with("zk_rt::");
        // A routine announces before it calls anything, so `ra` is still its caller's.
        match program.describe_pc(self.return_address.wrapping_sub(4)).function {
            Some(caller) if here.function.as_ref().is_some_and(is_ours) => {
                format!("{here}, called from `{caller}`")
            }
            _ => here.to_string(),
        }
    }
}

#[derive(Default)]
pub(super) struct Hints {
    source: Option<Arc<dyn HintSource>>,
    pub calls: CallReader,
    /// The last request, kept for its allocation.
    payload: Vec<u8>,
}

/// A stream has one reader, so a snapshot goes on without it.
impl Clone for Hints {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Machine<'_> {
    /// From now on, each request that the guest announces takes a result from `source`, and input
    /// past that of the machine is awaited from it.
    pub fn take_hints_from(&mut self, source: Arc<dyn HintSource>) {
        self.hints.source = Some(source);
    }

    /// The precompile and advice calls whose results came from hints.
    pub fn hinted_calls(&self) -> u64 {
        self.hints.calls.taken
    }

    /// Adds `bytes` to the end of the input.
    pub fn extend_input(&mut self, mut bytes: &[u8]) -> Result<(), ExecutionError> {
        let total = self.input_length as usize + bytes.len();
        if total > MAX_INPUT_BYTES {
            return Err(ExecutionError::InputTooLarge { bytes: total });
        }
        while !bytes.is_empty() {
            let block = self.memory.block(INPUT_START + self.input_length);
            let block = block.expect("the input region is mapped").as_flattened_mut();
            let room = &mut block[(self.input_length % BLOCK_BYTES) as usize..];
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(room.len()));
            room[..piece.len()].copy_from_slice(piece);
            self.input_length += piece.len() as u32;
        }
        Ok(())
    }

    /// Waits until the input has `wanted` bytes, or has ended.
    #[inline]
    pub(super) fn await_input(&mut self, wanted: u32, pc: u32) -> Result<(), ExecutionError> {
        while self.input_length < wanted
            && let Some(source) = &self.hints.source
            && let Some(bytes) = source.input().map_err(|cause| self.no_hint(cause, pc))?
        {
            self.extend_input(&bytes)?;
        }
        Ok(())
    }

    /// Takes the result for the request that the `ecall` at `pc` announces.
    pub(super) fn take_hint(&mut self, pc: u32) -> Result<(), ExecutionError> {
        let code = self.registers[A0 + 3];
        let site = Site { pc, return_address: self.registers[RA] };
        let mut result = None;
        if self.hints.source.is_some()
            && self.gather_payload().is_some()
            && let Hints { source: Some(source), payload, .. } = &self.hints
        {
            result = Some(source.result(code, payload, site).map_err(|it| self.no_hint(it, pc))?);
        }
        if hint::is_custom(code) {
            self.advice.offer(result.as_deref());
        } else {
            self.hints.calls.start(result.unwrap_or_default());
        }
        Ok(())
    }

    /// Joins the announced parts. A request that is too long, or has no table, takes no hint.
    fn gather_payload(&mut self) -> Option<()> {
        let (table, parts) = (self.registers[A0 + 1], self.registers[A0 + 2] as usize);
        let mut words = [0; 2 * MAX_PARTS];
        let mut slots = words.get_mut(..parts.checked_mul(2)?)?.iter_mut();
        let note = |_, word| slots.next().into_iter().for_each(|slot| *slot = word);
        self.memory.visit_words(Access::Load, table, 2 * parts, note).ok()?;
        let parts = &words.as_chunks::<2>().0[..parts];
        let length: u64 = parts.iter().map(|&[_, length]| u64::from(length)).sum();
        if length > MAX_PAYLOAD_BYTES as u64 {
            return None;
        }
        let payload = &mut self.hints.payload;
        payload.clear();
        let is_needed = self.hints.source.as_ref().is_some_and(|source| source.needs_payload());
        for &[address, length] in parts.iter().filter(|_| is_needed) {
            self.memory.visit_mapped(address, length, |bytes| payload.extend_from_slice(bytes));
        }
        Some(())
    }

    #[cold]
    fn no_hint(&self, cause: String, pc: u32) -> ExecutionError {
        ExecutionError::Hints { cause, location: self.program.describe_pc(pc) }
    }
}
