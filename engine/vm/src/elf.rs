//! Reads and checks what an ELF file says about loading: its header and program headers.

use goblin::container::{Container, Ctx, Endian};
use goblin::elf::header::{self, Header};
use goblin::elf::program_header::{self, ProgramHeader};
use goblin::elf32;
use zk_syscalls::memory_map::{DEFAULT_STACK_SIZE, MAX_STACK_SIZE, SEGMENTS_END, SEGMENTS_START};

use crate::layout::BLOCK_BYTES;

/// The most non-empty loadable segments that a program may have.
pub const MAX_SEGMENTS: usize = 64;
/// The most bytes that a program's executable segments may take from its file.
pub const MAX_CODE_BYTES: u32 = 16 << 20;
/// The most bytes that all of a program's segments may take from its file.
pub const MAX_IMAGE_BYTES: u32 = 64 << 20;

// The bits of `e_flags` in the RISC-V psABI.
const EF_RISCV_RVC: u32 = 0x1;
const EF_RISCV_FLOAT_ABI: u32 = 0x6;
const EF_RISCV_RVE: u32 = 0x8;

const REBUILD: &str = "build it with `cargo zk build`, or as a static rv32im/ilp32 executable";

/// Why a file is not a program that we can run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum LoadError {
    #[error("the file is not an ELF; pass the executable that `cargo zk build` writes")]
    NotElf,
    #[error("the ELF is 64-bit, and guests are 32-bit RISC-V; {REBUILD}")]
    Elf64,
    #[error("the ELF is big-endian, and guests are little-endian RISC-V; {REBUILD}")]
    BigEndian,
    #[error("the ELF is for another processor (machine {machine}), not RISC-V; {REBUILD}")]
    OtherMachine { machine: u16 },
    #[error("the ELF uses compressed instructions (the C extension); {REBUILD}")]
    Compressed,
    #[error("the ELF uses a hardware floating-point ABI; {REBUILD}")]
    HardFloat,
    #[error("the ELF uses the 16-register RV32E ABI; {REBUILD}")]
    Rve,
    #[error("the ELF is dynamically linked or position-independent; {REBUILD}")]
    Dynamic,
    #[error("the ELF is not a linked executable (its type is {kind}); {REBUILD}")]
    NotExecutable { kind: u16 },
    #[error("the ELF is truncated: the file ends inside {part}; copy or build it again")]
    Truncated { part: &'static str },
    #[error("the ELF is damaged: {reason}; copy or build it again")]
    Malformed { reason: &'static str },
    #[error(
        "the segment at {start:#010x}..{end:#010x} is out of range; link the program within \
         {SEGMENTS_START:#010x}..{SEGMENTS_END:#010x}"
    )]
    SegmentOutOfRange { start: u64, end: u64 },
    #[error("the segments at {first:#010x} and {second:#010x} overlap; check the linker script")]
    SegmentsOverlap { first: u32, second: u32 },
    #[error(
        "the ELF has {count} segments, and the limit is {MAX_SEGMENTS}; merge them in the linker \
         script"
    )]
    TooManySegments { count: usize },
    #[error(
        "the program has {bytes} bytes of code, and the limit is {} MiB; build it with \
         optimisation or fewer dependencies", MAX_CODE_BYTES >> 20
    )]
    CodeTooLarge { bytes: u64 },
    #[error(
        "the program has {bytes} bytes of code and data, and the limit is {} MiB; pass large data \
         as input", MAX_IMAGE_BYTES >> 20
    )]
    ImageTooLarge { bytes: u64 },
    #[error(
        "the program asks for a stack of {bytes} bytes, and the limit is {} MiB; ask for less and \
         keep large values on the heap", MAX_STACK_SIZE >> 20
    )]
    StackTooLarge { bytes: u64 },
    #[error(
        "the entry point {entry:#010x} is not an aligned word of code; check that the program \
         defines `_start`"
    )]
    EntryNotInCode { entry: u32 },
}

/// A non-empty loadable segment. Every segment is readable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The address of its first byte.
    pub address: u32,
    /// Where its contents start in the file.
    pub file_offset: u32,
    /// How many bytes come from the file. The rest are zero.
    pub file_size: u32,
    /// How many bytes it occupies.
    pub memory_size: u32,
    /// Whether the ELF marks it writable.
    pub writable: bool,
    /// Whether the ELF marks it executable.
    pub executable: bool,
}

impl Segment {
    pub(crate) fn end(&self) -> u32 {
        self.address + self.memory_size
    }

    /// One past the last address whose byte comes from the file.
    pub(crate) fn file_end(&self) -> u32 {
        self.address + self.file_size
    }

    /// The bytes at `start..end`, which lie in the file-backed part.
    pub(crate) fn bytes<'a>(&self, file: &'a [u8], start: u32, end: u32) -> &'a [u8] {
        &file[self.file_offset as usize..][(start - self.address) as usize..]
            [..(end - start) as usize]
    }

    fn checked(header: &ProgramHeader, file: &[u8]) -> Result<Segment, LoadError> {
        // The fields were widened from 32 bits, so their sums cannot overflow.
        let (start, end) = (header.p_vaddr, header.p_vaddr + header.p_memsz);
        if header.p_filesz > header.p_memsz {
            return Err(LoadError::Malformed { reason: "a segment is smaller than its contents" });
        }
        if start < SEGMENTS_START.into() || end > SEGMENTS_END.into() {
            return Err(LoadError::SegmentOutOfRange { start, end });
        }
        if header.p_filesz > 0 && header.p_offset + header.p_filesz > file.len() as u64 {
            return Err(LoadError::Truncated { part: "a segment" });
        }
        Ok(Segment {
            address: start as u32,
            file_offset: header.p_offset as u32,
            file_size: header.p_filesz as u32,
            memory_size: header.p_memsz as u32,
            writable: header.is_write(),
            executable: header.is_executable(),
        })
    }
}

