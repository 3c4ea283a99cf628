//! The cluster's tasks in NATS JetStream: one work queue with a consumer for each kind.
//!
//! A task stays there until it is acknowledged, and goes to another worker if its own falls silent.
//! It names an attempt and a step, and holds nothing private.

use std::path::PathBuf;
use std::time::Duration;

use async_nats::jetstream::consumer::{PullConsumer, pull};
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::stream::{self, RetentionPolicy};
use async_nats::jetstream::{self, Context};
use async_nats::{ConnectOptions, ServerAddr};
use clap::Args;
use percent_encoding::percent_decode_str;
use prost::Message;
use url::Url;
use zk_service_api::cluster::Task;
use zk_service_api::is_loopback;

use crate::error::{Error, Result};

pub const WHAT: &str = "the NATS server";
const RECONNECT_PAUSE: Duration = Duration::from_millis(500);

#[derive(Args)]
#[command(next_help_heading = "Cluster")]
pub struct BrokerOptions {
    /// The NATS server, with JetStream: nats:// or tls://, then any TOKEN@ or USER:PASSWORD@
    #[arg(long, value_name = "URL", default_value = "nats://127.0.0.1:4222")]
    #[arg(env = "ZK_SERVICE_NATS", hide_env_values = true)]
    nats: String,
    /// The certificates to trust for it, in PEM [default: the system's]
    #[arg(long, value_name = "FILE")]
    nats_ca: Option<PathBuf>,
}

/// A broker that may be connected to.
pub struct Allowed {
    address: ServerAddr,
    options: ConnectOptions,
}

pub struct Broker {
    context: Context,
    stream: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Queue {
    Shards,
    FirstPasses,
    /// First passes that only a worker with `--hints` takes.
    HintedPasses,
}

impl Queue {
    pub const ALL: [Self; 3] = [Self::Shards, Self::FirstPasses, Self::HintedPasses];

    fn name(self) -> &'static str {
        match self {
            Self::Shards => "shards",
            Self::FirstPasses => "first-passes",
            Self::HintedPasses => "hinted-passes",
        }
    }
}

/// Each database has its own stream, so several services can share a broker.
pub fn stream_name(database_id: &str) -> String {
    format!("zk-{database_id}")
}

impl BrokerOptions {
    /// Holds the broker to the service's own rule: off this machine, credentials and TLS.
    pub fn check(&self, allow_plaintext: bool) -> Result<Allowed> {
        let wrong = || Error::failed("--nats takes nats://HOST:PORT or tls://HOST:PORT");
        let is_known = |url: &Url| matches!(url.scheme(), "nats" | "tls") && url.has_host();
        let url = Url::parse(&self.nats).ok().filter(is_known);
        let address = url.and_then(|url| ServerAddr::from_url(url).ok()).ok_or_else(wrong)?;
        let is_near = is_loopback(address.host());
        let need = |what: &str| {
            let host = address.host();
            Err(Error::failed(format!(
                "{WHAT} at {host} is not on this machine, so it needs {what}"
            )))
        };
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let options = match (address.username().map(decode), address.password().map(decode)) {
            (Some(user), Some(password)) => ConnectOptions::with_user_and_password(user, password),
            (Some(token), None) => ConnectOptions::with_token(token),
            _ if is_near => ConnectOptions::new(),
            _ => return need("a token or a password in --nats"),
        };
        if !(is_near || address.tls_required() || allow_plaintext) {
            return need("tls://, or --allow-plaintext on a network that you trust");
        }
        let options = self
            .nats_ca
            .clone()
            .into_iter()
            .fold(options, |it, file| it.add_root_certificates(file));
        let options = options.require_tls(address.tls_required());
        // What was checked here must not lead to other machines that were not.
        let options = if is_near { options.ignore_discovered_servers() } else { options };
        Ok(Allowed { address, options })
    }
}

impl Allowed {
    /// After this first connection it reconnects by itself, for ever.
    pub async fn connect(self, stream: String) -> Result<Broker> {
        let pause = |tries| if tries <= 1 { Duration::ZERO } else { RECONNECT_PAUSE };
        let options = self.options.name("zk-service").reconnect_delay_callback(pause);
        let client = options.connect(self.address).await.map_err(Error::outage(WHAT))?;
        Ok(Broker { context: jetstream::new(client), stream })
    }
}

impl Broker {
    /// Makes the stream and its consumers, unless they exist.
    pub async fn prepare(&self, task_timeout: Duration) -> Result {
        let config = stream::Config {
            name: self.stream.clone(),
            subjects: vec![format!("{}.>", self.stream)],
            retention: RetentionPolicy::WorkQueue,
            ..Default::default()
        };
        let stream =
            self.context.get_or_create_stream(config).await.map_err(Error::outage(WHAT))?;
        for queue in Queue::ALL {
            let config = pull::Config {
                durable_name: Some(queue.name().into()),
                filter_subject: format!("{}.{}.>", self.stream, queue.name()),
                ack_wait: task_timeout,
                max_ack_pending: -1,
                ..Default::default()
            };
            stream.create_consumer(config).await.map_err(Error::outage(WHAT))?;
        }
        Ok(())
    }

    /// Adds `task`, unless it is there. It has a subject of its own, by which the broker can tell.
    pub async fn offer(&self, queue: Queue, task: &Task) -> Result {
        let subject = format!("{}.{}.{}.{}", self.stream, queue.name(), task.attempt, task.step);
        let message = PublishMessage::build().payload(task.encode_to_vec().into());
        let sent = self.context.send_publish(subject, message.expected_last_subject_sequence(0));
        match sent.await.map_err(Error::outage(WHAT))?.await {
            Err(cause) if cause.kind() == PublishErrorKind::WrongLastSequence => Ok(()),
            stored => stored.map(drop).map_err(Error::outage(WHAT)),
        }
    }

    pub async fn consumer(&self, queue: Queue) -> Result<PullConsumer> {
        let found = self.context.get_consumer_from_stream(queue.name(), &self.stream).await;
        found.map_err(Error::outage(WHAT))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broker_on_another_machine_needs_credentials_and_tls() {
        let fault = |url: &str, waiver| {
            let options = BrokerOptions { nats: url.into(), nats_ca: None };
            options.check(waiver).err().map(|error| error.to_string()).unwrap_or_default()
        };
        assert_eq!(fault("nats://127.0.0.1:1", false), "");
        assert!(fault("tls://192.0.2.1:1", true).contains("a token or a password"));
        assert!(fault("nats://token@192.0.2.1:1", false).contains("tls://"));
        assert_eq!(fault("nats://token@192.0.2.1:1", true), "");
        assert_eq!(fault("tls://user:password@192.0.2.1:1", false), "");
        for url in ["http://127.0.0.1:1", "ws://127.0.0.1:1", "nats://", "nats:"] {
            assert!(fault(url, true).contains("nats://HOST:PORT"), "{url}");
        }
    }
}
