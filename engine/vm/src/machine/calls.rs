//! What `ecall` does, as [`zk_syscalls::number`] specifies it.

use zk_syscalls::memory_map::{INPUT_END, MAX_OUTPUT_BYTES};
use zk_syscalls::precompile::Precompile;
use zk_syscalls::{hint, number};

use super::Machine;
use crate::error::{ExecutionError, Trap};

/// A longer abort message is cut to this many bytes.
pub const MAX_ABORT_MESSAGE_BYTES: u32 = 4096;
/// The most that the `WRITE` calls of a run log. One cycle can ask for all of memory, so the limit
/// of cycles does not bound their time.
pub(super) const MAX_LOG_BYTES: u32 = 1 << 30;

pub(super) const A0: usize = 10;
pub(crate) const A7: u8 = 17;

/// Where a guest's log text is meant to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogStream {
    /// Descriptor 1.
    Stdout,
    /// Any other descriptor.
    Stderr,
}

/// What a completed `ecall` was.
pub(super) enum Call {
    Halt { exit_code: u32 },
    Precompile(Precompile),
    Other,
}

impl Machine<'_> {
    /// Performs the `ecall` at `pc`, which follows `cycle` instructions.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        pc: u32,
        cycle: u64,
        log: &mut dyn FnMut(LogStream, &[u8]),
    ) -> Result<Call, ExecutionError> {
        let [a0, a1, a2] = [0, 1, 2].map(|i| self.registers[A0 + i]);
        match self.registers[usize::from(A7)] {
            number::HALT => return Ok(Call::Halt { exit_code: a0 }),
            number::WRITE if a0 == hint::DESCRIPTOR => {
                self.take_hint(pc)?;
                self.registers[A0] = a2;
            }
            number::WRITE => {
                let stream = if a0 == 1 { LogStream::Stdout } else { LogStream::Stderr };
                self.write(stream, a1, a2, log);
                self.registers[A0] = a2;
            }
            number::COMMIT_WORD => self.commit(&a0.to_le_bytes(), pc)?,
            number::COMMIT_BYTE => self.commit(&[a0 as u8], pc)?,
            number::INPUT_AVAILABLE => {
                self.await_input(a0, pc)?;
                let available = a0.min(self.input_length);
                self.input_read = self.input_read.max(available as usize);
                self.registers[A0] = available;
            }
            number::ABORT => {
                return Err(ExecutionError::Aborted {
                    message: self.memory.text(a0, a1.min(MAX_ABORT_MESSAGE_BYTES)),
                    location: self.program.describe_pc(pc),
                });
            }
            number => {
                let Some(precompile) = Precompile::from_number(number) else {
                    return Err(self.trap(Trap::UnknownCall { number }, pc));
                };
                self.precompile(precompile)
                    .map_err(|fault| self.trap(Trap::Precompile { precompile, fault }, pc))?;
                if precompile == Precompile::Mark {
                    self.log_mark(pc, cycle, log);
                }
                return Ok(Call::Precompile(precompile));
            }
        }
        Ok(Call::Other)
    }

    /// Unmapped bytes count towards the limit, as passing over them takes time too.
    fn write(
        &mut self,
        stream: LogStream,
        address: u32,
        length: u32,
        log: &mut dyn FnMut(LogStream, &[u8]),
    ) {
        let Some(room) = self.log_room else { return };
        let length = length.min(INPUT_END.saturating_sub(address));
        self.memory.visit_mapped(address, length.min(room), |bytes| log(stream, bytes));
        self.log_room = room.checked_sub(length);
        if self.log_room.is_none() {
            let limit = MAX_LOG_BYTES >> 30;
            let notice = format!("\nthe guest's log is cut here, at its limit of {limit} GiB\n");
            log(LogStream::Stderr, notice.as_bytes());
        }
    }

    fn commit(&mut self, bytes: &[u8], pc: u32) -> Result<(), ExecutionError> {
        if self.output.len() + bytes.len() > MAX_OUTPUT_BYTES as usize {
            return Err(ExecutionError::OutputTooLarge { location: self.program.describe_pc(pc) });
        }
        self.output.extend_from_slice(bytes);
        Ok(())
    }
}
