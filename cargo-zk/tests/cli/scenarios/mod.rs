//! What users of zkVM toolchains run into, each acted out on a scratch project.

mod c_code;
mod crates;
mod input;
mod pins;
mod project;
mod proofs;
mod rebuilding;
mod reproducible;
mod seeing;
mod toolchains;
