//! From the kernels' sources to images that a card can load.

mod generate;
mod nvrtc;
mod source;

use std::fmt::Debug;

pub(crate) use self::generate::LEAF_GROUP;
pub(crate) use self::nvrtc::is_installed;
pub use self::nvrtc::{Compiled, Nvrtc, Target};
pub use self::source::Source;
use crate::error::Result;

/// Keeps compiled kernels between processes. They will run on the card, so it must return only what
/// it was given, whole.
pub trait KernelStore: Debug + Send + Sync {
    /// The image that was saved as `name`, which is fit for a file.
    fn load(&self, name: &str) -> Option<Vec<u8>>;

    /// Keeps `image`, if it can.
    fn save(&self, name: &str, image: &[u8]);
}

/// Compiles for one card, unless the store has the result.
#[derive(Debug)]
pub(crate) struct Compiler {
    pub nvrtc: Nvrtc,
    pub target: Target,
    pub store: Option<Box<dyn KernelStore>>,
}

impl Compiler {
    pub fn image(&self, source: &Source) -> Result<Vec<u8>> {
        let (major, minor) = self.nvrtc.version();
        let name = format!("{}-{}-nvrtc{major}_{minor}", source.digest(), self.target);
        if let Some(image) = self.store.as_ref().and_then(|store| store.load(&name)) {
            return Ok(image);
        }
        let image = self.nvrtc.compile(source, self.target, &[])?.image;
        self.store.iter().for_each(|store| store.save(&name, &image));
        Ok(image)
    }
}
