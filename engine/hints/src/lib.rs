//! The hints stream, its transports and its processor.
//!
//! This crate is internal to cargo-zk: its API may change in any release. Only what
//! `zk_sdk::hints` re-exports stays.
//!
//! A [`Transport`] gives messages, a [`HintsStream`] cuts them into records, and a
//! [`HintsProcessor`] computes those on a pool and gives the results, in order, to a [`Sink`].
//! [`executor`] joins that to a machine.
#![forbid(unsafe_code)]

mod batch;
mod broadcast;
mod built_in;
mod error;
pub mod executor;
mod file_sink;
mod input;
mod intake;
mod processor;
mod recording;
mod relay;
mod reorder;
mod sink;
mod stream;
mod transport;
mod wire;

pub use batch::HandlerResult;
pub use broadcast::{cut_into_batches, join_batches};
pub use error::{Error, ErrorKind};
pub use executor::ExecutorSink;
pub use file_sink::FileSink;
pub use processor::{Builder, DEFAULT_TIMEOUT, HintsProcessor};
pub use relay::relay;
pub use sink::{HintResult, Sink};
pub use stream::HintsStream;
pub use transport::{Address, Transport};
