#include "runs.h"

#include <string.h>

#include "../machine.h"
#include "../product.h"

enum { LEAST_RUNS = 4, LEAST_BITS = 20, MOST_BITS = 24, MOST_STEPS = 1 << 25, MOST_BYTES = 12 << 20 };

/* From the differences of a polynomial at 0 to its coefficients: Newton's form, multiplied out. */
static void to_coefficients(Integer *c, size_t count) {
    for (size_t j = 2; j < count; j++)
        for (size_t i = j; i < count; i++) gmp.z_divexact_ui(&c[i], &c[i], j);
    for (size_t j = count - 1; j-- > 1;)
        for (size_t i = j; i + 1 < count; i++) gmp.z_submul_ui(&c[i], &c[i + 1], j);
}

/* A bound on the length of all entries, and of the partial results of Horner's rule, at steps before `reach`.
 * Multiplied out, Newton's term of degree j has coefficients that are at most its difference in sum. */
static size_t step_bits(const Leaf *leaf, size_t reach) {
    size_t most = 0;
    for (size_t k = 0; k < leaf->entry_count; k++) {
        size_t count = leaf->starts[k + 1] - leaf->starts[k];
        for (size_t j = 0; j < count; j++)
            most = larger(most, bit_length(&leaf->differences[leaf->starts[k] + j]) + j * ceiling_log2(reach) +
                                    ceiling_log2(count));
    }
    return most;
}

static size_t most_terms(const Leaf *leaf) {
    size_t most = 0;
    for (size_t k = 0, count = 0; k < leaf->rule_count; k++)
        most = larger(most, count = k && leaf->rules[k - 1].entry == leaf->rules[k].entry ? count + 1 : 1);
    return most;
}

/* A number whose last digit is not zero is above a quarter of that digit's unit. */
static size_t digits_for(size_t length, int bits) { return (length + 2) / bits + 1; }

/* These digits are below B, and have the sign of the number. */
static Digits to_digits(double *digits, const Integer *x, int bits) {
    size_t count = ceiling_quotient(bit_length(x), bits);
    for (size_t i = 0, bit = 0; i < count; i++, bit += bits) {
        unsigned __int128 high = bit / 64 + 1 < length(x) ? x->limbs[bit / 64 + 1] : 0;
        int digit = (high << 64 | x->limbs[bit / 64]) >> bit % 64 & ((1 << bits) - 1);
        digits[i] = x->size < 0 ? -digit : digit;
    }
    return (Digits){digits, count};
}

Status runs_begin(Runs *runs, const Leaf *leaf, size_t steps) {
    const Lanes *lanes = active_variant ? active_variant->lanes : NULL;
    *runs = (Runs){.leaf = leaf, .steps = steps, .bits = MOST_BITS};
    if (!lanes || !leaf->log_run || steps >> leaf->log_run < LEAST_RUNS || steps > MOST_STEPS) return DONE;
    size_t length = step_bits(leaf, steps + (lanes->count << leaf->log_run)), terms = most_terms(leaf);
    while (runs->bits >= LEAST_BITS && terms * digits_for(length, runs->bits) >> (53 - 2 * runs->bits)) runs->bits--;
    size_t entries = leaf->entry_count, coefficients = leaf->starts[entries];
    size_t step = digits_for(length, runs->bits);
    size_t value = digits_for((length + ceiling_log2(terms)) << leaf->log_run, runs->bits) + 2 * COLUMNS + 2;
    size_t doubles = lanes->count * entries * (step + 2 * value) + coefficients * step;
    size_t bytes = (3 * entries + coefficients) * sizeof(Digits) + 64 + doubles * sizeof(double);
    if (runs->bits < LEAST_BITS || bytes > MOST_BYTES) return DONE;
    if (!(runs->coefficients = scratch_take(bytes))) return NO_MEMORY;
    runs->lanes = lanes, runs->step = runs->coefficients + coefficients;
    runs->values = runs->step + entries, runs->next = runs->values + entries;
    double *memory = (double *)(((uintptr_t)(runs->next + entries) + 63) / 64 * 64);
    for (size_t k = 0; k < entries; k++, memory += lanes->count * step) runs->step[k].digits = memory;
    for (size_t k = 0; k < 2 * entries; k++, memory += lanes->count * value) {
        memset(memory, 0, lanes->count * COLUMNS * sizeof *memory);
        runs->values[k].digits = memory + lanes->count * COLUMNS;
    }
    for (size_t k = 0; k < entries; k++)
        to_coefficients(leaf->differences + leaf->starts[k], leaf->starts[k + 1] - leaf->starts[k]);
    for (size_t j = 0; j < coefficients; memory += runs->coefficients[j++].length)
        runs->coefficients[j] = to_digits(memory, &leaf->differences[j], runs->bits);
    return DONE;
}

