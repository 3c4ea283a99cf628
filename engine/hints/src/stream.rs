//! Cuts a transport's messages into records.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use zk_syscalls::hint::{
    CANCEL, END, ERROR, LAST_CONTROL, MAX_PAYLOAD_BYTES, PASS_THROUGH, START, header,
};

use crate::error::ErrorKind::{Cancelled, Malformed, Producer, Stalled, Usage};
use crate::error::{Error, ErrorKind, HintId};
use crate::transport::{Address, Bytes, Transport};
use crate::wire::padding;

/// How often a waiting thread looks for a reason to stop.
pub(crate) const POLL: Duration = Duration::from_millis(25);
/// The messages that are read ahead.
const AHEAD: usize = 4;

/// A source of hints: one stream, or several in turn.
pub struct HintsStream {
    messages: Receiver<io::Result<Vec<u8>>>,
    /// Tells the transport's thread that its messages are still wanted.
    _wanted: Arc<()>,
    message: Vec<u8>,
    position: usize,
    is_chunked: bool,
    /// Whether a START has been read, and nothing that ends its stream.
    is_open: bool,
    last: Option<HintId>,
}

/// What a reader does while it has no message.
pub(crate) trait Idle {
    /// Whether anything waits for the next message. Only then can the producer be stalled.
    fn is_starved(&mut self) -> Result<bool, Error>;

    /// How long it may starve.
    fn timeout(&self) -> Duration;
}

/// The header of a hint whose payload is next.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub id: HintId,
    pub length: usize,
}

impl HintsStream {
    /// Opens a path, or a `file://`, `unix://` or `quic://` URI. It does not wait for a socket's
    /// producer, so a failure to connect is an error of the first stream.
    pub fn open(uri: &str) -> Result<Self, Error> {
        let address = Address::parse(uri)?;
        address.check().map(|()| address.open())
    }

    /// Reads the messages of `transport`, on a thread that is left behind if it never returns.
    pub fn new(transport: impl Transport) -> Self {
        let (sender, messages) = mpsc::sync_channel(AHEAD);
        let wanted = Arc::new(());
        let (is_wanted, to_reader) = (Arc::downgrade(&wanted), sender.clone());
        let read = move || forward(transport, &to_reader, || is_wanted.strong_count() > 0);
        if let Err(cause) = thread::Builder::new().name("hints transport".into()).spawn(read) {
            let _ = sender.send(Err(cause));
        }
        let (message, position, is_chunked, is_open) = (Vec::new(), 0, false, false);
        Self { messages, _wanted: wanted, message, position, is_chunked, is_open, last: None }
    }

    /// Reads bytes that have no boundaries of messages, as those of a file have none.
    pub fn from_reader(reader: impl Read + Send + 'static) -> Self {
        Self::new(Bytes(reader))
    }

    /// Expects each piece of a hint that is longer than a message to repeat the hint's header.
    #[must_use]
    pub fn chunked(self) -> Self {
        Self { is_chunked: true, ..self }
    }

    /// Reads START, or returns `false` if the transport has closed instead.
    pub(crate) fn start(&mut self, idle: &mut dyn Idle) -> Result<bool, Error> {
        if self.is_open {
            return Err(Error::new(Usage, "the last stream was left unfinished; connect again"));
        }
        self.last = None;
        let Some((code, length)) = self.word(idle)? else { return Ok(false) };
        self.is_open = true;
        let id = HintId { number: 1, code };
        match (code, length) {
            (START, 0) => Ok(true),
            (START, _) => {
                let message = "in format 1 it has no data; if this is a hints stream, it needs a \
                               newer cargo-zk";
                Err(Error::at(id, Malformed, message))
            }
            _ => Err(Error::at(id, Malformed, "a hints stream must begin with START")),
        }
    }

    /// The header of the next hint, or `None` at END.
    pub(crate) fn header(&mut self, idle: &mut dyn Idle) -> Result<Option<Header>, Error> {
        let Some((code, length)) = self.word(idle)? else {
            let message = "the stream ends without END; its producer died, or did not close it";
            return Err(Error::after(self.last, ErrorKind::Transport, message));
        };
        let id = HintId { number: self.last.map_or(1, |last| last.number + 1), code };
        let fail = |kind, message| Err(Error::at(id, kind, message));
        if code & !PASS_THROUGH > LAST_CONTROL {
            if length > MAX_PAYLOAD_BYTES {
                let message =
                    format!("it has {length} bytes, and the limit is {MAX_PAYLOAD_BYTES}");
                return fail(Malformed, &message[..]);
            }
            return Ok(Some(Header { id, length }));
        }
        if length > 0 {
            let message = format!("a control record has no data, and this has {length} bytes");
            return Err(Error::at(id, Malformed, message));
        }
        self.is_open = !matches!(code, END | CANCEL | ERROR);
        let rest = &self.message[self.position..];
        match code {
            END if rest.iter().zip(header(START, 0)).all(|(byte, start)| *byte == start) => {
                Ok(None)
            }
            END => fail(Malformed, "more follows it, and only START may"),
            CANCEL => fail(Cancelled, "the producer cancelled the stream"),
            ERROR => fail(Producer, "the producer failed; its own output should say why"),
            START => fail(Malformed, "the stream before it has no END"),
            _ => fail(ErrorKind::UnknownCode, "no control record has this code"),
        }
    }

