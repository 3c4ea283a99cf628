//! A job's hints, on their way to whoever does its first pass.
//!
//! The service [checks](batches) a stream and stores it as numbered batches, so that any worker can
//! have it from the start, however late. It [sends](mod@broadcast) them as Start, Data and End, and
//! the worker [puts them in order](reorder). A URI is opened only under one of the operator's
//! [rules](rule).

mod batches;
mod broadcast;
mod reorder;
mod rule;

pub use self::batches::{relay, store_upload, whole_upload};
pub use self::broadcast::broadcast;
pub use self::reorder::receive;
pub use self::rule::{Rule, rule_for};
