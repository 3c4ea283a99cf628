// Proving layers one after another, with the transcript on the device, so that the host waits only
// for the last. Long rounds take a grid each; all between them is one launch of one block.
#include "round.cuh"

// Draws the weight, and combines the claims about the layer's outputs.
INLINE void begin(Sumcheck& state, const Layer& layer) {
    if (threadIdx.x == 0) {
        state.weight = ext_one();
        if (layer.kind != ZEROCHECK) draw(state.transcript, &state.weight, 1);
    }
    __syncthreads();
    if (threadIdx.x < layer.variables) {
        state.inverses[threadIdx.x] = inverse(state.point[threadIdx.x]);
    }
    Pair sums = pair_of_zeros();
    for (u32 i = threadIdx.x; i < layer.gate_count; i += THREADS) {
        Gate gate = layer.gates[i];
        Ext weight = state.weight, claimed = state.values[gate.output];
        if (gate.has_two_outputs()) claimed = claimed + state.values[gate.output + 1] * weight;
        Pair padding = gate.apply([&](u32 column) { return layer.input.padding[column]; });
        state.powers[i] = power(weight, gate.output);
        sums = sums + Pair{claimed, padding.first + padding.second * weight} * state.powers[i];
    }
    sums = block_sum(sums);
    if (threadIdx.x == 0) state.claim = sums.first, state.on_padding = sums.second;
    __syncthreads();
}

// Sends the columns' values, and makes them the claims of the next layer.
INLINE void end(Sumcheck& state, const Layer& layer) {
    u32 width = layer.input.width, last = layer.variables - 1;
    Ext* sent = layer.messages + 2 * layer.variables;
    for (u32 column = threadIdx.x; column < width; column += THREADS) {
        Ext low = layer.input.cell(0, column), high = layer.input.cell(LANES / 2, column);
        state.values[column] = sent[column] = line(low, high, state.challenges[last]);
    }
    __syncthreads();
    if (threadIdx.x == 0) {
        if (layer.kind != ZEROCHECK) absorb(state.transcript, sent, width);
        Ext* point = state.point;
        if (layer.kind == VECTORS) {
            draw(state.transcript, point, 1);
            for (u32 column = 0; column < width / 2; column++) {
                state.values[column] = line(sent[column], sent[column + width / 2], *point);
            }
            point++;
        }
        for (u32 i = 0; i <= last; i++) point[i] = state.challenges[i];
    }
    __syncthreads();
}

// One block. Goes on from the start of layer `index`, or from after its long rounds if `resumed`,
// to the next long round or the end.
KERNEL short_rounds(Sumcheck* state, const Layer* layers, u32 count, u32 index, u32 resumed) {
    for (; index < count; index++, resumed = false) {
        const Layer& layer = layers[index];
        if (!resumed) {
            begin(*state, layer);
            if (layer.long_rounds != 0) return;
        }
        for (u32 round = layer.long_rounds; round < layer.variables; round++) {
            Pair sums = block_sum(round_sums(*state, layer, round));
            if (threadIdx.x == 0) play(*state, layer, round, sums);
            __syncthreads();
        }
        end(*state, layer);
    }
}

// Any grid. The block that finishes last plays the round.
KERNEL long_round(Sumcheck* state, const Layer* layer, u32 round) {
    Pair sums = round_sums(*state, *layer, round);
    if (grid_sum(state->sum, sums)) play(*state, *layer, round, sums);
}
