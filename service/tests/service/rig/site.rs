//! A deployment: its folder, its database and its broker, and the processes that use them.

use std::fs;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::process::Command;

use sqlx::{AnyConnection, AssertSqlSafe, Connection, Row};
use tempfile::TempDir;
use zk_service_api::Target;

use super::servers::{Daemon, free_port, http};
use super::{Caller, Process, block_on, until};

/// The binary with `arguments`, which are split at spaces, and none of the user's settings.
fn zk_service(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zk-service"));
    command.env_clear().args(arguments.split_whitespace());
    // On many cores a shard would be over before a test could interrupt it.
    command.env("RAYON_NUM_THREADS", "1");
    command
}

pub struct Site {
    pub postgres: Option<Daemon>,
    pub nats: Option<Daemon>,
    /// That of its first service, which it keeps across restarts.
    pub port: u16,
    folder: TempDir,
}

/// A service that is listening.
pub struct Server {
    process: Process,
    pub url: String,
}

impl Site {
    pub fn new() -> Self {
        // The name needs escaping in a URL.
        let folder = tempfile::Builder::new().prefix("zk-service%41?#").tempdir().unwrap();
        Self { postgres: None, nats: None, port: free_port(), folder }
    }

    pub fn with_postgres() -> Self {
        Self { postgres: Some(Daemon::postgres()), ..Self::new() }
    }

    pub fn and_nats(self) -> Self {
        Self { nats: Some(Daemon::nats(&[])), ..self }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// `zk-service` with `arguments`, in the folder and with its database and broker.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = zk_service(arguments);
        command.current_dir(&self.folder).args(["--log-format", "json", "--log-level", "debug"]);
        command.envs(self.postgres.as_ref().map(|_| ("ZK_SERVICE_DATABASE", self.database())));
        let nats = |nats: &Daemon| ("ZK_SERVICE_NATS", format!("nats://127.0.0.1:{}", nats.port));
        command.envs(self.nats.as_ref().map(nats));
        command
    }

    /// The command of its first service.
    pub fn serving(&self, options: &str) -> Command {
        let place = format!("--listen 127.0.0.1:{} --data-dir data", self.port);
        let pace = if options.contains("--poll-interval") { "" } else { "--poll-interval 100ms" };
        self.command(&format!("serve {place} {pace} {options}"))
    }

    pub fn serve(&self, options: &str) -> Server {
        Server::start(&mut self.serving(options))
    }

    /// A second instance, which shares the first one's database and artifacts.
    pub fn serve_beside(&self, options: &str) -> Server {
        let place = "--listen 127.0.0.1:0 --data-dir beside --artifacts data/artifacts";
        Server::start(&mut self.command(&format!("serve {place} --poll-interval 100ms {options}")))
    }

    /// A worker of one thread that has joined the first service.
    pub fn worker(&self, options: &str) -> Process {
        let arguments = format!("worker --coordinator {} --threads 1 {options}", self.url());
        let mut worker = Process::start(&mut self.command(&arguments));
        worker.await_start(|worker| !worker.events("joined").is_empty());
        worker
    }

    /// Runs a statement on its database, and returns the first column of each row, which is text.
    pub fn sql(&self, statement: &str) -> Vec<String> {
        sqlx::any::install_default_drivers();
        block_on(async {
            let mut connection = AnyConnection::connect(&self.database()).await.unwrap();
            let rows = sqlx::query(AssertSqlSafe(statement)).fetch_all(&mut connection).await;
            connection.close().await.unwrap();
            rows.unwrap().iter().map(|row| row.get(0)).collect()
        })
    }

    /// The files of a kind of artifact: `programs`, `private` or `proofs`.
    pub fn artifacts(&self, kind: &str) -> Vec<PathBuf> {
        files_under(&self.path("data/artifacts").join(kind))
    }

    pub fn await_no_private_artifacts(&self) {
        until("private artifacts to be deleted", || self.artifacts("private").is_empty());
    }

    /// The value of a line of its first service's metrics.
    pub fn metric(&self, name: &str) -> u64 {
        let text = http(self.port, "GET /metrics", "");
        let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("{text}")).parse().unwrap()
    }

    /// The URL of its database.
    pub fn database(&self) -> String {
        let file = url::Url::from_file_path(self.path("data/jobs.sqlite")).unwrap();
        match &self.postgres {
            Some(postgres) => format!("postgres://zk@127.0.0.1:{}/postgres", postgres.port),
            None => format!("sqlite://{}", file.path()),
        }
    }
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().flat_map(|entry| files_under(&entry.path())).collect(),
        Err(_) => Vec::from_iter(path.is_file().then(|| path.to_owned())),
    }
}

impl Server {
    pub fn start(command: &mut Command) -> Self {
        let mut process = Process::start(command);
        process.await_start(|process| !process.events("listening").is_empty());
        let url = process.await_event("listening")["url"].as_str().unwrap().to_owned();
        Self { process, url }
    }

    pub fn caller(&self) -> Caller {
        Caller::new(&Target { url: self.url.clone(), ..Target::default() })
    }
}

impl Deref for Server {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.process
    }
}

impl DerefMut for Server {
    fn deref_mut(&mut self) -> &mut Process {
        &mut self.process
    }
}
