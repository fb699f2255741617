/* Decimal digits of a binary fraction, by a scaled remainder tree (Bernstein, 2004). */
#ifndef HPEVAL_DECIMALS_H
#define HPEVAL_DECIMALS_H

#include "integers.h"

/* The least number of digits, from `count` up, that the tree divides evenly. */
size_t padded_count(size_t count);

/* Write padded_count(count) digits d1 d2 ... such that 0.d1d2... is within two units of its last place of
 * fraction/2^bits, modulo 1. The fraction is not negative. */
Status write_decimals(char *text, size_t count, const Integer *fraction, size_t bits);

#endif
