//! The calls that a guest has made and not returned from, as its jumps show them.

use std::collections::VecDeque;

use zk_vm::{Op, Step};

/// The largest stack holds this many of the smallest frames. Beyond it, the oldest are forgotten.
const MAX_CALLS: usize = 1 << 22;
/// A return may skip this many calls that never return, such as one that only reads the pc.
const MAX_SKIPPED: usize = 8;
/// The registers that the ISA reserves for return addresses: `ra` and `t0`.
const LINKS: [u8; 2] = [1, 5];

/// What an instruction may do to the calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Call,
    /// It is one only if it lands just after an open call.
    Return,
    Other,
}

impl Jump {
    #[inline(always)]
    pub fn of(Step { instruction, .. }: &Step) -> Self {
        match instruction.op {
            Op::Jal | Op::Jalr if LINKS.contains(&instruction.rd) => Self::Call,
            Op::Jalr if LINKS.contains(&instruction.rs1) => Self::Return,
            _ => Self::Other,
        }
    }
}

/// The pc of each open call, with what its observer wants back when it returns.
#[derive(Debug, Default)]
pub struct CallStack<T> {
    calls: VecDeque<(u32, T)>,
    pub has_forgotten: bool,
}

impl<T> CallStack<T> {
    pub fn call(&mut self, pc: u32, saved: T) {
        if self.calls.len() == MAX_CALLS {
            self.calls.pop_front();
            self.has_forgotten = true;
        }
        self.calls.push_back((pc, saved));
    }

    /// Ends the call that `pc` follows, if it is among the last.
    pub fn return_to(&mut self, pc: u32) -> Option<T> {
        let mut last = self.calls.iter().rev().take(1 + MAX_SKIPPED);
        let skipped = last.position(|call| call.0.wrapping_add(4) == pc)?;
        self.calls.truncate(self.calls.len() - skipped);
        self.calls.pop_back().map(|call| call.1)
    }

    /// The pc of each open call, innermost first.
    pub fn pcs(&self) -> impl Iterator<Item = u32> {
        self.calls.iter().rev().map(|call| call.0)
    }
}
