//! When a run changes to native code, and where that comes from.
//!
//! How long a run will be is not known, so it is interpreted until that has taken about as long as
//! getting the code would. A short run never pays for it, and no run takes much more than twice as
//! long as the better executor alone.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use super::{Code, NativeError, Translation};
use crate::program::Program;

// Prices, in interpreted cycles.
/// Of moving a machine's memory to an arena.
const START_CYCLES: u64 = 1 << 16;
/// Of loading a code word from a store.
const LOAD_CYCLES: u64 = 8;
/// Of translating a code word. The prover's passes share the traced code, and so its price.
const TRANSLATE_CYCLES: [u64; 2] = [48, 16];

/// What executes a program, wherever no tracer needs every step. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Executor {
    /// The interpreter at first, and native code once that pays, if the host can run it.
    #[default]
    Auto,
    /// Only the interpreter.
    Interpreter,
    /// Native code from the first instruction.
    Native,
}

/// Keeps the translations of one program between processes.
///
/// # Safety
/// What `load` returns is executed. It must be exactly what `save` was given for that
/// translation of the same ELF, under the same [`TRANSLATOR`](crate::TRANSLATOR).
#[allow(unsafe_code)]
pub unsafe trait CodeStore: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The code, if it is there and intact. It has at most `max_bytes`.
    fn load(&self, translation: Translation, max_bytes: usize) -> Option<Vec<u8>>;

    /// Keeps the code.
    fn save(&self, translation: Translation, code: &[u8]) -> std::io::Result<()>;
}

/// A program's native code, each translation got when it is first wanted.
#[derive(Clone, Default)]
pub(crate) struct Supply {
    executor: Executor,
    store: Option<Arc<dyn CodeStore>>,
    slots: [Arc<Slot>; 2],
}

/// Each way of getting a translation is tried once.
#[derive(Default)]
struct Slot {
    loaded: OnceLock<Option<Code>>,
    translated: OnceLock<Option<Code>>,
}

/// What a run should go on with.
pub(crate) enum Offer<'a> {
    Native(&'a Code),
    /// The interpreter, until it has made this many cycles in all.
    InterpretUntil(u64),
}

impl Program {
    /// Chooses the executor. [`Executor::Native`] is refused if the host cannot run native code.
    pub fn set_executor(&mut self, executor: Executor) -> Result<(), NativeError> {
        if executor == Executor::Native {
            Code::probe()?;
        }
        self.supply.executor = executor;
        Ok(())
    }

    /// Has native code looked for in `store` before it is translated, and saved there afterwards.
    /// A run does not mind if saving fails.
    pub fn set_code_store(&mut self, store: Arc<dyn CodeStore>) {
        self.supply.store = Some(store);
    }

    /// Translates it afresh, for a [`CodeStore`].
    pub fn translate(&self, translation: Translation) -> Result<Vec<u8>, NativeError> {
        Code::translate(self, translation).map(|code| code.as_bytes().to_vec())
    }

    /// What a run that has made `cycles` should go on with.
    pub(crate) fn offer(&self, translation: Translation, cycles: u64) -> Offer<'_> {
        let Supply { executor, store, slots } = &self.supply;
        let Slot { loaded, translated } = &*slots[translation as usize];
        let due = |cycles_per_word: u64| match executor {
            Executor::Auto => START_CYCLES + cycles_per_word * self.code().len() as u64,
            Executor::Interpreter => u64::MAX,
            Executor::Native => 0,
        };
        let load = || Code::load(self, translation, store.as_deref()?);
        let translate = || {
            let code = Code::translate(self, translation).ok()?;
            if let Some(store) = store {
                // The next process will translate it again.
                let _ = store.save(translation, code.as_bytes());
            }
            Some(code)
        };

        let ready = [loaded, translated].into_iter().find_map(|way| way.get()?.as_ref());
        let ways: [(_, _, &dyn Fn() -> Option<Code>); 2] = [
            (loaded, LOAD_CYCLES, &load),
            (translated, TRANSLATE_CYCLES[translation as usize], &translate),
        ];
        if let Some(code) = ready {
            return if cycles < due(0) {
                Offer::InterpretUntil(due(0))
            } else {
                Offer::Native(code)
            };
        }
        for (slot, price, get) in ways {
            if cycles < due(price) {
                return Offer::InterpretUntil(due(price));
            }
            if let Some(code) = slot.get_or_init(get) {
                return Offer::Native(code);
            }
        }
        Offer::InterpretUntil(u64::MAX)
    }
}

impl fmt::Debug for Supply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Supply").field("executor", &self.executor).finish_non_exhaustive()
    }
}
