//! A folder of code that will be executed.
//!
//! A file holds a seal and then the code. The seal is a hash of the code and of what it is for, so a
//! file that is damaged, stale or misplaced is as good as missing. So is one that another user could
//! have written.

use std::cmp::Reverse;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use blake3::{Hash, OUT_LEN};

/// The oldest files of a folder are removed beyond this.
pub const MAX_BYTES: u64 = 1 << 30;
/// The extension of a file that is being written, or whose writer was killed.
const PARTIAL: &str = "partial";

#[derive(Clone, Debug)]
pub struct SealedFiles {
    pub path: PathBuf,
    /// Those of its files. No others are ever removed.
    pub extensions: Vec<&'static str>,
    /// The oldest files are removed beyond this too.
    pub max_files: usize,
}

impl SealedFiles {
    /// The code of at most `max_bytes` that was saved as `name` for `subject`.
    pub fn load(&self, name: &str, subject: &str, max_bytes: usize) -> Option<Vec<u8>> {
        let path = self.path.join(name);
        // Opening a pipe would wait for a writer.
        let mut file = path.is_file().then(|| File::open(&path).ok())??;
        let length = file.metadata().ok().filter(is_private)?.len().checked_sub(OUT_LEN as u64)?;
        let length = usize::try_from(length).ok().filter(|&length| length <= max_bytes)?;
        let (mut found, mut code) = ([0; OUT_LEN], vec![0; length]);
        file.read_exact(&mut found).and_then(|()| file.read_exact(&mut code)).ok()?;
        (seal(subject, &code) == found).then_some(code)
    }

    /// Replaces the file `name` in one step.
    pub fn save(&self, name: &str, subject: &str, code: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.path)?;
        let suffix = format!(".{PARTIAL}");
        let mut file = tempfile::Builder::new().suffix(&suffix).tempfile_in(&self.path)?;
        file.write_all(seal(subject, code).as_bytes())?;
        file.write_all(code)?;
        // It is not flushed to the disk: what a power cut spoils fails its seal.
        file.persist(self.path.join(name))?;
        self.prune()
    }

    /// Removes the oldest files beyond its limits.
    fn prune(&self) -> io::Result<()> {
        let is_ours = |path: &PathBuf| {
            let mut names = self.extensions.iter().chain([&PARTIAL]);
            path.extension().is_some_and(|it| names.any(|name| it == *name))
        };
        let paths = fs::read_dir(&self.path)?.flatten().map(|entry| entry.path());
        let mut files: Vec<_> = (paths.filter(is_ours))
            .filter_map(|path| Some((path.symlink_metadata().ok()?, path)))
            .collect();
        files.sort_by_key(|(metadata, _)| Reverse(metadata.modified().ok()));
        let mut bytes = 0;
        for (newer, (metadata, path)) in files.into_iter().enumerate() {
            bytes += metadata.len();
            if newer >= self.max_files || bytes > MAX_BYTES {
                // Another process may have been first.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

fn seal(subject: &str, code: &[u8]) -> Hash {
    blake3::Hasher::new().update(subject.as_bytes()).update(b"\n").update(code).finalize()
}

/// Whether only this process's user can write the file.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_private(file: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    // SAFETY: `geteuid` has no precondition, and cannot fail.
    file.uid() == unsafe { libc::geteuid() } && file.mode() & 0o022 == 0
}

/// Elsewhere nothing is known of a file's owner, so nothing is loaded.
#[cfg(not(unix))]
fn is_private(_: &Metadata) -> bool {
    false
}
