//! A program's native code, kept between processes. Internal to cargo-zk.
//!
//! Each translation is one file, named by the ELF's hash and the version. It holds a seal and then
//! the code. The seal is a hash of the code, the ELF, the version and the translator, so a file that
//! is damaged, stale or misplaced is as good as missing. The code will be executed, so a file that
//! another user could have written is ignored too.

use std::cmp::Reverse;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use blake3::{Hash, OUT_LEN};
use zk_vm::{CodeStore, TRANSLATOR, Translation};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The oldest files are removed beyond either of these.
const MAX_FILES: usize = 256;
const MAX_BYTES: u64 = 1 << 30;
/// That of a file that is being written, or whose writer was killed.
const PARTIAL: &str = "partial";

/// The files of one program.
#[derive(Clone, Debug)]
pub struct RomCache {
    folder: PathBuf,
    elf: Hash,
    translator: u64,
}

impl RomCache {
    /// That of `elf`, under cargo-zk's cache folder.
    pub(crate) fn new(cache: &Path, elf: &[u8]) -> Self {
        Self { folder: cache.join("roms"), elf: blake3::hash(elf), translator: TRANSLATOR }
    }

    /// The file of a translation.
    pub fn path(&self, translation: Translation) -> PathBuf {
        self.folder.join(format!("{}-{VERSION}.{}", self.elf, extension(translation)))
    }

    fn seal(&self, translation: Translation, code: &[u8]) -> Hash {
        let Self { elf, translator, .. } = self;
        let subject = format!("{elf} {VERSION} {translator:016x} {}\n", extension(translation));
        blake3::Hasher::new().update(subject.as_bytes()).update(code).finalize()
    }

