//! `cargo zk build`.

use clap::Args;
use serde_json::{Value, json};
use zk_build::Guest;

use crate::error::Result;
use crate::options::CargoOptions;
use crate::pin::PinOptions;
use crate::report::shorten;
use crate::shell::Shell;

#[derive(Args)]
pub struct Build {
    /// Build for the host instead, with `--cfg zisk_hints`, so that the guest emits hints
    #[arg(long, conflicts_with_all = ["pin", "check_pin"])]
    native_hints: bool,
    /// Have that build print the count of each kind of hint
    #[arg(long, requires = "native_hints")]
    hints_metrics: bool,
    #[command(flatten)]
    pins: PinOptions,
    #[command(flatten)]
    cargo: CargoOptions,
}

impl Build {
    pub fn run(self, shell: &Shell) -> Result {
        if self.native_hints {
            let built = self.cargo.build_native(self.hints_metrics, shell)?;
            let guests = built.iter().map(|guest| announce(guest, "executable", shell));
            return report(&guests.collect::<Vec<_>>(), shell);
        }
        let built = self.cargo.build(shell)?;
        let mut guests: Vec<_> =
            built.iter().map(|(guest, _)| announce(guest, "elf", shell)).collect();
        for (guest, pin) in guests.iter_mut().zip(self.pins.apply(&built, shell)?) {
            guest["program_id"] = pin.program_id.into();
            guest["sha256"] = pin.elf_sha256.into();
        }
        report(&guests, shell)
    }
}

/// Says that `guest` is built, and returns its entry in the report, with its file under `key`.
fn announce(guest: &Guest, key: &str, shell: &Shell) -> Value {
    shell.status("Built", shorten(&guest.elf));
    json!({ "name": guest.name, key: guest.elf.display().to_string() })
}

/// Lists `guests`. The keys of an only guest also stand at the top, as in other commands.
fn report(guests: &[Value], shell: &Shell) -> Result {
    let mut report = if let [only] = guests { only.clone() } else { json!({}) };
    report["guests"] = guests.into();
    shell.report(&report, String::new)
}
