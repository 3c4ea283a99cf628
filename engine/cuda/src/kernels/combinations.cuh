// A sparse matrix over the extension field.
#pragma once
#include "field.cuh"

// Combination i has the terms from starts[i] to starts[i + 1].
struct Combinations {
    const u32* starts;
    const u32* indices;
    const Ext* coefficients;
};
static_assert(sizeof(Combinations) == 24);
