//! Pins: a record of what guests were built as, for a later build to be held to.

mod drift;

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use sha2::{Digest, Sha256};
use zk_build::Origin;
use zk_pins::{Pin, PinFile};

use self::drift::drift;
use crate::destination::{Destination, write_all};
use crate::error::{Error, Result};
use crate::files;
use crate::guest::Guest;
use crate::report::shorten;
use crate::shell::Shell;

/// Room for some thirty thousand guests.
const MAX_FILE_BYTES: usize = 16 << 20;

#[derive(Args)]
#[command(next_help_heading = "Pinning")]
#[group(multiple = false)]
pub struct PinOptions {
    /// Record each guest's compiler, ELF hash and program id [default: zk-pin.toml]
    #[arg(long, value_name = "FILE")]
    pin: Option<Option<PathBuf>>,
    /// Fail if a guest differs from what --pin recorded [default: zk-pin.toml]
    #[arg(long, value_name = "FILE")]
    check_pin: Option<Option<PathBuf>>,
}

impl PinOptions {
    /// Writes or checks the pins of `built`, and returns them. With neither option there are none.
    pub fn apply(&self, built: &[(zk_build::Guest, Origin)], shell: &Shell) -> Result<Vec<Pin>> {
        let named = self.pin.as_ref().or(self.check_pin.as_ref());
        let Some((named, (_, origin))) = named.zip(built.first()) else { return Ok(Vec::new()) };
        let usual = || shorten(&origin.workspace_root.join("zk-pin.toml")).into();
        let path = named.clone().unwrap_or_else(usual);
        let pins = built.iter().map(|(guest, origin)| pin_of(guest, origin));
        let pins = pins.collect::<Result<Vec<_>>>()?;
        let action = if self.pin.is_some() { write } else { check };
        action(&path, &pins, shell)?;
        Ok(pins)
    }
}

fn pin_of(guest: &zk_build::Guest, origin: &Origin) -> Result<Pin> {
    let elf = files::read_artifact(&guest.elf)?;
    let lock_file = origin.workspace_root.join("Cargo.lock");
    let locked = fs::read(&lock_file).map_err(Error::on_file("read", &lock_file))?;
    Ok(Pin {
        package: origin.package.clone(),
        kind: origin.kind.to_owned(),
        name: guest.name.clone(),
        program_id: Guest::from_bytes(&guest.elf, &elf)?.program.id().to_string(),
        elf_sha256: hex::encode(Sha256::digest(&elf)),
        compiler: origin.compiler.clone(),
        linker: origin.linker_version().unwrap_or_else(|| "unknown".to_owned()),
        options: origin.options.clone(),
        lock_file_sha256: hex::encode(Sha256::digest(locked)),
        cargo_zk: env!("CARGO_PKG_VERSION").to_owned(),
    })
}

fn read(path: &Path) -> Result<PinFile> {
    let bytes = files::read(path, "pins", MAX_FILE_BYTES)?;
    PinFile::parse(&bytes).map_err(Error::on_file("read the pins", path))
}

/// Records `pins` in the file at `path`, keeping those of other guests.
fn write(path: &Path, pins: &[Pin], shell: &Shell) -> Result {
    let destination = Destination::check(path)?;
    let mut file = if path.is_file() { read(path)? } else { PinFile::default() };
    pins.iter().for_each(|pin| file.insert(pin.clone()));
    write_all(vec![(&destination, &mut file.to_text().as_bytes())], shell)?;
    pins.iter().for_each(|pin| shell.status("Pinned", format!("{pin} as {}", pin.program_id)));
    Ok(())
}

/// Fails unless each of `built` is as the file at `path` has it.
fn check(path: &Path, built: &[Pin], shell: &Shell) -> Result {
    let name = path.display();
    if !path.exists() {
        return Err(Error::new(format!("there is no {name}; `cargo zk build --pin` writes it")));
    }
    let file = read(path)?;
    let mut faults = String::new();
    for pin in built {
        match file.get(pin).map(|pinned| drift(pin, pinned)) {
            None => faults += &format!("{pin} has no pin in {name}\n"),
            Some(Some(drift)) => faults += &format!("{pin} has drifted from {name}\n{drift}"),
            Some(None) => shell.status("Checked", format!("{pin} is {}", pin.program_id)),
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    Err(Error::new(faults + "to accept this build, repeat it with --pin in place of --check-pin"))
}
