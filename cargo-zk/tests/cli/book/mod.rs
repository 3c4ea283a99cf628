//! The manual is true: its commands work, its code compiles, and its links lead somewhere.

mod page;

use std::fs;
use std::os::unix::fs::symlink;

use self::page::Page;
use crate::scratch::{PLUGIN, Ran, Scratch, repository};

/// Sends `cargo zk` to the binary under test, whatever is installed.
const PRELUDE: &str = r#"set -euxo pipefail
cargo() { if [[ $1 == zk ]]; then "$PLUGIN" "$@"; else command cargo "$@"; fi; }
"#;

/// The page that a new user reads first. It alone is short enough for every run of the tests.
const TUTORIAL: &str = "first-program.md";

/// Runs the page's steps in an empty folder. `$CHECKOUT` looks like the repository, and is as
/// temporary.
fn follow(page: &Page) {
    let scratch = Scratch::new();
    scratch.write("script", format!("{PRELUDE}{}", page.script));
    for folder in ["empty", "checkout"] {
        fs::create_dir(scratch.path(folder)).unwrap();
    }
    for entry in fs::read_dir(repository()).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name(), entry.path());
        if name != "target" && path.extension().is_none_or(|extension| extension != "bin") {
            symlink(path, scratch.path("checkout").join(name)).unwrap();
        }
    }
    let mut bash = scratch.program("bash");
    bash.arg(scratch.path("script")).current_dir(scratch.path("empty"));
    let ran = Ran::of(bash.env("PLUGIN", PLUGIN).env("CHECKOUT", scratch.path("checkout")));
    assert_eq!(ran.status, Some(0), "{}:\n{}{}", page.path.display(), ran.stdout, ran.stderr);
}

#[test]
fn the_tutorial_works() {
    let page = Page::read(&repository().join("book/src").join(TUTORIAL));
    assert!(page.script.contains("cargo zk verify"));
    follow(&page);
}

#[test]
#[ignore = "builds a project for each page"]
fn the_commands_and_code_of_every_other_page_work() {
    let mut pages = Page::all();
    pages.retain(|page| !page.script.is_empty() && !page.path.ends_with(TUTORIAL));
    assert!(!pages.is_empty());
    pages.iter().for_each(follow);
}

#[test]
fn quoted_code_is_in_its_file() {
    let unindented = |code: &str| {
        // The code may be a doctest.
        let lines = code.lines().map(|line| line.trim_start_matches("//!").trim());
        lines.collect::<Vec<_>>().join("\n")
    };
    for page in Page::all() {
        for (file, quotation) in &page.quotations {
            let source = fs::read_to_string(repository().join(file)).expect(file);
            let is_there = unindented(&source).contains(&unindented(quotation));
            assert!(is_there, "{} misquotes {file}:\n{quotation}", page.path.display());
        }
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    for page in Page::all() {
        for link in page.links.iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let leads = target.exists()
                && (anchor.is_empty() || Page::read(&target).anchors.contains(&anchor.to_owned()));
            assert!(leads, "{} links to {link}, which does not exist", page.path.display());
        }
    }
}

#[test]
fn the_summary_and_the_readme_list_every_page() {
    let lists = ["book/src/SUMMARY.md", "README.md"].map(|list| repository().join(list));
    for list in lists.iter().map(|list| Page::read(list)) {
        for page in Page::all().iter().filter(|page| !lists.contains(&page.path)) {
            let is_listed = list.links.iter().any(|link| page.path.ends_with(link));
            assert!(is_listed, "{} lacks {}", list.path.display(), page.path.display());
        }
    }
}

#[test]
fn the_security_page_names_real_tests() {
    let page = fs::read_to_string(repository().join("book/src/security.md")).unwrap();
    let tests: Vec<_> = page.split('`').filter_map(|code| code.split_once(".rs::")).collect();
    assert!(tests.len() > 100);
    for (file, test) in tests {
        let (folder, file) = match file.strip_prefix('/') {
            Some(file) => ("", file),
            None => ("engine/prover/tests/prover", file),
        };
        let source = fs::read_to_string(repository().join(folder).join(format!("{file}.rs")));
        assert!(source.expect(file).contains(&format!("fn {test}(")), "{file} has no {test}");
    }
}
