//! How a run is cut into shards.

use clap::Args;
use zk_prover::parse_size;
use zk_sdk::Run;

use super::input::parse_cycles;

#[derive(Args)]
#[command(next_help_heading = "Shards")]
pub struct ShardOptions {
    /// Cut shards to prove within this memory, as in 1GiB, 512MiB or 2GB [default: what is available]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true, value_parser = parse_size)]
    max_memory: Option<u64>,
    /// The most instructions in a shard [default: as many as fit]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = parse_cycles)]
    shard_cycles: Option<u64>,
    /// Prove each instruction in a row of its own, instead of fusing hot paths
    #[arg(long)]
    no_fuse: bool,
}

impl ShardOptions {
    pub fn apply<'a>(&self, run: Run<'a>) -> Run<'a> {
        let run = self.max_memory.into_iter().fold(run, Run::max_memory);
        self.shard_cycles.into_iter().fold(run, Run::shard_cycles).fuse(!self.no_fuse)
    }
}
