//! Work that the device does in order, some time after it is asked to.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, PoisonError};

use cudarc::driver::result::{self, stream};
use cudarc::driver::sys::CUstream;

use super::context::Context;
use super::{Buffer, Device, Plain, Pointer, failed_to};
use crate::CudaError;
use crate::error::Result;

/// The threads of every block, as the kernels assume.
pub const THREADS: usize = 256;
/// The blocks for each multiprocessor in a launch whose threads loop.
const BLOCKS_PER_MULTIPROCESSOR: usize = 8;
/// The most blocks of a grid in x and in y, on every card.
const MAX_GRID: [usize; 2] = [(1 << 31) - 1, 65_535];
/// The most parameters of our kernels, and the most bytes of one.
const MAX_ARGUMENTS: usize = 8;
const ARGUMENT_BYTES: usize = 128;

/// The blocks of a launch, in x and in y.
#[derive(Clone, Copy, Debug)]
pub struct Grid(pub usize, pub usize);

impl Grid {
    /// A thread for each of `items`.
    pub fn covering(items: usize) -> Self {
        Self(items.div_ceil(THREADS), 1)
    }
}

/// What a kernel takes by value.
pub trait Argument {
    /// Its bytes, and zeros after them.
    fn slot(&self) -> [u128; ARGUMENT_BYTES / 16];
}

impl<T: Plain> Argument for T {
    fn slot(&self) -> [u128; ARGUMENT_BYTES / 16] {
        const { assert!(size_of::<T>() <= ARGUMENT_BYTES && align_of::<T>() <= 16) };
        let mut slot = [0; _];
        // SAFETY: the slot is large and aligned enough, and `T` leaves no byte undefined.
        unsafe { (&raw mut slot).cast::<T>().write(*self) };
        slot
    }
}

/// One of the driver's streams.
#[derive(Debug)]
pub(super) struct Queue {
    handle: CUstream,
    pub context: Arc<Context>,
}

// SAFETY: the driver's handles may be used from any thread, and its calls are thread-safe.
unsafe impl Send for Queue {}
// SAFETY: as above.
unsafe impl Sync for Queue {}

impl Queue {
    pub fn new(context: &Arc<Context>) -> Result<Self> {
        context.enter()?;
        let handle = stream::create(stream::StreamKind::NonBlocking);
        Ok(Self { handle: handle.map_err(failed_to("create a stream"))?, context: context.clone() })
    }

    /// Makes its context current, and returns its handle.
    pub fn enter(&self) -> Result<CUstream> {
        self.context.enter().map(|()| self.handle)
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        if let Ok(handle) = self.enter() {
            // SAFETY: it is destroyed once. The driver finishes its work first.
            let _ = unsafe { stream::destroy(handle) };
        }
    }
}

