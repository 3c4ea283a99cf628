//! One module for each command.

pub mod build;
pub mod doctor;
pub mod info;
pub mod keygen;
pub mod new;
pub mod prove;
pub mod rom_setup;
pub mod run;
pub mod verify;
pub mod verify_constraints;
