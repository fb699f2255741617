/* The constants for one choice of primes and coefficient size. */
#ifndef HPEVAL_NTT_PLAN_H
#define HPEVAL_NTT_PLAN_H

#include "field.h"

enum { MOST_PIECES = 3, MOST_PIECE_BITS = 47, MOST_DIGITS = 8 };

/* A coefficient is `pieces` digits of `piece_bits` bits. M is the product of the primes. */
typedef struct Radix {
    int primes, pieces, piece_bits, bits;
    int digits;                                /* Of M, balanced, in base 2^piece_bits. */
    double modulus[MOST_DIGITS];               /* M */
    double cofactor[MOST_PRIMES][MOST_DIGITS]; /* M/p, which has at most digits - 1 of them. */
    uint64_t cofactor_inverse[MOST_PRIMES];    /* Modulo p. */
    double piece_weight[MOST_PRIMES][MOST_PIECES];
} Radix;

/* All of a plan but the shape of its matrix, for coefficients that each sum at most `overlap` products. */
void plan_radix(Plan *plan, int primes, size_t overlap, size_t length, const Method *method);

#endif
