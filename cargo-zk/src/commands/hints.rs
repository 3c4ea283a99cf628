//! `cargo zk hints`.

use std::io::{BufWriter, Seek};
use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use zk_sdk::LogStream;

use crate::destination::{Destination, write_all};
use crate::error::{Error, Result};
use crate::guest_log::GuestLog;
use crate::native_guest::NativeGuest;
use crate::options::{CargoOptions, HINTS, NOT_LINKED, Words, parse_word};
use crate::report::shorten;
use crate::shell::Shell;

#[derive(Args)]
pub struct Hints {
    /// Where to write the stream, which holds the private input
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Private input as 32-bit words, decimal or hex, separated by commas or spaces
    #[arg(long, value_name = "WORDS", allow_negative_numbers = true)]
    #[arg(value_parser = |list: &str| HINTS.parse(list))]
    hints: Vec<Words>,
    /// Private input as raw bytes; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "hints")]
    hints_file: Option<PathBuf>,
    /// Print the count of each kind of hint
    #[arg(long)]
    hints_metrics: bool,
    /// The guest's exit code
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_word)]
    exit_code: u32,
    #[command(flatten)]
    cargo: CargoOptions,
}

impl Hints {
    pub fn run(self, shell: &Shell) -> Result {
        let out = Destination::check(&self.out)?;
        let input = match &self.hints_file {
            Some(path) => out.must_not_be(path, "input").and_then(|()| HINTS.read(path, shell))?,
            None => self.hints.iter().flat_map(|words| &words.0).copied().collect(),
        };
        let executable = self.cargo.build_one_native(self.hints_metrics, shell)?;
        out.must_not_be(&executable, "guest")?;
        let mut draft = out.draft()?;

        shell.status("Running", shorten(&executable));
        let mut log = GuestLog::new(shell);
        let print = move |bytes: &[u8]| log.print(LogStream::Stderr, bytes);
        let (mut guest, mut stream) = NativeGuest::start(&executable, &input, print)?;
        let relayed = zk_hints::relay(&mut stream, &input, &mut BufWriter::new(&mut draft));
        let count = relayed.map_err(|fault| match guest.stop() {
            Some(status) => Error::new(format!("{fault}\nthe native run ended with {status}")),
            None => Error::new(fault),
        })?;
        let status = guest.wait()?;
        // The system keeps only the low byte.
        if status.code() != Some((self.exit_code & 0xff) as i32) {
            return Err(Error::new(format!(
                "the native run ended with {status}, and exit code {} was expected; if that is \
                 right, pass it as --exit-code",
                self.exit_code
            )));
        }
        let none = || Error::new(format!("the native run wrote no stream; {NOT_LINKED}"));
        let count = count.ok_or_else(none)?;

        shell.status("Emitted", format!("{count} hint{}", if count == 1 { "" } else { "s" }));
        draft.rewind().map_err(Error::on_file("write", &self.out))?;
        write_all(vec![(&out, &mut draft)], shell)?;
        shell.report(&json!({ "out": self.out.display().to_string(), "hints": count }), String::new)
    }
}
