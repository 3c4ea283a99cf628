//! A guest that runs on the host, and emits hints to this process.

use std::io::{self, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use zk_sdk::hints::HintsStream;
use zk_syscalls::hint::SOCKET_VARIABLE;

use crate::error::{Error, Result};

/// How long a guest whose stream has failed is given to end, and its log after that.
const GRACE: Duration = Duration::from_millis(300);

/// It is killed when this is dropped.
pub struct NativeGuest {
    child: Child,
    /// Disconnects when the log has ended.
    logging: Receiver<()>,
}

impl NativeGuest {
    /// Starts `executable` on `input`. `log` gets all that it prints, on another thread.
    pub fn start(
        executable: &Path,
        input: &[u8],
        log: impl FnMut(&[u8]) + Send + 'static,
    ) -> Result<(Self, HintsStream)> {
        Self::spawn(executable, input, log).map_err(Error::on_file("run", executable))
    }

    fn spawn(
        executable: &Path,
        input: &[u8],
        mut log: impl FnMut(&[u8]) + Send + 'static,
    ) -> io::Result<(Self, HintsStream)> {
        let mut stdin = tempfile::tempfile()?;
        stdin.write_all(input).and_then(|()| stdin.rewind())?;
        let ((ours, theirs), (mut printed, out)) = (UnixStream::pair()?, io::pipe()?);
        let socket = theirs.as_raw_fd();
        let mut command = Command::new(executable);
        command.stdin(stdin).stdout(out.try_clone()?).stderr(out);
        command.env(SOCKET_VARIABLE, socket.to_string()).env("ZK_OUTPUT_FILE", "/dev/null");
        // SAFETY: these calls neither allocate nor lock, and concern only the child.
        unsafe {
            command.pre_exec(move || {
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
                match libc::fcntl(socket, libc::F_SETFD, 0) {
                    0 => Ok(()),
                    _ => Err(io::Error::last_os_error()),
                }
            })
        };
        let (is_logging, logging) = mpsc::channel();
        let guest = Self { child: command.spawn()?, logging };
        thread::Builder::new().spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = printed.read(&mut buffer) {
                log(&buffer[..count]);
            }
            drop((log, is_logging));
        })?;
        Ok((guest, HintsStream::from_reader(ours)))
    }

    /// Waits for its end, once its stream has ended.
    pub fn wait(&mut self) -> Result<ExitStatus> {
        let status = self.child.wait();
        let _ = self.logging.recv_timeout(GRACE);
        status.map_err(|cause| Error::new(format!("could not wait for the native run: {cause}")))
    }

    /// Ends it after a failure of its stream. Returns how it ended, if it did so by itself.
    pub fn stop(&mut self) -> Option<ExitStatus> {
        let start = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed() < GRACE {
            thread::sleep(GRACE / 30);
        }
        let status = self.child.try_wait().ok().flatten();
        let _ = self.child.kill();
        let _ = self.wait();
        status
    }
}

impl Drop for NativeGuest {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
