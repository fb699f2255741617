/* The primes of the transform, their roots of unity, and the constants of the Chinese remainder theorem. */
#ifndef HPEVAL_PRIMES_H
#define HPEVAL_PRIMES_H

#include "integers.h"

enum {
    MOST_PRIMES = 5,
    PRIME_BITS = 49,   /* Each prime is k 2^32 + 1 and just under 2^49, so any n of them multiply to over 2^(49n - 1/2). */
    MOST_LEVELS = 32,
    TABLE_LEVELS = 16, /* Of a transform whose roots are all in the table. */
    MODULUS_LIMBS = 4,
};
enum { FORWARD, INVERSE };

/* Block j of any level holds a polynomial modulo x^n - w(j)^2, and splits into blocks 2j and 2j + 1, modulo
 * x^(n/2) - w(j) and x^(n/2) + w(j). w(2^t) has order 2^(t+2), and w(i + j) = w(i) w(j) if i & j = 0. */
typedef struct {
    Limb modulus;
    Limb generators[2][MOST_LEVELS - 1];       /* w(2^t) and its inverse. */
    double roots[2][1 << (TABLE_LEVELS - 1)]; /* w(j) and its inverse, between -p/2 and p/2. */
} Prime;

/* For the first n primes, with product M. */
typedef struct {
    Limb product[MODULUS_LIMBS + 1], cofactors[MOST_PRIMES][MODULUS_LIMBS + 1]; /* M, and M/p. */
    Limb inverses[MOST_PRIMES];                                                   /* Of M/p, modulo p. */
} Remainders;

extern Prime primes[MOST_PRIMES];
extern Remainders remainders[MOST_PRIMES + 1];

void primes_prepare(void);
void fill_roots(int levels); /* As far as a transform of this depth needs. */
double root(const Prime *prime, int direction, size_t block);

static inline double centred(Limb residue, Limb p) { return residue > p / 2 ? -(double)(p - residue) : (double)residue; }

#endif
