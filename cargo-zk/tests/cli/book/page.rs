//! A page of the manual, as its tests see it.
//!
//! A comment before a block of code says what becomes of it:
//!
//! | Comment | The block |
//! |---|---|
//! | `file: PATH`, `append: PATH` | is written to that file, as a step of the page's script |
//! | `from: PATH` | quotes that file of the repository |
//! | `not run: REASON` | is left alone |
//!
//! Without one, a block of `sh` is a step of the script, and a block of `rust` is a mistake. The
//! comment `run: COMMAND` stands alone, and is a step that the reader does not see.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::scratch::repository;

#[derive(Default)]
pub struct Page {
    pub path: PathBuf,
    /// Its steps, for bash.
    pub script: String,
    /// Each file that it quotes, and the quotation.
    pub quotations: Vec<(String, String)>,
    pub links: Vec<String>,
    pub anchors: Vec<String>,
}

impl Page {
    /// The README, and every page of the book.
    pub fn all() -> Vec<Self> {
        let files = fs::read_dir(repository().join("book/src")).unwrap();
        let paths = files.map(|file| file.unwrap().path()).chain([repository().join("README.md")]);
        let is_page = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "md");
        paths.filter(is_page).map(|path| Self::read(&path)).collect()
    }

    pub fn read(path: &Path) -> Self {
        let source = fs::read_to_string(path).unwrap();
        let mut page = Self { path: path.to_owned(), ..Self::default() };
        let (mut comment, mut language, mut text) = (None, String::new(), String::new());
        for event in Parser::new_ext(&source, Options::ENABLE_TABLES) {
            match event {
                Event::Html(html) => {
                    let inside = html.trim().strip_prefix("<!-- ").and_then(|rest| {
                        let (verb, argument) = rest.strip_suffix(" -->")?.split_once(": ")?;
                        Some((verb.to_owned(), argument.to_owned()))
                    });
                    match inside {
                        Some((verb, command)) if verb == "run" => page.script += &(command + "\n"),
                        other => comment = other,
                    }
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                    (language, text) = (info.into_string(), String::new());
                }
                Event::End(TagEnd::CodeBlock) => page.add_code(comment.take(), &language, &text),
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Text(part) | Event::Code(part) => text += &part,
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                _ => {}
            }
        }
        page
    }

    fn add_code(&mut self, comment: Option<(String, String)>, language: &str, code: &str) {
        let write =
            |arrow, path| format!("cat {arrow} {path} <<'END_OF_CODE'\n{code}END_OF_CODE\n");
        match comment.as_ref().map(|(verb, argument)| (verb.as_str(), argument)) {
            Some(("file", path)) => self.script += &write(">", path),
            Some(("append", path)) => self.script += &write(">>", path),
            Some(("from", path)) => self.quotations.push((path.clone(), code.to_owned())),
            Some(("not run", _)) => {}
            None if language == "sh" => self.script += code,
            None if !language.starts_with("rust") => {}
            _ => panic!("{} does not say how this is tested:\n{code}", self.path.display()),
        }
    }
}

/// What mdBook and GitHub call a heading in a link.
fn anchor(heading: &str) -> String {
    let is_kept = |c: &char| c.is_alphanumeric() || "-_ ".contains(*c);
    heading.chars().filter(is_kept).collect::<String>().to_lowercase().replace(' ', "-")
}
