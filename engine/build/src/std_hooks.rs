//! Gives `std` the three hooks that its zkVM layer lacks.
//!
//! That layer turns `process::exit`, `process::abort` and a failed allocation alike into an illegal
//! instruction. So `std` is compiled from a view of its sources in which these functions begin by
//! calling `zk-rt`. A function that a future `std` spells differently is left as it is, and still
//! stops the run without a proof.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::{fs, io};

/// Statements to put at the start of a function of `std`.
#[derive(Hash)]
pub(crate) struct Hook {
    /// A file of `std/src`.
    file: &'static str,
    signature: &'static str,
    statements: &'static str,
}

pub(crate) const HOOKS: [Hook; 3] = [
    Hook {
        file: "process.rs",
        signature: "\npub fn exit(code: i32) -> ! {",
        statements: r#"unsafe extern "C" { fn __zk_exit(code: i32) -> !; }
            crate::rt::cleanup(); unsafe { __zk_exit(code) };"#,
    },
    Hook {
        file: "process.rs",
        signature: "\npub fn abort() -> ! {",
        statements: r#"unsafe extern "C" { fn __zk_abort() -> !; } unsafe { __zk_abort() };"#,
    },
    Hook {
        file: "alloc.rs",
        signature: "\npub fn rust_oom(layout: Layout) -> ! {",
        statements: r#"unsafe extern "C" { fn __zk_out_of_memory(size: usize) -> !; }
            unsafe { __zk_out_of_memory(layout.size()) };"#,
    },
];

/// Makes `view` a copy of `library` with the hooks in place. All other files are links.
pub(crate) fn create_view(library: &Path, view: &Path) -> io::Result<()> {
    let hooked = HOOKS.map(|hook| hook.file);
    link_all_but(library, view, &["std"])?;
    link_all_but(&library.join("std"), &view.join("std"), &["src"])?;
    let (sources, view) = (library.join("std/src"), view.join("std/src"));
    link_all_but(&sources, &view, &hooked)?;
    for file in hooked.into_iter().filter(|file| sources.join(file).exists()) {
        let mut text = fs::read_to_string(sources.join(file))?;
        for Hook { signature, statements, .. } in HOOKS.iter().filter(|hook| hook.file == file) {
            // On the signature's own line, so that line numbers stay true.
            let statements = statements.replace('\n', "");
            text = text.replacen(signature, &format!("{signature} {statements}"), 1);
        }
        fs::write(view.join(file), text)?;
    }
    Ok(())
}

fn link_all_but(original: &Path, view: &Path, exceptions: &[&str]) -> io::Result<()> {
    fs::create_dir_all(view)?;
    for entry in fs::read_dir(original)? {
        let name = entry?.file_name();
        if !exceptions.iter().any(|exception| name == *exception) {
            symlink(original.join(&name), view.join(&name))?;
        }
    }
    Ok(())
}
