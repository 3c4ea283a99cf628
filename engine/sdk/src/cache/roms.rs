//! A program's native code. Each translation is one file, named by the ELF's hash and the version.

use std::io;
use std::path::{Path, PathBuf};

use blake3::Hash;
use zk_vm::{CodeStore, TRANSLATOR, Translation};

use super::sealed::SealedFiles;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const MAX_FILES: usize = 256;

/// The files of one program.
#[derive(Clone, Debug)]
pub struct RomCache {
    files: SealedFiles,
    elf: Hash,
    translator: u64,
}

impl RomCache {
    /// That of `elf`, under cargo-zk's cache folder.
    pub(crate) fn new(cache: &Path, elf: &[u8]) -> Self {
        let extensions = Translation::ALL.map(extension).into();
        let files = SealedFiles { path: cache.join("roms"), extensions, max_files: MAX_FILES };
        Self { files, elf: blake3::hash(elf), translator: TRANSLATOR }
    }

    /// The file of a translation.
    pub fn path(&self, translation: Translation) -> PathBuf {
        self.files.path.join(self.name(translation))
    }

    fn name(&self, translation: Translation) -> String {
        format!("{}-{VERSION}.{}", self.elf, extension(translation))
    }

    fn subject(&self, translation: Translation) -> String {
        let Self { elf, translator, .. } = self;
        format!("{elf} {VERSION} {translator:016x} {}", extension(translation))
    }
}

// SAFETY: `load` returns only bytes from the user's own file whose seal is the one that `save` makes
// for this ELF, translator and translation.
#[allow(unsafe_code)]
unsafe impl CodeStore for RomCache {
    fn load(&self, translation: Translation, max_bytes: usize) -> Option<Vec<u8>> {
        self.files.load(&self.name(translation), &self.subject(translation), max_bytes)
    }

    fn save(&self, translation: Translation, code: &[u8]) -> io::Result<()> {
        self.files.save(&self.name(translation), &self.subject(translation), code)
    }
}

fn extension(translation: Translation) -> &'static str {
    match translation {
        Translation::Plain => "plain",
        Translation::Traced => "traced",
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs::{self, File};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    use std::time::{Duration, SystemTime};

    use Translation::{Plain, Traced};
    use tempfile::TempDir;

    use super::super::sealed::MAX_BYTES;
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
        assert_eq!(fs::read_dir(&cache.files.path).unwrap().count(), 2);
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
            let file = File::create(cache.files.path.join(name)).unwrap();
            file.set_len(bytes).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(60 * age as u64)).unwrap();
        };
        let remains = |name: &str| cache.files.path.join(name).exists();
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
