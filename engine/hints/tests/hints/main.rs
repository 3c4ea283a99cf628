//! Streams through the processor, without a guest.

mod bad_streams;
mod format_1;
mod ordering;
mod producer;
#[cfg(feature = "quic")]
mod quic;
mod streams;
mod transports;
