/* Products and exact quotients by the quadratic method, for a short operand, in the vectors of AVX-512 IFMA. */
#ifndef HPEVAL_SCHOOLBOOK_H
#define HPEVAL_SCHOOLBOOK_H

#include "integers.h"

enum { MOST_SHORT_LIMBS = 1600, MOST_LONG_LIMBS = 1 << 18 }; /* The second only bounds the scratch. */

typedef struct {
    /* a b, where b is the short one. */
    Status (*multiply)(Integer *product, const Integer *a, const Integer *b);
    /* Each dividend over a short divisor that is odd and positive, and divides it. */
    Status (*divide)(Integer *quotients, const Integer *dividends, size_t count, const Integer *divisor);
} Schoolbook;

extern const Schoolbook schoolbook_ifma;

#endif