    /// Removes the oldest of the cache's files beyond its limits.
    fn prune(&self) -> io::Result<()> {
        let is_ours = |path: &PathBuf| {
            let names = Translation::ALL.map(extension).into_iter().chain([PARTIAL]);
            path.extension().is_some_and(|it| names.into_iter().any(|name| it == name))
        };
        let paths = fs::read_dir(&self.folder)?.flatten().map(|entry| entry.path());
        let mut files: Vec<_> = (paths.filter(is_ours))
            .filter_map(|path| Some((path.symlink_metadata().ok()?, path)))
            .collect();
        files.sort_by_key(|(metadata, _)| Reverse(metadata.modified().ok()));
        let mut bytes = 0;
        for (newer, (metadata, path)) in files.into_iter().enumerate() {
            bytes += metadata.len();
            if newer >= MAX_FILES || bytes > MAX_BYTES {
                // Another process may have been first.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

// SAFETY: `load` returns only bytes from the user's own file whose seal is the one that `save` makes
// for this ELF, translator and translation.
#[allow(unsafe_code)]
unsafe impl CodeStore for RomCache {
    fn load(&self, translation: Translation, max_bytes: usize) -> Option<Vec<u8>> {
        let path = self.path(translation);
        // Opening a pipe would wait for a writer.
        let mut file = path.is_file().then(|| File::open(&path).ok())??;
        let length = file.metadata().ok().filter(is_private)?.len().checked_sub(OUT_LEN as u64)?;
        let length = usize::try_from(length).ok().filter(|&length| length <= max_bytes)?;
        let (mut seal, mut code) = ([0; OUT_LEN], vec![0; length]);
        file.read_exact(&mut seal).and_then(|()| file.read_exact(&mut code)).ok()?;
        (self.seal(translation, &code) == seal).then_some(code)
    }

    fn save(&self, translation: Translation, code: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let suffix = format!(".{PARTIAL}");
        let mut file = tempfile::Builder::new().suffix(&suffix).tempfile_in(&self.folder)?;
        file.write_all(self.seal(translation, code).as_bytes())?;
        file.write_all(code)?;
        // It is not flushed to the disk: what a power cut spoils fails its seal.
        file.persist(self.path(translation))?;
        self.prune()
    }
}

fn extension(translation: Translation) -> &'static str {
    match translation {
        Translation::Plain => "plain",
        Translation::Traced => "traced",
    }
}

/// Whether only this process's user can write the file.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_private(file: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    // SAFETY: `geteuid` has no precondition, and cannot fail.
    file.uid() == unsafe { libc::geteuid() } && file.mode() & 0o022 == 0
}

/// Only a Unix runs native code.
#[cfg(not(unix))]
fn is_private(_: &Metadata) -> bool {
    false
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    use std::time::{Duration, SystemTime};

    use Translation::{Plain, Traced};
    use tempfile::TempDir;

    use super::*;

    const CODE: &[u8] = b"never executed";

    fn filled() -> (TempDir, RomCache) {
        let folder = TempDir::new().unwrap();
        let cache = RomCache::new(folder.path(), b"an ELF");
        cache.save(Plain, CODE).unwrap();
        assert_eq!(cache.load(Plain, CODE.len()).as_deref(), Some(CODE));
        (folder, cache)
    }

    #[test]
    fn any_damage_is_noticed() {
        let (_folder, cache) = filled();
        let whole = fs::read(cache.path(Plain)).unwrap();
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 1;
            for damaged in [flipped, whole[..at].to_vec(), [&whole, &whole[at..]].concat()] {
                fs::write(cache.path(Plain), damaged).unwrap();
                assert_eq!(cache.load(Plain, 1000), None, "byte {at}");
            }
        }
        fs::write(cache.path(Plain), whole).unwrap();
        assert!(cache.load(Plain, 1000).is_some());
        assert_eq!(cache.load(Plain, CODE.len() - 1), None);
    }

    #[test]
    fn a_file_serves_only_its_elf_translator_and_translation() {
        let (folder, cache) = filled();
        assert_eq!(RomCache { translator: !TRANSLATOR, ..cache.clone() }.load(Plain, 1000), None);
        let other = RomCache::new(folder.path(), b"another ELF");
        for (to, translation) in [(&other, Plain), (&cache, Traced)] {
            fs::copy(cache.path(Plain), to.path(translation)).unwrap();
            assert_eq!(to.load(translation, 1000), None);
        }
    }

    #[test]
    fn a_file_that_others_could_write_is_ignored() {
        let (_folder, cache) = filled();
        let path = cache.path(Plain);
        for (mode, is_used) in [(0o664, false), (0o646, false), (0o644, true)] {
            fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
            assert_eq!(cache.load(Plain, 1000).is_some(), is_used);
        }
        // Only root can give a file away.
        if chown(&path, Some(path.metadata().unwrap().uid() + 1), None).is_ok() {
            assert_eq!(cache.load(Plain, 1000), None);
        }
    }

    #[test]
    fn a_failed_save_leaves_nothing() {
        let (_folder, cache) = filled();
        fs::create_dir(cache.path(Traced)).unwrap();
        assert!(cache.save(Traced, CODE).is_err());
        assert_eq!(fs::read_dir(&cache.folder).unwrap().count(), 2);
    }

    #[test]
    fn a_reader_sees_the_old_file_or_the_new() {
        let (_folder, cache) = filled();
        std::thread::scope(|scope| {
            let write = || (0..50).for_each(|_| cache.save(Plain, &[7; 100_000]).unwrap());
            let writers = [scope.spawn(write), scope.spawn(write)];
            while !writers.iter().all(|writer| writer.is_finished()) {
                assert!(cache.load(Plain, 100_000).is_some());
            }
        });
    }

    #[test]
    fn the_oldest_files_go_beyond_either_limit() {
        let (_folder, cache) = filled();
        let add = |name: &str, age: usize, bytes: u64| {
            let file = File::create(cache.folder.join(name)).unwrap();
            file.set_len(bytes).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(60 * age as u64)).unwrap();
        };
        let remains = |name: &str| cache.folder.join(name).exists();
        add("notes.txt", 1000, 0);
        add("killed.partial", 1000, 0);
        (1..=MAX_FILES).for_each(|age| add(&format!("{age}.traced"), age, 0));
        cache.save(Plain, CODE).unwrap();
        assert!(remains("255.traced") && !remains("256.traced") && !remains("killed.partial"));

        add("2.traced", 2, MAX_BYTES);
        cache.save(Plain, CODE).unwrap();
        assert!(remains("1.traced") && !remains("2.traced") && remains("notes.txt"));
    }
}
