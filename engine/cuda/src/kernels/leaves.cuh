// The leaves of a chip's tower. The source that includes this is generated from the chip's circuit,
// and defines `compute_leaves` with the macros below.
#pragma once
#include "matrices.cuh"

template <class... Fields>
OUTLINE void fingerprint(Ext* out, const Ext* base, const Ext* weights, Fields... fields) {
    WideSum sum;
    (sum.add(*weights++, fields), ...);
    *out = *base + sum.total();
}

#define CELL(column) row[(column) * BLOCK_ROWS]
#define RECORD(leaf, ...) fingerprint(out + (leaf) * LANES, bases + (leaf), weights, __VA_ARGS__)
#define NUMERATOR(leaf, ...) out[(leaf) * LANES] = embed(__VA_ARGS__)

INLINE void compute_leaves(u32 group, const F* row, const Ext* bases, const Ext* weights, Ext* out);

// One thread for each row (x) and group of leaves (y). `bases` has each leaf's constant, and
// `weights` the weight of each field of a record.
KERNEL fingerprints(Matrix leaves, Table table, u32 group_size, const Ext* bases,
                    const Ext* weights) {
    u32 row = thread_index(), first = blockIdx.y * group_size;
    if (row < table.rows) {
        compute_leaves(blockIdx.y, table.row(row), bases, weights, &leaves.cell(row, 0));
    } else if (row < leaves.rows) {
        for (u32 leaf = first; leaf < min(first + group_size, leaves.width); leaf++) {
            leaves.cell(row, leaf) = leaves.padding[leaf];
        }
    }
}