/// The loading instructions of a file, all within the limits.
pub(crate) struct Executable {
    pub entry: u32,
    /// Sorted, disjoint, and within both the file and the address range of segments.
    pub segments: Vec<Segment>,
    /// A whole number of blocks.
    pub stack_size: u32,
}

impl Executable {
    pub fn parse(file: &[u8]) -> Result<Executable, LoadError> {
        let header = file_header(file)?;
        let headers = program_headers(file, &header)?;
        let is_dynamic = |header: &ProgramHeader| {
            matches!(header.p_type, program_header::PT_DYNAMIC | program_header::PT_INTERP)
        };
        if headers.iter().any(is_dynamic) {
            return Err(LoadError::Dynamic);
        }
        Ok(Executable {
            entry: header.e_entry as u32,
            segments: segments(file, &headers)?,
            stack_size: stack_size(&headers)?,
        })
    }
}

fn file_header(file: &[u8]) -> Result<Header, LoadError> {
    const TRUNCATED: LoadError = LoadError::Truncated { part: "its header" };
    if !file.starts_with(header::ELFMAG) {
        return Err(LoadError::NotElf);
    }
    let ident = file.get(..header::SIZEOF_IDENT).ok_or(TRUNCATED)?;
    match (ident[header::EI_CLASS], ident[header::EI_DATA]) {
        (header::ELFCLASS32, header::ELFDATA2LSB) => {}
        (header::ELFCLASS64, _) => return Err(LoadError::Elf64),
        (_, header::ELFDATA2MSB) => return Err(LoadError::BigEndian),
        _ => return Err(LoadError::Malformed { reason: "its class or byte order is unknown" }),
    }
    let header = Header::from(elf32::header::Header::parse(file).map_err(|_| TRUNCATED)?);
    if header.e_machine != header::EM_RISCV {
        return Err(LoadError::OtherMachine { machine: header.e_machine });
    }
    for (mask, error) in [
        (EF_RISCV_RVC, LoadError::Compressed),
        (EF_RISCV_FLOAT_ABI, LoadError::HardFloat),
        (EF_RISCV_RVE, LoadError::Rve),
    ] {
        if header.e_flags & mask != 0 {
            return Err(error);
        }
    }
    match header.e_type {
        header::ET_EXEC => Ok(header),
        header::ET_DYN => Err(LoadError::Dynamic),
        kind => Err(LoadError::NotExecutable { kind }),
    }
}

fn program_headers(file: &[u8], header: &Header) -> Result<Vec<ProgramHeader>, LoadError> {
    let context = Ctx::new(Container::Little, Endian::Little);
    if usize::from(header.e_phentsize) != ProgramHeader::size(context) {
        return Err(LoadError::Malformed { reason: "its program headers have the wrong size" });
    }
    ProgramHeader::parse(file, header.e_phoff as usize, header.e_phnum.into(), context)
        .map_err(|_| LoadError::Truncated { part: "its program headers" })
}

fn segments(file: &[u8], headers: &[ProgramHeader]) -> Result<Vec<Segment>, LoadError> {
    let mut segments = headers
        .iter()
        .filter(|header| header.p_type == program_header::PT_LOAD)
        .filter(|header| header.p_memsz > 0 || header.p_filesz > 0)
        .map(|header| Segment::checked(header, file))
        .collect::<Result<Vec<_>, _>>()?;
    if segments.len() > MAX_SEGMENTS {
        return Err(LoadError::TooManySegments { count: segments.len() });
    }
    segments.sort_by_key(|segment| segment.address);
    if let Some(pair) = segments.windows(2).find(|pair| pair[0].end() > pair[1].address) {
        return Err(LoadError::SegmentsOverlap { first: pair[0].address, second: pair[1].address });
    }

    let file_size = |segment: &Segment| u64::from(segment.file_size);
    let bytes = segments.iter().filter(|segment| segment.executable).map(file_size).sum();
    if bytes > u64::from(MAX_CODE_BYTES) {
        return Err(LoadError::CodeTooLarge { bytes });
    }
    let bytes = segments.iter().map(file_size).sum();
    if bytes > u64::from(MAX_IMAGE_BYTES) {
        return Err(LoadError::ImageTooLarge { bytes });
    }
    Ok(segments)
}

fn stack_size(headers: &[ProgramHeader]) -> Result<u32, LoadError> {
    let stack = headers.iter().find(|header| header.p_type == program_header::PT_GNU_STACK);
    match stack.map_or(0, |header| header.p_memsz) {
        0 => Ok(DEFAULT_STACK_SIZE),
        bytes if bytes > MAX_STACK_SIZE.into() => Err(LoadError::StackTooLarge { bytes }),
        bytes => Ok((bytes as u32).next_multiple_of(BLOCK_BYTES)),
    }
}
