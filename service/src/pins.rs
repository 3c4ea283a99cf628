//! The programs that the operator has pinned, from the files of `cargo zk build --pin`.

use std::path::{Path, PathBuf};

use tonic::Code;
use zk_pins::{Pin, PinFile};

use crate::error::{Error, Result};
use crate::options::read_file;

/// With no file, every program is taken.
pub struct Pins(Option<Vec<Pin>>);

impl Pins {
    pub fn read(files: &[PathBuf]) -> Result<Self> {
        let pins = files.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?;
        Ok(Self((!files.is_empty()).then(|| pins.into_iter().flatten().collect())))
    }

    /// Fails unless an ELF with this hash is taken. That is known before it is parsed.
    pub fn check_elf(&self, sha256: &str) -> Result {
        self.find(sha256).map(drop)
    }

    /// Fails unless an ELF with this hash and this program id is taken.
    pub fn check(&self, sha256: &str, program_id: &str) -> Result {
        match self.find(sha256)? {
            Some(Pin { name, program_id: pinned, .. }) if pinned != program_id => {
                Err(refusal(format!(
                    "`{name}` is pinned with the program id {pinned}, and this release gives it \
                     {program_id}; the operator must pin it again"
                )))
            }
            _ => Ok(()),
        }
    }

    fn find(&self, sha256: &str) -> Result<Option<&Pin>> {
        let Some(pins) = &self.0 else { return Ok(None) };
        pins.iter().find(|pin| pin.elf_sha256 == sha256).map(Some).ok_or_else(|| {
            refusal(format!(
                "this service takes only pinned programs, and none has the SHA-256 {sha256}; \
                 `cargo zk build --check-pin` shows how a build has drifted"
            ))
        })
    }
}

fn refusal(message: String) -> Error {
    Error::new(Code::PermissionDenied, message)
}

fn read(path: &Path) -> Result<Vec<Pin>> {
    let unusable =
        |cause| Error::failed(format!("could not read the pins {}: {cause}", path.display()));
    PinFile::parse(&read_file(path)?).map(PinFile::into_pins).map_err(unusable)
}
