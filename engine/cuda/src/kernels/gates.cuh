// The gates of a layer. No two of them read the same column.
#pragma once
#include "sums.cuh"

enum GateKind : u32 {
    // Column a.
    COPY,
    // a * b.
    PRODUCT,
    // Denominator and numerator of 1 / a + 1 / b.
    UNIT_SUM,
    // The same for two fractions, whose numerators are in the columns after a and b.
    SUM,
};

struct alignas(16) Gate {
    GateKind kind;
    u32 a, b;
    // The first of its columns in the level above.
    u32 output;

    INLINE bool has_two_outputs() const { return kind >= UNIT_SUM; }

    // Its outputs, where column i is `input(i)`. A second one that it lacks is zero.
    template <class Input>
    INLINE Pair apply(Input input) const {
        Ext left = input(a);
        if (kind == COPY) return {left, ext_zero()};
        Ext right = input(b), product = left * right;
        if (kind == PRODUCT) return {product, ext_zero()};
        if (kind == UNIT_SUM) return {product, left + right};
        return {product, input(a + 1) * right + input(b + 1) * left};
    }

    // Its first output plus `weight` times its second, along a line: the value at zero, and the
    // coefficient of the square. `input(i)`, which is called once, gives a column's value at zero
    // and its slope.
    template <class Input>
    INLINE Pair along(const Ext& weight, Input input) const {
        Pair left = input(a);
        if (kind == COPY) return {left.first, ext_zero()};
        Pair right = input(b);
        if (kind == SUM) {
            Pair cross = times(input(b + 1), left);
            cross = cross + times(input(a + 1), right);
            return times(left, right) + cross * weight;
        }
        Pair product = times(left, right);
        if (kind == UNIT_SUM) product.first = product.first + (left.first + right.first) * weight;
        return product;
    }

    static INLINE Pair times(Pair x, Pair y) { return {x.first * y.first, x.second * y.second}; }
};
static_assert(sizeof(Gate) == 16);
