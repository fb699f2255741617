/* The transform for AVX-512. */
#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f"))), apply_to = function)
#else
#pragma GCC target("avx512f")
#endif

#define LANES 8
#define LANE_VALUES(x) {x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]}
typedef __m512d Vector;

static inline Vector all(double x) { return _mm512_set1_pd(x); }
static inline Vector plus_product(Vector sum, Vector a, Vector b) { return _mm512_fmadd_pd(a, b, sum); }
static inline Vector minus_product(Vector sum, Vector a, Vector b) { return _mm512_fnmadd_pd(a, b, sum); }

/* Three perfect unshuffles of the 64 entries exchange the three bits of the row and of the column. */
static inline void transpose(Vector *target, int target_stride, const Vector *source, int source_stride) {
    const __m512i even = _mm512_set_epi64(14, 12, 10, 8, 6, 4, 2, 0), odd = _mm512_set_epi64(15, 13, 11, 9, 7, 5, 3, 1);
    Vector rows[4][LANES];
    for (int i = 0; i < LANES; i++) rows[0][i] = source[i * source_stride];
#pragma GCC unroll 12
    for (int step = 0; step < 12; step++) {
        int round = step / 4, i = step % 4;
        rows[round + 1][i] = _mm512_permutex2var_pd(rows[round][2 * i], even, rows[round][2 * i + 1]);
        rows[round + 1][i + 4] = _mm512_permutex2var_pd(rows[round][2 * i], odd, rows[round][2 * i + 1]);
    }
    for (int i = 0; i < LANES; i++) target[i * target_stride] = rows[3][i];
}

#include "passes.h"

const Variant avx512_variant = {"avx512", LANES, 250, spread, convolve, collect, recombine};

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
