/* A linear recurrence on rows of integers, each of which is rounded towards zero.
 *
 * A step appends `outputs` rows. Row k of it is the sum, over the rules of entry k, of sign * polynomial[later] times
 * the row that lies `earlier` places before it; that sum is divided by polynomial k, which must not vanish.
 *
 * A row is held as digits in the base B = 2^bits: the first digits of all its integers, then the second, and so on.
 * A column of a sum adds at most `terms` products of two digits, and `bits` is chosen so that terms B^2/4 < 2^53. So
 * the sum is exact. */
#ifndef HPEVAL_LANES_ROWS_H
#define HPEVAL_LANES_ROWS_H

#include "../program.h"
#include "lanes.h"

typedef struct {
    size_t width, outputs, given, steps; /* Integers in a row; rows in a step, and before the first. */
} Table;

/* Both lists go row by row. */
Status extend_rows(const Lanes *lanes, const Program *program, Table table, const Integer *given, Integer *results);

#endif
