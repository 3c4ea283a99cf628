//! Writes output files whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

use indicatif::HumanBytes;
use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::shell::Shell;

/// A place that was found writable before any long work began.
pub struct Destination<'a> {
    /// As the user wrote it.
    name: &'a Path,
    /// The file to replace, with links resolved. Devices and pipes have none, and are written to.
    file: Option<PathBuf>,
}

impl<'a> Destination<'a> {
    /// Checks that `name` can be written, leaving nothing behind.
    pub fn check(name: &'a Path) -> Result<Self> {
        let file = resolve(name).map_err(Error::on_file("write", name))?;
        let destination = Self { name, file };
        destination.stage(&[])?;
        Ok(destination)
    }

    /// Refuses to overwrite `other`, which is the command's `what`.
    pub fn must_not_be(&self, other: &Path, what: &str) -> Result {
        let other = fs::canonicalize(other).ok().or_else(|| resolve(other).ok().flatten());
        if self.file.is_some() && self.file == other {
            let name = self.name.display();
            return Err(Error::usage(format!("{name} is also the {what}; choose another name")));
        }
        Ok(())
    }

    /// Writes `contents` beside the file, to a temporary one that vanishes unless it is persisted.
    fn stage(&self, contents: &[u8]) -> Result<Option<NamedTempFile>> {
        let Some(folder) = self.file.as_deref().and_then(Path::parent) else { return Ok(None) };
        let write = || {
            let mut builder = tempfile::Builder::new();
            builder.prefix(".cargo-zk-").permissions(Permissions::from_mode(0o666));
            // The full message would name the temporary file.
            let mut staged = builder.tempfile_in(folder).map_err(|cause| cause.kind())?;
            if !contents.is_empty() {
                staged.as_file_mut().write_all(contents)?;
                staged.as_file().sync_all()?;
            }
            Ok(Some(staged))
        };
        write().map_err(Error::on_file::<io::Error>("write", self.name))
    }
}

/// Writes each of `outputs`. No file is replaced until all are on disk.
pub fn write_all(outputs: &[(&Destination, &[u8])], shell: &Shell) -> Result {
    let mut staged = Vec::new();
    for &(destination, contents) in outputs {
        match destination.stage(contents)?.zip(destination.file.as_ref()) {
            Some((temporary, file)) => staged.push((temporary, file)),
            None => fs::write(destination.name, contents)
                .map_err(Error::on_file("write", destination.name))?,
        }
    }
    for (temporary, file) in staged {
        temporary.persist(file).map_err(Error::on_file("write", file))?;
    }
    for (Destination { name, .. }, contents) in outputs {
        shell
            .status("Wrote", format!("{} ({})", name.display(), HumanBytes(contents.len() as u64)));
    }
    Ok(())
}

/// The regular file that `name` leads to or would create.
fn resolve(name: &Path) -> io::Result<Option<PathBuf>> {
    let is_a_folder = || io::Error::other("it is a folder; name a file");
    match fs::metadata(name) {
        Ok(found) if found.is_dir() => Err(is_a_folder()),
        Ok(found) if !found.is_file() => Ok(None),
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => fs::canonicalize(name).map(Some),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        Err(_) if name.as_os_str().as_encoded_bytes().ends_with(b"/") => Err(is_a_folder()),
        Err(_) => {
            let name = path::absolute(name)?;
            let (folder, file) = name.parent().zip(name.file_name()).ok_or_else(is_a_folder)?;
            let folder = fs::canonicalize(folder)
                .map_err(|_| io::Error::other("its folder does not exist; create it first"))?;
            Ok(Some(folder.join(file)))
        }
    }
}
