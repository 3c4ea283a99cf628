//! A C compiler for the build scripts of a guest's crates, in the variables of the crate `cc`.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::{Environment, Error, TARGET};

/// The program that stands in for the compiler, as `cc` in the sysroot.
pub(crate) const SCRIPT: &str = include_str!("cc-for-guests.sh");

/// Each header's place in the sysroot, and its text.
pub(crate) const HEADERS: [(&str, &str); 4] = [
    ("include/assert.h", include_str!("include/assert.h")),
    ("include/stdio.h", include_str!("include/stdio.h")),
    ("include/stdlib.h", include_str!("include/stdlib.h")),
    ("include/string.h", include_str!("include/string.h")),
];

const CROSS_COMPILERS: [&str; 4] =
    ["riscv32-unknown-elf-gcc", "riscv64-unknown-elf-gcc", "riscv64-elf-gcc", "riscv-none-elf-gcc"];

/// The C compiler of one build. That there is none is a fault only once a crate calls it.
pub(crate) struct CCompiler<'a> {
    environment: &'a Environment,
    found: Option<PathBuf>,
    /// The file in which [`SCRIPT`] names the package that called a missing compiler.
    wanted: PathBuf,
}

impl<'a> CCompiler<'a> {
    /// Finds the one that is set, else a Clang, else a GCC for RISC-V.
    pub fn find(environment: &'a Environment, work_dir: &Path) -> Self {
        let found = match &environment.c_compiler {
            Some(compiler) => environment.locate(compiler),
            // Apple's Clang cannot make RISC-V code.
            None => (environment.programs("clang"))
                .find(|clang| !(cfg!(target_os = "macos") && clang.starts_with("/usr/bin")))
                .or_else(|| environment.newest_versioned("clang-"))
                .or_else(|| {
                    CROSS_COMPILERS.iter().find_map(|gcc| environment.programs(gcc).next())
                }),
        };
        let wanted = work_dir.join(format!("c-compiler-wanted-{}", std::process::id()));
        Self { environment, found, wanted }
    }

    /// Makes `script` the compiler for the guest target in the build that `cargo` will run.
    pub fn offer(&self, script: &Path, cargo: &mut Command) {
        let for_target = |name: &str| format!("{name}_{}", TARGET.replace('-', "_"));
        cargo.env("ZK_CC", self.found.as_deref().unwrap_or(Path::new("")));
        cargo.env("ZK_CC_WANTED", &self.wanted).env(for_target("CXXSTDLIB"), "");
        // Build scripts run again when their flags change, and so when the compiler does.
        let mut identity = DefaultHasher::new();
        let metadata = self.found.as_ref().and_then(|compiler| fs::metadata(compiler).ok());
        (&self.found, metadata.and_then(|file| file.modified().ok())).hash(&mut identity);
        let own_flags = format!("-march=rv32im -mabi=ilp32 -DZK_CC={:#x}", identity.finish());

        for (compiler, flags) in [("CC", "CFLAGS"), ("CXX", "CXXFLAGS")] {
            if env::var_os(for_target(compiler)).is_none() {
                cargo.env(for_target(compiler), script);
            }
            let guest_flags = for_target(flags);
            cargo.env(&guest_flags, followed_by(own_flags.clone().into(), &guest_flags));
            // The crate `cc` would add these, which are the host's, to those of any target.
            cargo.env_remove(flags).env_remove(format!("TARGET_{flags}"));
            if let Some(general) = env::var_os(flags) {
                let host_flags = format!("HOST_{flags}");
                cargo.env(&host_flags, followed_by(general, &host_flags));
            }
        }
    }

    /// The fault, if a crate has called the compiler and there is none.
    pub fn take_fault(&self) -> Option<Error> {
        let package = fs::read_to_string(&self.wanted).ok()?.trim().to_owned();
        let _ = fs::remove_file(&self.wanted);
        let (fault, remedy) = match &self.environment.c_compiler {
            Some(set) => {
                (format!("ZK_CC names {}, which does not exist", set.display()), "unset ZK_CC")
            }
            None => (
                "PATH has neither clang nor riscv64-unknown-elf-gcc".to_owned(),
                if cfg!(target_os = "macos") {
                    "brew install riscv64-elf-gcc"
                } else {
                    "sudo apt-get install clang"
                },
            ),
        };
        Some(Error::NoCCompiler { package, fault, remedy: remedy.to_owned() })
    }
}

/// `flags`, and then those in `variable`.
fn followed_by(mut flags: OsString, variable: &str) -> OsString {
    if let Some(more) = env::var_os(variable) {
        flags.extend([" ".into(), more]);
    }
    flags
}
