//! A guest's settings, from `[package.metadata.zk]`.

use cargo_metadata::Package;
use serde_json::Value;
use zk_syscalls::memory_map::{DEFAULT_STACK_SIZE, MAX_STACK_SIZE};

use crate::Error;

const DEFAULT_HEAP_SIZE: u32 = 512 << 20;
/// Leaves nearly 16 MiB of the segments' window to code and static data.
const MAX_HEAP_SIZE: u32 = 672 << 20;
/// Sizes are at least this, and are rounded up to a multiple of it.
const PAGE: u32 = 4 << 10;

/// The sizes of a guest's memory, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub heap_size: u32,
    pub stack_size: u32,
}

impl Settings {
    /// Reads the settings of `package`.
    pub fn of(package: &Package) -> Result<Self, Error> {
        Self::parse(&package.metadata["zk"]).map_err(|problem| Error::Setting {
            manifest: package.manifest_path.clone().into(),
            problem,
        })
    }

    fn parse(table: &Value) -> Result<Self, String> {
        let mut settings = Self { heap_size: DEFAULT_HEAP_SIZE, stack_size: DEFAULT_STACK_SIZE };
        if table.is_null() {
            return Ok(settings);
        }
        for (key, value) in table.as_object().ok_or("it must be a table")? {
            let (setting, max) = match key.as_str() {
                "heap-size" => (&mut settings.heap_size, MAX_HEAP_SIZE),
                "stack-size" => (&mut settings.stack_size, MAX_STACK_SIZE),
                _ => return Err(format!("{key:?} is no setting; use heap-size or stack-size")),
            };
            let size =
                bytes(value).filter(|size| (PAGE..=max).contains(size)).ok_or_else(|| {
                    format!(
                        "{key} is {value}, but must be a size from 4 KiB to {} MiB, \
                     such as 65536 or \"16 MiB\"",
                        max >> 20
                    )
                })?;
            *setting = size.next_multiple_of(PAGE);
        }
        Ok(settings)
    }
}

/// A number of bytes, or a string of a number and a unit. It has no `MB`, which users mean in two ways.
fn bytes(value: &Value) -> Option<u32> {
    let Some(text) = value.as_str() else { return value.as_u64()?.try_into().ok() };
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[number.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "kib" => 1 << 10,
        "mib" => 1 << 20,
        _ => return None,
    };
    number.trim().parse::<u32>().ok()?.checked_mul(unit)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn sizes_are_numbers_or_have_units() {
        let settings = Settings::parse(&json!({"heap-size": "3 MiB", "stack-size": 5000}));
        assert_eq!(settings, Ok(Settings { heap_size: 3_145_728, stack_size: 8192 }));
        let settings = Settings::parse(&json!({"stack-size": "64kib"}));
        assert_eq!(settings, Ok(Settings { heap_size: 536_870_912, stack_size: 65_536 }));
    }

    #[test]
    fn bad_settings_are_named() {
        for size in [
            json!(0),
            json!(-1),
            json!("65 MiB"),
            json!("4097MiB"),
            json!("1 MB"),
            json!("é"),
            json!([]),
        ] {
            let problem = Settings::parse(&json!({"stack-size": size})).unwrap_err();
            assert!(problem.contains("stack-size is") && problem.contains("64 MiB"), "{problem}");
        }
        let problem = Settings::parse(&json!({"heap_size": 65536})).unwrap_err();
        assert!(problem.contains("\"heap_size\" is no setting"), "{problem}");
    }
}
