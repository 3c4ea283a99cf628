//! Finding a card, without yet taking any of its memory.

use cudarc::driver::sys::{self, CUdevice, CUdevice_attribute as Attribute, CUresult};
use cudarc::driver::{DriverError, result};

use super::failed_to;
use crate::CudaError;
use crate::error::Result;

/// Whether the driver's library can be loaded. cudarc panics on any other call if not.
pub fn is_installed() -> bool {
    // SAFETY: it loads the library that the user asked for, which runs that library's initialisers.
    unsafe { sys::is_culib_present() }
}

/// A card that the backend supports.
#[derive(Clone, Debug)]
pub struct Card {
    pub(super) handle: CUdevice,
    pub name: String,
    /// Its compute capability, as in 89 for 8.9.
    pub capability: u32,
    pub multiprocessors: usize,
}

impl Card {
    /// Card number `number` of an [installed](is_installed) driver, which must support CUDA `needed`.
    pub fn find(number: u32, needed: u32) -> Result<Self> {
        // An older driver lacks functions, and cudarc panics on those.
        let mut version = 0;
        // SAFETY: it writes one integer.
        let asked = unsafe { sys::cuDriverGetVersion(&mut version) };
        match asked.result().and_then(|()| result::init()) {
            Err(DriverError(CUresult::CUDA_ERROR_NO_DEVICE)) => Err(CudaError::NoCards),
            // The toolkit has a library to link against, which does nothing.
            Err(DriverError(CUresult::CUDA_ERROR_STUB_LIBRARY)) => Err(CudaError::NoDriver),
            other => other.map_err(failed_to("start")),
        }?;
        let driver = version as u32 / 1000;
        if driver < needed {
            return Err(CudaError::OldDriver { driver, needed });
        }

        let count = result::device::get_count().map_err(failed_to("list its cards"))? as u32;
        if number >= count {
            return Err(CudaError::NoSuchCard { number, count });
        }
        let handle = result::device::get(number as i32).map_err(failed_to("describe itself"))?;
        let name = result::device::get_name(handle).map_err(failed_to("describe itself"))?;
        let attribute = |attribute| {
            // SAFETY: the driver gave this handle.
            let value = unsafe { result::device::get_attribute(handle, attribute) };
            value.map(|value| value as u32).map_err(failed_to("describe itself"))
        };
        if attribute(Attribute::CU_DEVICE_ATTRIBUTE_MEMORY_POOLS_SUPPORTED)? == 0 {
            return Err(CudaError::Unsupported(format!("{name} has no CUDA memory pools")));
        }
        let major = attribute(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?;
        let minor = attribute(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?;
        let multiprocessors = attribute(Attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?;
        let multiprocessors = multiprocessors.max(1) as usize;
        Ok(Self { handle, name, capability: 10 * major + minor, multiprocessors })
    }
}
