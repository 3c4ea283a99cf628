//! The programs that the operator has pinned, from the files of `cargo zk build --pin`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use tonic::Code;

use crate::error::{Error, Result};
use crate::options::read_file;

const VERSION: i64 = 1;

/// With no file, every program is taken.
pub struct Pins(Option<Vec<Pin>>);

#[derive(Deserialize)]
struct PinFile {
    version: i64,
    #[serde(default)]
    guest: Vec<Pin>,
}

/// What the service needs of a pin.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Pin {
    name: String,
    program_id: String,
    elf_sha256: String,
}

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
    let unusable = |cause: &str| {
        let (path, cause) = (path.display(), cause.trim_end());
        Error::failed(format!("{path} is no file of `cargo zk build --pin`: {cause}"))
    };
    let file: PinFile = toml::from_slice(&read_file(path)?).map_err(|it| unusable(it.message()))?;
    if file.version != VERSION {
        return Err(unusable(&format!("its version is {}, and not {VERSION}", file.version)));
    }
    Ok(file.guest)
}
