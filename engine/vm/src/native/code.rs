//! A translation in executable memory, and the call into it.
#![allow(unsafe_code)]

use memmap2::{Mmap, MmapMut};

use super::arena::{Arena, TRAIL_CYCLES};
use super::blocks::MAX_BLOCK;
use super::translate::translate;
use super::{CodeStore, NativeError, Translation};
use crate::program::Program;

const SUPPORTED: bool = cfg!(all(target_arch = "x86_64", target_pointer_width = "64", unix));

pub(crate) struct Code {
    bytes: Mmap,
    translation: Translation,
    /// The program's code words, and so the rows of the table.
    words: usize,
}

/// What one call of native code did.
pub(crate) struct Stint {
    /// The budget that it started with, which is where its trail starts.
    pub budget: u64,
    pub cycles: u64,
    /// The next instruction.
    pub pc: u32,
}

#[repr(C)]
struct Exit {
    pc: u64,
    budget: i64,
}

type Enter = unsafe extern "C" fn(memory: *mut u8, entry: *const u8, budget: i64) -> Exit;

impl Code {
    /// Fails if this host cannot run native code.
    pub fn probe() -> Result<(), NativeError> {
        executable(&[0])?;
        Arena::reserve().map(drop).map_err(NativeError::NoAddressSpace)
    }

    pub fn translate(program: &Program, translation: Translation) -> Result<Code, NativeError> {
        if !SUPPORTED {
            return Err(NativeError::Unsupported);
        }
        let bytes = executable(&translate(program, translation))?;
        Ok(Code { bytes, translation, words: program.code().len() })
    }

    /// The translation in `store`, which is that of `program`.
    pub fn load(
        program: &Program,
        translation: Translation,
        store: &dyn CodeStore,
    ) -> Option<Code> {
        let bytes = executable(&store.load(translation, Translation::max_bytes(program))?).ok()?;
        Some(Code { bytes, translation, words: program.code().len() })
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Executes at most `cycles` instructions from the code word at `index`, unless it is no entry
    /// or they are too few.
    pub fn run(
        &self,
        arena: &mut Arena,
        registers: &mut [u32; 32],
        index: usize,
        cycles: u64,
    ) -> Option<Stint> {
        let most = match self.translation {
            Translation::Plain => i64::MAX as u64,
            Translation::Traced => TRAIL_CYCLES,
        };
        // The code looks at its budget once in a block, so it may overdraw it by as much.
        let budget = cycles.checked_sub(MAX_BLOCK as u64)?.min(most);
        let offset = u32::from_le_bytes(self.table()[index]);
        let entry = (offset != 0).then(|| &self.bytes[offset as usize..])?;
        let routine = &self.bytes[4 * self.words..];
        arena.set_registers(registers);
        // SAFETY: `bytes` are the translator's, or a `CodeStore`'s, which vouches for as much, and
        // the host supports them. So they have a routine of this type after their table, and
        // `entry` comes from that table. The code jumps only within itself. It touches only its own
        // stack frame and `arena`, which is borrowed exclusively, and with this budget it stays
        // within that, as the arena's module explains.
        let exit = unsafe {
            let enter = std::mem::transmute::<*const u8, Enter>(routine.as_ptr());
            enter(arena.guest_base(), entry.as_ptr(), budget as i64)
        };
        *registers = arena.registers();
        Some(Stint { budget, cycles: (budget as i64).abs_diff(exit.budget), pc: exit.pc as u32 })
    }

    /// How many words there are from the one at `index` to the next entry. Only the last can jump.
    pub fn words_to_entry(&self, index: usize) -> u64 {
        1 + self.table()[index + 1..].iter().take_while(|&&offset| offset == [0; 4]).count() as u64
    }

    fn table(&self) -> &[[u8; 4]] {
        &self.bytes.as_chunks().0[..self.words]
    }
}

fn executable(bytes: &[u8]) -> Result<Mmap, NativeError> {
    if !SUPPORTED {
        return Err(NativeError::Unsupported);
    }
    let mut map = MmapMut::map_anon(bytes.len()).map_err(NativeError::NotExecutable)?;
    map.copy_from_slice(bytes);
    // From writable to executable: it is never both.
    map.make_exec().map_err(NativeError::NotExecutable)
}
