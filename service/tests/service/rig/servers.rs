//! PostgreSQL, NATS, Redis and S3, each in a folder and on a port of its own.

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use tempfile::TempDir;

use super::Process;

/// The user and the group `nobody`. PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// A port that stays free while its server restarts: it is below those that the system hands out.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || {
        (12_000 + (std::process::id() % 100 * 200 + TAKEN.fetch_add(1, Relaxed)) % 20_000) as u16
    };
    std::iter::repeat_with(next)
        .find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok())
        .unwrap()
}

/// A server that can be killed, and started again on what it had stored.
pub struct Daemon {
    pub port: u16,
    process: Process,
    command: Command,
    fatal_signal: i32,
    /// What it logs when it takes connections.
    ready: &'static str,
    pub folder: TempDir,
}

impl Daemon {
    fn start(
        (folder, port): (TempDir, u16),
        mut command: Command,
        fatal_signal: i32,
        ready: &'static str,
    ) -> Self {
        let mut process = Process::start_ended_by(command.current_dir(&folder), fatal_signal);
        process.await_start(|process| process.log().contains(ready));
        Self { port, process, command, fatal_signal, ready, folder }
    }

    /// Ends it as a crash would.
    pub fn kill(&mut self) {
        self.process.kill();
    }

    pub fn restart(&mut self) {
        self.kill();
        self.process = Process::start_ended_by(&mut self.command, self.fatal_signal);
        self.process.await_start(|process| process.log().contains(self.ready));
    }

    pub fn postgres() -> Self {
        let (folder, port) = (TempDir::new().unwrap(), free_port());
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        if is_root {
            chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let command = |name| {
            let mut command = Command::new(postgres_program(name));
            if is_root {
                command.uid(NOBODY).gid(NOBODY);
            }
            command.current_dir(&folder).args(["-D", "data"]);
            command
        };
        let options = "--auth trust --username zk --no-sync --locale C --encoding UTF8".split(' ');
        let mut init = Process::start(command("initdb").args(options));
        assert!(init.wait().success());
        let mut server = command("postgres");
        // Only processes are killed here, so what was written need not reach the disk.
        server.args(["-F", "-h", "127.0.0.1", "-k", "", "-p", &port.to_string()]);
        // SIGQUIT ends it and its children with no checkpoint, so the next start is a recovery.
        Self::start((folder, port), server, libc::SIGQUIT, "ready to accept connections")
    }

    pub fn nats(options: &[&str]) -> Self {
        let (port, debian) = (free_port(), Path::new("/usr/sbin/nats-server"));
        let mut server =
            Command::new(if debian.exists() { debian } else { "nats-server".as_ref() });
        server.args(["-js", "-sd", ".", "-a", "127.0.0.1", "-p", &port.to_string()]).args(options);
        Self::start((TempDir::new().unwrap(), port), server, libc::SIGKILL, "Server is ready")
    }

    pub fn redis() -> Self {
        let (port, mut server) = (free_port(), Command::new("redis-server"));
        server.args("--bind 127.0.0.1 --appendonly yes --appendfsync always --port".split(' '));
        server.arg(port.to_string());
        Self::start((TempDir::new().unwrap(), port), server, libc::SIGKILL, "Ready to accept")
    }

    /// Moto's S3, with the bucket `bucket`.
    pub fn s3() -> Self {
        let (port, mut server) = (free_port(), python());
        server.args(["-m", "moto.server", "-H", "127.0.0.1", "-p", &port.to_string()]);
        let s3 = Self::start((TempDir::new().unwrap(), port), server, libc::SIGKILL, "Running on");
        assert!(http(port, "PUT /bucket", "Content-Length: 0\r\n").contains(" 200 "));
        s3
    }
}

/// Debian keeps PostgreSQL's programs off the `PATH`, in a folder for each version.
fn postgres_program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let found =
        versions.map(|version| version.path().join("bin").join(name)).filter(|it| it.exists());
    found.max().unwrap_or_else(|| name.into())
}

/// The Python that `set_up services` made, with gRPC and Moto.
pub fn python() -> Command {
    let mut command = Command::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/python/bin/python"));
    command.env("no_proxy", "*").env("no_grpc_proxy", "127.0.0.1");
    command
}

/// The whole response to one request, such as `GET /metrics`.
pub fn http(port: u16, request: &str, headers: &str) -> String {
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    let host = format!("Host: 127.0.0.1:{port}\r\nConnection: close");
    stream.write_all(format!("{request} HTTP/1.1\r\n{host}\r\n{headers}\r\n").as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}
