/* The exact product of a polynomial matrix recurrence over a range of steps: a leaf of the task graph. */
#ifndef HPEVAL_LEAVES_H
#define HPEVAL_LEAVES_H

#include "factors.h"
#include "program.h"

typedef struct {
    Program program;
    int log_run; /* Runs of 2^log_run steps are multiplied one step at a time. */
    /* For a series, factors common to an earlier entry `numerator` and a later entry 0 are cancelled, in ranges
     * of up to `cancelled_steps` steps. One step stands for `stride` values of the lines' variable. */
    size_t numerator, cancelled_steps, log_stride, line_count;
    const Line *lines;
} Leaf;

/* Entry k of the product is values[k] * 2^twos[k]. The values are initialised. */
Status leaf_product(const Leaf *leaf, size_t steps, Integer *values, uint64_t *twos);

#endif
