//! Runs of several shards: honest ones prove, and each way to cheat between shards is rejected.

mod blocks;
mod chain;
mod checkpoints;
mod files;
mod guests;
mod memory;
mod native;
mod points;
mod rows;
mod run;
mod sums;
