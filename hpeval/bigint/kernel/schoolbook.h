/* Products and exact quotients by the quadratic method, for a short operand, in the vectors of AVX-512 IFMA. */
#ifndef HPEVAL_SCHOOLBOOK_H
#define HPEVAL_SCHOOLBOOK_H

#include "integers.h"

/* Past the first, the complex transform divides faster. The second bounds the scratch. */
enum { MOST_SHORT_LIMBS = 380, MOST_LONG_LIMBS = 1 << 18 };

typedef struct {
    /* a b, where b is the short one. */
    Status (*multiply)(Integer *product, const Integer *a, const Integer *b);
    /* Each dividend over a short divisor that is odd and positive, and divides it. */
    Status (*divide)(Integer *quotients, const Integer *dividends, size_t count, const Integer *divisor);
} Schoolbook;

static inline bool suits(const Schoolbook *schoolbook, size_t longer, size_t shorter) {
    return schoolbook && shorter <= MOST_SHORT_LIMBS && longer <= MOST_LONG_LIMBS;
}

extern const Schoolbook schoolbook_ifma;

#endif
