//! Each check of the verifier, against a prover or a file that only that check stops.

mod binding;
mod buses;
mod case;
mod chip_order;
mod groups;
mod headers;
mod identities;
mod keys;
mod liar;
mod openings;
mod padding;
mod proof_files;
mod security;
mod statements;
mod towers;
mod windows;
