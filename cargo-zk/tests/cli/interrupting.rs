//! A proof that is cut short by a signal leaves the folder as it was.

use std::io::{BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;
use std::time::Duration;

use crate::elfs;
use crate::scratch::Scratch;

#[test]
fn a_signal_leaves_no_file_and_spares_the_earlier_proof() {
    // A thousand shards: far more than are proved before the signal.
    let scratch = Scratch::with_guest(elfs::sweeper(100, 2000));
    scratch.write("proof.bin", "earlier");
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let mut command = scratch.command("raw-prove guest --shard-cycles 1000 --out-vk vk.bin");
        // SAFETY: `signal` may be called between `fork` and `exec`. It is needed because tests
        // that a shell starts in the background ignore SIGINT, and pass that on.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("Proving")));
        std::thread::sleep(Duration::from_millis(300));

        // SAFETY: `kill` takes no pointers, and the id is the child's until it is waited for.
        assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(scratch.files(), ["guest", "proof.bin"]);
        assert_eq!(scratch.read("proof.bin"), b"earlier");
    }
}
