//! Just enough of a CUDA client, which finds its functions by name as cudarc does.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

pub fn symbol(name: &str) -> *mut c_void {
    let library = if name.starts_with("nvrtc") { c"libnvrtc.so" } else { c"libcuda.so" };
    let c_name = CString::new(name).unwrap();
    // SAFETY: both names are C strings.
    let symbol = unsafe { dlsym(dlopen(library.as_ptr(), 2), c_name.as_ptr()) };
    assert!(!symbol.is_null(), "{name} is missing");
    symbol
}

/// Calls a function of either library with every argument as a word, and returns its result.
macro_rules! call {
    ($name:ident($($argument:expr),*)) => {{
        type Function = extern "C" fn($(call!(@word $argument)),*) -> i32;
        let symbol = $crate::cuda::symbol(stringify!($name));
        // SAFETY: these functions take only integers and pointers, which 64-bit Linux passes as
        // words, and the tests keep what they point to alive.
        let function = unsafe { std::mem::transmute::<*mut std::ffi::c_void, Function>(symbol) };
        function($($argument as usize),*)
    }};
    (@word $argument:expr) => { usize };
}

/// Calls a function that must succeed.
macro_rules! must {
    ($($call:tt)*) => { assert_eq!(call!($($call)*), 0, stringify!($($call)*)) };
}

/// Calls a function that must succeed, and returns the word that its first argument receives.
macro_rules! get {
    ($name:ident($($argument:expr),*)) => {{
        let mut out = 0usize;
        must!($name(&raw mut out $(, $argument)*));
        out
    }};
}

/// Compiles to a cubin, or to PTX for a `compute_` architecture. An error is the log.
pub fn compile(source: &str, architecture: &str) -> Result<Vec<u8>, String> {
    let source = CString::new(source).unwrap();
    let header = cr#"#define KERNEL extern "C" __global__ void __launch_bounds__(256)"#;
    let (headers, names) = ([header.as_ptr()], [c"lib/entry.cuh".as_ptr()]);
    let name = c"test.cu".as_ptr();
    let mut program =
        get!(nvrtcCreateProgram(source.as_ptr(), name, 1, headers.as_ptr(), names.as_ptr()));
    let target = CString::new(format!("--gpu-architecture={architecture}")).unwrap();
    let options = [target.as_ptr(), c"--std=c++17".as_ptr()];
    let failed = call!(nvrtcCompileProgram(program, 2, options.as_ptr())) != 0;

    macro_rules! fetch {
        ($size:ident, $bytes:ident) => {{
            let mut size = 0usize;
            must!($size(program, &raw mut size));
            let mut bytes = vec![0u8; size];
            must!($bytes(program, bytes.as_mut_ptr()));
            bytes
        }};
    }
    let result = if failed {
        Err(String::from_utf8(fetch!(nvrtcGetProgramLogSize, nvrtcGetProgramLog)).unwrap())
    } else if architecture.starts_with("sm_") {
        Ok(fetch!(nvrtcGetCUBINSize, nvrtcGetCUBIN))
    } else {
        Ok(fetch!(nvrtcGetPTXSize, nvrtcGetPTX))
    };
    must!(nvrtcDestroyProgram(&raw mut program));
    result
}

pub const KERNELS: &str = include_str!("kernels.cu");

/// A current context with the test kernels and a stream.
#[derive(Clone, Copy)]
pub struct Gpu {
    pub context: usize,
    pub module: usize,
    pub stream: usize,
}

impl Gpu {
    pub fn open(ordinal: usize) -> Self {
        must!(cuInit(0));
        let context = get!(cuDevicePrimaryCtxRetain(ordinal));
        must!(cuCtxSetCurrent(context));
        let image = compile(KERNELS, "sm_80").unwrap_or_else(|log| panic!("{log}"));
        Self { context, module: get!(cuModuleLoadData(image.as_ptr())), stream: 0 }.on_new_stream()
    }

    pub fn on_new_stream(self) -> Self {
        Self { stream: get!(cuStreamCreate(1)), ..self }
    }

    pub fn allocate(self, words: usize) -> usize {
        get!(cuMemAllocAsync(4 * words, self.stream))
    }

    pub fn free(self, buffer: usize) -> i32 {
        call!(cuMemFreeAsync(buffer, self.stream))
    }

    pub fn fill(self, buffer: usize, byte: u8, words: usize) -> i32 {
        call!(cuMemsetD8Async(buffer, byte, 4 * words, self.stream))
    }

    pub fn wait(self) -> i32 {
        call!(cuStreamSynchronize(self.stream))
    }

    pub fn read(self, buffer: usize, words: usize) -> Vec<u32> {
        let mut host = vec![0u32; words];
        must!(cuMemcpyDtoHAsync_v2(host.as_mut_ptr(), buffer, 4 * words, self.stream));
        assert_eq!(self.wait(), 0);
        host
    }

    /// Launches on a grid of `x` by `y` blocks. Each argument is given as its words.
    pub fn launch(self, name: &CStr, [x, y, threads]: [u32; 3], arguments: &[&[usize]]) -> i32 {
        let function = get!(cuModuleGetFunction(self.module, name.as_ptr()));
        let arguments: Vec<_> = arguments.iter().map(|words| words.as_ptr()).collect();
        let (list, extra) = (arguments.as_ptr(), ptr::null::<u8>());
        call!(cuLaunchKernel(function, x, y, 1, threads, 1, 1, 0, self.stream, list, extra))
    }

    /// Launches one block of a kernel that takes at most a buffer and a number.
    pub fn run(self, name: &CStr, buffer: usize, number: usize) -> i32 {
        self.launch(name, [1, 1, 256], &[&[buffer], &[number]])
    }
}
