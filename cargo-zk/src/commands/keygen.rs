//! `cargo zk keygen` and `raw-keygen`.

use std::path::PathBuf;

use clap::Args;

use crate::destination::{Destination, write_all};
use crate::error::Result;
use crate::guest::Guest;
use crate::report::Report;
use crate::shell::Shell;
use crate::source::Source;

#[derive(Args)]
pub struct Keygen<S: Source> {
    /// Where to write the verifying key
    #[arg(long, value_name = "FILE", default_value = "vk.bin")]
    out_vk: PathBuf,
    #[command(flatten)]
    source: S,
}

impl<S: Source> Keygen<S> {
    pub fn run(self, shell: &Shell) -> Result {
        let destination = Destination::check(&self.out_vk)?;
        let elf = self.source.elf(shell)?;
        destination.must_not_be(&elf, "ELF")?;
        let guest = Guest::load(&elf)?;
        write_all(vec![(&destination, &mut guest.program.key().as_bytes())], shell)?;
        let report = Report {
            security_bits: Some(guest.program.key().security_bits()),
            vk: Some(self.out_vk.display().to_string()),
            ..guest.report()
        };
        report.print(shell)
    }
}
