// Building a tower from the leaves up.
#include "gates.cuh"
#include "matrices.cuh"

struct Step {
    Matrix input, output;
    const Gate* gates;
    u64 gate_count;
};
static_assert(sizeof(Step) == 64);

// Takes `count` steps in turn. A grid of several blocks may take only one.
KERNEL build_levels(const Step* steps, u32 count) {
    for (u32 index = 0; index < count; index++) {
        if (index != 0) __syncthreads();
        Step step = steps[index];
        Share share = share_of(step.output.rows);
        for (u32 row = share.first_row; row < step.output.rows; row += share.row_step) {
            for (u32 i = share.first_column; i < step.gate_count; i += share.column_step) {
                Gate gate = step.gates[i];
                Pair outputs = gate.apply([&](u32 column) { return step.input.get(row, column); });
                step.output.cell(row, gate.output) = outputs.first;
                if (gate.has_two_outputs()) step.output.cell(row, gate.output + 1) = outputs.second;
            }
        }
    }
}
