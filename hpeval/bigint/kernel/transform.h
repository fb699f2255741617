/* One batch of products by number-theoretic transform, as the passes see it.
 *
 * An integer is cut into coefficients of chunks * chunk_bits bits, laid out in rows. The columns are
 * transformed first, a strip at a time, and only as many rows are kept as the product needs. The rows are
 * then transformed a group at a time, with one row in each lane of a vector, so no butterfly crosses lanes.
 * An array holds, for each prime and group, one vector for each column. */
#ifndef HPEVAL_TRANSFORM_H
#define HPEVAL_TRANSFORM_H

#include "machine.h"
#include "primes.h"

enum {
    STRIP_VECTORS = 4,
    MOST_DIGITS = 7, /* Of the primes' product, in base 2^chunk_bits. */
    TAIL_LIMBS = 3,  /* By which a row's value can pass its end, in two's complement. */
};

typedef struct { const Integer *value; size_t rows, rows_needed; } Operand;
typedef struct { size_t output, a, b; bool is_negative; } Pair;
typedef struct { size_t rows; Limb *limbs, *tails; } Output;

typedef struct {
    int primes, chunks, chunk_bits, log_rows, log_columns;
    size_t row_limbs, groups, group_stride; /* The stride counts doubles. */
    double *arrays;                         /* Output k takes over the array of operand k. */
    size_t operand_count, pair_count, output_count;
    Operand *operands;
    Pair *pairs;
    Output *outputs;
    double moduli[MOST_PRIMES], reciprocals[MOST_PRIMES], scales[MOST_PRIMES];
    double cofactor_digits[MOST_PRIMES][MOST_DIGITS], product_digits[MOST_DIGITS];
} Batch;

static inline int cofactor_digits(int primes) { return primes < 5 ? 4 : 6; }

/* The code for one instruction set. The items of its four passes, in the order in which they run, are:
 * (operand, strip), (prime, group), (output, prime, strip) and (output, group). */
typedef struct {
    const char *name;
    size_t lanes;
    size_t least_limbs; /* GMP is faster when an operand is shorter. */
    Work *spread, *convolve, *collect, *recombine;
} Variant;

extern const Variant portable_variant, avx2_variant, avx512_variant;

#endif
