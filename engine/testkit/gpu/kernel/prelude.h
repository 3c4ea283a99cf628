// CUDA's keywords and built-in functions in plain C++. Standard headers would slow every
// compilation, so there are none.
#pragma once
#include "abi.h"

#define __global__
#define __device__
#define __host__
#define __constant__
#define __grid_constant__
#define __launch_bounds__(...)
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))
#define __align__(bytes) __attribute__((aligned(bytes)))
// Blocks run one at a time, so one copy serves all. The driver fills it with garbage for each.
#define __shared__ static

namespace stand_in {
Place place;
}

#define threadIdx (static_cast<const stand_in::Dim&>(stand_in::place.thread))
#define blockIdx (static_cast<const stand_in::Dim&>(stand_in::place.block))
#define blockDim (static_cast<const stand_in::Dim&>(stand_in::place.block_size))
#define gridDim (static_cast<const stand_in::Dim&>(stand_in::place.grid_size))

// The counter names the place in the source, whatever the optimiser copies or merges.
#define __syncthreads() stand_in::place.barrier(__COUNTER__)

inline void __threadfence() { asm volatile("" ::: "memory"); }

// A thread yields only at a barrier, so every plain update is atomic.
#define STAND_IN_INTEGER(T)                                                          \
    inline T min(T a, T b) { return a < b ? a : b; }                                 \
    inline T max(T a, T b) { return a < b ? b : a; }                                 \
    inline T atomicExch(T* at, T value) { T old = *at; *at = value; return old; }    \
    inline T atomicAdd(T* at, T value) { return atomicExch(at, *at + value); }       \
    inline T atomicOr(T* at, T value) { return atomicExch(at, *at | value); }        \
    inline T atomicMin(T* at, T value) { return atomicExch(at, min(*at, value)); }   \
    inline T atomicMax(T* at, T value) { return atomicExch(at, max(*at, value)); }
STAND_IN_INTEGER(unsigned)
STAND_IN_INTEGER(unsigned long long)
#undef STAND_IN_INTEGER

inline unsigned __umulhi(unsigned a, unsigned b) { return 1ull * a * b >> 32; }

inline int __clz(int x) { return x == 0 ? 32 : __builtin_clz(x); }

inline int __popc(unsigned x) { return __builtin_popcount(x); }

inline unsigned __brev(unsigned x) {
    x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
    x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
    x = (x & 0x0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f);
    return __builtin_bswap32(x);
}

inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
    // The usual use, in a form that the compiler knows as a rotation.
    if (__builtin_constant_p(low == high) && low == high) {
        return low >> (shift & 31) | low << (-shift & 31);
    }
    return (1ull * high << 32 | low) >> (shift & 31);
}

namespace stand_in {

template <class T> constexpr bool is_pointer = false;
template <class T> constexpr bool is_pointer<T*> = true;

template <class T> void clear_padding(void* value) {
    __builtin_clear_padding(static_cast<T*>(value));
}

// Learns a kernel's parameters from its type.
template <auto kernel> struct Entry;

template <class... P, void (*kernel)(P...)> struct Entry<kernel> {
    static constexpr Parameter parameters[sizeof...(P) + 1] = {
        {sizeof(P), alignof(P), is_pointer<P>, clear_padding<P>}...};

    template <unsigned... index> static void run(void* const* arguments) {
        kernel(*static_cast<const P*>(arguments[index])...);
    }

    // Takes the arguments of `__launch_bounds__` after the name.
    static constexpr Kernel describe(const char* name, unsigned most_threads = 1024, int = 0) {
        return {name, most_threads, sizeof...(P), parameters, run<__integer_pack(sizeof...(P))...>};
    }
};

}  // namespace stand_in
