//! Streams through the processor, without a guest.

mod bad_streams;
mod ordering;
mod producer;
#[cfg(feature = "quic")]
mod quic;
mod streams;
mod transports;
