//! What differs on a terminal, which util-linux's `script` provides.

use std::io::Write;

use crate::elfs;
use crate::scratch::{PLUGIN, Ran, Scratch, assert_mentions};

/// All that appears on the terminal, on which `typed` is entered.
fn on_terminal(scratch: &Scratch, arguments: &str, typed: &str) -> String {
    let (reader, mut keyboard) = std::io::pipe().unwrap();
    keyboard.write_all(typed.as_bytes()).unwrap();
    let mut script = scratch.program("script");
    script.env("PLUGIN", PLUGIN).env("SHELL", "/bin/sh").env("TERM", "xterm").stdin(reader);
    script.args(["--quiet", "--return", "--command", &format!("\"$PLUGIN\" {arguments}")]);
    Ran::of(script.arg("/dev/null")).succeeds().stdout
}

#[test]
fn guest_text_stays_text() {
    let scratch = Scratch::with_guest(elfs::printer(b"\x1b]0;title\x07\xffend"));
    for arguments in ["raw-run guest", "raw-run guest --json"] {
        let screen = on_terminal(&scratch, arguments, "");
        assert_mentions(&screen, &["\\u{1b}]0;title\\u{7}\\xffend"]);
        assert!(!screen.contains('\x1b'), "{screen:?}");
    }
}

#[test]
fn proving_shows_a_bar_only_there() {
    let scratch = Scratch::with_guest(elfs::adder());
    assert_mentions(
        &on_terminal(&scratch, "raw-prove guest", ""),
        &["Proving [", "%", "shard 1/1"],
    );
    assert!(!scratch.zk("raw-prove guest").succeeds().stderr.contains("Proving ["));
}

#[test]
fn new_asks_only_for_what_is_missing() {
    let scratch = Scratch::new();
    assert_mentions(&on_terminal(&scratch, "new", "asked\n"), &["Folder for the new project"]);
    assert!(!on_terminal(&scratch, "new given", "").contains("Folder"));
    assert_eq!(scratch.files(), ["asked", "given"]);
}
