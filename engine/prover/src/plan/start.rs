//! What each pass over a run starts from.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use zk_vm::{ExecutionError, HintSource, Machine, Program};

/// Gives a pass the results of the run's hints, from the first.
pub type Replays = Arc<dyn Fn() -> Arc<dyn HintSource> + Send + Sync>;

/// A run's whole input, and its hints if it has any.
#[derive(Clone)]
pub struct Start<'a> {
    /// The private input.
    pub input: Cow<'a, [u8]>,
    /// Results that are true, unless they are custom ones: shards are traced without them.
    pub hints: Option<Replays>,
}

impl Start<'_> {
    /// A machine at the start of the run.
    pub fn machine<'a>(&'a self, program: &'a Program) -> Result<Machine<'a>, ExecutionError> {
        let mut machine = Machine::new(program, &self.input)?;
        if let Some(replay) = &self.hints {
            machine.take_hints_from(replay());
        }
        Ok(machine)
    }
}

impl<'a> From<&'a [u8]> for Start<'a> {
    fn from(input: &'a [u8]) -> Self {
        Self { input: input.into(), hints: None }
    }
}

impl fmt::Debug for Start<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Start({} bytes of input)", self.input.len())
    }
}
