//! Passes on what a guest prints.

use std::io::{self, IsTerminal, Write};

use zk_sdk::LogStream;

use crate::escape::StreamEscaper;
use crate::shell::Shell;

/// Prints as the guest does. Terminals get escaped text; pipes and files get the guest's own bytes.
pub struct GuestLog {
    stdout: Sink<io::Stdout>,
    stderr: Sink<io::Stderr>,
    json: bool,
}

impl GuestLog {
    pub fn new(shell: &Shell) -> Self {
        Self { stdout: Sink::new(io::stdout()), stderr: Sink::new(io::stderr()), json: shell.json }
    }

    pub fn print(&mut self, stream: LogStream, bytes: &[u8]) {
        match stream {
            LogStream::Stdout if !self.json => self.stdout.print(bytes),
            _ => self.stderr.print(bytes),
        }
    }
}

/// Ends any line that is left open.
impl Drop for GuestLog {
    fn drop(&mut self) {
        self.stdout.finish();
        self.stderr.finish();
    }
}

struct Sink<W> {
    /// Absent once a write has failed: the log is no part of the result, so the run goes on.
    stream: Option<W>,
    escaper: Option<StreamEscaper>,
    line_is_open: bool,
}

impl<W: Write + IsTerminal> Sink<W> {
    fn new(stream: W) -> Self {
        let escaper = stream.is_terminal().then(StreamEscaper::default);
        Self { stream: Some(stream), escaper, line_is_open: false }
    }

    fn print(&mut self, bytes: &[u8]) {
        let Some(&last) = bytes.last() else { return };
        self.line_is_open = last != b'\n';
        let escaped = self.escaper.as_mut().map(|escaper| escaper.push(bytes));
        let bytes = escaped.as_ref().map_or(bytes, String::as_bytes);
        self.stream.take_if(|stream| stream.write_all(bytes).is_err());
    }

    /// The newline also flushes the stream, and any half character in the escaper.
    fn finish(&mut self) {
        if self.line_is_open {
            self.print(b"\n");
        }
    }
}
