//! A card's primary context, and the pool that its memory comes from.

use cudarc::driver::result::{self, mem_pool, primary_ctx};
use cudarc::driver::sys::{
    self, CUcontext, CUctx_flags, CUdevice, CUmemPool_attribute as Attribute, CUmemoryPool,
};

use super::{Card, failed_to};
use crate::error::Result;

/// A card's primary context. All that lives in it holds a share of this.
#[derive(Debug)]
pub struct Context {
    card: CUdevice,
    handle: CUcontext,
    /// The card's default one.
    pub pool: CUmemoryPool,
    /// The release threshold that the pool had, and gets back.
    threshold: u64,
}

// SAFETY: the driver's handles may be used from any thread, and its calls are thread-safe.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub fn new(card: &Card) -> Result<Self> {
        let card = card.handle;
        // SAFETY: the driver gave this handle.
        let pool = unsafe { result::device::get_default_mem_pool(card) };
        let pool = pool.map_err(failed_to("start"))?;
        // By default a thread that waits spins, and there are more workers than cores.
        let flags = CUctx_flags::CU_CTX_SCHED_BLOCKING_SYNC as u32;
        // SAFETY: as above.
        let flagged = unsafe { sys::cuDevicePrimaryCtxSetFlags_v2(card, flags) };
        flagged.result().map_err(failed_to("start"))?;
        // SAFETY: as above; `drop` releases it.
        let handle = unsafe { primary_ctx::retain(card) }.map_err(failed_to("start"))?;
        let mut context = Self { card, handle, pool, threshold: 0 };
        context.threshold = context.get(Attribute::CU_MEMPOOL_ATTR_RELEASE_THRESHOLD)?;
        // By default the pool returns its free memory to the system at every synchronisation.
        context.set(Attribute::CU_MEMPOOL_ATTR_RELEASE_THRESHOLD, u64::MAX)?;
        Ok(context)
    }

    /// Makes it the context of this thread, which every call that uses it must do first.
    pub fn enter(&self) -> Result {
        // SAFETY: the context is retained.
        unsafe { result::ctx::set_current(self.handle) }.map_err(failed_to("go on"))
    }

    /// The bytes that no process has taken, once the pool has returned what it does not use.
    pub fn free_bytes(&self) -> Result<u64> {
        self.trim()?;
        let (free, _) = result::mem_get_info().map_err(failed_to("measure its memory"))?;
        Ok(free as u64)
    }

    /// Starts a measurement, and returns the bytes in use.
    pub fn reset_peak(&self) -> Result<u64> {
        self.set(Attribute::CU_MEMPOOL_ATTR_USED_MEM_HIGH, 0)?;
        self.get(Attribute::CU_MEMPOOL_ATTR_USED_MEM_CURRENT)
    }

    /// The most bytes that were in use since [`Self::reset_peak`].
    pub fn peak(&self) -> Result<u64> {
        self.get(Attribute::CU_MEMPOOL_ATTR_USED_MEM_HIGH)
    }

    fn trim(&self) -> Result {
        self.enter()?;
        // SAFETY: the default pool lives as long as its card.
        unsafe { mem_pool::trim_to(self.pool, 0) }.map_err(failed_to("release memory"))
    }

    fn get(&self, attribute: Attribute) -> Result<u64> {
        self.enter()?;
        let mut value = 0;
        // SAFETY: each attribute that is used here has 64 bits.
        let got = unsafe { mem_pool::get_attribute(self.pool, attribute, (&raw mut value).cast()) };
        got.map(|()| value).map_err(failed_to("measure its memory"))
    }

    fn set(&self, attribute: Attribute, mut value: u64) -> Result {
        self.enter()?;
        // SAFETY: as for `get`.
        let set = unsafe { mem_pool::set_attribute(self.pool, attribute, (&raw mut value).cast()) };
        set.map_err(failed_to("set up its memory"))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // A card that has failed has nothing left to give back.
        let _ = self.set(Attribute::CU_MEMPOOL_ATTR_RELEASE_THRESHOLD, self.threshold);
        let _ = self.trim();
        // SAFETY: it was retained once, and nothing in it is left.
        let _ = unsafe { primary_ctx::release(self.card) };
    }
}
