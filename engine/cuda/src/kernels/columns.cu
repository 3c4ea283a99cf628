// A table's columns at a point: first summed over their vectors, lane by lane, and then combined.
#include "combinations.cuh"
#include "matrices.cuh"

// The sum of `own` over the block's threads of the same lane, in the first LANES threads.
INLINE Ext lane_sum(Ext own) {
    __shared__ Ext parts[THREADS];
    parts[threadIdx.x] = own;
    __syncthreads();
    if (threadIdx.x < LANES) {
        for (u32 i = threadIdx.x + LANES; i < THREADS; i += LANES) own = own + parts[i];
    }
    return own;
}

// One block for each vector of `out`, which is that combination of `vectors`.
KERNEL combine_vectors(Ext* out, const Ext* vectors, Combinations combinations) {
    u32 first = combinations.starts[blockIdx.x], end = combinations.starts[blockIdx.x + 1];
    Ext sum = ext_zero();
    for (u32 term = first + threadIdx.x / LANES; term < end; term += THREADS / LANES) {
        Ext value = vectors[combinations.indices[term] * LANES + threadIdx.x % LANES];
        sum = sum + combinations.coefficients[term] * value;
    }
    sum = lane_sum(sum);
    if (threadIdx.x < LANES) out[blockIdx.x * LANES + threadIdx.x] = sum;
}

// One thread for each of the first `count` entries of the table of `eq` at `point`.
KERNEL eq_table(Ext* out, u32 count, const Ext* point, u32 variables) {
    if (thread_index() < count) out[thread_index()] = eq_at(point, variables, thread_index());
}

// One block for each of `columns` (x) and each part of the table's blocks (y). It sums the part's
// vectors, with `weights`, into a vector of `parts`.
KERNEL sum_vectors(Ext* parts, Table table, const u32* columns, const Ext* weights) {
    u64 offset = u64(columns[blockIdx.x]) * BLOCK_ROWS;
    WideSum sum;
    for (u32 row = blockIdx.y * THREADS + threadIdx.x; row < table.rows;
         row += gridDim.y * THREADS) {
        sum.add(weights[row / LANES], table.row(row)[offset]);
    }
    Ext total = lane_sum(sum.total());
    u32 part = blockIdx.x * gridDim.y + blockIdx.y;
    if (threadIdx.x < LANES) parts[part * LANES + threadIdx.x] = total;
}

// One thread for each lane of `count` columns. Each column gets two vectors of `by_lane`: the sum
// of its parts, and what its last vector added to that.
KERNEL join_sums(Ext* by_lane, const Ext* parts, u32 part_count, Table table, const u32* columns,
                 u32 count, const Ext* weights) {
    u32 column = thread_index() / LANES, lane = thread_index() % LANES;
    if (column >= count) return;
    Ext sum = ext_zero();
    for (u32 part = column * part_count; part < (column + 1) * part_count; part++) {
        sum = sum + parts[part * LANES + lane];
    }
    u32 last = (table.rows - 1) / LANES;
    F cell = table.row(last * LANES + lane)[u64(columns[column]) * BLOCK_ROWS];
    by_lane[2 * column * LANES + lane] = sum;
    by_lane[(2 * column + 1) * LANES + lane] = weights[last] * cell;
}

// One thread for each of `count` columns, whose sum in `by_lane` it evaluates at `point`.
KERNEL evaluate_lanes(Ext* values, const Ext* by_lane, u32 count, const Ext* point) {
    __shared__ Ext weights[LANES];
    if (threadIdx.x < LANES) weights[threadIdx.x] = eq_at(point, LANE_BITS, threadIdx.x);
    __syncthreads();
    u32 column = thread_index();
    if (column >= count) return;
    Ext sum = ext_zero();
    for (u32 lane = 0; lane < LANES; lane++) {
        sum = sum + weights[lane] * by_lane[2 * column * LANES + lane];
    }
    values[column] = sum;
}
