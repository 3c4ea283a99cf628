//! Reads a count, then that many operations with their payloads, and commits each outcome.

mod operations;

use operations::{Operation, outcome};

fn main() {
    for _ in 0..zk_rt::read::<u32>() {
        let operation = Operation::ALL[zk_rt::read::<u32>() as usize];
        let outcome = outcome(&operation.run(zk_rt::read_slice()));
        zk_rt::commit(&(outcome.len() as u32));
        zk_rt::commit_slice(&outcome);
    }
}
