//! Passes on what a guest prints.

use std::io::{self, IsTerminal, Write};

use zk_vm::LogStream;

use crate::escape::StreamEscaper;
use crate::shell::Shell;

/// Runs `work` with a log that prints as the guest does, and ends any line that is left open.
///
/// Terminals get escaped text; pipes and files get the guest's own bytes.
pub fn with_guest_log<T>(
    shell: &Shell,
    work: impl FnOnce(&mut dyn FnMut(LogStream, &[u8])) -> T,
) -> T {
    let mut stdout = Sink::new(io::stdout());
    let mut stderr = Sink::new(io::stderr());
    let result = work(&mut |stream, bytes| match stream {
        LogStream::Stdout if !shell.json => stdout.print(bytes),
        _ => stderr.print(bytes),
    });
    stdout.finish();
    stderr.finish();
    result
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
    fn finish(mut self) {
        if self.line_is_open {
            self.print(b"\n");
        }
    }
}
