/* The vectors of AVX2. */
#define LANES 4
#define FUSED _mm256_fmadd_pd

/* Halves cross over on their way from or to memory, which is cheaper than a shuffle. */
#define TRANSPOSES
#define load_transposed(to, from)                                                                     \
    for (int half = 0; half < 4; half += 2) {                                                         \
        const double *entries = (const double *)(from) + half;                                        \
        __m256d even = _mm256_loadu2_m128d(entries + 8, entries);                                     \
        __m256d odd = _mm256_loadu2_m128d(entries + 12, entries + 4);                                 \
        (to)[half] = _mm256_unpacklo_pd(even, odd), (to)[half + 1] = _mm256_unpackhi_pd(even, odd);   \
    }
#define store_transposed(to, from)                                                                    \
    for (int half = 0; half < 4; half += 2) {                                                         \
        double *entries = (double *)(to) + half;                                                      \
        _mm256_storeu2_m128d(entries + 8, entries, _mm256_unpacklo_pd((from)[half], (from)[half + 1])); \
        _mm256_storeu2_m128d(entries + 12, entries + 4, _mm256_unpackhi_pd((from)[half], (from)[half + 1])); \
    }
