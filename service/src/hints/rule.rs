//! The streams that the operator lets jobs name.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::{fmt, fs};

use tonic::Code;
use zk_hints::{Address, HintsStream};

use crate::error::{Error, Result};

/// A value of `--allow-hints`: exactly one URI, or a folder that ends in `/`.
#[derive(Clone)]
pub struct Rule(String);

/// The first of `rules` that allows `uri`, by its spelling alone. Nothing is opened.
pub fn rule_for<'a>(rules: &'a [Rule], uri: &str) -> Result<&'a Rule> {
    rules.iter().find(|rule| rule.allows(uri)).ok_or_else(refusal)
}

impl Rule {
    pub fn parse(text: &str) -> Result<Self, String> {
        let address = Address::parse(text).map_err(|fault| fault.to_string())?;
        if address.path().is_some_and(Path::is_relative) {
            return Err("expected an absolute path, as workers may have other folders".into());
        }
        if text.ends_with('/') && !text.starts_with('/') {
            return Err("a folder is a plain path, which allows files and sockets alike".into());
        }
        Ok(Self(text.to_owned()))
    }

    /// Opens `uri`, if this allows it and no link leads out of the folder.
    pub fn open(&self, uri: &str) -> Result<HintsStream> {
        let address = Address::parse(uri).ok().filter(|_| self.allows(uri)).ok_or_else(refusal)?;
        if let Some((folder, path)) = self.folder().zip(address.path()) {
            let is_inside = |path: PathBuf| Ok(path.starts_with(folder.canonicalize()?));
            match resolve(path).and_then(is_inside) {
                Ok(true) => {}
                // One answer for both, which tells nothing of what is outside.
                Ok(false) | Err(_) => return Err(refusal()),
            }
        }
        address.check().map(|()| address.open()).map_err(Error::failed)
    }

    fn folder(&self) -> Option<&Path> {
        self.0.ends_with('/').then(|| self.0.as_ref())
    }

    fn allows(&self, uri: &str) -> bool {
        let Some(folder) = self.folder() else { return uri == self.0 };
        let is_plain = |rest: &Path| rest.components().all(|it| matches!(it, Component::Normal(_)));
        let address = Address::parse(uri).ok().filter(|_| !uri.contains(char::is_control));
        let path = address.as_ref().and_then(Address::path);
        path.and_then(|path| path.strip_prefix(folder).ok()).is_some_and(is_plain)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Where `path` leads. A socket need not exist yet, as its producer may be about to listen.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    match (fs::symlink_metadata(path), path.parent()) {
        (Err(cause), Some(parent)) if cause.kind() == ErrorKind::NotFound => parent.canonicalize(),
        _ => path.canonicalize(),
    }
}

fn refusal() -> Error {
    let message = "this service may not open that hints URI; its operator can add --allow-hints";
    Error::new(Code::PermissionDenied, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_allows_its_uri_or_what_is_in_its_folder() {
        let rules = ["/srv/hints/", "unix:///run/one.sock"].map(|it| Rule::parse(it).unwrap());
        for uri in [
            "/srv/hints/a",
            "file:///srv/hints/a/b",
            "unix:///srv/hints/a?framing=chunked",
            "unix:///run/one.sock",
        ] {
            assert!(rule_for(&rules, uri).is_ok(), "{uri}");
        }
        for uri in [
            "",
            "a",
            "/srv/hints-other/a",
            "/srv/hints/../a",
            "file:///srv/hints/a/../../b",
            "srv/hints/a",
            "/srv/hints/a\0",
            "unix:///run/one.sock.other",
            "/run/one.sock",
            "quic://127.0.0.1:1",
        ] {
            assert!(rule_for(&rules, uri).is_err(), "{uri}");
        }
        assert!(rule_for(&[], "/srv/hints/a").is_err());
    }

    #[test]
    fn a_rule_is_absolute() {
        for text in ["hints/", "unix://a.sock", "unix:///srv/", "ftp://a"] {
            assert!(Rule::parse(text).is_err(), "{text}");
        }
    }
}
