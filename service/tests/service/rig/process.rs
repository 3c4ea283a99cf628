//! A child that does not outlive its test, and its log.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use super::{eventually, until};

pub struct Process {
    child: Child,
    log: NamedTempFile,
    /// What ends it, and any children of its own, at once.
    fatal_signal: i32,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        Self::start_ended_by(command, libc::SIGKILL)
    }

    pub fn start_ended_by(command: &mut Command, fatal_signal: i32) -> Self {
        let log = NamedTempFile::new().unwrap();
        let out = log.reopen().unwrap();
        command.stdin(Stdio::null()).stdout(out.try_clone().unwrap()).stderr(out);
        #[cfg(target_os = "linux")]
        // SAFETY: `prctl` may be called between a fork and an exec, and takes no pointer here.
        unsafe {
            command.pre_exec(move || {
                libc::prctl(libc::PR_SET_PDEATHSIG, fatal_signal);
                Ok(())
            })
        };
        let child = command.spawn().unwrap_or_else(|cause| {
            panic!("could not start {:?}: {cause}; scripts/test installs it", command.get_program())
        });
        Self { child, log, fatal_signal }
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    /// The events of a JSON log that have this message.
    pub fn events(&self, message: &str) -> Vec<Value> {
        let log = self.log();
        let events = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        events.filter(|event| event["message"] == message).collect()
    }

    /// The shard of each event that has this message.
    pub fn shards(&self, message: &str) -> Vec<u64> {
        self.events(message).iter().map(|event| event["shard"].as_u64().unwrap()).collect()
    }

    #[track_caller]
    pub fn await_event(&self, message: &str) -> Value {
        eventually(message, || self.events(message).pop())
    }

    /// Waits until `is_ready`, and fails if the process ends first.
    #[track_caller]
    pub fn await_start(&mut self, mut is_ready: impl FnMut(&Self) -> bool) {
        until("a process to start", || {
            assert_eq!(self.child.try_wait().unwrap(), None, "{}", self.log());
            is_ready(self)
        });
    }

    pub fn signal(&mut self, signal: i32) {
        if self.child.try_wait().unwrap().is_none() {
            // SAFETY: `kill` takes no pointers, and the id is that of a child not yet waited for.
            unsafe { libc::kill(self.child.id() as i32, signal) };
        }
    }

    pub fn wait(&mut self) -> ExitStatus {
        eventually("a process to end", || self.child.try_wait().unwrap())
    }

    pub fn kill(&mut self) {
        self.signal(self.fatal_signal);
        self.child.wait().unwrap();
    }

    /// Sends SIGTERM, and asserts a clean stop.
    pub fn terminate(&mut self) {
        self.signal(libc::SIGTERM);
        assert!(self.wait().success());
        assert_eq!(self.events("stopped").len(), 1);
    }

    /// Freezes it amid a shard, once it has proved at least `proved` others.
    pub fn freeze_in_mid_shard(&mut self, proved: usize) {
        let is_amid = |process: &Self| {
            let done = process.events("shard proved").len();
            done >= proved && process.events("shard begun").len() > done
        };
        loop {
            until("a shard to begin", || is_amid(self));
            self.signal(libc::SIGSTOP);
            // SAFETY: the status may be null, and a stop is reported without reaping the child.
            unsafe { libc::waitpid(self.child.id() as i32, std::ptr::null_mut(), libc::WUNTRACED) };
            if is_amid(self) {
                return;
            }
            self.signal(libc::SIGCONT);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!(
                "--- the end of a log:\n{}",
                lines[lines.len().saturating_sub(25)..].join("\n")
            );
        }
    }
}
