// A chip's table, and the matrices of extension elements that are made from it.
#pragma once
#include "field.cuh"

// Block by block, and within a block column by column. Cells past the last row are zero.
struct Table {
    const F* cells;
    u32 rows, width;

    // The row's first cell. The others follow at steps of BLOCK_ROWS.
    INLINE const F* row(u32 index) const {
        return cells + u64(index / BLOCK_ROWS) * width * BLOCK_ROWS + index % BLOCK_ROWS;
    }
};
static_assert(sizeof(Table) == 16);

// Vector by vector, and within a vector column by column. So the same cells at twice the width are
// the even and the odd vectors side by side.
struct Matrix {
    Ext* cells;
    // Stands for every row past the stored ones.
    const Ext* padding;
    // The stored rows, which are whole vectors.
    u32 rows, width;

    INLINE Ext& cell(u32 row, u32 column) const {
        return cells[(u64(row / LANES) * width + column) * LANES + row % LANES];
    }

    INLINE Ext get(u32 row, u32 column) const {
        return *(row < rows ? &cell(row, column) : padding + column);
    }
};
static_assert(sizeof(Matrix) == 24);
