//! `cargo zk rom-setup`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use zk_vm::{CodeStore, NativeError, Translation};

use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::options::CargoOptions;
use crate::report::{Report, field};
use crate::shell::Shell;

#[derive(Args)]
pub struct RomSetup {
    /// Prepare this ELF instead of building a guest
    #[arg(long, value_name = "FILE", conflicts_with = CargoOptions::GROUP)]
    elf: Option<PathBuf>,
    /// Accepted, and changes nothing: the same code runs with and without a hints stream
    #[arg(long = "hints")]
    _hints: bool,
    #[command(flatten)]
    cargo: CargoOptions,
}

#[derive(Serialize)]
struct Prepared {
    #[serde(flatten)]
    guest: Report,
    cache_files: Vec<String>,
    fresh: bool,
}

impl RomSetup {
    pub fn run(self, shell: &Shell) -> Result {
        let guest = Guest::load(&self.elf.map_or_else(|| self.cargo.build_one(shell), Ok)?)?;
        let (program, cache) = (guest.program.loaded(), guest.program.cache());
        let cache = cache.ok_or_else(|| {
            Error::new("there is no home folder to cache native code in; set ZK_CACHE_DIR")
        })?;

        let mut prepared = Prepared { guest: guest.report(), cache_files: Vec::new(), fresh: true };
        for translation in Translation::ALL {
            let path = cache.path(translation);
            if cache.load(translation, Translation::max_bytes(program)).is_none() {
                let code = match program.translate(translation) {
                    Err(cause @ NativeError::Unsupported) => {
                        shell.warn(format!("{cause}, so guests are interpreted here"));
                        break;
                    }
                    other => other.map_err(Error::new)?,
                };
                cache.save(translation, &code).map_err(|cause| {
                    let path = path.display();
                    Error::new(format!(
                        "could not write {path}: {cause}\nset ZK_CACHE_DIR to a folder that you can write"
                    ))
                })?;
                prepared.fresh = false;
            }
            prepared.cache_files.push(path.display().to_string());
        }
        shell.status(if prepared.fresh { "Fresh" } else { "Translated" }, guest.name());
        shell.report(&prepared, || {
            let files = prepared.cache_files.iter().map(|path| field("native code", path));
            field("program id", &prepared.guest.program_id) + &files.collect::<String>()
        })
    }
}
