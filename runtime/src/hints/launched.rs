//! Opens the stream before `main`, and closes it at exit, when cargo-zk started this process.

use std::fs::File;
use std::os::fd::{FromRawFd, RawFd};

use zk_syscalls::hint::SOCKET_VARIABLE;

use super::stream;

#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = open;

extern "C" fn open() {
    let variable = std::env::var(SOCKET_VARIABLE).ok();
    let Some(socket @ 3..) = variable.and_then(|text| text.parse::<RawFd>().ok()) else { return };
    // SAFETY: no other thread exists yet. The variable gives the descriptor to this process alone,
    // and `fcntl` shows that it is open.
    let socket = unsafe {
        std::env::remove_var(SOCKET_VARIABLE);
        if libc::fcntl(socket, libc::F_SETFD, libc::FD_CLOEXEC) != 0 {
            return;
        }
        libc::atexit(close);
        File::from_raw_fd(socket)
    };
    if let Err(cause) = stream::open(vec![Box::new(socket)], true) {
        eprintln!("error: could not open the hints stream: {cause}");
    }
}

extern "C" fn close() {
    if let Err(cause) = stream::close() {
        eprintln!("error: {cause}");
    }
}
