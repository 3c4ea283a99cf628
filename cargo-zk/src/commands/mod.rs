//! One module for each command.

pub mod build;
pub mod completions;
pub mod doctor;
pub mod hints;
pub mod info;
pub mod keygen;
pub mod new;
pub mod prove;
pub mod rom_setup;
pub mod run;
pub mod stats;
pub mod verify;
pub mod verify_constraints;
