/* Sums of products of integers by transform, checked. */
#ifndef HPEVAL_BATCH_H
#define HPEVAL_BATCH_H

#include "schoolbook.h"
#include "transform.h"

/* a * b belongs to the sum numbered `sum`. Operands with the same limbs are transformed once. */
typedef struct {
    size_t sum;
    Integer a, b;
} Term;

typedef struct {
    size_t bits;
    int sign;
} Wrap; /* The modulus 2^bits + sign. */

/* The arithmetic for one instruction set. All but the first method may be NULL. */
typedef struct {
    const char *name;
    const Method *ntt, *fft;
    size_t least_limbs; /* A transform does not pay when an operand is shorter. */
    const struct Lanes *lanes;
    const Schoolbook *schoolbook;
} Variant;

/* The place of x in a list of operands, which gains it if need be. */
size_t operand_number(Operand *operands, size_t *count, const Integer *x);

/* Set sums[term.sum] for the given nonzero terms, which are grouped by sum. If `wrap` is not NULL, each sum has one
 * positive term and is only congruent to it, modulo a number of at least wrap->bits bits that is stored there. */
Status transform_sums(const Variant *variant, Integer *sums, const Term *terms, size_t count, Wrap *wrap);

#endif
