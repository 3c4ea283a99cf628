//! Runs the real binary on hand-made ELFs, the examples and scratch projects.

mod bad_input;
mod book;
mod completions;
#[cfg(target_os = "linux")]
mod cuda;
mod describing;
mod examples;
mod hints;
mod installing;
mod interrupting;
mod mock;
mod native;
mod profiling;
mod projects;
mod proving;
mod released;
mod running;
mod scenarios;
mod scratch;
mod setup_script;
mod shards;
mod stored;
#[cfg(target_os = "linux")]
mod terminal;
mod usage;
mod web;

use zk_testkit::guests as elfs;
