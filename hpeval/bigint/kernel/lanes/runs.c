#include "runs.h"

#include <string.h>

#include "../machine.h"

enum { LEAST_RUNS = 4, LEAST_BITS = 20, MOST_BITS = 24, MOST_STEPS = 1 << 25, MOST_BYTES = 12 << 20 };

/* From the differences of a polynomial at 0 to its coefficients: Newton's form, multiplied out. */
static void to_coefficients(Integer *c, size_t count) {
    for (size_t j = 2; j < count; j++)
        for (size_t i = j; i < count; i++) gmp.z_divexact_ui(&c[i], &c[i], j);
    for (size_t j = count - 1; j-- > 1;)
        for (size_t i = j; i + 1 < count; i++) gmp.z_submul_ui(&c[i], &c[i + 1], j);
}

/* The most rules that one entry has. */
static size_t most_terms(const Program *program) {
    size_t most = 0;
    for (size_t k = 0, count = 0; k < program->rule_count; k++)
        most = larger(most, count = k && program->rules[k - 1].entry == program->rules[k].entry ? count + 1 : 1);
    return most;
}

Status runs_begin(Runs *runs, const Lanes *lanes, const Program *program, size_t steps, int log_run) {
    *runs = (Runs){.program = program, .steps = steps, .log_run = log_run, .bits = MOST_BITS};
    if (!lanes || !runs->log_run || steps >> runs->log_run < LEAST_RUNS || steps > MOST_STEPS) return DONE;
    size_t length = 0, terms = most_terms(program), entries = program->entry_count;
    for (size_t k = 0; k < entries; k++)
        length = larger(length, value_bits(program, k, steps + (lanes->count << log_run)));
    while (runs->bits >= LEAST_BITS && terms * digits_for(length, runs->bits) >> (53 - 2 * runs->bits)) runs->bits--;
    size_t coefficients = program->starts[entries];
    size_t step = digits_for(length, runs->bits);
    size_t value = digits_for((length + ceiling_log2(terms)) << runs->log_run, runs->bits) + 2 * COLUMNS + 2;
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
        to_coefficients(value_of(program, k), program->starts[k + 1] - program->starts[k]);
    for (size_t j = 0; j < coefficients; memory += runs->coefficients[j++].length)
        runs->coefficients[j] = (Digits){memory, to_digits(memory, 1, &program->differences[j], runs->bits)};
    return DONE;
}

void runs_end(Runs *runs) { scratch_return(runs->coefficients); }

static void multiply_by_gmp(const Program *program, size_t steps, Integer *values, Integer *next) {
    for (size_t k = 0; k < program->entry_count; k++) gmp.z_set(&values[k], value_of(program, k));
    for (advance_differences(program); --steps; advance_differences(program)) {
        for (size_t k = 0; k < program->entry_count; k++) next[k].size = 0;
        for (const Rule *rule = program->rules; rule < program->rules + program->rule_count; rule++) {
            Integer step = with_sign(*value_of(program, rule->later), rule->sign), *sum = &next[rule->entry];
            if (step.size) (sum->size ? gmp.z_addmul : gmp.z_mul)(sum, &values[rule->earlier], &step);
        }
        for (size_t k = 0; k < program->entry_count; k++) swap(&values[k], &next[k]);
    }
}

void next_run(Runs *runs, Integer *values, Integer *spare) {
    const Program *program = runs->program;
    size_t left = runs->steps - runs->done, steps = smaller(left, (size_t)1 << runs->log_run);
    if (runs->lanes) {
        size_t lanes = runs->lanes->count;
        if (runs->lane == runs->lanes_filled)
            runs->lanes->multiply_runs(runs, steps), runs->lane = 0, runs->lanes_filled = smaller(lanes, left / steps);
        for (size_t k = 0; k < program->entry_count; k++)
            from_digits(&values[k], runs->values[k].digits + runs->lane, runs->values[k].length, lanes, runs->bits);
        runs->lane++;
    } else {
        multiply_by_gmp(program, steps, values, spare);
    }
    runs->done += steps;
}
