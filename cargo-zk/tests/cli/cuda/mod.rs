//! `--backend cuda`, under the stand-in for the driver, and its kernels under the real NVRTC.

mod failing;
mod nvrtc;
mod proving;

use std::path::Path;
use std::sync::LazyLock;

use tempfile::TempDir;
use zk_testkit::gpu::{Report, StandIn};

use crate::scratch::{Ran, Scratch};

static PLAIN: LazyLock<StandIn> = LazyLock::new(|| StandIn::build(build_folder()));

fn build_folder() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
}

/// A machine with emulated cards, and a cache of its own.
struct Machine {
    stand_in: StandIn,
    home: TempDir,
}

impl Machine {
    fn new() -> Self {
        Self::with(PLAIN.clone())
    }

    fn with(stand_in: StandIn) -> Self {
        Self { stand_in, home: TempDir::new().unwrap() }
    }

    /// Runs the plugin with more `variables`. It must keep the driver's rules, whatever happens.
    #[track_caller]
    fn zk(&self, scratch: &Scratch, arguments: &str, variables: &[(&str, &str)]) -> (Ran, Report) {
        let report = self.home.path().join("report");
        let mut command = scratch.command(arguments);
        command.envs(self.stand_in.environment()).env("ZK_CACHE_DIR", self.home.path());
        let ran = Ran::of(command.env("ZK_STAND_IN_REPORT", &report).envs(variables.to_vec()));
        assert!(report.exists(), "{}", ran.stderr);
        let counts = Report::read(&report);
        std::fs::remove_file(report).unwrap();
        assert_eq!(counts.violations, 0, "{}", ran.stderr);
        (ran, counts)
    }
}

/// The ELF of one of the repository's examples.
fn example(name: &str) -> Vec<u8> {
    let built = crate::examples::zk(&Scratch::new(), &format!("build --example {name} --json"));
    std::fs::read(built.succeeds().json()["elf"].as_str().unwrap()).unwrap()
}
