//! The memory in which a tower or a zerocheck works.

use rayon::prelude::*;

use super::sumcheck::Tile;

/// The most tiles of one allocation, unless a single block has more: 4 MiB.
const SLAB_TILES: usize = 1 << 10;

/// Blocks of tiles, all of one width and at first zero.
///
/// They lie in many small allocations. Those fit the holes that earlier chips and shards have left,
/// where one for all would take fresh memory each time, and they are cleared in parallel.
#[derive(Debug)]
pub struct Workspace {
    slabs: Vec<Vec<Tile>>,
    width: usize,
}

impl Workspace {
    /// `blocks` blocks of `width` tiles, which is not zero.
    pub fn new(blocks: usize, width: usize) -> Self {
        let each = (SLAB_TILES / width).max(1);
        let slab = |index: usize| bytemuck::zeroed_vec(each.min(blocks - index * each) * width);
        Self { slabs: (0..blocks.div_ceil(each)).into_par_iter().map(slab).collect(), width }
    }

    /// Its blocks, in order.
    pub fn blocks(&mut self) -> impl Iterator<Item = &mut [Tile]> {
        self.slabs.iter_mut().flat_map(|slab| slab.chunks_exact_mut(self.width))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_the_blocks_that_were_asked_for() {
        for (blocks, width) in [(0, 3), (1, 1), (341, 3), (342, 3), (3, SLAB_TILES + 1)] {
            let widths: Vec<_> =
                Workspace::new(blocks, width).blocks().map(|it| it.len()).collect();
            assert_eq!(widths, vec![width; blocks]);
        }
    }
}
