#include "batch.h"

#include <string.h>

#include "machine.h"

/* Both divide 2^(64 FOLD) - 1. The second divides every 2^(64 k) - 1, as a wrapped product needs. */
static const Limb CHECK_PRIME = ((Limb)1 << 61) - 1, CHECK_DIVISOR = UINT64_MAX / 5;
enum { FOLD = 61, PARTS = 4, LEAST_PARALLEL_CHECK = 1 << 18 };

typedef struct {
    const Operand *numbers;
    Limb modulus, *parts;
} Residues;

/* The residue of one of the PARTS of a number. Limbs that are FOLD apart have the same weight. */
static void take_residue(const void *context, size_t item, void *buffer) {
    const Residues *residues = context;
    Operand x = residues->numbers[item / PARTS];
    size_t part = larger(ceiling_quotient(x.size, PARTS * FOLD) * FOLD, LEAST_PARALLEL_CHECK / FOLD / PARTS * FOLD);
    size_t start = item % PARTS * part, stop = smaller(start + part, x.size);
    size_t block = x.size > 64 * FOLD ? 8 * FOLD : FOLD;
    residues->parts[item] = 0;
    if (start >= stop) return;
    Limb total[8 * FOLD + 1];
    memset(total, 0, (block + 1) * sizeof(Limb));
    for (; start < stop; start += block)
        gmp.n_add(total, total, block + 1, x.limbs + start, smaller(block, stop - start));
    residues->parts[item] = gmp.n_mod_1(total, block + 1, residues->modulus);
}

/* Compare each result with its terms modulo a word, so that a fault of the hardware cannot pass unseen. */
static Status check(const Batch *batch, Integer *const *results, Limb m) {
    size_t count = batch->operand_count + batch->sum_count;
    Operand numbers[count];
    Limb parts[PARTS * count], residues[count];
    memcpy(numbers, batch->operands, batch->operand_count * sizeof *numbers);
    for (size_t k = 0; k < batch->sum_count; k++)
        numbers[batch->operand_count + k] = (Operand){results[k]->limbs, length(results[k])};
    Status status = for_each(PARTS * count, take_residue, &(Residues){numbers, m, parts}, 0,
                             length(*results) >= LEAST_PARALLEL_CHECK);
    if (status) return status;
    for (size_t k = 0; k < PARTS * count; k++) residues[k / PARTS] = parts[k] + (k % PARTS ? residues[k / PARTS] : 0);
    for (size_t k = 0; k < batch->sum_count; k++) {
        const Sum *sum = &batch->sums[k];
        Limb difference = residues[batch->operand_count + k] % m;
        for (const Pair *pair = sum->pairs; pair < sum->pairs + sum->pair_count; pair++) {
            Limb term = times_modulo(residues[pair->left], residues[pair->right], m);
            difference = (difference + (pair->subtract != (results[k]->size < 0) ? term : m - term)) % m;
        }
        if (difference) return CHECK_FAILED;
    }
    return DONE;
}

/* `sums` are those of the batch. */
static Status compute(const Plan *plan, const Batch *batch, Sum *sums, Integer *const *results, Wrap *wrap) {
    if (wrap) *wrap = (Wrap){plan->rows * plan->columns * plan->bits, plan->method->wrap_sign};
    for (size_t k = 0; k < batch->sum_count; k++) {
        sums[k].size = wrap ? wrap->bits / 64 + WRAP_SLACK : longest_product(batch, &sums[k]) + 1;
        sums[k].limbs = gmp.z_limbs_write(results[k], sums[k].size);
        prefer_huge_pages(sums[k].limbs, sums[k].size * sizeof(Limb));
    }
    Status status = run_plan(plan, batch);
    for (size_t k = 0; k < batch->sum_count; k++) {
        long size = status ? 0 : sums[k].size;
        if (size && sums[k].limbs[size - 1] >> 63) gmp.n_neg(sums[k].limbs, sums[k].limbs, size), size = -size;
        gmp.z_limbs_finish(results[k], size);
    }
    /* No word need divide 2^n + 1. There, the check is that of the complex transform's rounding. */
    if (status || (wrap && wrap->sign > 0)) return status;
    return check(batch, results, wrap ? CHECK_DIVISOR : CHECK_PRIME);
}

size_t operand_number(Operand *operands, size_t *count, const Integer *x) {
    for (size_t k = 0; k < *count; k++)
        if (operands[k].limbs == x->limbs && operands[k].size == length(x)) return k;
    operands[*count] = (Operand){x->limbs, length(x)};
    return (*count)++;
}

Status transform_sums(const Variant *variant, Integer *integers, const Term *terms, size_t count, Wrap *wrap) {
    Operand operands[2 * count];
    Pair pairs[count];
    Sum sums[count];
    Integer *results[count];
    bool is_flipped[count]; /* Each sum is computed with the sign that makes its first term positive. */
    Batch batch = {.operands = operands, .sums = sums, .wrap = wrap ? wrap->bits / 64 + 2 : 0};
    for (size_t k = 0; k < count; k++) {
        const Term *term = &terms[k];
        bool is_negative = (term->a.size < 0) != (term->b.size < 0);
        if (!k || term[-1].sum != term->sum) {
            results[batch.sum_count] = &integers[term->sum], is_flipped[batch.sum_count] = is_negative;
            sums[batch.sum_count++] = (Sum){.pairs = &pairs[k]};
        }
        pairs[k].left = operand_number(operands, &batch.operand_count, &term->a);
        pairs[k].right = operand_number(operands, &batch.operand_count, &term->b);
        pairs[k].subtract = is_negative != is_flipped[batch.sum_count - 1];
        sums[batch.sum_count - 1].pair_count++;
    }
    Plan plan;
    Status status = TOO_LOUD;
    if (variant->fft && plan_fft(&plan, &batch, variant->fft)) status = compute(&plan, &batch, sums, results, wrap);
    if (status == TOO_LOUD) plan_ntt(&plan, &batch, variant->ntt), status = compute(&plan, &batch, sums, results, wrap);
    for (size_t k = 0; k < batch.sum_count; k++)
        if (is_flipped[k]) results[k]->size = -results[k]->size;
    return status;
}
