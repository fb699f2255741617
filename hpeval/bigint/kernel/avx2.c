/* The transform for AVX2 with FMA. */
#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#define LANE_VALUES(x) {x[0], x[1], x[2], x[3]}
typedef __m256d Vector;

static inline Vector all(double x) { return _mm256_set1_pd(x); }
static inline Vector plus_product(Vector sum, Vector a, Vector b) { return _mm256_fmadd_pd(a, b, sum); }
static inline Vector minus_product(Vector sum, Vector a, Vector b) { return _mm256_fnmadd_pd(a, b, sum); }

static inline void transpose(Vector *target, int target_stride, const Vector *source, int source_stride) {
    for (int half = 0; half < 2; half++) {
        const double *rows = (const double *)source + 2 * half;
        Vector even = _mm256_loadu2_m128d(rows + 8 * source_stride, rows);
        Vector odd = _mm256_loadu2_m128d(rows + 12 * source_stride, rows + 4 * source_stride);
        target[2 * half * target_stride] = _mm256_unpacklo_pd(even, odd);
        target[(2 * half + 1) * target_stride] = _mm256_unpackhi_pd(even, odd);
    }
}

#include "passes.h"

const Variant avx2_variant = {"avx2", LANES, 300, spread, convolve, collect, recombine};

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
