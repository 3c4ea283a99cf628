//! Cutting a run into paths: from each block on, the longest one that the run follows.

use super::blocks::Blocks;

/// Some instructions that are not fused, and then one execution of a path.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The instructions before the path.
    pub plain: u32,
    /// The path's index.
    pub path: u32,
    /// Its instructions.
    pub length: u32,
}

/// Paths as a tree. Its first nodes are the blocks themselves.
pub struct Dictionary<'a> {
    blocks: &'a Blocks,
    nodes: Vec<Node>,
    /// The instructions of each path.
    lengths: Vec<u32>,
}

#[derive(Clone, Default)]
struct Node {
    /// The path that ends here.
    path: Option<u32>,
    /// Each block that a path goes on with, and its node.
    next: Vec<(u32, usize)>,
}

impl Node {
    fn after(&self, block: u32) -> Option<usize> {
        self.next.iter().find(|next| next.0 == block).map(|next| next.1)
    }
}

impl<'a> Dictionary<'a> {
    /// The dictionary of `paths`, each a list of `blocks`.
    pub fn new(paths: &[Vec<u32>], blocks: &'a Blocks) -> Self {
        let mut nodes = vec![Node::default(); blocks.all.len()];
        for (index, path) in (0..).zip(paths) {
            let last = path[1..].iter().fold(path[0] as usize, |node, &block| {
                nodes[node].after(block).unwrap_or_else(|| {
                    let new = nodes.len();
                    nodes[node].next.push((block, new));
                    nodes.push(Node::default());
                    new
                })
            });
            nodes[last].path = Some(index);
        }
        let lengths = paths.iter().map(|path| blocks.instructions(path).count() as u32).collect();
        Self { blocks, nodes, lengths }
    }

    /// The pieces of the run, and how many of them each path has.
    pub fn parse(&self) -> (Vec<Piece>, Vec<usize>) {
        let (mut pieces, mut uses) = (Vec::new(), vec![0; self.lengths.len()]);
        let (mut rest, mut plain) = (&self.blocks.run[..], 0);
        while let Some(&first) = rest.first() {
            if let Some((path, blocks)) = self.longest(rest) {
                let length = self.lengths[path as usize];
                pieces.push(Piece { plain: std::mem::take(&mut plain), path, length });
                uses[path as usize] += 1;
                rest = &rest[blocks..];
            } else {
                plain += self.blocks.all[first as usize].instructions.len() as u32;
                rest = &rest[1..];
            }
        }
        (pieces, uses)
    }

    /// The longest path that `run` starts with, and its number of blocks.
    fn longest(&self, run: &[u32]) -> Option<(u32, usize)> {
        let (mut node, mut depth, mut found) = (Some(run[0] as usize), 1, None);
        while let Some(current) = node.map(|node| &self.nodes[node]) {
            found = current.path.map(|path| (path, depth)).or(found);
            node = run.get(depth).and_then(|&block| current.after(block));
            depth += 1;
        }
        found
    }
}
