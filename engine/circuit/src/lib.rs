//! Chips as data: expressions, buses, circuits, and the recipes that fill their columns.
//!
//! A [`Chip`] is a table. Its [`Circuit`] says what every row must satisfy and is carried in the
//! key; its [`Recipe`] says how an honest prover computes a row.
//!
//! This crate is internal to cargo-zk: its API may change in any release.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod builder;
mod bus;
mod circuit;
pub mod curve;
mod expr;
pub mod fuser;
mod identity;
pub mod machine;
mod pattern;
mod recipe;
pub mod septic;

pub use builder::{Chip, ChipBuilder};
pub use bus::{Bus, Record};
pub use circuit::{Circuit, Column, Constraint, Entry, Height, Source};
pub use expr::{Affine, Expr};
pub use identity::{Identity, Polynomial, Term};
pub use pattern::Pattern;
pub use recipe::{Carries, Recipe, Rule, Word, WordOp};

/// The field of every cell: BabyBear, of order `15 * 2^27 + 1`.
pub type F = p3_baby_bear::BabyBear;

/// The field of every challenge: `F[X] / (X^4 - 11)`.
pub type Ext = p3_field::extension::BinomialExtensionField<F, 4>;
