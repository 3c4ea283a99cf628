//! Where messages come from.

mod address;
#[cfg(feature = "quic")]
mod certificate;
#[cfg(feature = "quic")]
mod quic;
mod unix;

use std::io::{self, Read};
use std::time::Duration;

pub use address::Address;
use zk_syscalls::hint::MAX_MESSAGE_BYTES;

/// How long a producer may take to begin listening.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// How long our transports wait before they look whether they are still wanted.
const RECEIVE_TIMEOUT: Duration = Duration::from_millis(200);

/// A source of messages, for [`HintsStream::new`](crate::HintsStream::new).
pub trait Transport: Send + 'static {
    /// Waits for the next message, or returns `None` once the producer has closed. Messages may be
    /// cut anywhere, unless the stream is [chunked](crate::HintsStream::chunked).
    ///
    /// After an error of the kind `WouldBlock` it is called again if the stream is still in use. A
    /// transport that returns one now and then is dropped soon after its stream is.
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>>;
}

/// Takes whatever one read gives as a message.
pub(crate) struct Bytes<R>(pub R);

impl<R: Read + Send + 'static> Transport for Bytes<R> {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        read_message(&mut self.0, MAX_MESSAGE_BYTES)
    }
}

/// Opens its transport when the first message is asked for, as that may block.
struct Lazy<F, T> {
    open: F,
    transport: Option<T>,
}

fn lazy<T: Transport>(open: impl FnMut() -> io::Result<T> + Send + 'static) -> impl Transport {
    Lazy { open, transport: None }
}

impl<F: FnMut() -> io::Result<T> + Send + 'static, T: Transport> Transport for Lazy<F, T> {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        match &mut self.transport {
            Some(transport) => transport.receive(),
            None => self.transport.insert((self.open)()?).receive(),
        }
    }
}

fn read_message(reader: &mut impl Read, most: usize) -> io::Result<Option<Vec<u8>>> {
    let mut message = vec![0; most];
    let length = reader.read(&mut message)?;
    message.truncate(length);
    Ok((length > 0).then_some(message))
}

fn too_long() -> io::Error {
    io::Error::other(format!("a message is longer than the limit of {MAX_MESSAGE_BYTES} bytes"))
}
