//! The sections and function symbols of an ELF file. They describe a program and never affect it.

use std::fmt::{self, Write};

use object::elf::{FileHeader32, SHT_SYMTAB, STT_FUNC};
use object::read::elf::{FileHeader, SectionHeader, SectionTable, Sym};
use object::{LittleEndian as LE, SectionIndex};

use crate::text::escape;

/// Longer mangled names are cut before demangling.
const MAX_MANGLED_BYTES: usize = 4096;
/// Longer names are cut for display.
const MAX_NAME_BYTES: usize = 512;
/// Later functions and sections are ignored.
const MAX_ENTRIES: usize = 1 << 20;

/// A function symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// Its demangled name, without the hash. Safe to print.
    pub name: String,
    /// The address of its first instruction.
    pub address: u32,
    /// Its size in bytes.
    pub size: u32,
}

/// A section of an ELF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// Its name. Safe to print.
    pub name: String,
    /// Its address, or zero if it is not loaded.
    pub address: u32,
    /// Its size in bytes.
    pub size: u32,
}

#[derive(Clone, Debug)]
struct Symbol {
    address: u32,
    size: u32,
    name_offset: u32,
}

/// The functions of a program. Names are demangled only when asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    /// Sorted by address, one to an address.
    functions: Vec<Symbol>,
    strings: Vec<u8>,
}

impl Symbols {
    pub fn of(file: &[u8]) -> Option<Symbols> {
        let (_, sections) = section_table(file)?;
        let table = sections.symbols(LE, file, SHT_SYMTAB).ok()?;
        let strings = sections.section(table.string_section()).ok()?.data(LE, file).ok()?;
        let mut functions: Vec<_> = table
            .iter()
            .filter(|symbol| symbol.st_type() == STT_FUNC && symbol.st_size(LE) > 0)
            .take(MAX_ENTRIES)
            .map(|symbol| Symbol {
                address: symbol.st_value(LE),
                size: symbol.st_size(LE),
                name_offset: symbol.st_name(LE),
            })
            .collect();
        functions.sort_by_key(|symbol| symbol.address);
        functions.dedup_by_key(|symbol| symbol.address);
        Some(Symbols { functions, strings: strings.to_vec() })
    }

    fn at(&self, pc: u32) -> Option<&Symbol> {
        let started = self.functions.partition_point(|symbol| symbol.address <= pc);
        self.functions[..started].last().filter(|symbol| pc - symbol.address < symbol.size)
    }

    pub fn covers(&self, pc: u32) -> bool {
        self.at(pc).is_some()
    }

    pub fn name_at(&self, pc: u32) -> Option<String> {
        self.at(pc).map(|symbol| name(&self.strings, symbol.name_offset))
    }

    pub fn functions(&self) -> impl Iterator<Item = Function> {
        self.functions.iter().map(|&Symbol { address, size, name_offset }| Function {
            name: name(&self.strings, name_offset),
            address,
            size,
        })
    }
}

/// The sections of a file in its own order, without the null section.
pub(crate) fn sections(file: &[u8]) -> Option<Vec<Section>> {
    let (header, table) = section_table(file)?;
    let names = SectionIndex(header.shstrndx(LE, file).ok()? as usize);
    let strings = table.section(names).ok()?.data(LE, file).ok()?;
    let sections = table.iter().skip(1).take(MAX_ENTRIES).map(|section| Section {
        name: name(strings, section.sh_name(LE)),
        address: section.sh_addr(LE),
        size: section.sh_size(LE),
    });
    Some(sections.collect())
}

fn section_table(file: &[u8]) -> Option<(&FileHeader32<LE>, SectionTable<'_, FileHeader32<LE>>)> {
    let header = FileHeader32::parse(file).ok()?;
    Some((header, header.sections(LE, file).ok()?))
}

/// The string at `offset` in a string table: demangled, bounded and safe to print.
fn name(strings: &[u8], offset: u32) -> String {
    let rest = strings.get(offset as usize..).unwrap_or_default();
    let length = rest.iter().take(MAX_MANGLED_BYTES).take_while(|&&byte| byte != 0).count();
    let mangled = String::from_utf8_lossy(&rest[..length]);
    let mut name = BoundedName(String::new());
    if write!(name, "{:#}", rustc_demangle::demangle(&mangled)).is_err() {
        name.0.push('…');
    }
    escape(&name.0, &[])
}

/// Fails once full, which stops the demangler: a short symbol can expand exponentially.
struct BoundedName(String);

impl Write for BoundedName {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fits = text.floor_char_boundary(MAX_NAME_BYTES - self.0.len());
        self.0.push_str(&text[..fits]);
        if fits == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}
