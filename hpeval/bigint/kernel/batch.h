/* Plan and run one batch of products by transform. */
#ifndef HPEVAL_BATCH_H
#define HPEVAL_BATCH_H

#include "transform.h"

/* a * b belongs to the sum numbered `sum`. Operands with the same limbs are transformed once. */
typedef struct { size_t sum; Integer a, b; } Term;

/* Set sums[term.sum] for the given nonzero terms, which are sorted by sum. If `wrap_bits` is not NULL, each sum
 * has one positive term, and is computed modulo 2^n - 1 for an n >= *wrap_bits, which is stored there. */
Status transform_sums(const Variant *variant, Integer *sums, const Term *terms, size_t count, size_t *wrap_bits);

#endif
