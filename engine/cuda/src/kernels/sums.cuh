// Adding up two elements from every thread of a block, or of a grid.
#pragma once
#include "field.cuh"

struct Pair {
    Ext first, second;
};

INLINE Pair operator+(Pair a, Pair b) { return {a.first + b.first, a.second + b.second}; }
INLINE Pair operator*(Pair a, Ext b) { return {a.first * b, a.second * b}; }
INLINE Pair pair_of_zeros() { return {ext_zero(), ext_zero()}; }

// The sum over the block, in its first thread. All threads call it, and pass a barrier before they
// call it again.
INLINE Pair block_sum(Pair own) {
    __shared__ Pair parts[THREADS];
    parts[threadIdx.x] = own;
    __syncthreads();
    if (threadIdx.x < 16) {
        for (u32 i = threadIdx.x + 16; i < THREADS; i += 16) own = own + parts[i];
        parts[threadIdx.x] = own;
    }
    __syncthreads();
    if (threadIdx.x == 0) {
        for (u32 i = 1; i < 16; i++) own = own + parts[i];
    }
    return own;
}

// Where blocks meet. It is all zeros between launches.
struct alignas(16) GridSum {
    u64 coordinates[8];
    u32 finished_blocks;
};
static_assert(sizeof(GridSum) == 80);

INLINE void add_to(u64* sums, Ext value) {
    atomicAdd(sums, u64(value.c0.stored)), atomicAdd(sums + 1, u64(value.c1.stored));
    atomicAdd(sums + 2, u64(value.c2.stored)), atomicAdd(sums + 3, u64(value.c3.stored));
}

INLINE F take(u64* sum) { return {u32(atomicExch(sum, 0ull) % P)}; }
INLINE Ext take_four(u64* sums) {
    return {take(sums), take(sums + 1), take(sums + 2), take(sums + 3)};
}

// Returns true in one thread, after all others are done, and there makes `own` the grid's sum.
INLINE bool grid_sum(GridSum& sum, Pair& own) {
    own = block_sum(own);
    if (threadIdx.x != 0) return false;
    add_to(sum.coordinates, own.first);
    add_to(sum.coordinates + 4, own.second);
    __threadfence();
    if (atomicAdd(&sum.finished_blocks, 1u) + 1 != gridDim.x) return false;
    __threadfence();
    sum.finished_blocks = 0;
    own = {take_four(sum.coordinates), take_four(sum.coordinates + 4)};
    return true;
}
