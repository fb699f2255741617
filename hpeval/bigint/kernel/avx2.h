/* The vectors of AVX2. */
#define LANES 4
#define FUSED _mm256_fmadd_pd

/* Halves cross over on their way from or to memory, which is cheaper than a shuffle. */
#define TRANSPOSES

static inline __attribute__((always_inline)) void load_transposed(void *to, const void *from) {
    _Pragma("GCC unroll 2") for (int half = 0; half < 4; half += 2) {
        const double *entries = (const double *)from + half;
        __m256d even = _mm256_loadu2_m128d(entries + 8, entries), odd = _mm256_loadu2_m128d(entries + 12, entries + 4);
        ((__m256d_u *)to)[half] = _mm256_unpacklo_pd(even, odd),
                    ((__m256d_u *)to)[half + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

static inline __attribute__((always_inline)) void store_transposed(void *to, const void *from) {
    _Pragma("GCC unroll 2") for (int half = 0; half < 4; half += 2) {
        double *entries = (double *)to + half;
        __m256d first = ((const __m256d_u *)from)[half], second = ((const __m256d_u *)from)[half + 1];
        _mm256_storeu2_m128d(entries + 8, entries, _mm256_unpacklo_pd(first, second));
        _mm256_storeu2_m128d(entries + 12, entries + 4, _mm256_unpackhi_pd(first, second));
    }
}
