//! The options that several commands share.

mod backend;
mod cargo;
mod expected;
mod hints;
mod input;
mod remote;
mod run;
mod shards;
mod words;

pub use backend::BackendOptions;
pub use cargo::CargoOptions;
pub use expected::ExpectedOptions;
pub use hints::NOT_LINKED;
pub use input::HINTS;
pub use remote::RemoteOptions;
pub use run::{Job, RunOptions};
pub use shards::ShardOptions;
pub use words::{Words, parse_word};
