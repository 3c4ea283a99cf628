//! Logging, which is never part of a proof's statement. It does cost cycles.

use std::{fmt, io};

/// A writer to the log's standard output, for both [`fmt::Write`] and [`io::Write`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct IOWriter;

/// The writer to the log.
pub fn info_out() -> IOWriter {
    IOWriter
}

impl IOWriter {
    /// Logs `bytes` as one line of hexadecimal.
    pub fn write_frame(&mut self, bytes: &[u8]) {
        let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let line: String = digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
        println!("{line}");
    }
}

impl fmt::Write for IOWriter {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        print!("{text}");
        Ok(())
    }
}

impl io::Write for IOWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Like [`print!`], but does nothing, and evaluates nothing, without debug assertions.
#[macro_export]
macro_rules! debug_print {
    ($($argument:tt)*) => {
        if ::core::cfg!(debug_assertions) {
            ::std::print!($($argument)*)
        }
    };
}

/// Like [`println!`], but does nothing, and evaluates nothing, without debug assertions.
#[macro_export]
macro_rules! debug_println {
    ($($argument:tt)*) => {
        if ::core::cfg!(debug_assertions) {
            ::std::println!($($argument)*)
        }
    };
}
