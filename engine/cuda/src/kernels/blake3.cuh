// The compression function of BLAKE3, after section 2.2 of its specification.
#pragma once
#include "launch.cuh"

constexpr u32 CHUNK_START = 1, CHUNK_END = 2, PARENT = 4, ROOT = 8, KEYED_HASH = 16;
constexpr u32 DIGEST_WORDS = 8, BLOCK_WORDS = 16, CHUNK_BLOCKS = 16;

struct alignas(16) Digest {
    u32 words[DIGEST_WORDS];
};

// A block of input, or of output: a chaining value, and eight more words.
struct alignas(16) Block {
    u32 words[BLOCK_WORDS];
};

INLINE Digest initial_value() {
    return {{0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab,
             0x5be0cd19}};
}

INLINE Block joined(const Digest& left, const Digest& right) {
    Block block;
#pragma unroll
    for (u32 i = 0; i < DIGEST_WORDS; i++) {
        block.words[i] = left.words[i];
        block.words[DIGEST_WORDS + i] = right.words[i];
    }
    return block;
}

INLINE Digest chaining_value(const Block& output) {
    const u32* w = output.words;
    return {{w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]}};
}

INLINE u32 rotate_right(u32 word, u32 bits) { return __funnelshift_r(word, word, bits); }

INLINE void mix(u32& a, u32& b, u32& c, u32& d, u32 x, u32 y) {
    a += b + x, d = rotate_right(d ^ a, 16);
    c += d, b = rotate_right(b ^ c, 12);
    a += b + y, d = rotate_right(d ^ a, 8);
    c += d, b = rotate_right(b ^ c, 7);
}

INLINE Block compress(const Digest& chain, Block block, u32 counter, u32 bytes, u32 flags) {
    Block state = joined(chain, initial_value());
    u32* v = state.words;
    const u32* m = block.words;
    v[12] = counter, v[13] = 0, v[14] = bytes, v[15] = flags;
#pragma unroll
    for (u32 round = 0; round < 7; round++) {
        mix(v[0], v[4], v[8], v[12], m[0], m[1]);
        mix(v[1], v[5], v[9], v[13], m[2], m[3]);
        mix(v[2], v[6], v[10], v[14], m[4], m[5]);
        mix(v[3], v[7], v[11], v[15], m[6], m[7]);
        mix(v[0], v[5], v[10], v[15], m[8], m[9]);
        mix(v[1], v[6], v[11], v[12], m[10], m[11]);
        mix(v[2], v[7], v[8], v[13], m[12], m[13]);
        mix(v[3], v[4], v[9], v[14], m[14], m[15]);
        Block permuted = {{m[2], m[6], m[3], m[10], m[7], m[0], m[4], m[13], m[1], m[11], m[12],
                           m[5], m[9], m[14], m[15], m[8]}};
        block = permuted;
    }
#pragma unroll
    for (u32 i = 0; i < DIGEST_WORDS; i++) {
        v[i] ^= v[DIGEST_WORDS + i];
        v[DIGEST_WORDS + i] ^= chain.words[i];
    }
    return state;
}

// The hash of a message of one block.
INLINE Digest hash_block(const Block& block, u32 bytes) {
    u32 flags = CHUNK_START | CHUNK_END | ROOT;
    return chaining_value(compress(initial_value(), block, 0, bytes, flags));
}
