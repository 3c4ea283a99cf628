//! `cargo zk build`.

use clap::Args;
use serde_json::json;

use crate::error::Result;
use crate::options::CargoOptions;
use crate::report::shorten;
use crate::shell::Shell;

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    cargo: CargoOptions,
}

impl Build {
    pub fn run(self, shell: &Shell) -> Result {
        let mut guests = Vec::new();
        for guest in self.cargo.build(shell)? {
            shell.status("Built", shorten(&guest.elf));
            guests.push(json!({ "name": guest.name, "elf": guest.elf.display().to_string() }));
        }
        let mut report = json!({ "guests": guests });
        if let [only] = guests.as_slice() {
            report["elf"] = only["elf"].clone();
        }
        shell.report(&report, String::new)
    }
}
