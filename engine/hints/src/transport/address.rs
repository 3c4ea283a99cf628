//! The URIs of streams.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use super::unix::Unix;
use super::{Bytes, lazy};
#[cfg(feature = "quic")]
use super::{certificate::Fingerprint, quic::Quic};
use crate::error::{Error, ErrorKind};
use crate::stream::HintsStream;

/// Where a stream is. Internal to cargo-zk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    place: Place,
    is_chunked: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    File(PathBuf),
    Unix(PathBuf),
    #[cfg(feature = "quic")]
    Quic {
        host: String,
        port: u16,
        pinned: Option<Fingerprint>,
    },
}

impl Address {
    /// Parses a path or a URI. Nothing in either is percent-decoded.
    pub fn parse(uri: &str) -> Result<Self, Error> {
        let wrong = |fault: String| Error::new(ErrorKind::Usage, format!("`{uri}` {fault}"));
        let is_scheme = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let Some((scheme, rest)) = uri.split_once("://").filter(|(scheme, _)| is_scheme(scheme))
        else {
            return Ok(Self { place: Place::File(uri.into()), is_chunked: false });
        };
        let (target, query) = rest.split_once('?').unwrap_or((rest, ""));
        if target.is_empty() {
            return Err(wrong(format!("names nothing after {scheme}://")));
        }
        let mut place = match scheme {
            "file" => Place::File(target.into()),
            "unix" => Place::Unix(target.into()),
            #[cfg(feature = "quic")]
            "quic" => quic_place(target).ok_or_else(|| wrong("is not quic://HOST:PORT".into()))?,
            #[cfg(not(feature = "quic"))]
            "quic" => return Err(wrong("needs the feature `quic`, which this build lacks".into())),
            _ => {
                return Err(wrong("has an unknown scheme; use file://, unix:// or quic://".into()));
            }
        };
        let mut is_chunked = false;
        for option in query.split('&').filter(|option| !option.is_empty()) {
            match (option, &mut place) {
                ("framing=chunked", Place::File(_)) => {
                    return Err(wrong("is a file, which has no messages to be chunked".into()));
                }
                ("framing=chunked", _) => is_chunked = true,
                #[cfg(feature = "quic")]
                (_, Place::Quic { pinned, .. }) if option.starts_with("fingerprint=") => {
                    let no_hash = || wrong("needs 64 hex digits as its fingerprint".into());
                    *pinned =
                        Some(fingerprint(&option["fingerprint=".len()..]).ok_or_else(no_hash)?);
                }
                _ => {
                    let known = "a socket takes `framing=chunked`, and QUIC `fingerprint=HEX`";
                    return Err(wrong(format!("has the unknown option `{option}`; {known}")));
                }
            }
        }
        Ok(Self { place, is_chunked })
    }

    /// The file, if it is one.
    pub fn file(&self) -> Option<&Path> {
        match &self.place {
            Place::File(path) => Some(path),
            _ => None,
        }
    }

    /// The file or the Unix socket, if it is either.
    pub fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::File(path) | Place::Unix(path) => Some(path),
            #[cfg(feature = "quic")]
            Place::Quic { .. } => None,
        }
    }

    /// Fails for a file that cannot be a stream. It opens nothing.
    pub fn check(&self) -> Result<(), Error> {
        let Some(path) = self.file() else { return Ok(()) };
        let fault = match fs::metadata(path) {
            Ok(found) if found.is_dir() => "it is a folder".to_owned(),
            Ok(found) if found.file_type().is_socket() => "it is a socket; use unix://".to_owned(),
            Ok(_) => return Ok(()),
            Err(cause) => cause.to_string(),
        };
        let message = format!("could not open the hints stream {}: {fault}", path.display());
        Err(Error::new(ErrorKind::Transport, message))
    }

    /// Starts reading from it.
    pub fn open(&self) -> HintsStream {
        let stream = match self.place.clone() {
            // Opening a named pipe waits for its writer.
            Place::File(path) => HintsStream::new(lazy(move || {
                let on_path =
                    |it| io::Error::other(format!("could not open {}: {it}", path.display()));
                File::open(&path).map(Bytes).map_err(on_path)
            })),
            Place::Unix(path) => HintsStream::new(lazy(move || Unix::connect(&path))),
            #[cfg(feature = "quic")]
            Place::Quic { host, port, pinned } => {
                HintsStream::new(lazy(move || Quic::connect(&host, port, pinned)))
            }
        };
        if self.is_chunked { stream.chunked() } else { stream }
    }
}

#[cfg(feature = "quic")]
fn quic_place(target: &str) -> Option<Place> {
    let (host, port) = target.rsplit_once(':')?;
    let host = Some(host.trim_matches(['[', ']'])).filter(|host| !host.is_empty())?;
    Some(Place::Quic { host: host.into(), port: port.parse().ok()?, pinned: None })
}

/// Hex digits, which colons may separate.
#[cfg(feature = "quic")]
fn fingerprint(text: &str) -> Option<Fingerprint> {
    let digits = text.chars().filter(|&c| c != ':').map(|c| Some(c.to_digit(16)? as u8));
    let digits: [u8; 64] = digits.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    Some(std::array::from_fn(|index| digits[2 * index] << 4 | digits[2 * index + 1]))
}
