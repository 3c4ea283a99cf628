//! Compiles the stand-in's C++ sources.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{io, thread};

macro_rules! sources {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("../../gpu/", $name)))),*] };
}

const SOURCES: &[(&str, &str)] = sources![
    "driver/block.cpp",
    "driver/copy.cpp",
    "driver/device.cpp",
    "driver/driver.h",
    "driver/errors.cpp",
    "driver/errors.h",
    "driver/fiber.h",
    "driver/launch.cpp",
    "driver/memory.cpp",
    "driver/module.cpp",
    "driver/pool.cpp",
    "driver/report.cpp",
    "driver/settings.cpp",
    "driver/stream.cpp",
    "image.h",
    "kernel/abi.h",
    "kernel/prelude.h",
    "nvrtc/api.cpp",
    "nvrtc/compile.cpp",
    "nvrtc/entries.cpp",
    "nvrtc/nvrtc.h",
];

/// Each library's folder, among the sources and in a build, and its file.
pub(super) const DRIVER: (&str, &str) = ("driver", "libcuda.so");
pub(super) const NVRTC: (&str, &str) = ("nvrtc", "libnvrtc.so");

const FLAGS: &str = "-std=c++17 -pipe -shared -fPIC -fvisibility=hidden -fcf-protection=none \
                     -Wall -Wextra -Wl,-z,nodelete -pthread";
const SANITIZER_FLAGS: &str = "-g1 -fsanitize=address";

/// Builds both libraries under `parent` unless they are there, and returns the build's folder.
pub(super) fn libraries(parent: &Path, sanitized: bool) -> io::Result<PathBuf> {
    let mut flags: Vec<&str> = FLAGS.split_whitespace().collect();
    if sanitized {
        flags.extend(SANITIZER_FLAGS.split_whitespace());
    }
    let mut hasher = DefaultHasher::new();
    (SOURCES, &flags, run(compiler().arg("--version"))).hash(&mut hasher);
    let name = format!("stand-in-{:016x}", hasher.finish());
    let home = std::path::absolute(parent)?.join(&name);

    fs::create_dir_all(&home)?;
    // Keeps out other threads and processes until it is dropped.
    let lock = File::create(home.join("lock"))?;
    lock.lock()?;
    if home.join("built").exists() {
        return Ok(home);
    }
    for (path, text) in SOURCES {
        let path = home.join("source").join(path);
        fs::create_dir_all(path.parent().expect("it is inside the build"))?;
        fs::write(path, text)?;
    }
    let build_name = format!("-DSTAND_IN_BUILD=\"{name}\"");
    flags.push(&build_name);
    thread::scope(|scope| {
        let nvrtc = scope.spawn(|| library(&home, NVRTC, "-O0", &flags));
        library(&home, DRIVER, "-O1", &flags)?;
        nvrtc.join().expect("NVRTC's stand-in compiles")
    })?;
    File::create(home.join("built"))?;
    Ok(home)
}

/// Compiles a folder's sources as one unit, so that the standard headers are parsed once.
fn library(
    home: &Path,
    (folder, file): (&str, &str),
    level: &str,
    flags: &[&str],
) -> io::Result<()> {
    let unit: String = (SOURCES.iter().map(|(path, _)| path))
        .filter(|path| path.starts_with(folder) && path.ends_with(".cpp"))
        .map(|path| format!("#include \"{path}\"\n"))
        .collect();
    let unit_path = home.join(format!("source/{folder}.cpp"));
    fs::write(&unit_path, unit)?;
    fs::create_dir_all(home.join(folder))?;
    let mut command = compiler();
    command.arg(level).args(flags).arg(unit_path).arg(format!("-Wl,-soname,{file}"));
    run(command.arg("-ldl").arg("-o").arg(home.join(folder).join(file)));
    Ok(())
}

/// The path of AddressSanitizer's runtime.
pub(super) fn sanitizer_runtime() -> PathBuf {
    run(compiler().arg("-print-file-name=libasan.so")).trim_end().into()
}

fn compiler() -> Command {
    let mut command = Command::new("g++");
    command.env_remove("LD_PRELOAD");
    command
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| {
        panic!("cannot run g++ ({error}); install it: sudo apt-get install g++")
    });
    assert!(output.status.success(), "g++ failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}
