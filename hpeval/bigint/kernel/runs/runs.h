/* The products of a leaf's runs, each one step at a time.
 *
 * Runs are too short for a transform, but there are many, all about as long. So each lane of a vector takes one. A
 * number is then a list of vectors: its digits in the base B = 2^bits, as doubles of at most B/2 in size. The
 * entries of a step come by Horner's rule, and a product by the quadratic method.
 *
 * All of it is exact. A column adds at most `terms` products of two digits, and `bits` is chosen so that
 * terms B^2/4 < 2^51 - 2^32. In Horner's rule, it is a digit times a step's number, below 2^26, plus a digit. With
 * B >= 2^20, a carry is at most 2^31. So every total is an integer below 2^51, as ROUNDER needs.
 *
 * Where there are no such vectors, or few runs, GMP multiplies, and the entries come by finite differences. */
#ifndef HPEVAL_RUNS_H
#define HPEVAL_RUNS_H

#include "../leaves.h"

enum { COLUMNS = 8 }; /* Of a product, summed together. So many zeros lie before and after the digits of a value. */

typedef struct {
    double *digits;
    size_t length;
} Digits;

typedef struct {
    const Leaf *leaf;
    const struct Lanes *lanes; /* NULL if GMP multiplies. */
    size_t steps, done;
    int bits;
    Digits *coefficients; /* Laid out like the leaf's differences. Their digits are not vectors. */
    Digits *step, *values, *next;
    size_t lane, lanes_filled;
} Runs;

typedef struct Lanes {
    size_t count;
    /* Set the values to products of so many steps, from `done` on in the first lane, and a run later in each next. */
    void (*multiply)(Runs *runs, size_t steps);
} Lanes;

extern const Lanes lanes_avx2, lanes_avx512;

/* `runs_end` must follow, even on failure. */
Status runs_begin(Runs *runs, const Leaf *leaf, size_t steps);
void runs_end(Runs *runs);

/* The entries of the next run's product. `spare` has room for as many. */
void next_run(Runs *runs, Integer *values, Integer *spare);

#endif
