//! Seeing what a guest does: where it failed, where its cycles go, and what its proof will take.
//! Internal to cargo-zk.
//!
//! All of it observes a run from outside, so a guest pays nothing for it.

mod backtrace;
mod call_stack;
mod causes;
mod failure;
mod forecast;
mod profile;
mod profiler;
mod software;
mod source;

pub use causes::missing_from_guests;
pub(crate) use failure::describe;
pub use forecast::{ChipCost, Forecast, forecast};
pub use profile::{Call, FunctionCycles, Label, Profile};
pub(crate) use profiler::{LastLine, Profiler};
pub use software::Software;