void runs_end(Runs *runs) { scratch_return(runs->coefficients); }

/* One lane of a value, two digits at a time, by way of two's complement. */
static void from_digits(Integer *x, const double *digits, size_t count, size_t lanes, int bits) {
    long size = (count + 1) * bits / 64 + 2;
    Limb *limbs = gmp.z_limbs_write(x, size + 1);
    int64_t carry = 0;
    size_t bit = 0;
    for (const double *end = digits + count * lanes; digits < end; digits += 2 * lanes, bit += 2 * bits) {
        carry += (int64_t)(digits[0] + digits[lanes] * (1 << bits)) * (1 << bit % 8);
        memcpy((char *)limbs + bit / 8, &carry, 8);
        carry >>= (bit % 8 + 2 * bits) & ~(size_t)7;
    }
    for (size_t byte = bit / 8; byte < 8 * (size_t)size; byte += 8, carry >>= 63)
        memcpy((char *)limbs + byte, &carry, 8);
    if (carry) gmp.n_neg(limbs, limbs, size), size = -size;
    gmp.z_limbs_finish(x, size);
}

static void advance_differences(const Leaf *leaf) {
    for (size_t k = 0; k < leaf->entry_count; k++)
        for (Integer *x = leaf->differences + leaf->starts[k]; x + 1 < leaf->differences + leaf->starts[k + 1]; x++)
            gmp.z_add(x, x, x + 1);
}

static void multiply_by_gmp(const Leaf *leaf, size_t steps, Integer *values, Integer *next) {
    for (size_t k = 0; k < leaf->entry_count; k++) gmp.z_set(&values[k], &leaf->differences[leaf->starts[k]]);
    for (advance_differences(leaf); --steps; advance_differences(leaf)) {
        for (size_t k = 0; k < leaf->entry_count; k++) next[k].size = 0;
        for (const Rule *rule = leaf->rules; rule < leaf->rules + leaf->rule_count; rule++) {
            Integer step = with_sign(leaf->differences[leaf->starts[rule->later]], rule->sign),
                    *sum = &next[rule->entry];
            if (step.size) (sum->size ? gmp.z_addmul : gmp.z_mul)(sum, &values[rule->earlier], &step);
        }
        for (size_t k = 0; k < leaf->entry_count; k++) swap(&values[k], &next[k]);
    }
}

void next_run(Runs *runs, Integer *values, Integer *spare) {
    const Leaf *leaf = runs->leaf;
    size_t left = runs->steps - runs->done, steps = smaller(left, (size_t)1 << leaf->log_run);
    if (runs->lanes) {
        size_t lanes = runs->lanes->count;
        if (runs->lane == runs->lanes_filled)
            runs->lanes->multiply(runs, steps), runs->lane = 0, runs->lanes_filled = smaller(lanes, left / steps);
        for (size_t k = 0; k < leaf->entry_count; k++)
            from_digits(&values[k], runs->values[k].digits + runs->lane, runs->values[k].length, lanes, runs->bits);
        runs->lane++;
    } else {
        multiply_by_gmp(leaf, steps, values, spare);
    }
    runs->done += steps;
}
