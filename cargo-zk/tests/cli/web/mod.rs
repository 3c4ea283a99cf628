//! The page of `examples/web`, and the verifier that it runs as WebAssembly.

mod browser;
mod narrow;
mod server;

use std::fs;
use std::path::Path;

use serde_json::Value;
use zk_syscalls::number::COMMIT_BYTE;
use zk_testkit::Asm;
use zk_testkit::reg::A0;

use self::browser::Browser;
use crate::elfs;
use crate::scratch::{Ran, Scratch, assert_mentions, repository};

const MARKUP: &str = "<img src=x onerror=alert(1)><b>";

struct Page {
    // First, so that it ends before its folder goes.
    browser: Browser,
    scratch: Scratch,
    url: String,
}

impl Page {
    fn build() -> Self {
        let scratch = Scratch::new();
        let mut build = scratch.program(repository().join("scripts/web").to_str().unwrap());
        build.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
        Ran::of(build.arg("site")).succeeds();
        let url = server::serve(scratch.path("site"));
        Self { browser: Browser::start(&scratch.path("profile")), scratch, url }
    }

    /// Writes `NAME.vk` and `NAME.proof`, and returns what the plugin says of the run.
    fn prove(&self, name: &str, elf: Vec<u8>, options: &str) -> Value {
        self.scratch.write(name, elf);
        let files = format!("--out-vk {name}.vk --out-proof {name}.proof");
        self.scratch.zk(&format!("raw-prove {name} {files} --json {options}")).succeeds().json()
    }

    fn drop_files(&mut self, names: &[&str]) {
        let files: Vec<_> = names.iter().map(|name| self.scratch.path(name)).collect();
        self.browser.drop_files(&files);
    }

    /// Drops the files on a fresh page, and returns the state in which it ends.
    fn check(&mut self, names: &[&str]) -> String {
        self.browser.open(&self.url);
        self.drop_files(names);
        self.state()
    }

    /// The state of the verdict, once there is one.
    fn state(&mut self) -> String {
        let state = "document.getElementById('verdict').dataset.state";
        self.browser.wait_for(&format!("!['waiting', 'checking'].includes({state})"));
        self.browser.evaluate(state).as_str().unwrap().to_owned()
    }

    /// Asserts that the page has ended in `state`, gives `reason`, and shows no statement.
    #[track_caller]
    fn assert_declines(&mut self, state: &str, reason: &str) {
        assert_eq!(self.state(), state);
        assert_mentions(&self.browser.text("verdict"), &[reason]);
        let shown = "document.getElementById('statement').checkVisibility()";
        assert_eq!(self.browser.evaluate(shown), false);
    }
}

fn commits(bytes: &[u8]) -> Vec<u8> {
    let mut asm = Asm::new();
    for &byte in bytes {
        asm.li(A0, byte.into()).syscall(COMMIT_BYTE);
    }
    asm.li(A0, 0).halt().elf()
}

#[test]
#[ignore = "builds the verifier for WebAssembly, and needs Chromium"]
fn the_page_checks_dropped_proofs() {
    let mut page = Page::build();
    let adder = page.prove("adder", elfs::adder(), "--hints=2,3");
    page.prove("other", elfs::exits_with(7), "--exit-code 7");

    accepts_good_proofs(&mut page, &adder);
    refuses_bad_files(&mut page);
    follows_each_change(&mut page, &adder);
    keeps_text_as_text(&mut page);
    narrow::agrees_on_stored_and_hostile_proofs(&mut page);

    fs::remove_file(page.scratch.path("site/verifier.wasm")).unwrap();
    page.check(&["adder.vk", "adder.proof"]);
    page.assert_declines("unchecked", "verifier.wasm did not load");
}

fn accepts_good_proofs(page: &mut Page, adder: &Value) {
    assert_eq!(page.check(&["adder.proof", "adder.vk"]), "accepted");
    assert_eq!(page.browser.text("program-id"), adder["program_id"]);
    assert_eq!(page.browser.text("cycles"), elfs::adder_cycles().to_string());
    assert_eq!(page.browser.text("output-hex"), "05000000");
    assert_eq!(page.browser.text("output-words"), "5");

    let long = page.prove("long", elfs::sweeper(64, 9), "--shard-cycles 1024");
    assert!(long["shards"].as_u64().unwrap() > 1);
    assert_eq!(page.check(&["long.vk", "long.proof"]), "accepted");
    assert_eq!(page.browser.text("output-words"), "9");

    assert_eq!(page.check(&["other.vk", "other.proof"]), "guest-failed");
    assert_eq!(page.browser.text("exit-code"), "7");
}

fn refuses_bad_files(page: &mut Page) {
    page.check(&["other.vk", "adder.proof"]);
    page.assert_declines("refused", "but the key is for program");

    let proof = page.scratch.read("adder.proof");
    let mut damaged = proof.clone();
    *damaged.last_mut().unwrap() ^= 1;
    for (bytes, reason) in [
        (&damaged[..], "the proof is invalid"),
        (&proof[..proof.len() / 2], "the proof is truncated"),
        (b"some other file", "not a cargo-zk proof"),
    ] {
        page.scratch.write("bad.proof", bytes);
        page.check(&["adder.vk", "bad.proof"]);
        page.assert_declines("refused", reason);
    }

    page.check(&["adder.vk", "other.vk"]);
    page.assert_declines("unchecked", "one key and one proof");
}

/// No verdict outlives the files or the id that it was about.
fn follows_each_change(page: &mut Page, adder: &Value) {
    page.browser.open(&page.url);
    page.browser.choose_file("key", &page.scratch.path("adder.vk"));
    page.drop_files(&["adder.proof"]);
    assert_eq!(page.state(), "accepted");

    page.browser.type_into("expected-id", &"0".repeat(64));
    page.assert_declines("refused", "not the one you expect");
    page.browser.type_into("expected-id", &adder["program_id"].as_str().unwrap().to_uppercase());
    assert_eq!(page.state(), "accepted");

    page.drop_files(&["other.proof"]);
    page.browser.wait_for("document.getElementById('proof-name').textContent == 'other.proof'");
    page.assert_declines("refused", "but the key is for program");
}

fn keeps_text_as_text(page: &mut Page) {
    page.prove("text", commits(format!("{MARKUP}\u{202e}\x1b").as_bytes()), "");
    fs::rename(page.scratch.path("text.proof"), page.scratch.path(MARKUP)).unwrap();
    assert_eq!(page.check(&["text.vk", MARKUP]), "accepted");
    assert_eq!(page.browser.text("output-text"), format!(r"{MARKUP}\u{{202e}}\u{{1b}}"));
    assert_eq!(page.browser.text("proof-name"), MARKUP);
    assert_eq!(page.browser.evaluate("document.querySelectorAll('img, b').length"), 0);
}
