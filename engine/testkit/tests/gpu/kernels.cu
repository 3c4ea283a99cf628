// Kernels for the stand-in's own tests, right and wrong.
#include "lib/entry.cuh"

struct alignas(16) Scaling {
    unsigned* words;
    unsigned factor, offset;
};

struct alignas(16) Padded {
    unsigned* words;
};

struct Huge {
    unsigned words[1024];
};

__constant__ unsigned zeros[4] = {0, 0, 0, 0};

template <unsigned size> __device__ __forceinline__ unsigned* scratch() {
    __shared__ unsigned words[size];
    return words;
}

KERNEL scale(unsigned char bump, Scaling by) {
    unsigned i = (blockIdx.y * gridDim.x + blockIdx.x) * blockDim.x + threadIdx.x;
    by.words[i] = i * by.factor + by.offset + bump + zeros[i % 4];
}

// Passes the threads' numbers round the block, one place a step.
KERNEL rotate(unsigned* out, unsigned steps) {
    unsigned *ring = scratch<256>(), value = threadIdx.x;
    for (unsigned step = 0; step < steps; step++) {
        ring[threadIdx.x] = value;
        __syncthreads();
        value = ring[(threadIdx.x + 1) % 256];
        __syncthreads();
    }
    out[threadIdx.x] = value;
}

KERNEL rotate_without_barrier(unsigned* out) {
    scratch<256>()[threadIdx.x] = threadIdx.x;
    out[threadIdx.x] = scratch<256>()[(threadIdx.x + 1) % 256];
}

KERNEL count_threads(unsigned* out, unsigned clear) {
    static __shared__ unsigned count;
    if (clear && threadIdx.x == 0) count = 0;
    __syncthreads();
    atomicAdd(&count, 1u);
    __syncthreads();
    out[blockIdx.x] = count;
}

KERNEL list_blocks(unsigned* out) {
    if (threadIdx.x == 0) out[1 + atomicAdd(out, 1u)] = blockIdx.x;
}

KERNEL intrinsics(unsigned* out, unsigned x) {
    unsigned values[] = {__umulhi(x, x), __brev(x), unsigned(__clz(x)), unsigned(__clz(0)),
                         __funnelshift_r(x, 0xab, 40), __funnelshift_r(x, x, 8), min(x, 7u)};
    if (threadIdx.x < 7) out[threadIdx.x] = values[threadIdx.x];
}

KERNEL return_early(unsigned*, unsigned survivors) {
    if (threadIdx.x >= survivors) return;
    __syncthreads();
}

KERNEL split_barrier() {
    if (threadIdx.x % 2) __syncthreads();
    else __syncthreads();
}

KERNEL write_at(unsigned* out, unsigned index) { out[index] = 1; }

KERNEL write_padded(Padded out) { out.words[0] = 1; }

KERNEL read_at(unsigned* out, unsigned index) { out[0] = out[index]; }

KERNEL read_shared_at(unsigned* out, unsigned index) { out[0] = scratch<256>()[index]; }

KERNEL read_wide_at(unsigned* out, unsigned index) {
    out[0] = reinterpret_cast<Scaling*>(out + index)->factor;
}

KERNEL shift_by(unsigned* out, unsigned bits) { out[0] = 1u << bits; }

KERNEL hoard_shared(unsigned* out) { out[0] = scratch<12 * 1024 + 1>()[threadIdx.x]++; }

KERNEL take_too_much(unsigned*, Huge) {}

#if 0
KERNEL left_out() {}
#endif
