/* The vectors of AVX2. */
#define LANES 4
#define FUSED _mm256_fmadd_pd
#define TRANSPOSES
#include "vector.h"

/* Halves cross over on their way from or to memory, which is cheaper than a shuffle. */
INLINE Vector load_halves(const void *low, const void *high) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}

INLINE void store_halves(double *low, double *high, Vector x) {
    _mm_storeu_pd(low, _mm256_castpd256_pd128(x)), _mm_storeu_pd(high, _mm256_extractf128_pd(x, 1));
}

INLINE void load_transposed(Vector *to, const Vector *from) {
    FOR_UNROLLED (int half = 0; half < 4; half += 2) {
        const double *entries = (const double *)from + half;
        Vector even = load_halves(entries, entries + 8), odd = load_halves(entries + 4, entries + 12);
        to[half] = _mm256_unpacklo_pd(even, odd), to[half + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

INLINE void store_transposed(Vector *to, const Vector *from) {
    FOR_UNROLLED (int half = 0; half < 4; half += 2) {
        double *entries = (double *)to + half;
        store_halves(entries, entries + 8, _mm256_unpacklo_pd(from[half], from[half + 1]));
        store_halves(entries + 4, entries + 12, _mm256_unpackhi_pd(from[half], from[half + 1]));
    }
}
