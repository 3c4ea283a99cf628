// BabyBear and its extension by x^4 = 11. Elements are stored as Plonky3 stores them, reduced and
// in Montgomery form, so tables are copied to the device as they are.
#pragma once
#include "launch.cuh"

constexpr u32 P = 0x78000001;
// The inverse of P modulo 2^32.
constexpr u32 P_INVERSE = 0x88000001;
// The stored forms of 1, 11 and 2^32.
constexpr u32 ONE = (1ull << 32) % P;
constexpr u32 ELEVEN = 11ull * ONE % P;
constexpr u32 RADIX = u64(ONE) * ONE % P;

struct F {
    u32 stored;
};

// x / 2^32, for x below P * 2^32.
INLINE F reduce(u64 x) {
    u32 difference = u32(x >> 32) - __umulhi(u32(x) * P_INVERSE, P);
    return {min(difference, difference + P)};
}

// Brings x from below 2P * 2^32 to below P * 2^32.
INLINE u64 shorten(u64 x) {
    u32 high = u32(x >> 32);
    return u64(min(high, high - P)) << 32 | u32(x);
}

INLINE u64 wide_product(F a, F b) { return u64(a.stored) * b.stored; }
INLINE F operator*(F a, F b) { return reduce(wide_product(a, b)); }
INLINE F operator+(F a, F b) { return {min(a.stored + b.stored, a.stored + b.stored - P)}; }
INLINE F operator-(F a, F b) { return {min(a.stored - b.stored, a.stored - b.stored + P)}; }
INLINE F operator-(F a) { return F{0} - a; }
INLINE u32 to_canonical(F a) { return reduce(a.stored).stored; }
INLINE F from_canonical(u32 a) { return F{a} * F{RADIX}; }

struct alignas(16) Ext {
    F c0, c1, c2, c3;
};

INLINE Ext embed(F a) { return {a, {0}, {0}, {0}}; }
INLINE Ext ext_zero() { return embed({0}); }
INLINE Ext ext_one() { return embed({ONE}); }
INLINE Ext operator+(Ext a, Ext b) { return {a.c0 + b.c0, a.c1 + b.c1, a.c2 + b.c2, a.c3 + b.c3}; }
INLINE Ext operator-(Ext a, Ext b) { return {a.c0 - b.c0, a.c1 - b.c1, a.c2 - b.c2, a.c3 - b.c3}; }
INLINE Ext operator*(Ext a, F b) { return {a.c0 * b, a.c1 * b, a.c2 * b, a.c3 * b}; }

// Four products are below 4P^2, so they share one reduction.
INLINE F dot(Ext a, F b0, F b1, F b2, F b3) {
    u64 low = wide_product(a.c0, b0) + wide_product(a.c1, b1);
    return reduce(shorten(low + wide_product(a.c2, b2) + wide_product(a.c3, b3)));
}

INLINE Ext operator*(Ext a, Ext b) {
    F w1 = b.c1 * F{ELEVEN}, w2 = b.c2 * F{ELEVEN}, w3 = b.c3 * F{ELEVEN};
    return {dot(a, b.c0, w3, w2, w1), dot(a, b.c1, b.c0, w3, w2), dot(a, b.c2, b.c1, b.c0, w3),
            dot(a, b.c3, b.c2, b.c1, b.c0)};
}

// The line through two values, at x.
INLINE Ext line(Ext at_zero, Ext at_one, Ext x) { return at_zero + (at_one - at_zero) * x; }

template <class T>
INLINE T times_power(T result, T base, u32 exponent) {
    for (; exponent != 0; exponent >>= 1, base = base * base) {
        if (exponent & 1) result = result * base;
    }
    return result;
}

INLINE F power(F base, u32 exponent) { return times_power(F{ONE}, base, exponent); }
INLINE Ext power(Ext base, u32 exponent) { return times_power(ext_one(), base, exponent); }

// The inverse, or zero for zero: the three other conjugates over the norm.
INLINE Ext inverse(Ext a) {
    Ext conjugate = {a.c0, -a.c1, a.c2, -a.c3};
    Ext even = a * conjugate;
    Ext others = conjugate * Ext{even.c0, {0}, -even.c2, {0}};
    return others * power((a * others).c0, P - 2);
}

// The multilinear polynomial that is one at `index` and zero at all others, at `point`.
INLINE Ext eq_at(const Ext* point, u32 variables, u32 index) {
    Ext product = ext_one();
    for (u32 bit = 0; bit < variables; bit++) {
        product = product * (index >> bit & 1 ? point[bit] : ext_one() - point[bit]);
    }
    return product;
}

// A sum of extension elements times base elements, reduced once at the end.
struct WideSum {
    u64 c0 = 0, c1 = 0, c2 = 0, c3 = 0;

    INLINE void add(Ext weight, F value) {
        c0 = shorten(c0 + wide_product(weight.c0, value));
        c1 = shorten(c1 + wide_product(weight.c1, value));
        c2 = shorten(c2 + wide_product(weight.c2, value));
        c3 = shorten(c3 + wide_product(weight.c3, value));
    }

    INLINE Ext total() const { return {reduce(c0), reduce(c1), reduce(c2), reduce(c3)}; }
};