/// A stream from a device's pool. Its work may read what lives for `'a`: dropping it waits for that
/// work, and it must not be leaked.
#[derive(Debug)]
pub struct Stream<'a> {
    device: &'a Device,
    queue: Arc<Queue>,
    /// What is being uploaded.
    in_flight: Mutex<Vec<Box<dyn Any + Send>>>,
    /// Keeps `'a` from being shortened.
    borrows: PhantomData<fn(&'a ()) -> &'a ()>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(device: &'a Device, queue: Arc<Queue>) -> Self {
        Self { device, queue, in_flight: Mutex::default(), borrows: PhantomData }
    }

    /// Memory with arbitrary contents.
    pub fn allocate<T: Plain>(&self, length: usize) -> Result<Buffer<T>> {
        Buffer::new(&self.queue, length)
    }

    /// A copy of `values` on the device.
    pub fn upload<T: Plain>(&self, values: Vec<T>) -> Result<Buffer<T>> {
        let mut in_flight = self.in_flight.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the vector's elements stay where they are until `synchronize` drops it.
        let buffer = unsafe { self.copy(&values) };
        in_flight.push(Box::new(values));
        buffer
    }

    /// As [`Self::upload`], for what the caller keeps.
    pub fn upload_borrowed<T: Plain>(&self, values: &'a [T]) -> Result<Buffer<T>> {
        // SAFETY: they outlive the stream, which is synchronised when it is dropped.
        unsafe { self.copy(values) }
    }

    /// # Safety
    ///
    /// `values` must stay unchanged until the stream is synchronised.
    unsafe fn copy<T: Plain>(&self, values: &[T]) -> Result<Buffer<T>> {
        let buffer = self.allocate(values.len())?;
        if !values.is_empty() {
            let (to, stream) = (buffer.start().0, self.queue.enter()?);
            // SAFETY: the buffer is as long as they are, and the caller keeps them.
            let copied = unsafe { result::memcpy_htod_async(to, values, stream) };
            copied.map_err(failed_to("receive data"))?;
        }
        Ok(buffer)
    }

    /// Waits for all work, and returns the `length` elements at `start`.
    pub fn download<T: Plain>(&self, start: Pointer<T>, length: usize) -> Result<Vec<T>> {
        // SAFETY: any bytes make a plain value.
        let mut values = vec![unsafe { std::mem::zeroed() }; length];
        // SAFETY: the vector is not touched until the stream is synchronised, or has failed and does
        // no more. The driver checks the address.
        let copied =
            unsafe { result::memcpy_dtoh_async(&mut values, start.0, self.queue.enter()?) };
        copied.map_err(failed_to("finish its work"))?;
        self.synchronize().map(|()| values)
    }

    /// Waits for all work.
    pub fn synchronize(&self) -> Result {
        let mut in_flight = self.in_flight.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the stream is alive.
        unsafe { stream::synchronize(self.queue.enter()?) }
            .map_err(failed_to("finish its work"))?;
        in_flight.clear();
        Ok(())
    }

    /// The grid for a kernel whose threads loop over `items`.
    pub fn grid_for(&self, items: usize) -> Grid {
        let most = BLOCKS_PER_MULTIPROCESSOR * self.device.card.multiprocessors;
        Grid(items.div_ceil(THREADS).clamp(1, most), 1)
    }

    /// Launches a kernel. Wrong `arguments` can spoil the device's memory only.
    pub fn launch(&self, name: &str, Grid(x, y): Grid, arguments: &[&dyn Argument]) -> Result {
        if x > MAX_GRID[0] || y > MAX_GRID[1] {
            return Err(CudaError::Unsupported(format!("{name} needs {x} by {y} blocks")));
        }
        let mut slots = [[0; _]; MAX_ARGUMENTS];
        arguments.iter().enumerate().for_each(|(index, argument)| slots[index] = argument.slot());
        let mut pointers = slots.each_mut().map(|slot| slot.as_mut_ptr().cast());
        let (stream, kernel) = (self.queue.enter()?, self.device.kernels.kernel(name)?);
        let (grid, block) = ((x as u32, y as u32, 1), (THREADS as u32, 1, 1));
        // SAFETY: there is a slot for any parameter of any kernel, which the driver copies before it
        // returns. The device outlives the stream.
        let launched =
            unsafe { result::launch_kernel(kernel, grid, block, 0, stream, &mut pointers) };
        launched.map_err(failed_to(format_args!("launch the kernel {name}")))
    }

    /// Runs `work`, and returns the most memory that the process took on the card meanwhile, beyond
    /// what it had.
    pub fn measure<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<(R, u64)> {
        self.synchronize()?;
        let before = self.device.context.reset_peak()?;
        let result = work()?;
        self.synchronize()?;
        Ok((result, self.device.context.peak()?.saturating_sub(before)))
    }
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        // A stream that has failed does no more work, and is not used again.
        if self.synchronize().is_ok() {
            self.device.give_back(self.queue.clone());
        }
    }
}
