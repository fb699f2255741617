/* The primes, and their roots of unity.
 *
 * Block j of a transform is a polynomial modulo x^n - w[j]^2. It splits into block 2j, modulo x^(n/2) - w[j],
 * and block 2j+1, modulo x^(n/2) + w[j]. Here w[j] is the product, over the bits t set in j, of a primitive
 * root of order 2^(t+2). So w[2j]^2 = w[j], and w[i + j] = w[i] w[j] if i and j share no bit: four short
 * tables give every root. */
#ifndef HPEVAL_FIELD_H
#define HPEVAL_FIELD_H

#include "../transform.h"

enum { LEAST_PRIMES = 4, MOST_PRIMES = MOST_PASSES, PRIME_BITS = 49, TABLE_BITS = 10, TABLE_SIZE = 1 << TABLE_BITS };
enum { TABLES = 4, MOST_LOG_LENGTH = 37 };

/* Residues are integers held in doubles. Those in the tables are at most p/2 in size. */
typedef struct {
    _Alignas(64) double digit[TABLES][TABLE_SIZE]; /* digit[t][j] = w[j TABLE_SIZE^t] */
    double spread[MOST_LANES][LEAF_VECTORS];       /* spread[m + s][v] = w[m v + s] for s < m = 1, 2, 4 */
} Roots;

typedef struct {
    Roots forward, inverse;
    uint64_t prime;
} Field;

const Field *field_at(int index);
uint64_t residue_power(uint64_t base, uint64_t exponent, uint64_t modulus);
double residue_balanced(uint64_t a, uint64_t modulus);

#endif
