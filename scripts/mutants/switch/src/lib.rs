//! Turns on the mutant that `ZK_MUTANT` names. Without one, prints each that could make a difference.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static CHOSEN: LazyLock<Option<usize>> =
    LazyLock::new(|| std::env::var("ZK_MUTANT").ok()?.parse().ok());
static PRINTED: [AtomicBool; 1 << 13] = [const { AtomicBool::new(false) }; 1 << 13];

/// Whether `mutant` is on.
#[inline]
pub fn is(mutant: usize) -> bool {
    *CHOSEN == Some(mutant)
}

/// As [`is`], for a mutant that matters whenever it is reached.
#[inline]
pub fn on(mutant: usize) -> bool {
    matters(mutant, true);
    is(mutant)
}

/// `mutated` if `mutant` is on, and otherwise `real`.
#[inline]
pub fn pick(real: bool, mutant: usize, mutated: bool) -> bool {
    if matters(mutant, real != mutated) && is(mutant) { mutated } else { real }
}

/// Notes that `mutant` could make a difference, if `condition` holds. Returns `condition`.
#[inline]
pub fn matters(mutant: usize, condition: bool) -> bool {
    if condition && !PRINTED[mutant].load(Relaxed) && CHOSEN.is_none() {
        PRINTED[mutant].store(true, Relaxed);
        eprintln!("\nmutant {mutant} matters");
    }
    condition
}
