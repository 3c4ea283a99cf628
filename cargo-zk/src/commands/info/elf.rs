//! What `cargo zk info` says of an ELF.

use serde_json::{Value, json};
use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_vm::{ElfSummary, Segment};

use super::File;
use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::report::field;
use crate::shell::Shell;

/// How many entries of a long list are shown without `--verbose`.
const LISTED: usize = 10;

pub(super) fn describe(file: &File, shell: &Shell) -> Result {
    let guest = Guest::from_bytes(file.path, file.bytes)?;
    let summary = ElfSummary::of(file.bytes).map_err(Error::on_file("load", file.path))?;
    let listed = if shell.verbose > 0 { usize::MAX } else { LISTED };
    let mut details = as_json(&summary, listed);
    details["elf"] = file.path.display().to_string().into();
    let program_id = guest.program.id().to_string();
    file.print("elf", program_id, details, as_text(&summary, listed), shell)
}

fn as_json(summary: &ElfSummary, listed: usize) -> Value {
    let segments = summary.segments.iter().map(|segment| {
        json!({
            "address": segment.address,
            "file_bytes": segment.file_size,
            "memory_bytes": segment.memory_size,
            "permissions": permissions(segment),
        })
    });
    let span =
        |name: &str, address, bytes| json!({ "name": name, "address": address, "bytes": bytes });
    let sections = summary.sections.iter().map(|it| span(&it.name, it.address, it.size));
    let functions = summary.functions.iter().map(|it| span(&it.name, it.address, it.size));
    let mix = summary.instruction_mix.iter().map(|&(op, count)| (op.mnemonic(), count));
    let calls = summary.calls.iter().map(|&it| json!({ "number": it, "name": call_name(it) }));
    let unprovable = summary.unprovable.iter().map(|it| {
        let function = summary.function_at(it.pc).map(|function| &function.name);
        json!({ "pc": it.pc, "word": it.word, "op": it.op.mnemonic(), "function": function })
    });
    json!({
        "entry": summary.entry,
        "stack_bytes": summary.stack_size,
        "segments": Value::from_iter(segments),
        "sections": Value::from_iter(sections),
        "instruction_mix": Value::from_iter(mix),
        "largest_functions": Value::from_iter(functions.take(listed)),
        "syscalls": Value::from_iter(calls),
        "unprovable": Value::from_iter(unprovable.take(listed)),
        "unprovable_count": summary.unprovable.len(),
    })
}

fn as_text(summary: &ElfSummary, listed: usize) -> String {
    let span = |address: u32, size: u32, name: &str| format!("{address:#010x} {size:>10}  {name}");
    let segments = summary.segments.iter().map(|it| {
        let kind = format!("{}, {} bytes from the file", permissions(it), it.file_size);
        span(it.address, it.memory_size, &kind)
    });
    let sections = summary.sections.iter().map(|it| span(it.address, it.size, &it.name));
    let functions = summary.functions.iter().map(|it| span(it.address, it.size, &it.name));
    let total: usize = summary.instruction_mix.iter().map(|(_, count)| count).sum();
    let mix = summary.instruction_mix.iter().map(|&(op, count)| {
        format!("{:<10} {count:>10}  {:4.1}%", op.mnemonic(), 100.0 * count as f64 / total as f64)
    });
    let calls = summary.calls.iter().map(|&it| format!("{it:<10} {}", call_name(it)));
    let unprovable = summary.unprovable.iter().map(|it| {
        let function = summary.function_at(it.pc).map_or("?", |function| &function.name);
        format!("{:#010x} {:#010x}  {} in {function}", it.pc, it.word, it.op.mnemonic())
    });
    [
        field("entry", format!("{:#010x}", summary.entry)),
        field("stack", format!("{} bytes", summary.stack_size)),
        field("instructions", total),
        list("Segments (address, bytes)", segments, usize::MAX),
        list("Sections (address, bytes)", sections, usize::MAX),
        list("Instruction mix, in the file", mix, listed),
        list("Largest functions (address, bytes)", functions, listed),
        list("Syscalls", calls, usize::MAX),
        list("Instructions that cannot be proved, if they are reached", unprovable, listed),
    ]
    .concat()
}

fn list(title: &str, lines: impl ExactSizeIterator<Item = String>, listed: usize) -> String {
    let ending = match lines.len() {
        0 => Some("none".to_owned()),
        count if count > listed => Some(format!("and {} more; -v lists all", count - listed)),
        _ => None,
    };
    let lines: String =
        lines.take(listed).chain(ending).map(|line| format!("  {line}\n")).collect();
    format!("\n{title}\n{lines}")
}

fn permissions(segment: &Segment) -> &'static str {
    match (segment.writable, segment.executable) {
        (false, false) => "r--",
        (true, false) => "rw-",
        (false, true) => "r-x",
        (true, true) => "rwx",
    }
}

fn call_name(call: u32) -> String {
    if let Some(precompile) = Precompile::from_number(call) {
        return precompile.to_string();
    }
    let name = match call {
        number::WRITE => "write",
        number::HALT => "halt",
        number::COMMIT_WORD => "commit_word",
        number::COMMIT_BYTE => "commit_byte",
        number::INPUT_AVAILABLE => "input_available",
        number::ABORT => "abort",
        _ => "unknown",
    };
    name.to_owned()
}
