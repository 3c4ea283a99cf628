//! How a build differs from its pin.

use zk_pins::Pin;

type Fact<'a> = (&'a str, &'a str);

/// Lines that name each difference, if the program id, the ELF or the compiler is one.
pub fn drift(built: &Pin, pinned: &Pin) -> Option<String> {
    let drift = differences(&promises(built), &promises(pinned));
    if drift.is_empty() {
        return None;
    }
    let causes = differences(&circumstances(built), &circumstances(pinned));
    let verdict = if built.program_id == pinned.program_id {
        "  the program id is the same, so keys and proofs still hold\n"
    } else if causes.is_empty() && built.compiler == pinned.compiler {
        "  the recorded tools, options and Cargo.lock are the same: look at the sources\n"
    } else {
        ""
    };
    Some(drift + &causes + verdict)
}

fn differences(built: &[Fact], pinned: &[Fact]) -> String {
    let changed = built.iter().zip(pinned).filter(|(now, then)| now != then);
    let lines = |((what, now), (_, then)): (&Fact, &Fact)| {
        format!("  {what}\n    pinned: {then}\n     built: {now}\n")
    };
    changed.map(lines).collect()
}

fn promises(pin: &Pin) -> [Fact<'_>; 3] {
    [
        ("program id", &pin.program_id),
        ("SHA-256 of the ELF", &pin.elf_sha256),
        ("compiler", &pin.compiler),
    ]
}

/// These only explain why one of the [`promises`] has changed.
fn circumstances(pin: &Pin) -> [Fact<'_>; 4] {
    [
        ("linker", &pin.linker),
        ("options", &pin.options),
        ("SHA-256 of Cargo.lock", &pin.lock_file_sha256),
        ("cargo-zk", &pin.cargo_zk),
    ]
}
