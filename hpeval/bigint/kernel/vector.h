/* Vectors of LANES doubles. The including file defines LANES, and FUSED(a, b, c) if it has an instruction for
 * ab + c. Adding ROUNDER to a number below 2^51 rounds it to an integer, which its low bits then hold. */
#ifndef HPEVAL_VECTOR_H
#define HPEVAL_VECTOR_H

#include <string.h>
#ifdef __aarch64__
#include <arm_neon.h>
#endif

#include "transform.h"

#ifdef __FAST_MATH__
#error "The kernel relies on every rounding being the one written."
#endif

#define INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#define FOR_UNROLLED _Pragma("clang loop unroll(full)") for
#else
#define FOR_UNROLLED _Pragma("GCC unroll 8") for
#endif
#define ROUNDER 0x1.8p52

typedef double Vector __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t Integers __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t Words __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#if LANES == 4
#define EACH_LANE(f) \
    { f(0), f(1), f(2), f(3) }
#else
#define EACH_LANE(f) \
    { f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7) }
#endif

INLINE Vector splat(double x) {
#define SAME(lane) x
    return (Vector)EACH_LANE(SAME);
}

INLINE Vector fused(Vector a, Vector b, Vector c) {
#ifdef FUSED
    return FUSED(a, b, c);
#elif defined(__aarch64__) /* Left to itself, GCC does half of these a lane at a time. */
    union {
        Vector whole;
        float64x2_t pairs[LANES / 2];
    } x = {a}, y = {b}, z = {c};
    FOR_UNROLLED (int k = 0; k < LANES / 2; k++) z.pairs[k] = vfmaq_f64(z.pairs[k], x.pairs[k], y.pairs[k]);
    return z.whole;
#else
#define FUSED_LANE(lane) __builtin_fma(a[lane], b[lane], c[lane])
    return (Vector)EACH_LANE(FUSED_LANE);
#endif
}

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (Integers){__VA_ARGS__})
#endif
#if LANES == 4
#define EVENS 0, 2, 4, 6
#define ODDS 1, 3, 5, 7
#define LAST_OF_FIRST_ON 3, 4, 5, 6
#else
#define EVENS 0, 2, 4, 6, 8, 10, 12, 14
#define ODDS 1, 3, 5, 7, 9, 11, 13, 15
#define LAST_OF_FIRST_ON 7, 8, 9, 10, 11, 12, 13, 14
#endif

#ifndef TRANSPOSES
/* Each round rotates the bits of an entry's place by one. */
INLINE void load_transposed(Vector *to, const Vector *from) {
    Vector x[LANES];
    FOR_UNROLLED (int i = 0; i < LANES; i++) to[i] = from[i];
    FOR_UNROLLED (int round = 1; round < LANES; round *= 2) {
        FOR_UNROLLED (int i = 0; i < LANES; i++) x[i] = to[i];
        FOR_UNROLLED (int i = 0; i < LANES / 2; i++) {
            to[i] = SHUFFLE(x[2 * i], x[2 * i + 1], EVENS);
            to[i + LANES / 2] = SHUFFLE(x[2 * i], x[2 * i + 1], ODDS);
        }
    }
}

INLINE void store_transposed(Vector *to, const Vector *from) { load_transposed(to, from); }
#endif

#endif
