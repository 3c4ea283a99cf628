//! The file of pins, in TOML.

use serde::{Deserialize, Serialize};

use crate::Pin;

const VERSION: i64 = 1;
const HEADING: &str = "# Written by `cargo zk build --pin`, for `cargo zk build --check-pin`.\n";

/// At most one pin for each guest.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PinFile {
    version: i64,
    #[serde(default, rename = "guest")]
    pins: Vec<Pin>,
}

impl Default for PinFile {
    fn default() -> Self {
        Self { version: VERSION, pins: Vec::new() }
    }
}

impl PinFile {
    /// Reads one, or says what is wrong with it and the way out.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |cause: &str| {
            format!("{}\nmend it, or remove it and run `cargo zk build --pin`", cause.trim_end())
        };
        // The version comes first, as another format may have other keys.
        let table: toml::Table =
            toml::from_slice(bytes).map_err(|cause| damaged(cause.message()))?;
        if let Some(version) = table.get("version").and_then(toml::Value::as_integer)
            && version != VERSION
        {
            return Err(format!(
                "its format is version {version}, and this release knows version {VERSION}; \
                 use the release that wrote it"
            ));
        }
        let file: Self = table.try_into().map_err(|cause| damaged(cause.message()))?;
        let mut guests = std::collections::BTreeSet::new();
        match file.pins.iter().find(|pin| !guests.insert(pin.guest())) {
            Some(pin) => Err(damaged(&format!("it pins {pin} twice"))),
            None => Ok(file),
        }
    }

    /// The pin of the same guest as `pin`.
    pub fn get(&self, pin: &Pin) -> Option<&Pin> {
        self.pins.iter().find(|other| other.guest() == pin.guest())
    }

    /// Adds `pin`, in place of any of the same guest.
    pub fn insert(&mut self, pin: Pin) {
        self.pins.retain(|other| other.guest() != pin.guest());
        self.pins.push(pin);
        self.pins.sort_by(|a, b| a.guest().cmp(&b.guest()));
    }

    /// Its pins.
    pub fn into_pins(self) -> Vec<Pin> {
        self.pins
    }

    /// The contents of its file.
    pub fn to_text(&self) -> String {
        HEADING.to_owned() + &toml::to_string(self).expect("it has only a number and texts")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every later release must read this.
    const VERSION_1: &str = r#"version = 1

[[guest]]
package = "p"
kind = "bin"
name = "n"
program-id = "01"
elf-sha256 = "02"
compiler = "rustc 1.96.0"
linker = "LLD 22.1.8"
options = "--profile=release"
lock-file-sha256 = "03"
cargo-zk = "0.1.0"
"#;

    #[test]
    fn the_first_format_is_read_and_written() {
        let file = PinFile::parse(VERSION_1.as_bytes()).unwrap();
        assert_eq!(file.to_text(), format!("{HEADING}{VERSION_1}"));
    }

    #[test]
    fn other_files_are_refused_with_the_cause() {
        let twice = VERSION_1.to_owned() + VERSION_1.trim_start_matches("version = 1");
        for (text, cause) in [
            ("version = 2\nnew = true", "version 2"),
            ("", "`version`"),
            ("[package]", "`package`"),
            ("version = ", "mend it"),
            (&VERSION_1.replace("program-id = \"01\"", ""), "`program-id`"),
            (&twice, "pins the bin `n` of `p` twice"),
        ] {
            let fault = PinFile::parse(text.as_bytes()).unwrap_err();
            assert!(fault.contains(cause), "{fault}");
        }
    }
}
