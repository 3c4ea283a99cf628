//! The gRPC messages of `zk-service`, and a connection to one.
//!
//! This crate is internal to cargo-zk. Use `zk_sdk::remote`, or generate a client from
//! `src/proto/proving.proto`.
#![forbid(unsafe_code)]

mod client;
mod connection;

pub use bytes::Bytes;
pub use client::{Client, chunks, elf_sha256};
pub use connection::{Connection, Target, causes, is_loopback, is_transient};
pub use tonic::{Code, Status, Streaming};

/// What callers use.
pub mod v1 {
    tonic::include_proto!("zk.service.v1");

    /// The encoded descriptors of this module, for reflection.
    pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("proving");
}

/// What workers use.
pub mod cluster {
    tonic::include_proto!("zk.cluster");
}
