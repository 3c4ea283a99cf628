//! Reads what the stand-in counted.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// What a process asked of the stand-in. A process that has loaded the driver writes this to the
/// file `ZK_STAND_IN_REPORT` when it exits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Kernel launches, including one that a fault refused.
    pub launches: u64,
    /// Waits for a stream.
    pub synchronisations: u64,
    /// Allocations, including those that were out of memory.
    pub allocations: u64,
    /// Copies from the device to the host.
    pub copies_to_host: u64,
    /// Bytes copied from the host to the device.
    pub bytes_to_device: u64,
    /// Bytes copied from the device to the host.
    pub bytes_to_host: u64,
    /// The most bytes that were allocated on one device at once.
    pub peak_bytes: u64,
    /// Allocations that the host never asked to free.
    pub leaked_allocations: u64,
    /// Breaches of the device's rules.
    pub violations: u64,
    /// The most streams that existed at once.
    pub most_streams: u64,
    /// The most streams that at once had work for which the host had not yet waited.
    pub most_busy_streams: u64,
    /// Calls of `nvrtcCompileProgram`.
    pub compilations: u64,
    /// The device whose context was retained last.
    pub device: Option<usize>,
    /// The launches of every kernel of every module that was loaded, zero included.
    pub kernels: BTreeMap<String, u64>,
}

impl Report {
    /// Reads the report of a process that has exited.
    ///
    /// # Panics
    /// If the file is missing or is no report.
    pub fn read(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let text = fs::read_to_string(path)
            .unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()));
        let mut counts: BTreeMap<&str, u64> = (text.lines())
            .map(|line| {
                (line.rsplit_once(' ').and_then(|(key, count)| Some((key, count.parse().ok()?))))
                    .unwrap_or_else(|| panic!("{line:?} is no line of a report"))
            })
            .collect();
        let device = counts.remove("device").map(|ordinal| ordinal as usize);
        let kernels = (counts.iter())
            .filter_map(|(key, &count)| Some((key.strip_prefix("kernel ")?.to_owned(), count)))
            .collect();
        let count = |key| *counts.get(key).unwrap_or_else(|| panic!("the report lacks {key}"));
        Self {
            launches: count("launches"),
            synchronisations: count("synchronisations"),
            allocations: count("allocations"),
            copies_to_host: count("copies_to_host"),
            bytes_to_device: count("bytes_to_device"),
            bytes_to_host: count("bytes_to_host"),
            peak_bytes: count("peak_bytes"),
            leaked_allocations: count("leaked_allocations"),
            violations: count("violations"),
            most_streams: count("most_streams"),
            most_busy_streams: count("most_busy_streams"),
            compilations: count("compilations"),
            device,
            kernels,
        }
    }
}
