//! From a pc to functions, files and lines.

use addr2line::Context;
use addr2line::gimli::{Dwarf, EndianSlice, LittleEndian, SectionId};
use object::read::elf::ElfFile32;
use object::{Object, ObjectSection};

use crate::Program;
use crate::escape::escape;

/// Longer names and paths are cut.
const MAX_TEXT_BYTES: usize = 512;
/// Longer mangled names are cut before demangling.
const MAX_MANGLED_BYTES: usize = 4096;
/// The functions shown for one pc. Those further out are left out, but for the last.
const MAX_INLINED: usize = 64;
/// Debug information that is nested deeper is not used.
const MAX_NESTING: isize = 512;
/// Where a guest's line tables put the standard library.
const STD_FOLDER: &str = "/rustc/";

/// Parts of the names of the functions that may run before `main` and call it.
const START_UP: [&str; 4] =
    ["std::rt::", "std::panic", "std::sys::backtrace::", "core::ops::function::"];

type Reader<'a> = EndianSlice<'a, LittleEndian>;

/// A function that is running, and how far it has come. Its texts are safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub function: String,
    /// `file:line:column`, or as much of it as is known.
    pub place: Option<String>,
    pub is_inlined: bool,
}

impl Frame {
    /// Whether it is code of the standard library that was copied into its caller.
    pub fn is_inlined_std(&self) -> bool {
        self.is_inlined && self.place.as_ref().is_some_and(|place| place.starts_with(STD_FOLDER))
    }

    /// Whether it is one of those that lead from the entry point to the guest's `main`.
    pub fn is_start_up(&self) -> bool {
        // The compiler's wrapper of a Rust `main` has this name, and no lines.
        let is_wrapper = self.function == "main" && self.place.is_none();
        is_wrapper
            || self.function == "_start"
            || START_UP.iter().any(|name| self.function.contains(name))
    }
}

/// The symbols and line tables of a program. Missing or damaged ones only make it say less.
pub struct Source<'a> {
    program: &'a zk_vm::Program,
    lines: Option<Context<Reader<'a>>>,
}

impl<'a> Source<'a> {
    pub fn of(program: &'a Program) -> Self {
        Self { program: program.loaded(), lines: line_tables(program.elf()) }
    }

    /// The functions at `pc`, innermost first: those that were inlined, and then one that was not.
    pub fn frames(&self, pc: u32) -> Vec<Frame> {
        let mut found = Vec::new();
        let lookup = |lines: &'_ Context<_>, found: &mut Vec<_>| {
            let mut frames = lines.find_frames(pc.into()).skip_all_loads().ok()?;
            while let Some(frame) = frames.next().ok()? {
                found.truncate(MAX_INLINED);
                found.push(read_frame(&frame));
            }
            Some(())
        };
        if self.lines.as_ref().is_some_and(|lines| lookup(lines, &mut found).is_none()) {
            found.clear();
        }
        let (name, place) = found.pop().unwrap_or_default();
        let function = self.program.describe_pc(pc).function.or(name);
        let function = function.unwrap_or_else(|| "(unknown function)".to_owned());
        let inlined = |(name, place)| Some(Frame { function: name?, place, is_inlined: true });
        let outer = Frame { function, place, is_inlined: false };
        found.into_iter().filter_map(inlined).chain([outer]).collect()
    }
}

fn line_tables(elf: &[u8]) -> Option<Context<Reader<'_>>> {
    let file = ElfFile32::<object::LittleEndian>::parse(elf).ok()?;
    let section = |id: SectionId| {
        let bytes = file.section_by_name(id.name()).and_then(|section| section.data().ok());
        Ok::<_, ()>(Reader::new(bytes.unwrap_or_default(), LittleEndian))
    };
    let dwarf = Dwarf::load(section).ok()?;
    is_shallow(&dwarf).ok()?.then(|| Context::from_dwarf(dwarf).ok())?
}

/// addr2line recurses for each inlined function, so a file could make it overflow the stack.
fn is_shallow(dwarf: &Dwarf<Reader>) -> addr2line::gimli::Result<bool> {
    let mut units = dwarf.units();
    while let Some(unit) = units.next()? {
        let abbreviations = dwarf.abbreviations(&unit)?;
        let mut entries = unit.entries_raw(&abbreviations, None)?;
        while !entries.is_empty() {
            if entries.next_depth() > MAX_NESTING {
                return Ok(false);
            }
            if let Some(abbreviation) = entries.read_abbreviation()? {
                entries.skip_attributes(abbreviation.attributes())?;
            }
        }
    }
    Ok(true)
}

