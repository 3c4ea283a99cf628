// One round of the sumcheck of `eq` times a layer's gates, combined by the powers of a weight.
//
// The bits of a vector's index are bound first, from the lowest, and then the lanes. Columns are
// folded in place, each round in the same pass as the next round's sums: a value stays in the first
// of the rows that it was folded from.
#pragma once
#include "gates.cuh"
#include "matrices.cuh"
#include "transcript.cuh"

constexpr u32 MAX_VARIABLES = 32;

enum LayerKind : u32 {
    // A layer of a tower that pairs up columns.
    COLUMNS,
    // One that pairs up vectors.
    VECTORS,
    // A zerocheck. Its gates are summed as they are, and the transcript ends with its rounds.
    ZEROCHECK,
};

struct Layer {
    Matrix input;
    const Gate* gates;
    // Two elements for each round, then the value of each column of the input.
    Ext* messages;
    u32 gate_count, variables;
    // How many of its first rounds are launches of their own.
    u32 long_rounds;
    LayerKind kind;
};
static_assert(sizeof(Layer) == 56);

// All but the point, the transcript's key and the pointers starts as zeros.
struct Sumcheck {
    // Where the layer's outputs have `values`.
    Ext point[MAX_VARIABLES];
    Ext inverses[MAX_VARIABLES];
    Ext challenges[MAX_VARIABLES];
    Ext weight, claim;
    // The combination of the gates on a row of padding.
    Ext on_padding;
    Transcript transcript;
    GridSum sum;
    Ext* values;
    // For each gate, the power of the weight that its first output has.
    Ext* powers;
};
static_assert(sizeof(Sumcheck) == 2400);

// How far apart the two rows are that `round` folds into one.
INLINE u32 distance(const Layer& layer, u32 round) {
    u32 vector_bits = layer.variables - LANE_BITS;
    return round < vector_bits ? LANES << round : 1 << (round - vector_bits);
}

// This thread's part of the round's constant and leading coefficient. The constant lacks
// `on_padding`: taking that from every pair leaves nothing to add for pairs that are not stored.
INLINE Pair round_sums(const Sumcheck& state, const Layer& layer, u32 round) {
    Matrix input = layer.input;
    u32 vector_bits = layer.variables - LANE_BITS, step = distance(layer, round);
    bool in_lanes = round >= vector_bits;
    u32 pairs = in_lanes ? LANES / (2 * step) : ((input.rows - 1) / (2 * step) + 1) * LANES;
    u32 last_step = round == 0 ? 0 : distance(layer, round - 1);
    auto folded = [&](u32 row, u32 column) {
        Ext value = input.get(row, column);
        if (round == 0 || row >= input.rows) return value;
        value = line(value, input.get(row + last_step, column), state.challenges[round - 1]);
        return input.cell(row, column) = value;
    };

    Pair sums = pair_of_zeros();
    Share share = share_of(pairs);
    if (share.first_column >= layer.gate_count) return sums;
    for (u32 pair = share.first_row; pair < pairs; pair += share.row_step) {
        u32 lane = in_lanes ? 0 : pair % LANES, rest = in_lanes ? pair : pair / LANES;
        u32 row = 2 * step * rest + lane;
        Pair of_pair = pair_of_zeros();
        if (share.first_column == 0) of_pair.first = ext_zero() - state.on_padding;
        for (u32 i = share.first_column; i < layer.gate_count; i += share.column_step) {
            Gate gate = layer.gates[i];
            Pair of_gate = gate.along(state.weight, [&](u32 column) {
                Ext low = folded(row, column);
                return Pair{low, folded(row + step, column) - low};
            });
            of_pair = of_pair + of_gate * state.powers[i];
        }
        // The unbound variables in the order of the point: those of the vectors, then the lanes.
        u32 index = in_lanes ? rest : rest | lane << (vector_bits - round - 1);
        sums = sums + of_pair * eq_at(state.point + round + 1, layer.variables - round - 1, index);
    }
    return sums;
}

// Sends the round's polynomial and draws its challenge, in one thread.
INLINE void play(Sumcheck& state, const Layer& layer, u32 round, Pair sums) {
    Ext constant = sums.first + state.on_padding, quadratic = sums.second;
    Ext linear = (state.claim - constant) * state.inverses[round] - quadratic;
    Ext* message = layer.messages + 2 * round;
    message[0] = linear, message[1] = quadratic;
    absorb(state.transcript, message, 2);
    draw(state.transcript, state.challenges + round, 1);
    Ext x = state.challenges[round];
    state.claim = constant + x * (linear + x * quadratic);
}
