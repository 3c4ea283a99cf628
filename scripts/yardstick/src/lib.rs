//! Resource accounting, shared by the yardstick and the program that compares with it.

use std::io;

/// What a process has used.
pub struct Usage {
    /// User and system time, over all threads.
    pub cpu_seconds: f64,
    /// The most memory that was ever resident.
    pub peak_memory_bytes: u64,
}

impl Usage {
    /// What this process has used so far.
    pub fn so_far() -> Self {
        // SAFETY: the pointer is to a live `rusage`.
        Self::from_call(|usage| unsafe { libc::getrusage(libc::RUSAGE_SELF, usage) })
            .expect("a process may ask about itself")
    }

    /// What the system call in `fill` writes, unless it returns -1.
    pub fn from_call(fill: impl FnOnce(&mut libc::rusage) -> libc::c_int) -> io::Result<Self> {
        // SAFETY: `rusage` is plain integers, so zeros are a valid one.
        let mut usage = unsafe { std::mem::zeroed() };
        if fill(&mut usage) == -1 {
            return Err(io::Error::last_os_error());
        }
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
        Ok(Self {
            cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
            peak_memory_bytes: usage.ru_maxrss as u64 * unit,
        })
    }
}
