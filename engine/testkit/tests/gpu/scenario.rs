//! Runs a test's body in a process of its own, since settings are read once and errors stick.

use std::path::Path;
use std::process::{self, Command};
use std::{env, fs, thread};

use zk_testkit::gpu::{Report, StandIn};

use crate::cuda::Gpu;

const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

pub fn plain() -> StandIn {
    StandIn::build(Path::new(FOLDER))
}

/// A child process that reruns the current test, and there runs only the body of the same name.
pub struct Scenario {
    name: String,
    sanitized: bool,
    settings: Vec<(String, String)>,
}

impl Scenario {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), sanitized: false, settings: Vec::new() }
    }

    pub fn sanitized(self) -> Self {
        Self { sanitized: true, ..self }
    }

    pub fn set(mut self, setting: &str, value: impl ToString) -> Self {
        self.settings.push((format!("ZK_STAND_IN_{setting}"), value.to_string()));
        self
    }

    /// The body must break no rule. Returns its report, except in a child that skips it.
    pub fn passes(self, body: impl FnOnce()) -> Option<Report> {
        let (report, stderr) = self.run(body)?;
        assert_eq!(report.as_ref().map(|report| report.violations), Some(0), "{stderr}");
        report
    }

    /// The body must break the rule with this message, and the error must stick.
    pub fn violates(self, message: &str, body: impl FnOnce(Gpu)) {
        let outcome = self.run(|| {
            let gpu = Gpu::open(0);
            body(gpu);
            assert_ne!(gpu.wait(), 0);
            assert_ne!(call!(cuCtxSetCurrent(gpu.context)), 0);
        });
        let Some((report, stderr)) = outcome else { return };
        assert_eq!(report.map(|report| report.violations), Some(1), "{message}: {stderr}");
        assert!(stderr.starts_with("stand-in: ") && stderr.contains(message), "{stderr}");
    }

    /// The body must end its process with this message.
    pub fn dies(self, message: &str, body: impl FnOnce()) {
        let Some((report, stderr)) = self.run(body) else { return };
        assert!(report.is_none() && stderr.contains(message), "{message}: {stderr}");
    }

    /// Returns the child's report if it succeeded, and its standard error.
    fn run(self, body: impl FnOnce()) -> Option<(Option<Report>, String)> {
        if let Ok(chosen) = env::var("SCENARIO") {
            if chosen == self.name {
                body();
                process::exit(0);
            }
            return None;
        }
        let stand_in = if self.sanitized { StandIn::sanitized(Path::new(FOLDER)) } else { plain() };
        let test = thread::current().name().unwrap().to_owned();
        let path = Path::new(FOLDER).join(format!("report-{}-{test}", process::id()));
        let output = Command::new(env::current_exe().unwrap())
            .args([&test, "--exact", "--nocapture"])
            .envs(stand_in.environment())
            .envs(self.settings)
            .env("SCENARIO", &self.name)
            .env("ZK_STAND_IN_REPORT", &path)
            .output()
            .unwrap();
        let report = output.status.success().then(|| Report::read(&path));
        fs::remove_file(path).ok();
        Some((report, String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}

/// Shorthand for a scenario with the default settings, named after the violation.
pub fn violates(message: &str, body: impl FnOnce(Gpu)) {
    Scenario::new(message).violates(message, body);
}
