// The verifier's transcript, taken over after a challenge: keyed BLAKE3, whose output gives the
// next key and then the challenges. One thread at a time may use it.
#pragma once
#include "blake3.cuh"
#include "field.cuh"

// All but the key starts as zeros.
struct Transcript {
    Digest key;
    Digest chain;
    // The last block absorbed. It is compressed once it is known whether another follows.
    Block block;
    Block output;
    // The roots of complete subtrees, largest first: enough for 64 MiB between two challenges.
    Digest subtrees[16];
    u32 subtree_count;
    u32 absorbed_words;
};
static_assert(sizeof(Transcript) == 720);

OUTLINE void compress_pending(Transcript& transcript, u32 counter, u32 bytes, u32 flags) {
    transcript.output =
        compress(transcript.chain, transcript.block, counter, bytes, flags | KEYED_HASH);
}

// Makes the parent of the smallest subtree and the last output the pending block.
INLINE void pop_subtree(Transcript& transcript) {
    const Digest& left = transcript.subtrees[--transcript.subtree_count];
    transcript.block = joined(left, chaining_value(transcript.output));
    transcript.chain = transcript.key;
}

// Readies the pending block, which is number `index`, and returns the flag of its place.
INLINE u32 start_block(Transcript& transcript, u32 index) {
    if (index % CHUNK_BLOCKS != 0) return 0;
    transcript.chain = transcript.key;
    return CHUNK_START;
}

INLINE void finish_block(Transcript& transcript, u32 index) {
    bool ends_chunk = (index + 1) % CHUNK_BLOCKS == 0;
    u32 flags = start_block(transcript, index) | (ends_chunk ? CHUNK_END : 0);
    compress_pending(transcript, index / CHUNK_BLOCKS, sizeof(Block), flags);
    transcript.chain = chaining_value(transcript.output);
    if (!ends_chunk) return;
    for (u32 chunks = (index + 1) / CHUNK_BLOCKS; chunks % 2 == 0; chunks /= 2) {
        pop_subtree(transcript);
        compress_pending(transcript, 0, sizeof(Block), PARENT);
    }
    transcript.subtrees[transcript.subtree_count++] = chaining_value(transcript.output);
}

OUTLINE void absorb(Transcript& transcript, const Ext* values, u32 count) {
    for (u32 i = 0; i < count; i++) {
        u32 words = transcript.absorbed_words;
        if (words != 0 && words % BLOCK_WORDS == 0) {
            finish_block(transcript, words / BLOCK_WORDS - 1);
        }
        u32* out = transcript.block.words + words % BLOCK_WORDS;
        Ext value = values[i];
        out[0] = to_canonical(value.c0), out[1] = to_canonical(value.c1);
        out[2] = to_canonical(value.c2), out[3] = to_canonical(value.c3);
        transcript.absorbed_words = words + 4;
    }
}

// Draws `count` challenges together.
OUTLINE void draw(Transcript& transcript, Ext* challenges, u32 count) {
    u32 words = transcript.absorbed_words;
    u32 index = words == 0 ? 0 : (words - 1) / BLOCK_WORDS;
    u32 filled = words - index * BLOCK_WORDS;
    for (u32 i = filled; i < BLOCK_WORDS; i++) transcript.block.words[i] = 0;
    u32 counter = index / CHUNK_BLOCKS, bytes = 4 * filled;
    u32 flags = start_block(transcript, index) | CHUNK_END;
    while (transcript.subtree_count != 0) {
        compress_pending(transcript, counter, bytes, flags);
        pop_subtree(transcript);
        counter = 0, bytes = sizeof(Block), flags = PARENT;
    }

    compress_pending(transcript, 0, bytes, flags | ROOT);
    transcript.key = chaining_value(transcript.output);
    transcript.absorbed_words = 0;
    F* coordinates = reinterpret_cast<F*>(challenges);
    for (u32 next = DIGEST_WORDS, found = 0; found < 4 * count; next++) {
        if (next % BLOCK_WORDS == 0) {
            compress_pending(transcript, next / BLOCK_WORDS, bytes, flags | ROOT);
        }
        u32 candidate = transcript.output.words[next % BLOCK_WORDS] & 0x7fffffff;
        if (candidate < P) coordinates[found++] = from_canonical(candidate);
    }
}
