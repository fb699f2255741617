/* The transform in the compiler's generic vectors. It is quick only where fma is an instruction. */
#include <math.h>

#define LANES 8
#define LANE_VALUES(x) {x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]}
typedef double Vector __attribute__((vector_size(8 * LANES)));

static inline Vector all(double x) { return x - (Vector){0}; }

static inline Vector plus_product(Vector sum, Vector a, Vector b) {
    for (int lane = 0; lane < LANES; lane++) sum[lane] = fma(a[lane], b[lane], sum[lane]);
    return sum;
}

static inline Vector minus_product(Vector sum, Vector a, Vector b) { return plus_product(sum, -a, b); }

static inline void transpose(Vector *target, int target_stride, const Vector *source, int source_stride) {
    for (int i = 0; i < LANES; i++)
        for (int j = 0; j < LANES; j++) target[i * target_stride][j] = source[j * source_stride][i];
}

#include "passes.h"

const Variant portable_variant = {"portable", LANES, 1500, spread, convolve, collect, recombine};
