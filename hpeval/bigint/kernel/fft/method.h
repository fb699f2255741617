/* The transform, written once. Each instruction set includes this after defining METHOD and LANES. */
#include <pthread.h>

#include "../vector.h"
#include "../limbs.h"
#include "plan.h"

#include "roots.h"
#include "complex.h"
#include "digits.h"
#include "columns.h"
#include "rows.h"

static void fill_tables(void) {
    fill_circle();
    fill_leaf_table();
    for (int r = 3; r < MOST_RADIX; r += 2) fill_powers(&units[r], part_angle(0, 1, r), r);
}

static void prepare(const Pass *pass) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    fill_rows(pass->tables, pass->plan->rows / 2, QUARTER_TURN);
}

const Method METHOD = {
    .lanes = LANES,
    .wrap_sign = 1,
    .most_doubles = LANES == 8 ? 1 << 22 : 1 << 24,
    .table_bytes = sizeof(RowTables),
    .prepare = prepare,
    .forward_strip = forward_strip,
    .is_exact = fft_is_exact,
    .multiply_row = multiply_row,
    .inverse_strip = inverse_strip,
    .recombine = recombine,
};
