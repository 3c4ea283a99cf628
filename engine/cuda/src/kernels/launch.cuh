// What every kernel assumes of its launch, and how threads divide rows and columns.
#pragma once

using u32 = unsigned int;
using u64 = unsigned long long;

// Two blocks must fit a multiprocessor. Unless it is told so, the compiler may spill to fit more.
#define KERNEL extern "C" __global__ void __launch_bounds__(256, 2)
#define INLINE __device__ __forceinline__
// For what is large and called from many places. Compiling takes far longer otherwise.
#define OUTLINE __device__ __noinline__

// The threads of every block.
constexpr u32 THREADS = 256;
// Rows in a vector, and in a block of a table, as the protocol defines them.
constexpr u32 LANE_BITS = 4;
constexpr u32 LANES = 16;
constexpr u32 BLOCK_ROWS = 256;
constexpr u32 BLOCK_VECTORS = BLOCK_ROWS / LANES;

INLINE u32 thread_index() { return blockIdx.x * THREADS + threadIdx.x; }
INLINE u32 thread_count() { return gridDim.x * THREADS; }

// A thread's part of some rows and columns. Threads take whole rows unless there are too few.
struct Share {
    u32 first_row, row_step, first_column, column_step;
};

INLINE Share share_of(u32 rows) {
    u32 across = min(thread_count(), rows);
    u32 groups = thread_count() / across, group = thread_index() / across;
    return {group < groups ? thread_index() % across : rows, across, group, groups};
}
