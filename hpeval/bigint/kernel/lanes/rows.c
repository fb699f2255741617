#include "rows.h"

#include <string.h>

enum { MOST_BITS = 24 };

typedef struct {
    const Lanes *lanes;
    const Program *program;
    Table table;
    const Integer *given;
    Integer *results;
    int bits;
    Digits *rows;   /* Each is written in digits when a rule first needs it. */
    Digits *values; /* Of the polynomials. */
} Work;

/* Zeros, with PADDING more on either side, from the start of a line of the cache. NULL if memory runs out. */
static Digits new_row(size_t length) {
    void **memory = malloc((length + 2 * PADDING + 16) * sizeof(double));
    if (!memory) return (Digits){NULL, 0};
    void **start = (void **)((uintptr_t)memory / 64 * 64 + 64);
    start[-1] = memory;
    return (Digits){(double *)memset(start, 0, (length + 2 * PADDING) * sizeof(double)) + PADDING, length};
}

static void free_row(Digits *row) {
    if (row->digits) free(((void **)(row->digits - PADDING))[-1]), row->digits = NULL;
}

static bool write_row(const Work *work, size_t place) {
    size_t width = work->table.width, given = work->table.given, length = 0;
    const Integer *integers = place < given ? work->given + place * width : work->results + (place - given) * width;
    for (size_t i = 0; i < width; i++) length = larger(length, bit_length(&integers[i]));
    double *digits = (work->rows[place] = new_row(length ? digits_for(length, work->bits) * width : 0)).digits;
    for (size_t i = 0; digits && i < width; i++) to_digits(digits + i, width, &integers[i], work->bits);
    return digits;
}

/* Append the row at `place`, by the rules from `first` to before `end`. */
static Status append(const Work *work, size_t place, const Rule *first, const Rule *end, const Integer *divisor) {
    size_t width = work->table.width, length = 0;
    const Digits *here = work->rows + place;
    for (const Rule *rule = first; rule < end; rule++) {
        if (!here[-rule->earlier].digits && !write_row(work, place - rule->earlier)) return NO_MEMORY;
        length = larger(length, here[-rule->earlier].length + work->values[rule->later].length * width);
    }
    Digits sum = new_row(length);
    if (!sum.digits) return NO_MEMORY;
    for (const Rule *rule = first; rule < end; rule++) {
        Digits value = work->values[rule->later], row = here[-rule->earlier];
        double *columns = sum.digits;
        for (; value.length && !*value.digits; value.length--) value.digits++, columns += width; /* Powers of two. */
        if (row.length && value.length) work->lanes->add_product(columns, row, value, width, rule->sign < 0);
    }
    Integer *integers = work->results + (place - work->table.given) * width;
    for (size_t i = 0; i < width; i++) {
        from_digits(&integers[i], sum.digits + i, length / width, width, work->bits);
        if (divisor->size != 1 || divisor->limbs[0] != 1) gmp.z_tdiv_q(&integers[i], &integers[i], divisor);
    }
    free_row(&sum);
    return DONE;
}

static Status take_step(const Work *work, size_t step) {
    const Program *program = work->program;
    const Rule *end = program->rules, *last = end + program->rule_count;
    size_t done = step * work->table.outputs;
    Status status = DONE;
    for (size_t k = 0; k < program->entry_count; k++)
        work->values[k].length = to_digits(work->values[k].digits, 1, value_of(program, k), work->bits);
    for (size_t k = 0; k < work->table.outputs && !status; k++) {
        const Rule *first = end;
        while (end < last && (size_t)end->entry == k) end++;
        status = append(work, work->table.given + done + k, first, end, value_of(program, k));
    }
    for (size_t k = 0; k < work->table.outputs; k++) free_row(&work->rows[done + k]); /* No rule reaches them again. */
    advance_differences(program);
    return status;
}

/* The most products of two nonzero digits in one column, given the lengths of the polynomials' odd parts. */
static size_t most_products(const Program *program, const size_t *lengths, int bits) {
    size_t most = 0, count = 0;
    for (const Rule *rule = program->rules; rule < program->rules + program->rule_count; rule++) {
        if (rule > program->rules && rule[-1].entry != rule->entry) count = 0;
        most = larger(most, count += digits_for(lengths[rule->later], bits) + 1);
    }
    return most;
}

Status extend_rows(const Lanes *lanes, const Program *program, Table table, const Integer *given, Integer *results) {
    size_t count = program->entry_count, longest = 0, *lengths = malloc(count * sizeof *lengths);
    if (!lengths) return NO_MEMORY;
    for (size_t k = 0; k < count; k++) {
        size_t length = value_bits(program, k, table.steps), twos = length;
        for (const Integer *x = value_of(program, k); x < value_of(program, k + 1); x++)
            twos = smaller(twos, gmp.z_scan1(x, 0));
        lengths[k] = length - twos, longest = larger(longest, length);
    }
    int bits = MOST_BITS;
    while (most_products(program, lengths, bits) >> (55 - 2 * bits)) bits--;
    free(lengths);
    size_t digits = digits_for(longest, bits), row_count = table.given + table.steps * table.outputs;
    Digits *rows = calloc(row_count + count, sizeof *rows);
    double *values = malloc((count * digits + 1) * sizeof *values);
    Status status = rows && values ? DONE : NO_MEMORY;
    for (size_t k = 0; k < count && !status; k++) rows[row_count + k].digits = values + k * digits;
    for (size_t step = 0; step < table.steps && !status; step++)
        status = take_step(&(Work){lanes, program, table, given, results, bits, rows, rows + row_count}, step);
    for (size_t k = 0; rows && k < row_count; k++) free_row(&rows[k]);
    free(rows), free(values);
    return status;
}
