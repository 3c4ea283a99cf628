//! Writes static 32-bit RISC-V executables, valid or not.

const HEADER_BYTES: u32 = 52;
const PROGRAM_HEADER_BYTES: u32 = 32;
const SECTION_HEADER_BYTES: u32 = 40;
const SYMBOL_BYTES: u32 = 16;
const PAGE_BYTES: u32 = 4096;

const ET_EXEC: u16 = 2;
const EM_RISCV: u16 = 243;
const PT_LOAD: u32 = 1;
const PT_GNU_STACK: u32 = 0x6474_e551;
const SHT_SYMTAB: u32 = 2;
const SHT_STRTAB: u32 = 3;
const SHN_ABS: u32 = 0xfff1;
const GLOBAL_FUNCTION: u32 = 0x12;

/// What a segment allows, with the value of `p_flags`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permissions {
    /// Read-only data.
    R = 4,
    /// Code.
    Rx = 5,
    /// Data.
    Rw = 6,
    /// Code and data together.
    Rwx = 7,
}

/// A loadable segment.
#[derive(Clone, Debug)]
pub struct Segment {
    /// The address of its first byte.
    pub address: u32,
    /// What it allows.
    pub permissions: Permissions,
    /// The part of it that is in the file.
    pub bytes: Vec<u8>,
    /// Its size, zero-filled tail included.
    pub memory_size: u32,
}

impl Segment {
    /// A segment of `bytes` and then `zeros` more that are not in the file.
    pub fn new(address: u32, permissions: Permissions, bytes: Vec<u8>, zeros: u32) -> Segment {
        Segment { address, permissions, memory_size: bytes.len() as u32 + zeros, bytes }
    }
}

/// A function symbol.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Its name, mangled or not.
    pub name: String,
    /// Its address.
    pub address: u32,
    /// Its size in bytes.
    pub size: u32,
}

/// An executable to write. Nothing is checked, so that tests can make bad ones.
#[derive(Clone, Debug, Default)]
pub struct Elf {
    /// The entry point.
    pub entry: u32,
    /// The header's `e_flags`.
    pub flags: u32,
    /// The segments, in the order of their program headers.
    pub segments: Vec<Segment>,
    /// The size in a `PT_GNU_STACK` header, if there is to be one.
    pub stack_size: Option<u32>,
    /// The symbols. With none, the file has no sections.
    pub functions: Vec<Symbol>,
}

impl Elf {
    /// The file. Its program headers follow the 52-byte header.
    pub fn to_bytes(&self) -> Vec<u8> {
        let count = self.segments.len() as u32 + u32::from(self.stack_size.is_some());
        let mut file = vec![0; (HEADER_BYTES + count * PROGRAM_HEADER_BYTES) as usize];

        let mut program_headers = Vec::new();
        for &Segment { address, permissions, ref bytes, memory_size } in &self.segments {
            // A loader that maps the file needs offset and address to agree within a page.
            let padding = address.wrapping_sub(file.len() as u32) % PAGE_BYTES;
            file.resize(file.len() + padding as usize, 0);
            let (offset, size, flags) = (file.len() as u32, bytes.len() as u32, permissions as u32);
            let header = [PT_LOAD, offset, address, address, size, memory_size, flags, PAGE_BYTES];
            push_words(&mut program_headers, &header);
            file.extend_from_slice(bytes);
        }
        if let Some(size) = self.stack_size {
            let header = [PT_GNU_STACK, 0, 0, 0, 0, size, Permissions::Rw as u32, 16];
            push_words(&mut program_headers, &header);
        }
        let (section_offset, sections, names_index) = if self.functions.is_empty() {
            (0, 0, 0)
        } else {
            (self.push_symbols(&mut file), 3, 2)
        };

        let mut header = b"\x7fELF\x01\x01\x01\0\0\0\0\0\0\0\0\0".to_vec();
        header.extend([ET_EXEC, EM_RISCV].into_iter().flat_map(u16::to_le_bytes));
        push_words(&mut header, &[1, self.entry, HEADER_BYTES, section_offset, self.flags]);
        let sizes = [
            HEADER_BYTES,
            PROGRAM_HEADER_BYTES,
            count,
            SECTION_HEADER_BYTES,
            sections,
            names_index,
        ];
        header.extend(sizes.into_iter().flat_map(|size| (size as u16).to_le_bytes()));
        header.extend(program_headers);
        file[..header.len()].copy_from_slice(&header);
        file
    }

    /// Appends `.symtab`, `.strtab` and the section headers, and returns the offset of the last.
    fn push_symbols(&self, file: &mut Vec<u8>) -> u32 {
        let mut strings = b"\0.symtab\0.strtab\0".to_vec();
        let mut symbols = vec![0; SYMBOL_BYTES as usize];
        for Symbol { name, address, size } in &self.functions {
            let kind = SHN_ABS << 16 | GLOBAL_FUNCTION;
            push_words(&mut symbols, &[strings.len() as u32, *address, *size, kind]);
            strings.extend(name.bytes().chain([0]));
        }
        let mut append = |bytes: &[u8]| {
            file.resize(file.len().next_multiple_of(4), 0);
            let offset = file.len() as u32;
            file.extend_from_slice(bytes);
            (offset, bytes.len() as u32)
        };
        let mut headers = vec![0; SECTION_HEADER_BYTES as usize];
        let (offset, size) = append(&symbols);
        push_words(&mut headers, &[1, SHT_SYMTAB, 0, 0, offset, size, 2, 1, 4, SYMBOL_BYTES]);
        let (offset, size) = append(&strings);
        push_words(&mut headers, &[9, SHT_STRTAB, 0, 0, offset, size, 0, 0, 1, 0]);
        append(&headers).0
    }
}

fn push_words(bytes: &mut Vec<u8>, words: &[u32]) {
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
}
