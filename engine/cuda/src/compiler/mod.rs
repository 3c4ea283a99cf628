//! From the kernels' sources to an image that a card can load.

mod nvrtc;
mod source;

pub(crate) use self::nvrtc::is_installed;
pub use self::nvrtc::{Compiled, Nvrtc, Target};
use crate::error::Result;

/// Keeps compiled kernels between processes. They will run on the card, so it must return only what
/// it was given, whole.
pub trait KernelStore {
    /// The image that was saved as `name`, which is fit for a file.
    fn load(&self, name: &str) -> Option<Vec<u8>>;

    /// Keeps `image`, if it can.
    fn save(&self, name: &str, image: &[u8]);
}

/// The image of the kernels for `target`: from `store`, or else compiled and saved there.
pub(crate) fn image(
    nvrtc: &Nvrtc,
    target: Target,
    store: Option<&dyn KernelStore>,
) -> Result<Vec<u8>> {
    let (major, minor) = nvrtc.version();
    let name = format!("{}-{target}-nvrtc{major}_{minor}", source::digest());
    if let Some(image) = store.and_then(|store| store.load(&name)) {
        return Ok(image);
    }
    let image = nvrtc.compile(target, &[])?.image;
    store.into_iter().for_each(|store| store.save(&name, &image));
    Ok(image)
}
