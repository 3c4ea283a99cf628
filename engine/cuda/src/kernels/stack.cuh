// The committed polynomial, which is read from the tables where they lie.
#pragma once
#include "field.cuh"

// One column of one block of a table.
struct alignas(16) StackedBlock {
    const F* cells;
    // Among the committed columns of all chips, and among its table's blocks.
    u32 column, block;
};
static_assert(sizeof(StackedBlock) == 16);

// Zeros follow its blocks.
struct Stack {
    const StackedBlock* blocks;
    u64 count;
};
static_assert(sizeof(Stack) == 16);
