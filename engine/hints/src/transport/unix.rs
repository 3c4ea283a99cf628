//! `unix://`: a `SOCK_SEQPACKET` socket, on which the producer listens.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::Instant;

use socket2::{Domain, SockAddr, Socket, Type};
use zk_syscalls::hint::MAX_MESSAGE_BYTES;

use super::{CONNECT_TIMEOUT, RECEIVE_TIMEOUT, Transport, read_message, too_long};
use crate::stream::POLL;

pub struct Unix(Socket);

impl Unix {
    /// Connects, giving the producer a moment to begin listening.
    pub fn connect(path: &Path) -> io::Result<Self> {
        let start = Instant::now();
        let attempt = || {
            let socket = Socket::new(Domain::UNIX, Type::SEQPACKET, None)?;
            socket.set_read_timeout(Some(RECEIVE_TIMEOUT))?;
            socket.connect(&SockAddr::unix(path)?)?;
            Ok::<_, io::Error>(Self(socket))
        };
        loop {
            let cause = match attempt() {
                Ok(unix) => return Ok(unix),
                Err(cause) => cause,
            };
            let may_come =
                matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::ConnectionRefused);
            if !may_come || start.elapsed() >= CONNECT_TIMEOUT {
                return Err(io::Error::other(format!(
                    "could not connect to {}: {cause}; the producer must listen there, on a \
                     SOCK_SEQPACKET socket",
                    path.display()
                )));
            }
            thread::sleep(POLL);
        }
    }
}

impl Transport for Unix {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        // The system drops what does not fit, so one byte more shows that something was dropped.
        match read_message(&mut self.0, MAX_MESSAGE_BYTES + 1)? {
            Some(message) if message.len() > MAX_MESSAGE_BYTES => Err(too_long()),
            message => Ok(message),
        }
    }
}
