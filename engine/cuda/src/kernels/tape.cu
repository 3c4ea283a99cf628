// Running a chip's tape on every row of its table. All threads of a warp read the same term at the
// same time, and neighbouring cells.
#include "combinations.cuh"
#include "matrices.cuh"

struct Tape {
    // Affine function i is combination i of a row's cells, plus constant i.
    Combinations combinations;
    const Ext* constants;
    // Output i has the functions from outputs[i] to outputs[i + 1]: it is the first of them, plus
    // the others multiplied two by two.
    const u32* outputs;

    INLINE Ext affine(u32 index, const F* row) const {
        WideSum sum;
        for (u32 term = combinations.starts[index]; term < combinations.starts[index + 1]; term++) {
            F cell = row[u64(combinations.indices[term]) * BLOCK_ROWS];
            sum.add(combinations.coefficients[term], cell);
        }
        return constants[index] + sum.total();
    }

    INLINE Ext output(u32 index, const F* row) const {
        Ext sum = affine(outputs[index], row);
        for (u32 left = outputs[index] + 1; left < outputs[index + 1]; left += 2) {
            sum = sum + affine(left, row) * affine(left + 1, row);
        }
        return sum;
    }
};
static_assert(sizeof(Tape) == 40);

// Any grid. The outputs are the columns of `out`, whose rows past the table's get its padding.
KERNEL run_tape(Matrix out, Table table, Tape tape) {
    Share share = share_of(out.rows);
    for (u32 row = share.first_row; row < out.rows; row += share.row_step) {
        for (u32 i = share.first_column; i < out.width; i += share.column_step) {
            out.cell(row, i) = row < table.rows ? tape.output(i, table.row(row)) : out.padding[i];
        }
    }
}
