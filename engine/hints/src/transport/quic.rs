//! `quic://`: the producer listens, and opens one unidirectional stream for each message.

use std::error::Error;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use quinn::crypto::rustls::QuicClientConfig;
use quinn::{ClientConfig, Connection, ConnectionError, Endpoint, ReadToEndError, TransportConfig};
use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use zk_syscalls::hint::MAX_MESSAGE_BYTES;

use super::certificate::{Fingerprint, Trust};
use super::{CONNECT_TIMEOUT, RECEIVE_TIMEOUT, Transport, too_long};

/// The messages that may be on their way, which bounds the memory that the producer can fill.
const OPEN_STREAMS: u32 = 64;
/// Keeps the connection from timing out while the producer is quiet or held back.
const KEEP_ALIVE: Duration = Duration::from_secs(2);

pub struct Quic {
    connection: Connection,
    /// The reading of the next message, which outlasts a wait for it.
    next: Option<JoinHandle<io::Result<Option<Vec<u8>>>>>,
    endpoint: Endpoint,
    runtime: Runtime,
}

impl Quic {
    /// Connects to the first address of `host` that answers with an acceptable certificate.
    pub fn connect(host: &str, port: u16, pinned: Option<Fingerprint>) -> io::Result<Self> {
        let failed = |cause: &dyn Error| {
            io::Error::other(format!("could not connect to {host}, port {port}: {cause}"))
        };
        let mut outcome = Err(failed(&io::Error::other("the name has no address")));
        for address in (host, port).to_socket_addrs().map_err(|cause| failed(&cause))? {
            let trust = Trust::of(address.ip(), pinned);
            outcome = Self::connect_to(address, host, trust).map_err(|cause| failed(&*cause));
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn connect_to(address: SocketAddr, name: &str, trust: Trust) -> Result<Self, Box<dyn Error>> {
        let mut config = ClientConfig::new(Arc::new(QuicClientConfig::try_from(trust.config()?)?));
        let mut transport = TransportConfig::default();
        transport.max_concurrent_uni_streams(OPEN_STREAMS.into());
        transport.max_concurrent_bidi_streams(0_u8.into()).datagram_receive_buffer_size(None);
        transport.stream_receive_window((2 * MAX_MESSAGE_BYTES as u32).into());
        transport.keep_alive_interval(Some(KEEP_ALIVE));
        config.transport_config(Arc::new(transport));

        // A thread of its own answers the producer while this one waits for the processor.
        let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let local: IpAddr = match address.ip() {
            ip if ip.is_loopback() => ip,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let (endpoint, connection) = runtime.block_on(async {
            let endpoint = Endpoint::client((local, 0).into())?;
            let connecting =
                timeout(CONNECT_TIMEOUT, endpoint.connect_with(config, address, name)?);
            let connection = connecting.await.map_err(|_| "no producer answers there")??;
            Ok::<_, Box<dyn Error>>((endpoint, connection))
        })?;
        Ok(Self { connection, next: None, endpoint, runtime })
    }
}

impl Transport for Quic {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        let read = || self.runtime.spawn(next_message(self.connection.clone()));
        let next = self.next.get_or_insert_with(read);
        let waited = self.runtime.block_on(async { timeout(RECEIVE_TIMEOUT, next).await });
        let message = waited.map_err(|_| io::ErrorKind::WouldBlock)?;
        self.next = None;
        message?
    }
}

impl Drop for Quic {
    fn drop(&mut self) {
        self.connection.close(0_u8.into(), b"");
        // Gives the notice a moment to reach the producer.
        let _ = self
            .runtime
            .block_on(async { timeout(RECEIVE_TIMEOUT, self.endpoint.wait_idle()).await });
    }
}

/// Streams are accepted in the order in which the producer opened them.
async fn next_message(connection: Connection) -> io::Result<Option<Vec<u8>>> {
    let mut stream = match connection.accept_uni().await {
        Ok(stream) => stream,
        Err(ConnectionError::ApplicationClosed(_)) => return Ok(None),
        Err(cause) => return Err(io::Error::other(format!("the connection was lost: {cause}"))),
    };
    match stream.read_to_end(MAX_MESSAGE_BYTES).await {
        Ok(message) => Ok(Some(message)),
        Err(ReadToEndError::TooLong) => Err(too_long()),
        Err(ReadToEndError::Read(cause)) => {
            Err(io::Error::other(format!("a message was cut: {cause}")))
        }
    }
}

#[cfg(test)]
mod tests {
    use quinn::ServerConfig;
    use quinn::rustls::pki_types::PrivateKeyDer;

    use super::*;

    #[test]
    fn only_loopback_is_spared_the_authorities() {
        let trust = |peer: &str| Trust::of(peer.parse().unwrap(), None);
        assert_eq!(["127.0.0.1", "::1", "::ffff:127.0.0.1"].map(trust), [Trust::Loopback; 3]);
        assert_eq!(["192.0.2.1", "2001:db8::1"].map(trust), [Trust::Authorities; 2]);

        let made = rcgen::generate_simple_self_signed(["producer".to_owned()]).unwrap();
        let key = PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
        let config = ServerConfig::with_single_cert(vec![made.cert.der().clone()], key).unwrap();
        let runtime = Runtime::new().unwrap();
        let listen = async { Endpoint::server(config, (Ipv4Addr::LOCALHOST, 0).into()) };
        let endpoint = runtime.block_on(listen).unwrap();
        let address = endpoint.local_addr().unwrap();
        runtime.spawn(async move { endpoint.accept().await?.await.ok() });
        let refusal = Quic::connect_to(address, "producer", Trust::Authorities).err().unwrap();
        assert!(refusal.to_string().contains("UnknownIssuer"), "{refusal}");
    }
}
