// The opening's sumcheck: the sum of values times weights.
#include "stack.cuh"
#include "sums.cuh"

// Two polynomials of the same length, and zero beyond.
struct WeightedSum {
    Ext* values;
    Ext* weights;
    u64 length;
};
static_assert(sizeof(WeightedSum) == 24);

// What the claims make of one committed column, once the lanes are bound.
struct ColumnWeights {
    // The factor of its whole vectors, and of its last one.
    Ext whole, last;
    // `eq` at its chip's point, for each vector.
    const Ext* of_vector;
    u64 last_vector;
};
static_assert(sizeof(ColumnWeights) == 48);

// One thread for each entry of `out`, which is a vector of the stack with its lanes folded away.
KERNEL fold_lanes(WeightedSum out, Stack stack, const ColumnWeights* columns,
                  const Ext* lane_weights) {
    u32 entry = thread_index();
    if (entry >= out.length) return;
    WideSum value;
    Ext weight = ext_zero();
    if (entry / BLOCK_VECTORS < stack.count) {
        StackedBlock block = stack.blocks[entry / BLOCK_VECTORS];
        // Four cells are loaded at a time, in the shape of an extension element.
        auto cells = reinterpret_cast<const Ext*>(block.cells + entry % BLOCK_VECTORS * LANES);
        for (u32 lane = 0; lane < LANES; lane += 4) {
            Ext four = cells[lane / 4];
            value.add(lane_weights[lane], four.c0), value.add(lane_weights[lane + 1], four.c1);
            value.add(lane_weights[lane + 2], four.c2), value.add(lane_weights[lane + 3], four.c3);
        }
        const ColumnWeights& column = columns[block.column];
        u32 vector = block.block * BLOCK_VECTORS + entry % BLOCK_VECTORS;
        if (vector <= column.last_vector) {
            Ext factor = vector == column.last_vector ? column.last : column.whole;
            weight = column.of_vector[vector] * factor;
        }
    }
    out.values[entry] = value.total(), out.weights[entry] = weight;
}

// The first of two entries that differ in the bit of value `span`, and the slope to the second.
INLINE Pair pair_at(const Ext* entries, u32 length, u32 span, u32 pair) {
    u32 low = 2 * pair - (pair & (span - 1));
    Ext at_low = entries[low], at_high = low + span < length ? entries[low + span] : ext_zero();
    return {at_low, at_high - at_low};
}

// Any grid. The constant and the leading coefficient of the round that binds that bit.
KERNEL weighted_round(Pair* message, GridSum* meeting, WeightedSum sum, u32 span, u32 pairs) {
    Pair sums = pair_of_zeros();
    for (u32 pair = thread_index(); pair < pairs; pair += thread_count()) {
        Pair value = pair_at(sum.values, u32(sum.length), span, pair);
        Pair weight = pair_at(sum.weights, u32(sum.length), span, pair);
        sums = sums + Pair{value.first * weight.first, value.second * weight.second};
    }
    if (grid_sum(*meeting, sums)) *message = sums;
}

// One thread for each entry of `out`, which is `sum` with that bit set to `challenge`.
KERNEL weighted_fold(WeightedSum out, WeightedSum sum, u32 span, Ext challenge) {
    u32 pair = thread_index();
    if (pair >= out.length) return;
    Pair value = pair_at(sum.values, u32(sum.length), span, pair);
    Pair weight = pair_at(sum.weights, u32(sum.length), span, pair);
    out.values[pair] = value.first + value.second * challenge;
    out.weights[pair] = weight.first + weight.second * challenge;
}

// One block for each of `points`, which computes its first THREADS powers.
KERNEL query_powers(F* powers, const F* points) {
    powers[thread_index()] = power(points[blockIdx.x], threadIdx.x);
}

// One thread for each weight. Query q adds coefficients[q] * points[q]^i to weight i.
KERNEL add_queries(WeightedSum sum, const F* points, const F* powers, const Ext* coefficients,
                   u32 count) {
    // The coefficients of some queries, times their power at the block's first weight.
    __shared__ Ext scaled[THREADS];
    WideSum added;
    for (u32 first = 0; first < count; first += THREADS) {
        if (first != 0) __syncthreads();
        u32 own = first + threadIdx.x;
        if (own < count) {
            scaled[threadIdx.x] = coefficients[own] * power(points[own], blockIdx.x * THREADS);
        }
        __syncthreads();
        for (u32 query = first; query < min(count, first + THREADS); query++) {
            added.add(scaled[query - first], powers[query * THREADS + threadIdx.x]);
        }
    }
    u32 entry = thread_index();
    if (entry < sum.length) sum.weights[entry] = sum.weights[entry] + added.total();
}
