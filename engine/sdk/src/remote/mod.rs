//! Proving on a `zk-service`. It needs the feature `remote`.
//!
//! ```no_run
//! use zk_sdk::remote::Remote;
//!
//! # let program = zk_sdk::Program::from_elf(&zk_testkit::guests::adder())?;
//! # let input = zk_sdk::Input::new().with(&[2_u32, 3])?;
//! let service = Remote::builder("http://127.0.0.1:50051").build()?;
//! let job = program.run(&input).remote(&service).submit()?;
//! eprintln!("stored as {}", job.session_id());
//! let proof = job.wait()?;
//! # Ok::<(), zk_sdk::Error>(())
//! ```
//!
//! The service sees the private input, and is trusted with nothing else: its proof is verified here,
//! against the key that was made here. Every call blocks, and may be made from any thread.

mod job;
mod run;
mod service;

pub use self::job::Job;
pub use self::run::RemoteRun;
pub use self::service::{Builder, Remote};
