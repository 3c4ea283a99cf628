// For the self-test: the arithmetic and the transcript on inputs that proofs rarely give them.
#include "transcript.cuh"

// One thread for each of `count` pairs of `inputs`, which get five results each.
KERNEL probe_arithmetic(Ext* results, const Ext* inputs, u32 count) {
    if (thread_index() >= count) return;
    Ext a = inputs[2 * thread_index()], b = inputs[2 * thread_index() + 1];
    Ext* out = results + 5 * thread_index();
    WideSum sum;
    for (u32 i = 0; i < 9; i++) sum.add(a, b.c0);
    out[0] = a + b, out[1] = a - b, out[2] = a * b, out[3] = inverse(a), out[4] = sum.total();
}

// One block. For each of `count` lengths, it absorbs so many `values` and draws `each` challenges.
KERNEL probe_transcript(Ext* challenges, u32 each, Transcript* transcript, const Ext* values,
                        const u32* lengths, u32 count) {
    if (threadIdx.x != 0) return;
    for (u32 i = 0; i < count; i++) {
        absorb(*transcript, values, lengths[i]);
        draw(*transcript, challenges + i * each, each);
    }
}
