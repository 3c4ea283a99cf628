//! Kernels that are loaded on a card.

use std::ffi::CString;
use std::sync::Arc;

use cudarc::driver::result::module;
use cudarc::driver::sys::{CUfunction, CUmodule};

use super::context::Context;
use super::failed_to;
use crate::error::Result;

/// Kernels that are loaded on a card. Streams borrow the device that has it.
#[derive(Debug)]
pub struct Module {
    handle: CUmodule,
    context: Arc<Context>,
}

// SAFETY: the driver's handles may be used from any thread, and its calls are thread-safe.
unsafe impl Send for Module {}
// SAFETY: as above.
unsafe impl Sync for Module {}

impl Module {
    /// Loads an `image` that NVRTC made.
    pub(super) fn load(context: &Arc<Context>, image: &[u8]) -> Result<Self> {
        context.enter()?;
        // SAFETY: a CUBIN says how long it is, and PTX comes with its final NUL.
        let handle = unsafe { module::load_data(image.as_ptr().cast()) };
        Ok(Self { handle: handle.map_err(failed_to("load kernels"))?, context: context.clone() })
    }

    /// The kernel called `name`. The context must be current.
    pub(super) fn kernel(&self, name: &str) -> Result<CUfunction> {
        let symbol = CString::new(name).unwrap_or_default();
        // SAFETY: the module is loaded.
        let found = unsafe { module::get_function(self.handle, symbol) };
        found.map_err(failed_to(format_args!("find the kernel {name}")))
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        if self.context.enter().is_ok() {
            // SAFETY: it is loaded, and every stream has been synchronised.
            let _ = unsafe { module::unload(self.handle) };
        }
    }
}
