/* Transforms modulo a prime p < 2^49 on vectors of doubles. Included once for each instruction set.
 *
 * All values are integers, and sizes below are in units of p. If |a||w| < 4, `times` returns a w modulo p
 * exactly, of size at most 1/2 + |a||w|/8: the rounded quotient is below 2^51 and off by at most that much,
 * and the two fused operations have no error. Roots have size at most 0.54, so |a| < 7.4 gives at most
 * 1/2 + 0.068|a|. With one `reduce` in four values, forward butterflies then keep sizes under 1.8, and inverse
 * ones under 1.4; and two transformed values can be multiplied, as 1.8^2 < 4. */
#include <string.h>

#include "transform.h"

#define INLINE static inline __attribute__((always_inline))
#define ROUNDER 0x1.8p52 /* Adding it rounds a number below 2^51 to an integer, kept in the low bits. */

typedef struct { Vector p, reciprocal; } Modulus;

INLINE Modulus modulus_of(const Prime *prime) { return (Modulus){all(prime->modulus), all(1.0 / prime->modulus)}; }

INLINE Vector reduce(Vector a, Modulus m) { return minus_product(a, plus_product(all(ROUNDER), a, m.reciprocal) - ROUNDER, m.p); }

INLINE Vector times(Vector a, Vector w, Modulus m) {
    Vector rounded = a * w;
    return reduce(rounded, m) - minus_product(rounded, a, w);
}

/* The roots of the columns are the same in every lane. Those of a group of rows differ by lane, and are
 * indexed as a heap: block 1 is the whole row. Either way, block j splits into 2j and 2j + 1. */
typedef struct { const double *shared; const Vector *by_lane; } Roots;

INLINE Vector root_at(Roots roots, bool by_lane, size_t j) { return by_lane ? roots.by_lane[j] : all(roots.shared[j]); }

/* One level on a block of 2 * half vectors. */
INLINE void split_in_two(Vector *x, size_t half, size_t count, Vector w, Modulus m) {
    for (size_t i = 0; i < count; i++) {
        Vector low = reduce(x[i], m), high = times(x[half + i], w, m);
        x[i] = low + high, x[half + i] = low - high;
    }
}

INLINE void join_two(Vector *x, size_t half, size_t count, Vector w, Modulus m) {
    for (size_t i = 0; i < count; i++) {
        Vector left = x[i], right = x[half + i];
        x[i] = reduce(left + right, m), x[half + i] = times(left - right, w, m);
    }
}

/* Two levels on `blocks` blocks of 4n vectors, numbered from j. */
INLINE void split_in_four(Vector *x, size_t n, size_t blocks, size_t j, Roots roots, bool by_lane, Modulus m) {
    for (size_t last = j + blocks; j < last; j++, x += 4 * n) {
        Vector w = root_at(roots, by_lane, j);
        Vector w_left = root_at(roots, by_lane, 2 * j), w_right = root_at(roots, by_lane, 2 * j + 1);
        for (size_t i = 0; i < n; i++) {
            Vector b = x[n + i], d = times(x[3 * n + i], w, m), c = times(x[2 * n + i], w, m), a = reduce(x[i], m);
            Vector left = times(b + d, w_left, m), right = times(b - d, w_right, m);
            x[i] = a + c + left, x[n + i] = a + c - left, x[2 * n + i] = a - c + right, x[3 * n + i] = a - c - right;
        }
    }
}

INLINE void join_four(Vector *x, size_t n, size_t blocks, size_t j, Roots roots, bool by_lane, Modulus m) {
    for (size_t last = j + blocks; j < last; j++, x += 4 * n) {
        Vector w = root_at(roots, by_lane, j);
        Vector w_left = root_at(roots, by_lane, 2 * j), w_right = root_at(roots, by_lane, 2 * j + 1);
        for (size_t i = 0; i < n; i++) {
            Vector a = x[i], b = x[n + i], c = x[2 * n + i], d = x[3 * n + i];
            Vector left = times(a - b, w_left, m), right = times(c - d, w_right, m);
            x[i] = reduce((a + b) + (c + d), m), x[2 * n + i] = times((a + b) - (c + d), w, m);
            x[n + i] = left + right, x[3 * n + i] = times(left - right, w, m);
        }
    }
}

/* forward_KIND and inverse_KIND take block j, of n vectors, to and from its blocks of `last` vectors. They go
 * depth first until a block fits in the first cache. The inverse leaves a factor n/last. */
