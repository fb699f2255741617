/* The choice of the shortest transform that should prove exact. */
#include "plan.h"

#include <math.h>

enum { LEAST_COLUMNS = 64, LEAST_DIGIT_BITS = 8 };
enum { MOST_STRIP_DOUBLES = 1 << 16 }; /* So that a strip stays in the second cache. */

/* The sum D of plan.h. */
static double step_errors(const Plan *plan) {
    static const double d[] = {[2] = 3.8, [3] = 7.5, [4] = 4.8, [5] = 9.8, [7] = 12.7, [8] = 7.5};
    int lanes = plan->method->lanes;
    size_t leaf = smaller(plan->columns, LEAF_LENGTH(lanes));
    double total = 0;
    for (size_t n = plan->rows / 2, r; n > 1; n = part_of(n, r)) total += d[r = radix_for(n, lanes)];
    for (size_t n = plan->columns, r; n > 1; n = part_of(n, r)) total += d[r = radix_for(n, lanes)] + 2.8 * (n < leaf);
    return total;
}

static bool is_exact(const Plan *plan, const Batch *batch, const double *squared_norms) {
    double steps = step_errors(plan);
    for (const Sum *sum = batch->sums; sum < batch->sums + batch->sum_count; sum++) {
        double size = 0;
        for (const Pair *pair = sum->pairs; pair < sum->pairs + sum->pair_count; pair++)
            size += sqrt(squared_norms[pair->left] * squared_norms[pair->right]);
        if (!(1.01 * (3 * steps + sum->pair_count + 4) * 0x1p-53 * size <= MOST_ERROR)) return false;
    }
    return true;
}

bool fft_is_exact(const Pass *pass, const double *squared_norms) {
    return is_exact(pass->plan, pass->batch, squared_norms);
}

/* Random digits have a mean square of 4^bits / 12. This allows four standard deviations more. */
static bool should_be_exact(const Plan *plan, const Batch *batch) {
    double squared_norms[batch->operand_count];
    for (size_t k = 0; k < batch->operand_count; k++) {
        double count = coefficient_count(plan, batch->operands[k].size);
        squared_norms[k] = (count + 3.6 * sqrt(count)) * (double)((Limb)1 << 2 * plan->bits) / 12;
    }
    return is_exact(plan, batch, squared_norms);
}

/* Rows are a power of the number of lanes long: as long as the caches allow, so that there are few strips to visit. */
static size_t most_rows(size_t columns, int lanes) { return columns < 4096 ? 8 : columns * lanes < 32768 ? 32 : 1024; }

static void choose_shape(Plan *plan, size_t length) {
    size_t columns = LEAST_COLUMNS, lanes = plan->method->lanes;
    while (length >= most_rows(columns, lanes) * columns && !(length & (2 * lanes * columns - 1))) columns *= lanes;
    plan->columns = columns, plan->rows = length >> __builtin_ctzl(columns);
    plan->strip = smaller(columns, MOST_STRIP);
    while (plan->strip * plan->rows > MOST_STRIP_DOUBLES) plan->strip /= 2;
    plan->stride = columns + (plan->strip < columns ? plan->strip : 0) + 8;
    plan->scale[0] = 2.0 / length;
}

bool plan_fft(Plan *plan, const Batch *batch, const Method *method) {
    size_t limbs = batch->wrap, matrices = larger(batch->operand_count, batch->sum_count);
    for (const Sum *sum = batch->sums; !batch->wrap && sum < batch->sums + batch->sum_count; sum++)
        limbs = larger(limbs, longest_product(batch, sum));
    *plan = (Plan){.method = method, .passes = 1};
    for (size_t length = 8 * LEAST_COLUMNS; length * larger(matrices, 2) <= method->most_doubles;
         length += (size_t)1 << (61 - __builtin_clzl(length))) { /* 4, 5, 6 or 7 times a power of two. */
        if (MOST_DIGIT_BITS * length <= 64 * limbs) continue;
        plan->bits = larger(64 * limbs / length + 1, LEAST_DIGIT_BITS);
        choose_shape(plan, length);
        if (should_be_exact(plan, batch)) return true;
    }
    return false;
}