    /// The payload of the hint whose header was the last thing read.
    pub(crate) fn payload(&mut self, of: Header, idle: &mut dyn Idle) -> Result<Vec<u8>, Error> {
        let Header { id, length } = of;
        let padded = length + padding(length);
        let mut payload = Vec::with_capacity(padded);
        loop {
            let rest = &self.message[self.position..];
            let piece = &rest[..rest.len().min(padded - payload.len())];
            payload.extend_from_slice(piece);
            self.position += piece.len();
            if payload.len() == padded {
                break;
            }
            if !self.next_message(Some(id), idle)? {
                let message =
                    format!("the stream ends after {} of its {padded} bytes", payload.len());
                return Err(Error::at(id, ErrorKind::Transport, message));
            }
            if self.is_chunked {
                if !self.message.starts_with(&header(id.code, length as u32)) {
                    let message =
                        "a piece does not repeat its header; try without `framing=chunked`";
                    return Err(Error::at(id, Malformed, message));
                }
                self.position = 8;
            }
        }
        payload.truncate(length);
        self.last = Some(id);
        Ok(payload)
    }

    /// The last hint that was read whole.
    pub(crate) fn last(&self) -> Option<HintId> {
        self.last
    }

    /// The code and the length in the next word, or `None` if the transport closed before it.
    fn word(&mut self, idle: &mut dyn Idle) -> Result<Option<(u32, usize)>, Error> {
        let mut word = [0; 8];
        for (index, byte) in word.iter_mut().enumerate() {
            if self.position == self.message.len() && !self.next_message(None, idle)? {
                let cut = "the stream ends inside a header";
                return match index {
                    0 => Ok(None),
                    _ => Err(Error::after(self.last, ErrorKind::Transport, cut)),
                };
            }
            *byte = self.message[self.position];
            self.position += 1;
        }
        let word = u64::from_le_bytes(word);
        Ok(Some(((word >> 32) as u32, word as u32 as usize)))
    }

    /// Waits for a message, which is never empty, or returns `false` if the transport has closed.
    fn next_message(&mut self, within: Option<HintId>, idle: &mut dyn Idle) -> Result<bool, Error> {
        let last = self.last;
        let fail = |kind, message: String| match within {
            Some(id) => Err(Error::at(id, kind, message)),
            None => Err(Error::after(last, kind, message)),
        };
        let (mut starved_since, mut wait) = (None, Duration::ZERO);
        loop {
            match self.messages.recv_timeout(wait) {
                Ok(Ok(message)) => {
                    (self.message, self.position) = (message, 0);
                    return Ok(true);
                }
                Ok(Err(cause)) => return fail(ErrorKind::Transport, cause.to_string()),
                Err(RecvTimeoutError::Disconnected) => return Ok(false),
                Err(RecvTimeoutError::Timeout) => wait = POLL,
            }
            starved_since = idle.is_starved()?.then(|| starved_since.unwrap_or_else(Instant::now));
            let timeout = idle.timeout();
            if starved_since.is_some_and(|since| since.elapsed() >= timeout) {
                return fail(Stalled, format!("the producer has sent nothing for {timeout:?}"));
            }
        }
    }
}

impl fmt::Debug for HintsStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HintsStream").finish_non_exhaustive()
    }
}

fn forward(
    mut transport: impl Transport,
    to: &SyncSender<io::Result<Vec<u8>>>,
    is_wanted: impl Fn() -> bool,
) {
    use io::ErrorKind::{Interrupted, WouldBlock};
    while is_wanted() {
        match transport.receive() {
            Ok(Some(message)) if message.is_empty() => {}
            Ok(Some(message)) => {
                if to.send(Ok(message)).is_err() {
                    return;
                }
            }
            Ok(None) => return,
            Err(cause) if matches!(cause.kind(), Interrupted | WouldBlock) => {}
            Err(cause) => return drop(to.send(Err(cause))),
        }
    }
}
