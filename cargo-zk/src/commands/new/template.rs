//! The files of a new project.

use clap::ValueEnum;

// The build script gathers both templates, and what goes with them: `FOR_GUESTS` and `FOR_HOSTS`.
include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

#[derive(Clone, Copy, ValueEnum)]
pub enum Template {
    /// A guest by itself
    Guest,
    /// A guest, a host program that proves and verifies it, and a test
    App,
}

impl Template {
    /// The path and the contents of each file of a project called `name`.
    pub fn files(self, name: &str) -> Vec<(&'static str, Vec<u8>)> {
        let (own, for_hosts) = match self {
            Self::Guest => (GUEST_TEMPLATE, &[][..]),
            Self::App => (APP_TEMPLATE, FOR_HOSTS),
        };
        let fill = |text| String::from_utf8_lossy(text).replace("{{name}}", name).into_bytes();
        let own = own.iter().map(|&(path, text)| (path, fill(text)));
        let copies = FOR_GUESTS.iter().chain(for_hosts);
        own.chain(copies.map(|&(path, contents)| (path, contents.to_vec()))).collect()
    }
}

/// Whether a template comes with a copy of the crate `name`.
pub fn vendors(name: &str) -> bool {
    let manifest = format!("vendor/{name}/Cargo.toml");
    FOR_GUESTS.iter().chain(FOR_HOSTS).any(|(path, _)| *path == manifest)
}
