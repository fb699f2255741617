/* A recurrence, as the kernel reads it: polynomials in the step's number, and rules that say what each multiplies. */
#ifndef HPEVAL_PROGRAM_H
#define HPEVAL_PROGRAM_H

#include "integers.h"

/* Entry `entry` of a result gains sign * later[later] * earlier[earlier]. Sorted by entry. */
typedef struct {
    int64_t entry, sign, later, earlier;
} Rule;

/* The finite differences of polynomial k at the next step are differences[starts[k]] up to
 * differences[starts[k + 1] - 1]. Whoever runs the program overwrites them. */
typedef struct {
    size_t entry_count, rule_count; /* Of polynomials, and of rules. */
    const Rule *rules;
    Integer *differences;
    const int64_t *starts;
} Program;

static inline Integer *value_of(const Program *program, size_t k) { return &program->differences[program->starts[k]]; }

void advance_differences(const Program *program);

/* A bound on the length of polynomial k at steps before `reach`, and of the partial results of Horner's rule. */
size_t value_bits(const Program *program, size_t k, size_t reach);

#endif
