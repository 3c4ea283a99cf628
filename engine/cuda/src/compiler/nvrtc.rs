//! NVRTC, NVIDIA's compiler as a library. It needs no card.

use std::ffi::{CString, c_char};
use std::fmt;

use cudarc::nvrtc::result::{self, NvrtcError};
use cudarc::nvrtc::sys::{self, nvrtcProgram, nvrtcResult};

use super::source::{FILES, OPTIONS};
use crate::CudaError;

/// The oldest CUDA that is supported.
const LEAST_MAJOR: u32 = 12;
/// How much of a failed compilation's log an error shows.
const SHOWN_LOG_CHARACTERS: usize = 2000;

/// Whether its library can be loaded. cudarc panics on any other call if not.
pub fn is_installed() -> bool {
    // SAFETY: it loads the library that the user asked for, which runs that library's initialisers.
    unsafe { sys::is_culib_present() }
}

/// What is compiled for, by compute capability: 89 for 8.9.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Machine code for cards of this capability.
    Machine(u32),
    /// PTX, which the driver of any card of at least this capability compiles further.
    Portable(u32),
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Machine(capability) => write!(f, "sm_{capability}"),
            Self::Portable(capability) => write!(f, "compute_{capability}"),
        }
    }
}

/// What NVRTC made.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// A CUBIN, or PTX with its final NUL.
    pub image: Vec<u8>,
    /// Its warnings, and whatever the options asked for.
    pub log: String,
}

/// The library, loaded and recent enough.
#[derive(Clone, Debug)]
pub struct Nvrtc {
    version: (u32, u32),
    capabilities: Vec<u32>,
}

impl Nvrtc {
    /// Loads the library.
    pub fn load() -> Result<Self, CudaError> {
        if !is_installed() {
            return Err(CudaError::NoCompiler);
        }
        let check = |result: nvrtcResult| result.result().map_err(|_| CudaError::NoCompiler);
        let (mut major, mut minor, mut count) = (0, 0, 0);
        // SAFETY: it writes two integers.
        check(unsafe { sys::nvrtcVersion(&mut major, &mut minor) })?;
        let version = (major as u32, minor as u32);
        if version.0 < LEAST_MAJOR {
            return Err(CudaError::OldCompiler(version.0));
        }
        // SAFETY: it writes one integer.
        check(unsafe { sys::nvrtcGetNumSupportedArchs(&mut count) })?;
        let mut capabilities = vec![0_u32; count as usize];
        // SAFETY: it writes that many integers.
        check(unsafe { sys::nvrtcGetSupportedArchs(capabilities.as_mut_ptr().cast()) })?;
        Ok(Self { version, capabilities })
    }

    /// Its major and minor version.
    pub fn version(&self) -> (u32, u32) {
        self.version
    }

    /// The best target for a card of `capability`, unless that is older than all that it knows.
    pub fn target_for(&self, capability: u32) -> Option<Target> {
        let best = self.capabilities.iter().copied().filter(|&known| known <= capability).max()?;
        Some(if best == capability { Target::Machine(best) } else { Target::Portable(best) })
    }

    /// Compiles the kernels, with some `extra` options.
    pub fn compile(&self, target: Target, extra: &[&str]) -> Result<Compiled, CudaError> {
        let failure = |error: NvrtcError, log: &str| CudaError::Compile {
            cause: format!("{:?}", error.0),
            log: log.trim().chars().take(SHOWN_LOG_CHARACTERS).collect(),
        };
        let program = Program::new().map_err(|error| failure(error, ""))?;
        let architecture = format!("--gpu-architecture={target}");
        let options = [&[&architecture[..]], &OPTIONS[..], extra].concat();
        // SAFETY: the program is alive.
        let compiled = unsafe { result::compile_program(program.handle, &options) };
        let log = program.read(sys::nvrtcGetProgramLogSize, sys::nvrtcGetProgramLog);
        let log = String::from_utf8_lossy(&log.unwrap_or_default()).replace('\0', "");
        let image = compiled.and_then(|()| match target {
            Target::Machine(_) => program.read(sys::nvrtcGetCUBINSize, sys::nvrtcGetCUBIN),
            Target::Portable(_) => program.read(sys::nvrtcGetPTXSize, sys::nvrtcGetPTX),
        });
        Ok(Compiled { image: image.map_err(|error| failure(error, &log))?, log })
    }
}

/// One compilation. cudarc's own takes no headers, and makes no CUBIN.
struct Program {
    handle: nvrtcProgram,
    /// The texts of the files, and their names. NVRTC does not promise to copy them.
    _texts: Vec<CString>,
}

impl Program {
    fn new() -> Result<Self, NvrtcError> {
        let texts = FILES.iter().map(|file| file.1).chain(FILES.iter().map(|file| file.0));
        let texts: Vec<_> = texts.map(|text| CString::new(text).unwrap_or_default()).collect();
        let pointers: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
        let (files, names) = pointers.split_at(FILES.len());
        let (headers, header_names) = (files[1..].as_ptr(), names[1..].as_ptr());
        let (mut handle, count) = (std::ptr::null_mut(), FILES.len() as i32 - 1);
        // SAFETY: all are strings that end in NUL, and there are `count` headers and names.
        unsafe {
            sys::nvrtcCreateProgram(&mut handle, files[0], names[0], count, headers, header_names)
        }
        .result()?;
        Ok(Self { handle, _texts: texts })
    }

    /// One of its results, by the functions that give that result's size and its bytes.
    fn read(
        &self,
        size: unsafe fn(nvrtcProgram, *mut usize) -> nvrtcResult,
        get: unsafe fn(nvrtcProgram, *mut c_char) -> nvrtcResult,
    ) -> Result<Vec<u8>, NvrtcError> {
        let mut length = 0;
        // SAFETY: the program is alive.
        unsafe { size(self.handle, &mut length) }.result()?;
        let mut bytes = vec![0_u8; length];
        // SAFETY: it writes as many bytes as `size` said.
        unsafe { get(self.handle, bytes.as_mut_ptr().cast()) }.result().map(|()| bytes)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: it is destroyed once.
        let _ = unsafe { result::destroy_program(self.handle) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_that_nvrtc_does_not_know_gets_the_newest_ptx_that_it_can_run() {
        let nvrtc = Nvrtc { version: (12, 0), capabilities: vec![50, 80, 86, 89, 90] };
        let target = |capability| nvrtc.target_for(capability).map(|target| target.to_string());
        assert_eq!(target(89).as_deref(), Some("sm_89"));
        assert_eq!(target(87).as_deref(), Some("compute_86"));
        assert_eq!(target(120).as_deref(), Some("compute_90"));
        assert_eq!(target(37), None);
    }
}
