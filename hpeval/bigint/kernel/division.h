/* Exact quotients, from the low end (Hensel).
 *
 * Let B = 2^64, and let x be the inverse of the odd divisor d modulo B^m. The next m limbs of a quotient are
 * q = r x modulo B^m, where r is what is left of the dividend. Then r loses q d, whose low m limbs are its own. */
#ifndef HPEVAL_DIVISION_H
#define HPEVAL_DIVISION_H

#include "integers.h"

/* Each dividend over a divisor that is odd and positive, and divides it. */
Status exact_quotients(Integer *quotients, const Integer *dividends, size_t count, const Integer *divisor);

#endif