/// Its name and its place.
fn read_frame(frame: &addr2line::Frame<Reader>) -> (Option<String>, Option<String>) {
    // Code that the compiler merged from several lines has none, and its file is arbitrary.
    let location = frame.location.as_ref().and_then(|at| Some((at.file?, at.line?, at.column)));
    let name = frame.function.as_ref().and_then(|function| {
        let bytes = function.name.slice();
        let name = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_MANGLED_BYTES)]);
        match rustc_demangle::try_demangle(&name) {
            Ok(demangled) => Some(format!("{demangled:#}")),
            Err(_) => Some(qualify(&name, location?.0)),
        }
    });
    let place = location.map(|(file, line, column)| {
        let file = printable(file.trim_start_matches("./"));
        match column {
            None | Some(0) => format!("{file}:{line}"),
            Some(column) => format!("{file}:{line}:{column}"),
        }
    });
    (name.as_deref().map(printable), place)
}

/// Line tables have only the last part of an inlined function's name, with its generic arguments.
/// The path of its file tells the crate and the module.
fn qualify(name: &str, file: &str) -> String {
    let name = name.split('<').next().unwrap_or(name);
    let Some(file) = file.strip_suffix(".rs") else { return name.to_owned() };
    let last = |path: &'_ str| path.rsplit('/').next().unwrap_or_default().to_owned();
    let (package, modules) = match file.rsplit_once("/src/") {
        Some((folder, modules)) => (last(folder), modules.to_owned()),
        None => (String::new(), last(file)),
    };
    let is_version =
        |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()) && rest.contains('.');
    let mut dashes = package.match_indices('-').map(|(at, _)| at);
    let version = dashes.find(|at| is_version(package[at + 1..].split('-').next().unwrap_or("")));
    let package = &package[..version.unwrap_or(package.len())];
    let is_module = |part: &&str| !matches!(*part, "" | "." | "bin" | "lib" | "main" | "mod");
    let path = [package].into_iter().chain(modules.split('/')).filter(is_module);
    path.map(|part| part.replace('-', "_") + "::").collect::<String>() + name
}

/// `text` on one line, cut short and escaped.
fn printable(text: &str) -> String {
    let kept = &text[..text.floor_char_boundary(MAX_TEXT_BYTES)];
    let ellipsis = if kept.len() < text.len() { "…" } else { "" };
    escape(kept).replace('\n', "\\n").replace('\t', "\\t") + ellipsis
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_tells_the_crate_and_the_module() {
        for (file, qualified) in [
            ("/rustc/library/core/src/iter/range.rs", "core::iter::range::f"),
            ("/cargo/tiny-keccak-2.0.2/src/lib.rs", "tiny_keccak::f"),
            ("/cargo/ark-bls12-381-0.6.0-rc.1/src/fields/mod.rs", "ark_bls12_381::fields::f"),
            ("./src/main.rs", "f"),
            ("./src/bin/tool.rs", "tool::f"),
            ("./examples/median.rs", "median::f"),
            ("./src/native.c", "f"),
        ] {
            assert_eq!(qualify("f<u8, Vec<u8>>", file), qualified);
        }
    }

    #[test]
    fn endless_nesting_is_noticed() {
        let is_shallow_at = |depth: usize| {
            // DWARF 4, and one abbreviation: an inlined subroutine with children and no attributes.
            let length = (7 + depth as u32).to_le_bytes();
            let info = [&length[..], &[4, 0, 0, 0, 0, 0, 4], &vec![1; depth]].concat();
            let section = |id| match id {
                SectionId::DebugInfo => Ok::<_, ()>(Reader::new(&info, LittleEndian)),
                SectionId::DebugAbbrev => Ok(Reader::new(&[1, 0x1d, 1, 0, 0, 0], LittleEndian)),
                _ => Ok(Reader::new(&[], LittleEndian)),
            };
            is_shallow(&Dwarf::load(section).unwrap()).unwrap()
        };
        assert!(is_shallow_at(100) && !is_shallow_at(100_000));
    }

    #[test]
    fn text_from_the_file_stays_one_short_line() {
        assert_eq!(printable("a\n\x1b[2J"), "a\\n\\u{1b}[2J");
        assert_eq!(printable(&"é".repeat(1000)), "é".repeat(256) + "…");
    }
}
