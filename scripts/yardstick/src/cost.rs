//! Times a piece of work.

use std::time::Instant;

use yardstick::Usage;

/// The time that some work took, on the clock and summed over all threads.
pub struct Cost {
    pub seconds: f64,
    pub cpu_seconds: f64,
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Cost) {
    let (start, cpu_start) = (Instant::now(), Usage::so_far().cpu_seconds);
    let result = work();
    let seconds = start.elapsed().as_secs_f64();
    (result, Cost { seconds, cpu_seconds: Usage::so_far().cpu_seconds - cpu_start })
}
