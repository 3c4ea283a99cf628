//! A stand-in for the CUDA driver and NVRTC, with which GPU code is tested on a Linux host that
//! has g++ and no GPU.
//!
//! Its `libnvrtc.so` compiles kernels as C++, and its `libcuda.so` runs them under a device's
//! rules. A *violation* of one prints `stand-in: …`, is counted, and fails every later call.
//!
//! | Subject | Behaviour | Violations |
//! |---|---|---|
//! | Blocks | Blocks and threads run in shuffled order; shared memory starts each block as garbage | A barrier that some threads miss or reach elsewhere in the source; over 48 KiB of shared variables written |
//! | Memory | Limited, and garbage at first; booked when the host calls | An empty allocation; a double free; a copy or pointer argument outside live allocations; a write just outside one |
//! | Streams | Work, with its host memory accesses, waits for a synchronisation; other streams get ahead at random | Using memory that another stream has yet to allocate; freeing memory or unloading a module that a stream may still use |
//! | Launches | Arguments are copied during the call | A grid, block or parameter list beyond the limits or the launch bounds |
//! | Contexts | One for each device, reset by its last release | A call with none current; a stream, function or address of another |
//!
//! Threads yield only at barriers and kernels run one at a time, so a missing atomic or fence goes
//! unnoticed. So do stray reads, unless the stand-in is [sanitized](StandIn::sanitized). Warps,
//! events, the default stream and dynamic shared memory are not modelled.
//!
//! # Settings
//!
//! | Variable | Default | Meaning |
//! |---|---|---|
//! | `ZK_STAND_IN_MEMORY` | 2 GiB | Bytes on each device |
//! | `ZK_STAND_IN_DEVICES` | 1 | Number of devices |
//! | `ZK_STAND_IN_MULTIPROCESSORS` | 4 | Multiprocessors that each reports |
//! | `ZK_STAND_IN_CAPABILITY` | 89 | Compute capability |
//! | `ZK_STAND_IN_DRIVER` | 12090 | The driver's version |
//! | `ZK_STAND_IN_SEED` | 0 | Seed of all orders and garbage |
//! | `ZK_STAND_IN_REPORT` | | File for the [`Report`] |
//! | `ZK_STAND_IN_FAULT` | | One of the faults below, with `N` counted from 1 |
//!
//! | Fault | Effect |
//! |---|---|
//! | `allocation:N` | The Nth and later allocations are `OUT_OF_MEMORY` |
//! | `launch:N` | The Nth launch is refused with `LAUNCH_OUT_OF_RESOURCES` |
//! | `crash:N` | Once the Nth launch has run, every call gives `ILLEGAL_ADDRESS` |
//! | `lost:N` | From the Nth launch on, every call gives `UNKNOWN` |
//! | `corrupt:N` | The Nth copy to the host arrives with its first bit flipped |

mod build;
mod report;

use std::env;
use std::ffi::{CStr, CString, OsString, c_char, c_int, c_void};
use std::path::{Path, PathBuf};

pub use report::Report;

/// A build of the two libraries.
#[derive(Clone, Debug)]
pub struct StandIn {
    home: PathBuf,
    sanitizer: Option<PathBuf>,
}

impl StandIn {
    /// Builds the libraries under `folder`, unless these sources have been built there before.
    /// Threads and processes may race to do so.
    ///
    /// # Panics
    /// If g++ is missing or fails, or the folder cannot be written.
    pub fn build(folder: &Path) -> Self {
        Self::new(folder, None)
    }

    /// Like [`build`](Self::build), with AddressSanitizer in the libraries and kernels. Kernels
    /// are also checked for misaligned accesses, oversized shifts and signed overflow. A finding
    /// ends the process.
    pub fn sanitized(folder: &Path) -> Self {
        Self::new(folder, Some(build::sanitizer_runtime()))
    }

    fn new(folder: &Path, sanitizer: Option<PathBuf>) -> Self {
        let home = build::libraries(folder, sanitizer.is_some())
            .unwrap_or_else(|error| panic!("cannot build in {}: {error}", folder.display()));
        Self { home, sanitizer }
    }

    /// The folder of this build. Its driver refuses the images of any other build, so a cache of
    /// images that outlives a test belongs in here.
    pub fn folder(&self) -> &Path {
        &self.home
    }

    /// The folder that holds only `libcuda.so`.
    pub fn driver_folder(&self) -> PathBuf {
        self.home.join(build::DRIVER.0)
    }

    /// The folder that holds only `libnvrtc.so`.
    pub fn nvrtc_folder(&self) -> PathBuf {
        self.home.join(build::NVRTC.0)
    }

    /// The variables with which a child process finds both libraries before any real ones.
    pub fn environment(&self) -> Vec<(&'static str, OsString)> {
        let mut folders = vec![self.driver_folder(), self.nvrtc_folder()];
        folders.extend(env::var_os("LD_LIBRARY_PATH").iter().flat_map(env::split_paths));
        let path = env::join_paths(folders).expect("no folder has a colon in its name");
        let mut variables = vec![("LD_LIBRARY_PATH", path)];
        if let Some(runtime) = &self.sanitizer {
            let options = "detect_leaks=0:detect_stack_use_after_return=0";
            variables.extend([("LD_PRELOAD", runtime.into()), ("ASAN_OPTIONS", options.into())]);
        }
        variables
    }

    /// Loads both libraries into this process for good, where a `dlopen` of their bare names then
    /// finds them.
    ///
    /// # Panics
    /// If they do not load. Sanitized ones need a process started with their
    /// [`environment`](Self::environment).
    #[allow(unsafe_code)]
    pub fn load(&self) {
        unsafe extern "C" {
            fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
            fn dlerror() -> *const c_char;
        }
        const RTLD_NOW: c_int = 2;

        assert!(
            self.sanitizer.is_none() || env::var_os("LD_PRELOAD").is_some(),
            "the sanitized stand-in needs a process started with its environment"
        );
        for (folder, file) in [build::DRIVER, build::NVRTC] {
            let path = self.home.join(folder).join(file).into_os_string().into_encoded_bytes();
            let path = CString::new(path).expect("a path has no NUL");
            // SAFETY: the path is a C string, and the library's initialisers touch only its own
            // state. After a failure, `dlerror` returns a C string that belongs to this thread.
            unsafe {
                let library = dlopen(path.as_ptr(), RTLD_NOW);
                assert!(!library.is_null(), "cannot load {file}: {:?}", CStr::from_ptr(dlerror()));
            }
        }
    }
}