#define DEFINE_TRANSFORMS(kind, by_lane, last)                                                             \
    static void forward_##kind(Vector *x, size_t n, size_t j, Roots roots, const Prime *prime) {           \
        Modulus m = modulus_of(prime);                                                                     \
        if (ceiling_log2(n / last) % 2) {                                                                  \
            split_in_two(x, n / 2, n / 2, root_at(roots, by_lane, j), m);                                  \
            for (int k = 0; k < 2; k++) forward_##kind(x + k * n / 2, n / 2, 2 * j + k, roots, prime);     \
        } else if (n * sizeof *x > CACHED_BYTES) {                                                         \
            split_in_four(x, n / 4, 1, j, roots, by_lane, m);                                              \
            for (int k = 0; k < 4; k++) forward_##kind(x + k * n / 4, n / 4, 4 * j + k, roots, prime);     \
        } else if (n > last) {                                                                             \
            size_t blocks = 1;                                                                             \
            for (; n > 4 * last; n /= 4, blocks *= 4) split_in_four(x, n / 4, blocks, j * blocks, roots, by_lane, m); \
            split_in_four(x, last, blocks, j * blocks, roots, by_lane, m);                                 \
        }                                                                                                  \
    }                                                                                                      \
    static void inverse_##kind(Vector *x, size_t n, size_t j, Roots roots, const Prime *prime) {           \
        Modulus m = modulus_of(prime);                                                                     \
        if (ceiling_log2(n / last) % 2) {                                                                  \
            for (int k = 0; k < 2; k++) inverse_##kind(x + k * n / 2, n / 2, 2 * j + k, roots, prime);     \
            join_two(x, n / 2, n / 2, root_at(roots, by_lane, j), m);                                      \
        } else if (n * sizeof *x > CACHED_BYTES) {                                                         \
            for (int k = 0; k < 4; k++) inverse_##kind(x + k * n / 4, n / 4, 4 * j + k, roots, prime);     \
            join_four(x, n / 4, 1, j, roots, by_lane, m);                                                  \
        } else if (n > last) {                                                                             \
            size_t blocks = n / (4 * last);                                                                \
            join_four(x, last, blocks, j * blocks, roots, by_lane, m);                                     \
            for (size_t size = 4 * last; blocks /= 4; size *= 4) join_four(x, size, blocks, j * blocks, roots, by_lane, m); \
        }                                                                                                  \
    }

enum { CACHED_BYTES = 16384 };
DEFINE_TRANSFORMS(columns, false, STRIP_VECTORS)
DEFINE_TRANSFORMS(rows, true, 1)

/* The truncated transform of van der Hoeven (2004), on columns; all counts are of vectors. Of block j's n
 * inputs, the first `given` are there and the rest are zero; the first `needed` outputs are computed. */
static void forward_truncated(Vector *x, size_t n, size_t j, size_t given, size_t needed, const Prime *prime) {
    Roots roots = {prime->roots[FORWARD], NULL};
    size_t half = n / 2;
    if ((given > half && needed == n) || n <= LANES * STRIP_VECTORS) {
        memset(x + given, 0, (n - given) * sizeof *x);
        forward_columns(x, n, j, roots, prime);
        return;
    }
    size_t paired = given > half ? given - half : 0;
    split_in_two(x, half, paired, all(roots.shared[j]), modulus_of(prime));
    given -= paired;
    if (needed > half) {
        memcpy(x + half + paired, x + paired, (given - paired) * sizeof *x);
        forward_truncated(x + half, half, 2 * j + 1, given, needed - half, prime);
    }
    forward_truncated(x, half, 2 * j, given, smaller(needed, half), prime);
}

/* The block starts with `known` outputs, followed by the remaining inputs times the block's length in rows.
 * Those outputs become inputs, scaled alike. */
static void inverse_truncated(Vector *x, size_t n, size_t j, size_t known, const Prime *prime) {
    Roots roots = {prime->roots[INVERSE], NULL};
    Modulus m = modulus_of(prime);
    Vector w = all(prime->roots[FORWARD][j]);
    size_t half = n / 2;
    if (known == n) {
        inverse_columns(x, n, j, roots, prime);
    } else if (known >= half) {
        inverse_columns(x, half, 2 * j, roots, prime);
        for (size_t i = known - half; i < half; i++) {
            Vector right = x[i] - times(x[half + i], w, m);
            x[i] = reduce(x[i] + right, m), x[half + i] = reduce(right, m);
        }
        if (known > half) inverse_truncated(x + half, half, 2 * j + 1, known - half, prime);
        join_two(x, half, known - half, all(roots.shared[j]), m);
    } else {
        Vector one_half = all(-(double)(prime->modulus / 2));
        for (size_t i = known; i < half; i++) x[i] = times(x[i] + times(x[half + i], w, m), one_half, m);
        inverse_truncated(x, half, 2 * j, known, prime);
        for (size_t i = 0; i < known; i++) x[i] = reduce(x[i] + x[i] - times(x[half + i], w, m), m);
    }
}
