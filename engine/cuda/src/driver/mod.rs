//! The CUDA driver, through cudarc's thin `result` layer.
//!
//! Its safe layer orders streams by events on every buffer, and reports an error of one thread's
//! destructor to whichever thread calls next. Three rules here need neither:
//!
//! - Every call first makes the card's primary context current on its thread.
//! - A [`Stream`] is synchronised before it is given back, and whatever its work reads on the host
//!   lives until then.
//! - A [`Buffer`] is allocated and freed in the order of one stream. Others may use it only between
//!   a synchronisation of that stream and their own last one.

mod card;
mod context;
mod device;
mod memory;
mod module;
mod stream;

use cudarc::driver::DriverError;
use cudarc::driver::sys::CUresult;

pub use self::card::{Card, is_installed};
pub use self::device::Device;
pub(crate) use self::memory::device_struct;
pub use self::memory::{Buffer, Plain, Pointer};
pub use self::stream::{Grid, Stream, THREADS};
use crate::CudaError;

/// For `map_err`: the driver failed to do `action`.
fn failed_to(action: impl std::fmt::Display) -> impl FnOnce(DriverError) -> CudaError {
    move |error| {
        let action = action.to_string();
        if error.0 == CUresult::CUDA_ERROR_OUT_OF_MEMORY {
            return CudaError::OutOfMemory(action);
        }
        let description = error.error_string().map(|text| format!(" ({})", text.to_string_lossy()));
        let cause = format!("{:?}{}", error.0, description.unwrap_or_default());
        CudaError::Driver { action, cause }
    }
}
