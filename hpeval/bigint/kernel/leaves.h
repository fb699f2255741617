/* The exact product of a polynomial matrix recurrence over a range of steps: a leaf of the task graph. */
#ifndef HPEVAL_LEAVES_H
#define HPEVAL_LEAVES_H

#include "factors.h"
#include "integers.h"

/* Entry `entry` of a product gains sign * later[later] * earlier[earlier]. Sorted by entry. */
typedef struct {
    int64_t entry, sign, later, earlier;
} Rule;

typedef struct {
    size_t entry_count, rule_count, line_count;
    const Rule *rules;
    /* The finite differences of entry k's polynomial at the first step, which the leaf overwrites, are
     * differences[starts[k]] up to differences[starts[k + 1] - 1]. */
    Integer *differences;
    const int64_t *starts;
    int log_run; /* Runs of 2^log_run steps are multiplied one step at a time. */
    /* For a series, factors common to an earlier entry `numerator` and a later entry 0 are cancelled, in ranges
     * of up to `cancelled_steps` steps. One step stands for `stride` values of the lines' variable. */
    size_t numerator, cancelled_steps, log_stride;
    const Line *lines;
} Leaf;

/* Entry k of the product is values[k] * 2^twos[k]. The values are initialised. */
Status leaf_product(const Leaf *leaf, size_t steps, Integer *values, uint64_t *twos);

#endif
