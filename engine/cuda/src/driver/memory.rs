//! The device's memory, and the types that may be copied to and from it.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use cudarc::driver::result;
use zk_circuit::{Ext, F};
use zk_prover::kernels::vector::Vector;

use super::failed_to;
use super::stream::Queue;
use crate::error::Result;

/// A type that is copied as its bytes.
///
/// # Safety
///
/// It has no padding, and any bytes make a value that is safe to use.
pub unsafe trait Plain: Copy + Send + Sync + 'static {}

// SAFETY: it is an integer.
unsafe impl Plain for u8 {}
// SAFETY: it is an integer.
unsafe impl Plain for u32 {}
// SAFETY: it is an integer.
unsafe impl Plain for u64 {}
// SAFETY: it is a transparent `u32`. One that is not reduced gives wrong sums, and nothing worse.
unsafe impl Plain for F {}
// SAFETY: it is a transparent array of four `F`.
unsafe impl Plain for Ext {}
// SAFETY: it is sixteen `F`.
unsafe impl Plain for Vector {}
// SAFETY: an array has no padding between its elements.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}
// SAFETY: it is a transparent `u64`, which the host never follows.
unsafe impl<T: Plain> Plain for Pointer<T> {}

const _: () = assert!(size_of::<F>() == 4 && size_of::<Ext>() == 16 && size_of::<Vector>() == 64);

/// Declares the host's side of a kernel's struct. Both sides assert its size in bytes.
macro_rules! device_struct {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident: $size:literal {
        $($(#[$field_doc:meta])* $field_visibility:vis $field:ident: $type:ty,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default)]
        #[repr(C)]
        $visibility struct $name {
            $($(#[$field_doc])* $field_visibility $field: $type,)*
        }

        // SAFETY: its fields are plain, and they fill it.
        unsafe impl $crate::driver::Plain for $name where $($type: $crate::driver::Plain,)* {}
        const _: () = assert!(size_of::<$name>() == $size && 0 $(+ size_of::<$type>())* == $size);
    };
}
pub(crate) use device_struct;

/// An address on the device.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Pointer<T>(pub(super) u64, PhantomData<T>);

impl<T> Pointer<T> {
    /// The address `count` elements further.
    pub fn add(self, count: usize) -> Self {
        Self(self.0 + (count * size_of::<T>()) as u64, PhantomData)
    }

    /// The same address, with another type.
    pub fn cast<U>(self) -> Pointer<U> {
        Pointer(self.0, PhantomData)
    }
}

impl<T> Default for Pointer<T> {
    fn default() -> Self {
        Self(0, PhantomData)
    }
}

impl<T> fmt::Debug for Pointer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}

/// Memory on the device. Dropping it frees it after the work that its stream has been given so far,
/// so it must outlive the launches that use it, but not their completion.
#[derive(Debug)]
pub struct Buffer<T> {
    start: Pointer<T>,
    length: usize,
    queue: Arc<Queue>,
}

impl<T: Plain> Buffer<T> {
    pub(super) fn new(queue: &Arc<Queue>, length: usize) -> Result<Self> {
        let bytes = length.max(1) * size_of::<T>();
        // SAFETY: the stream is alive, and its context current.
        let address =
            unsafe { result::mem_pool::alloc_async(queue.context.pool, bytes, queue.enter()?) };
        let address = address.map_err(failed_to(format_args!("allocate {bytes} bytes")))?;
        Ok(Self { start: Pointer(address, PhantomData), length, queue: queue.clone() })
    }

    /// The address of its first element.
    pub fn start(&self) -> Pointer<T> {
        self.start
    }

    /// The number of its elements.
    pub fn length(&self) -> usize {
        self.length
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // This fails only if the card has, which the next call reports.
        if let Ok(stream) = self.queue.enter() {
            // SAFETY: it was allocated, and is freed once.
            let _ = unsafe { result::free_async(self.start.0, stream) };
        }
    }
}
