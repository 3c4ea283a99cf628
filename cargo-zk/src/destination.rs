//! Writes output files whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

use indicatif::HumanBytes;
use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::interrupts::Deferred;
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
        if let Some(file) = &destination.file {
            let deferred = Deferred::begin();
            temporary_beside(file, &deferred).map_err(Error::on_file("write", name))?;
        }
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

    /// A file to gather long contents in, on the same disk if this is a file. It has no name, so
    /// it vanishes however the process ends.
    pub fn draft(&self) -> Result<File> {
        let folder = self.file.as_deref().and_then(Path::parent);
        let folder = folder.map_or_else(std::env::temp_dir, Path::to_owned);
        // Some file systems give it a name for a moment.
        let _deferred = Deferred::begin();
        tempfile::tempfile_in(&folder).map_err(Error::on_file("make a temporary file in", &folder))
    }
}

/// Writes each of `outputs`. No file is replaced until all are on disk, nor after an interrupt.
pub fn write_all(outputs: Vec<(&Destination, &mut dyn Read)>, shell: &Shell) -> Result {
    let (mut written, mut files) = (Vec::new(), Vec::new());
    for (Destination { name, file }, contents) in outputs {
        match file {
            Some(file) => files.push((name, file, contents)),
            // A pipe may block for ever, so interrupts are not yet deferred.
            None => {
                let bytes = File::create(name).and_then(|mut to| io::copy(contents, &mut to));
                written.push((name, bytes.map_err(Error::on_file("write", name))?));
            }
        }
    }
    {
        let deferred = Deferred::begin();
        let mut staged = Vec::new();
        for (name, file, contents) in files {
            let bytes = temporary_beside(file, &deferred).and_then(|mut temporary| {
                let bytes = io::copy(contents, temporary.as_file_mut())?;
                temporary.as_file().sync_all()?;
                staged.push((temporary, file));
                Ok(bytes)
            });
            written.push((name, bytes.map_err(Error::on_file("write", name))?));
        }
        if deferred.is_interrupted() {
            return Err(Error::new("interrupted"));
        }
        for (temporary, file) in staged {
            temporary.persist(file).map_err(Error::on_file("write", file))?;
        }
    }
    for (name, bytes) in written {
        shell.status("Wrote", format!("{} ({})", name.display(), HumanBytes(bytes)));
    }
    Ok(())
}

/// A file that vanishes unless it is persisted, which must happen while interrupts are deferred.
fn temporary_beside(file: &Path, _: &Deferred) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".cargo-zk-").permissions(Permissions::from_mode(0o666));
    // The full message would name the temporary file.
    builder.tempfile_in(file.parent().unwrap_or(file)).map_err(|cause| cause.kind().into())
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
