//! What to build, in cargo's own terms.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::Environment;

/// Cargo's options for a guest build. Each field is the flag of the same name.
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    /// `--package`: workspace members, as `NAME` or `NAME@VERSION`.
    pub package: Vec<String>,
    /// `--workspace`: every member that depends on `zk-rt`.
    pub workspace: bool,
    /// `--exclude`: members to leave out of `workspace`.
    pub exclude: Vec<String>,
    /// `--bin`: binaries by name.
    pub bin: Vec<String>,
    /// `--bins`: every binary. This is the default.
    pub bins: bool,
    /// `--example`: examples by name.
    pub example: Vec<String>,
    /// `--examples`: every example.
    pub examples: bool,
    /// `--features`: each item may hold several, separated by commas or spaces.
    pub features: Vec<String>,
    /// `--all-features`.
    pub all_features: bool,
    /// `--no-default-features`.
    pub no_default_features: bool,
    /// `--manifest-path`.
    pub manifest_path: Option<PathBuf>,
    /// `--target-dir`.
    pub target_dir: Option<PathBuf>,
    /// `--profile`; `release` if absent.
    pub profile: Option<String>,
    /// `--locked`.
    pub locked: bool,
    /// `--offline`.
    pub offline: bool,
    /// `--frozen`.
    pub frozen: bool,
    /// `--ignore-rust-version`.
    pub ignore_rust_version: bool,
    /// `--config`: `KEY=VALUE` or a file.
    pub config: Vec<String>,
    /// `--jobs`: a negative number counts down from the number of CPUs.
    pub jobs: Option<i32>,
    /// `--quiet`.
    pub quiet: bool,
    /// How many times `--verbose` was given.
    pub verbose: u8,
    /// `--color`: `auto`, `always` or `never`.
    pub color: Option<String>,
    /// Whether a build script asks, so that the current folder and profile are a host program's.
    pub for_build_script: bool,
    /// Where to look for tools; by default, as this process's variables say.
    pub environment: Environment,
}

impl BuildOptions {
    /// The flags that shape cargo's output and its use of the machine, whatever it builds.
    pub(crate) fn session_flags(&self) -> Vec<String> {
        let mut flags = vec!["--verbose".to_owned(); self.verbose.into()];
        flags.extend(self.quiet.then(|| "--quiet".to_owned()));
        flags.extend((self.offline || self.frozen).then(|| "--offline".to_owned()));
        flags.extend(self.color.iter().map(|color| format!("--color={color}")));
        flags.extend(self.jobs.map(|jobs| format!("--jobs={jobs}")));
        flags
    }

    /// The flags that concern the user's project, for every cargo command run on it.
    pub(crate) fn project_flags(&self) -> Vec<String> {
        let mut flags: Vec<_> = self.config.iter().map(|item| format!("--config={item}")).collect();
        flags.extend((self.locked || self.frozen).then(|| "--locked".to_owned()));
        flags
    }

    /// The flags that choose the profile and `features`, in one spelling however they were given.
    pub(crate) fn variant_flags(&self, features: &[&str]) -> Vec<String> {
        let features = Vec::from_iter(BTreeSet::from_iter(features.iter().copied())).join(",");
        let mut flags = vec![format!("--profile={}", self.profile.as_deref().unwrap_or("release"))];
        flags.extend((!features.is_empty()).then(|| format!("--features={features}")));
        flags.extend(self.all_features.then(|| "--all-features".to_owned()));
        flags.extend(self.no_default_features.then(|| "--no-default-features".to_owned()));
        flags
    }

    /// The requested features, one to an item.
    pub(crate) fn feature_names(&self) -> impl Iterator<Item = &str> {
        self.features.iter().flat_map(|list| list.split([',', ' '])).filter(|name| !name.is_empty())
    }
}
