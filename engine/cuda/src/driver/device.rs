//! An open card: its kernels, and its pool of streams.

use std::sync::{Arc, Mutex, PoisonError};

use super::context::Context;
use super::module::Module;
use super::stream::Queue;
use super::{Card, Stream};
use crate::error::Result;

/// An open card.
#[derive(Debug)]
pub struct Device {
    pub card: Card,
    pub(super) kernels: Module,
    /// Streams that nobody has. There are as many as workers have ever run at once.
    idle: Mutex<Vec<Arc<Queue>>>,
    pub(super) context: Arc<Context>,
}

impl Device {
    /// Opens `card`, and loads the `image` of the kernels.
    pub fn open(card: Card, image: &[u8]) -> Result<Self> {
        let context = Arc::new(Context::new(&card)?);
        Ok(Self { card, kernels: Module::load(&context, image)?, idle: Mutex::default(), context })
    }

    /// The bytes that no process has taken.
    pub fn free_bytes(&self) -> Result<u64> {
        self.context.free_bytes()
    }

    /// A stream that nobody else has, until it is dropped.
    pub fn stream(&self) -> Result<Stream<'_>> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let queue = idle.map_or_else(|| Queue::new(&self.context).map(Arc::new), Ok)?;
        Ok(Stream::new(self, queue))
    }

    pub(super) fn give_back(&self, queue: Arc<Queue>) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(queue);
    }
}
