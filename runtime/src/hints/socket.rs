//! A listening `SOCK_SEQPACKET` socket, which `std` cannot make.

use std::fs::{self, Permissions};
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::os::unix::net::UnixListener;
use std::path::Path;

/// Listens at `path`, for its owner alone: a stream holds the private input. A socket that was left
/// there is replaced, and any other file is an error.
pub(super) fn listen(path: &Path) -> io::Result<UnixListener> {
    // SAFETY: zeros are a valid address.
    let mut address: libc::sockaddr_un = unsafe { std::mem::zeroed() };
    address.sun_family = libc::AF_UNIX as _;
    let name = path.as_os_str().as_bytes();
    if name.is_empty() || name.contains(&0) || name.len() >= address.sun_path.len() {
        let most = address.sun_path.len() - 1;
        return Err(io::Error::other(format!("a socket's path has 1 to {most} bytes")));
    }
    address.sun_path.iter_mut().zip(name).for_each(|(slot, &byte)| *slot = byte as _);
    if fs::symlink_metadata(path).is_ok_and(|found| found.file_type().is_socket()) {
        fs::remove_file(path)?;
    }

    let check = |status| if status < 0 { Err(io::Error::last_os_error()) } else { Ok(status) };
    // SAFETY: the descriptor is new, so it has one owner, and `address` has the stated size.
    unsafe {
        let socket =
            OwnedFd::from_raw_fd(check(libc::socket(libc::AF_UNIX, libc::SOCK_SEQPACKET, 0))?);
        let raw = socket.as_raw_fd();
        check(libc::fcntl(raw, libc::F_SETFD, libc::FD_CLOEXEC))?;
        check(libc::bind(raw, (&raw const address).cast(), size_of_val(&address) as _))?;
        fs::set_permissions(path, Permissions::from_mode(0o600))?;
        check(libc::listen(raw, 1))?;
        Ok(socket.into())
    }
}
