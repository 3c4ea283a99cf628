// All that is hashed in bulk: Merkle trees, and nonces.
#include "blake3.cuh"
#include "field.cuh"

struct Tree {
    // Stripe by stripe, a vector for each leaf.
    const Block* codewords;
    // The root is node 1, and the children of node i are 2i and 2i + 1.
    Digest* nodes;
    // A leaf is one chunk, so there are at most CHUNK_BLOCKS stripes.
    u32 depth, stripes;

    INLINE const Block& vector(u32 leaf, u32 stripe) const {
        return codewords[(u64(stripe) << depth) + leaf];
    }
};
static_assert(sizeof(Tree) == 24);

// One thread for each leaf.
KERNEL hash_leaves(Tree tree) {
    u32 leaf = thread_index();
    if (leaf >> tree.depth != 0) return;
    Digest chain = initial_value();
    for (u32 stripe = 0; stripe < tree.stripes; stripe++) {
        Block block = tree.vector(leaf, stripe);
#pragma unroll
        for (u32 i = 0; i < BLOCK_WORDS; i++) block.words[i] = to_canonical({block.words[i]});
        u32 flags = stripe == 0 ? CHUNK_START : 0;
        if (stripe + 1 == tree.stripes) flags |= CHUNK_END | ROOT;
        chain = chaining_value(compress(chain, block, 0, sizeof(Block), flags));
    }
    tree.nodes[(1 << tree.depth) + leaf] = chain;
}

// One block for each 2^levels nodes at `depth`, which it hashes down to one. `levels` is at most 9.
KERNEL hash_nodes(Digest* nodes, u32 depth, u32 levels) {
    for (u32 level = 1; level <= levels; level++) {
        if (level != 1) __syncthreads();
        u32 count = 1 << (levels - level);
        if (threadIdx.x < count) {
            u32 node = (1 << (depth - level)) + blockIdx.x * count + threadIdx.x;
            nodes[node] = hash_block(joined(nodes[2 * node], nodes[2 * node + 1]), sizeof(Block));
        }
    }
}

// One thread for each of the `words` of an opening. `wanted` lists `leaves` leaves, and then nodes.
KERNEL gather_opening(u32* out, u32 words, Tree tree, const u32* wanted, u32 leaves) {
    u32 word = thread_index(), leaf_words = tree.stripes * BLOCK_WORDS;
    if (word >= words) return;
    if (word < leaves * leaf_words) {
        const Block& vector = tree.vector(wanted[word / leaf_words], word % leaf_words / LANES);
        out[word] = to_canonical({vector.words[word % LANES]});
    } else {
        u32 rest = word - leaves * leaf_words;
        out[word] = tree.nodes[wanted[leaves + rest / DIGEST_WORDS]].words[rest % DIGEST_WORDS];
    }
}

// One thread for each nonce from `first` on. `least` is lowered to any that shows `bits` of work.
KERNEL grind(u32* least, Digest seed, u32 first, u32 bits) {
    u32 nonce = first + thread_index();
    u32 word = hash_block(joined(seed, {{nonce}}), sizeof(Digest) + 4).words[0];
    u32 big_endian = word << 24 | (word & 0xff00) << 8 | (word >> 8 & 0xff00) | word >> 24;
    if (big_endian >> (32 - bits) == 0) atomicMin(least, nonce);
}
