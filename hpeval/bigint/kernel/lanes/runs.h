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

#include "../program.h"
#include "lanes.h"

typedef struct Runs {
    const Program *program;
    const Lanes *lanes; /* NULL if GMP multiplies. */
    size_t steps, done;
    int log_run, bits;
    Digits *coefficients;         /* Laid out like the program's differences. Their digits are not vectors. */
    Digits *step, *values, *next; /* COLUMNS zeros lie before and after the digits of the last two. */
    size_t lane, lanes_filled;
} Runs;

/* `lanes` may be NULL. `runs_end` must follow, even on failure. */
Status runs_begin(Runs *runs, const Lanes *lanes, const Program *program, size_t steps, int log_run);
void runs_end(Runs *runs);

/* The entries of the next run's product. `spare` has room for as many. */
void next_run(Runs *runs, Integer *values, Integer *spare);

#endif
