//! All that the plugin prints: status lines on standard error, and results on standard output.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use clap::{ArgAction, Args, ColorChoice};
use console::{Style, style};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::escape::escape;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Shell {
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    pub json: bool,
    /// Print no status lines or warnings
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Print more; twice for more from cargo
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN")]
    pub color: Option<ColorChoice>,
    #[arg(skip)]
    reported: Cell<bool>,
}

impl Shell {
    /// Applies `--color`, or else cargo's variable for it.
    pub fn configure_colors(&self) {
        let from_cargo = || std::env::var("CARGO_TERM_COLOR").ok()?.parse().ok();
        match self.color.or_else(from_cargo).unwrap_or_default() {
            ColorChoice::Auto => {}
            choice => console::set_colors_enabled_stderr(choice == ColorChoice::Always),
        }
    }

    /// A line like cargo's: a verb in a column, then what it applies to.
    pub fn status(&self, verb: &str, message: impl Display) {
        if !self.quiet {
            to_stderr(format!("{:>12}", style(verb).for_stderr().green().bold()), message);
        }
    }

    pub fn warn(&self, message: impl Display) {
        if !self.quiet {
            to_stderr(label("warning", Style::new().yellow()), message);
        }
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            to_stderr(label("note", Style::new().cyan()), message);
        }
    }

    /// Prints `error`. With `--json` it is also the one object, unless that is out already.
    pub fn fail(&self, error: &Error) {
        to_stderr(label("error", Style::new().red()), &error.message);
        if !self.reported.get() {
            let _ = self.report(&serde_json::json!({ "error": error.message }), String::new);
        }
    }

    /// Prints a command's result: `json` with `--json`, and otherwise `text`.
    pub fn report(&self, json: &impl Serialize, text: impl FnOnce() -> String) -> Result {
        self.reported.set(true);
        let text = if self.json {
            escape_json(&serde_json::to_string(json).map_err(Error::new)?) + "\n"
        } else {
            escape(&text())
        };
        let mut stdout = io::stdout().lock();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            // A reader that has left, like `head`, has all that it wanted.
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
                Err(Error::new(format!("could not write to standard output: {cause}")))
            }
            _ => Ok(()),
        }
    }

    /// Whether a bar would be seen and is wanted.
    pub fn shows_progress(&self) -> bool {
        !self.quiet && console::user_attended_stderr()
    }
}

/// A bar of `steps` steps, which is erased when dropped.
pub fn progress_bar(verb: &'static str, steps: u64) -> ProgressBar {
    let template = "{prefix:>12.cyan.bold} [{bar:18}] {percent:>3}% {wide_msg}";
    let look = ProgressStyle::with_template(template).expect("a valid template");
    let bar = ProgressBar::new(steps).with_style(look.progress_chars("=> ")).with_prefix(verb);
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}

fn label(word: &str, color: Style) -> String {
    format!("{}:", color.for_stderr().bold().apply_to(word))
}

/// A closed standard error is no reason to stop, and there is nowhere to say so.
fn to_stderr(label: String, message: impl Display) {
    let line = format!("{label} {}\n", escape(&message.to_string()));
    let _ = io::stderr().write_all(line.as_bytes());
}

/// JSON escapes only ASCII controls by itself. The value stays the same.
fn escape_json(json: &str) -> String {
    let spell = |c| match crate::escape::is_unsafe(c) {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.to_string(),
    };
    json.chars().map(spell).collect()
}
