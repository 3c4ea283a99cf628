//! Building a guest from the build script of a host program.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs, process};

use crate::{BuildOptions, Environment, Error, Origin, build_with_origins};

/// Compiles the guest package in `folder`, for `zk_sdk::include_elf!` to embed.
///
/// Call it from a build script. A relative `folder` starts at that script's package.
///
/// ```no_run
/// // In build.rs:
/// zk_build::embed_guest("guest");
/// ```
///
/// Each binary is built as `cargo zk build` would build it in that folder: with the release
/// profile and the default features, whatever those of the host are. Its path is then in the
/// compile-time variable `ZK_ELF_<name of the binary>`. The script runs again only when the guest's
/// sources, manifests or lock file change, or the variables that choose its tools.
///
/// If the guest does not build, this prints why and ends the build script with a failure.
pub fn embed_guest(folder: impl AsRef<Path>) {
    match instructions(folder.as_ref()) {
        Ok(lines) => lines.iter().for_each(|line| println!("cargo::{line}")),
        Err(error) => {
            eprintln!("error: {error}");
            process::exit(1)
        }
    }
}

/// Builds the guests, and returns what to tell cargo.
fn instructions(folder: &Path) -> Result<Vec<String>, Error> {
    let start = SystemTime::now();
    let variable = |name| env::var_os(name).map(PathBuf::from).ok_or(Error::NoBuildScript);
    let out_dir = variable("OUT_DIR")?;
    let manifest = variable("CARGO_MANIFEST_DIR")?.join(folder).join("Cargo.toml");
    let manifest = manifest.canonicalize().map_err(Error::io("find the guest's", &manifest))?;

    let target_dir = own_target_dir(&out_dir, &manifest)?;
    let options = BuildOptions {
        manifest_path: Some(manifest),
        target_dir: Some(target_dir.clone()),
        for_build_script: true,
        ..BuildOptions::default()
    };

    let mut lines = Vec::new();
    let mut watched = BTreeSet::new();
    for (guest, origin) in build_with_origins(&options)? {
        lines.push(format!("rustc-env=ZK_ELF_{}={}", guest.name, one_line(&guest.elf)?));
        watched.extend(inputs(&origin, &target_dir)?);
        backdate_lock_file(&origin, start);
    }
    for path in watched {
        lines.push(format!("rerun-if-changed={}", one_line(&path)?));
    }
    lines.extend(Environment::VARIABLES.map(|name| format!("rerun-if-env-changed={name}")));
    Ok(lines)
}

/// Where to build the guest of `manifest`: apart from the host's build, whose lock is held, and in
/// one place for all of the host's profiles.
fn own_target_dir(out_dir: &Path, manifest: &Path) -> Result<PathBuf, Error> {
    let mut hasher = DefaultHasher::new();
    manifest.hash(&mut hasher);
    let name = format!("{:016x}", hasher.finish());
    if out_dir.iter().any(|part| *part == *name) {
        return Err(Error::EmbedsItself { manifest: manifest.to_owned() });
    }
    Ok(host_target_dir(out_dir).join("zk-embedded").join(name))
}

/// The folder that holds `PROFILE/build/…/out`, or else `out_dir` itself.
fn host_target_dir(out_dir: &Path) -> &Path {
    let build = out_dir.ancestors().take(4).find(|folder| folder.ends_with("build"));
    build.and_then(|build| build.parent()?.parent()).unwrap_or(out_dir)
}

/// The files and folders on which a guest depends. The lock file stands for those of registries.
fn inputs(origin: &Origin, target_dir: &Path) -> Result<BTreeSet<PathBuf>, Error> {
    let rule = fs::read_to_string(&origin.dep_info).map_err(Error::io("read", &origin.dep_info))?;
    let mut inputs: BTreeSet<_> =
        prerequisites(&rule).filter(|file| !file.starts_with(target_dir)).collect();
    let folders: BTreeSet<_> = inputs.iter().flat_map(|file| file.ancestors()).collect();
    let settings = folders
        .into_iter()
        .flat_map(|folder| ["Cargo.toml", ".cargo/config.toml"].map(|name| folder.join(name)));
    // A new file in `src` may be a new binary.
    let others = [origin.folder.join("src"), origin.workspace_root.join("Cargo.lock")];
    // Cargo takes a missing file for one that has changed.
    let present: Vec<_> = settings.chain(others).filter(|path| path.exists()).collect();
    inputs.extend(present);
    Ok(inputs)
}

/// The files after the target of the makefile rule `rule`, in whose names spaces are escaped.
fn prerequisites(rule: &str) -> impl Iterator<Item = PathBuf> {
    let unbroken = rule.trim_end().replace(r"\ ", "\0");
    let words = unbroken.split(' ').skip(1).map(|word| word.replace('\0', " ").into());
    words.collect::<Vec<_>>().into_iter()
}

/// Keeps a lock file that this very build wrote from counting as a change since its `start`.
fn backdate_lock_file(origin: &Origin, start: SystemTime) {
    let modified = |name| fs::metadata(origin.workspace_root.join(name))?.modified();
    if let (Ok(lock), Ok(manifest)) = (modified("Cargo.lock"), modified("Cargo.toml"))
        && lock >= start
    {
        // A failure costs one more run of the script.
        let file = fs::File::open(origin.workspace_root.join("Cargo.lock"));
        let _ = file.and_then(|file| file.set_modified(manifest));
    }
}

/// `path` as cargo can be told it.
fn one_line(path: &Path) -> Result<&str, Error> {
    path.to_str().filter(|text| !text.contains(['\n', '\r'])).ok_or_else(|| {
        Error::io("tell cargo of", path)(std::io::Error::other("rename it to one line of UTF-8"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_gives_its_files() {
        let files: Vec<_> = prerequisites("/a\\ b/guest: /a\\ b/main.rs /c:d.rs\n").collect();
        assert_eq!(files, ["/a b/main.rs", "/c:d.rs"].map(PathBuf::from));
    }

    #[test]
    fn a_guest_may_embed_any_guest_but_itself() {
        let [guest, other] = ["/guest/Cargo.toml", "/other/Cargo.toml"].map(Path::new);
        let folder = own_target_dir(Path::new("/target/debug/build/app-12/out"), guest).unwrap();
        let out_dir = folder.join("zk/release/build/guest-34/out");
        assert!(own_target_dir(&out_dir, other).unwrap().starts_with(&folder));
        assert!(matches!(own_target_dir(&out_dir, guest), Err(Error::EmbedsItself { .. })));
    }

    #[test]
    fn the_hosts_target_folder_is_found_or_not_left() {
        for (out_dir, expected) in [
            ("/build/target/debug/build/app-12/out", "/build/target"),
            ("/build/target/debug/build/app/12/out", "/build/target"),
            ("/a/b/build/of/another/tool/out", "/a/b/build/of/another/tool/out"),
        ] {
            assert_eq!(host_target_dir(Path::new(out_dir)), Path::new(expected));
        }
    }
}
