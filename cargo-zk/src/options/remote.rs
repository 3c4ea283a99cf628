//! Proving on a `zk-service`.

use std::path::PathBuf;

use clap::Args;
use zk_sdk::Run;
use zk_sdk::remote::{Remote, RemoteRun};

use crate::error::{Error, Result};
use crate::files;

const TOKEN_VARIABLE: &str = "ZK_SERVICE_TOKEN";
const MAX_TOKEN_BYTES: usize = 4 << 10;
const MAX_CERTIFICATES_BYTES: usize = 16 << 20;

#[derive(Args)]
#[command(next_help_heading = "Service")]
pub struct RemoteOptions {
    /// Prove on the zk-service at this http:// or https:// URL, which sees the private input
    #[arg(long, value_name = "URL", conflicts_with_all = ["backend", "device", "profiling"])]
    remote: Option<String>,
    /// Name the job; the same id takes up the same job [default: a random one]
    #[arg(long, value_name = "UUID", requires = "remote", value_parser = parse_session_id)]
    session_id: Option<String>,
    /// Print the job's id and return, once the service has stored it
    #[arg(long, requires = "remote")]
    pub detach: bool,
    /// Take hints from a stream on the service's side, which its operator has allowed
    #[arg(long, value_name = "URI", requires = "remote")]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    hints_uri: Option<String>,
    /// Have a cluster's coordinator read that stream and relay it, instead of a worker reading it
    #[arg(long, requires = "hints_uri")]
    stream_hints: bool,
    /// A file with the service's token [default: the variable ZK_SERVICE_TOKEN]
    #[arg(long, value_name = "FILE", requires = "remote")]
    token_file: Option<PathBuf>,
    /// The certificates to trust for the service, in PEM [default: the system's]
    #[arg(long, value_name = "FILE", requires = "remote")]
    tls_ca: Option<PathBuf>,
    /// Send the input and the token to another machine without TLS
    #[arg(long, requires = "remote")]
    allow_plaintext: bool,
}

impl RemoteOptions {
    /// The service, if one is named. Commands ask before they build, so that a slip fails at once.
    pub fn service(&self) -> Result<Option<Remote>> {
        let Some(url) = &self.remote else { return Ok(None) };
        let mut service = Remote::builder(url).allow_plaintext(self.allow_plaintext);
        let token = match &self.token_file {
            Some(path) => {
                Some(String::from_utf8_lossy(&files::read(path, "token", MAX_TOKEN_BYTES)?).into())
            }
            None => std::env::var(TOKEN_VARIABLE).ok().filter(|token| !token.is_empty()),
        };
        if let Some(token) = token {
            service = service.token(token.trim());
        }
        if let Some(path) = &self.tls_ca {
            service = service.tls_ca(files::read(path, "certificates", MAX_CERTIFICATES_BYTES)?);
        }
        service.build().map(Some).map_err(Error::usage)
    }

    /// Whether the run's hints are on the service's side, so that it cannot be executed here.
    pub fn names_hints(&self) -> bool {
        self.hints_uri.is_some()
    }

    pub fn apply<'a>(&self, run: Run<'a>, service: &Remote) -> RemoteRun<'a> {
        let run = self.session_id.iter().fold(run.remote(service), RemoteRun::session_id);
        self.hints_uri.iter().fold(run, RemoteRun::hints_uri).stream_hints(self.stream_hints)
    }
}

fn parse_session_id(text: &str) -> Result<String, &'static str> {
    let wrong = "expected a UUID, such as 123e4567-e89b-12d3-a456-426614174000";
    uuid::Uuid::try_parse(text).map(|id| id.to_string()).map_err(|_| wrong)
}
