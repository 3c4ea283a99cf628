//! The options that several commands share.

mod cargo;
mod expected;
mod input;
mod run;
mod shards;
mod words;

pub use cargo::CargoOptions;
pub use expected::ExpectedOptions;
pub use run::RunOptions;
pub use shards::ShardOptions;
