// Reed-Solomon encoding of every lane of every stripe, in bit-reversed order.
//
// Node i of each level holds a polynomial modulo x^n - t^2, where t is twiddle i, and splits it
// into its residues modulo x^(n/2) - t and x^(n/2) + t. A pass takes up to eight levels in shared
// memory. The first reads the message, once for each part of the codeword.
#include "stack.cuh"

constexpr u32 MAX_LEVELS = 8;

// Entry i generates the subgroup of order 2^(i + 2).
struct Roots {
    F of_bit[26];
};
static_assert(sizeof(Roots) == 104);

// One thread for each twiddle.
KERNEL fill_twiddles(F* twiddles, u32 count, Roots roots) {
    if (thread_index() >= count) return;
    F product = {ONE};
#pragma unroll
    for (u32 bit = 0; bit < 26; bit++) {
        if (thread_index() >> bit & 1) product = product * roots.of_bit[bit];
    }
    twiddles[thread_index()] = product;
}

// Its grid has a block for each 2^levels positions (x) of each stripe (y).
struct Pass {
    // Stripe by stripe, a vector for each position.
    F* codewords;
    const F* twiddles;
    // The logarithms of the positions of a stripe, of its rows, and of a node before this pass.
    u32 depth, row_bits, node_bits;
    u32 levels;

    INLINE F& cell(u32 position, u32 lane) const {
        return codewords[((u64(blockIdx.y) << depth) + position) * LANES + lane];
    }

    INLINE u32 row(u32 position) const { return position & ((1 << row_bits) - 1); }
};
static_assert(sizeof(Pass) == 32);

template <class Load>
INLINE void run(const Pass& pass, Load load) {
    __shared__ F tile[LANES << MAX_LEVELS];
    u32 stride_bits = pass.node_bits - pass.levels, node = blockIdx.x >> stride_bits;
    u32 start = (node << pass.node_bits) + (blockIdx.x & ((1 << stride_bits) - 1));
    u32 lane = threadIdx.x % LANES, first = threadIdx.x / LANES, length = 1 << pass.levels;
    constexpr u32 STEP = THREADS / LANES;

    for (u32 i = first; i < length; i += STEP) {
        tile[i * LANES + lane] = load(start + (i << stride_bits), lane);
    }
    for (u32 level = 0; level < pass.levels; level++) {
        __syncthreads();
        u32 half_bits = pass.levels - 1 - level;
        for (u32 i = first; i < length / 2; i += STEP) {
            u32 child = i >> half_bits;
            F* low = tile + (i + (child << half_bits)) * LANES + lane;
            F* high = low + (LANES << half_bits);
            F a = *low, product = *high * pass.twiddles[(node << level) + child];
            *low = a + product, *high = a - product;
        }
    }
    __syncthreads();
    for (u32 i = first; i < length; i += STEP) {
        pass.cell(start + (i << stride_bits), lane) = tile[i * LANES + lane];
    }
}

// The first pass over the tables.
KERNEL encode_stack(Pass pass, Stack stack) {
    run(pass, [&](u32 position, u32 lane) {
        u32 vector = (blockIdx.y << pass.row_bits) + pass.row(position);
        if (vector / BLOCK_VECTORS >= stack.count) return F{0};
        return stack.blocks[vector / BLOCK_VECTORS].cells[vector % BLOCK_VECTORS * LANES + lane];
    });
}

// The first pass over a folded polynomial, whose coordinates are the stripes.
KERNEL encode_folded(Pass pass, const F* coordinates) {
    run(pass, [&](u32 position, u32 lane) {
        return coordinates[u64(pass.row(position) * LANES + lane) * 4 + blockIdx.y];
    });
}

// Every later pass.
KERNEL encode_further(Pass pass) {
    run(pass, [&](u32 position, u32 lane) { return pass.cell(position, lane); });
}
