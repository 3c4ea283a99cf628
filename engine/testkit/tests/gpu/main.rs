//! The stand-in for the GPU runs right code, and each of its rules catches its mistake.
#![cfg(target_os = "linux")]

#[macro_use]
mod cuda;
mod blocks;
mod devices;
mod memory;
mod scenario;
mod streams;
