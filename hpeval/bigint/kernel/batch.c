#include "batch.h"

#include <assert.h>
#include <string.h>

enum { LEAST_PARALLEL_LIMBS = 16000, LEAST_LOG_ROWS = 4, LEAST_LOG_COLUMNS = 5, MOST_CHUNK_BITS = 46 };

static const Limb CHECK_PRIME = ((Limb)1 << 61) - 1;
static const Limb CHECK_DIVISOR = UINT64_MAX / 5; /* It divides every 2^(64 k) - 1, as a wrapped product needs. */

static size_t coefficients(const Batch *batch, size_t operand) {
    return ceiling_quotient(bit_length(batch->operands[operand].value), batch->chunks * batch->chunk_bits);
}

/* Exactness. A coefficient of an output is a sum of at most `overlap` products of two numbers below 2^bits.
 * It must lie well within half of the primes' product M > 2^(49 primes - 1/2), which holds if
 *     2 bits + log2(overlap) <= 49 primes - 2. */
static bool is_exact(const Batch *batch) {
    size_t overlap = 0, most = 0;
    for (const Pair *pair = batch->pairs; pair < batch->pairs + batch->pair_count; pair++) {
        if (pair > batch->pairs && pair[-1].output != pair->output) overlap = 0;
        most = larger(most, overlap += smaller(coefficients(batch, pair->a), coefficients(batch, pair->b)));
    }
    return 2 * batch->chunks * batch->chunk_bits + ceiling_log2(most) <= PRIME_BITS * batch->primes - 2;
}

/* Take the longest coefficients that are exact, and a transform with room for `bits` bits. */
static void choose_size(Batch *batch, int count, size_t bits) {
    batch->primes = count, batch->chunks = count < 5 ? 2 : 3, batch->chunk_bits = MOST_CHUNK_BITS;
    while (!is_exact(batch)) batch->chunk_bits--;
    int levels = ceiling_log2(ceiling_quotient(bits, batch->chunks * batch->chunk_bits) + 1);
    batch->log_columns = larger((levels - 1) / 2, LEAST_LOG_COLUMNS + batch->chunks % 2); /* Rows end on limbs. */
    batch->log_rows = larger(levels, batch->log_columns + LEAST_LOG_ROWS) - batch->log_columns;
    batch->row_limbs = ((size_t)batch->chunks * batch->chunk_bits << batch->log_columns) / 64;
}

/* A wrapped product cannot be truncated, so it takes the number of primes that wastes least. */
static void choose_wrapped_size(Batch *batch, size_t bits) {
    size_t least = SIZE_MAX;
    int best = 0;
    for (int count = 3; count <= MOST_PRIMES; count++) {
        choose_size(batch, count, bits);
        size_t cost = (size_t)count << (batch->log_rows + batch->log_columns);
        if (cost < least) least = cost, best = count;
    }
    choose_size(batch, best, bits);
}

static void choose_rows(Batch *batch, size_t lanes, bool is_wrapped) {
    size_t columns = (size_t)1 << batch->log_columns;
    for (size_t k = 0; k < batch->operand_count; k++)
        batch->operands[k].rows = ceiling_quotient(coefficients(batch, k), columns);
    for (const Pair *pair = batch->pairs; pair < batch->pairs + batch->pair_count; pair++) {
        size_t groups = ceiling_quotient(coefficients(batch, pair->a) + coefficients(batch, pair->b) - 1, columns * lanes);
        if (is_wrapped) groups = ((size_t)1 << batch->log_rows) / lanes;
        batch->outputs[pair->output].rows = larger(batch->outputs[pair->output].rows, groups * lanes);
        batch->groups = larger(batch->groups, groups);
    }
    for (const Pair *pair = batch->pairs; pair < batch->pairs + batch->pair_count; pair++) {
        Operand *a = &batch->operands[pair->a], *b = &batch->operands[pair->b];
        a->rows_needed = larger(a->rows_needed, batch->outputs[pair->output].rows);
        b->rows_needed = larger(b->rows_needed, batch->outputs[pair->output].rows);
    }
    batch->group_stride = (columns + STRIP_VECTORS * lanes * (columns >= 128)) * lanes; /* Padded, to spread over the cache. */
}

static double digit(const Limb *number, int place, int width) {
    size_t bit = place * width;
    unsigned __int128 window = number[bit / 64] | (unsigned __int128)number[bit / 64 + 1] << 64;
    return (Limb)(window >> bit % 64) & (((Limb)1 << width) - 1);
}

static void set_constants(Batch *batch) {
    const Remainders *table = &remainders[batch->primes];
    int digits = cofactor_digits(batch->primes), levels = batch->log_rows + batch->log_columns;
    assert(is_exact(batch) && levels <= MOST_LEVELS && batch->log_rows < TABLE_LEVELS);
    assert(digits * batch->chunk_bits >= PRIME_BITS * (batch->primes - 1));
    assert((digits + 1) * batch->chunk_bits >= PRIME_BITS * batch->primes);
    fill_roots(levels);
    for (int t = 0; t <= digits; t++) batch->product_digits[t] = digit(table->product, t, batch->chunk_bits);
    for (int i = 0; i < batch->primes; i++) {
        Limb p = primes[i].modulus, inverse_length = p - ((p - 1) >> levels);
        batch->moduli[i] = p, batch->reciprocals[i] = 1.0 / p;
        batch->scales[i] = centred(times_modulo(table->inverses[i], inverse_length, p), p);
        for (int t = 0; t < digits; t++) batch->cofactor_digits[i][t] = digit(table->cofactors[i], t, batch->chunk_bits);
    }
}

static Status run_passes(const Variant *variant, const Batch *batch, bool in_parallel) {
    size_t vector = variant->lanes * sizeof(double), strips = ((size_t)1 << batch->log_columns) / STRIP_VECTORS / variant->lanes;
    size_t strip_bytes = vector * STRIP_VECTORS << batch->log_rows, group_bytes = vector << batch->log_columns;
    size_t bytes = larger((1 + batch->chunks) * strip_bytes, (1 + batch->output_count) * group_bytes);
    Status status = for_each(batch->operand_count * strips, variant->spread, batch, bytes, in_parallel);
    if (!status) status = for_each(batch->primes * batch->groups, variant->convolve, batch, bytes, in_parallel);
    if (!status) status = for_each(batch->output_count * batch->primes * strips, variant->collect, batch, bytes, in_parallel);
    return status ? status : for_each(batch->output_count * batch->groups, variant->recombine, batch, bytes, in_parallel);
}

/* Add each row's tail to the next row. What is left of the last tail ends the number, or wraps around. */
static void add_tails(const Batch *batch, const Output *output, Integer *result, bool is_wrapped) {
    size_t size = output->rows * batch->row_limbs, row = batch->row_limbs;
    Limb *tail = output->tails, *limbs = output->limbs;
    for (Limb *next = limbs + row; next < limbs + size; next += row, tail += TAIL_LIMBS) {
        int carry = gmp.n_add(next, next, row, tail, TAIL_LIMBS);
        if (tail[TAIL_LIMBS - 1] >> 63) carry -= gmp.n_sub_1(next + TAIL_LIMBS, next + TAIL_LIMBS, row - TAIL_LIMBS, 1);
        if (carry) (carry > 0 ? gmp.n_add_1 : gmp.n_sub_1)(tail + TAIL_LIMBS, tail + TAIL_LIMBS, TAIL_LIMBS, 1);
    }
    bool is_negative = tail[TAIL_LIMBS - 1] >> 63;
    if (is_wrapped) {
        gmp.n_add_1(limbs, limbs, size, gmp.n_add(limbs, limbs, size, tail, TAIL_LIMBS));
    } else {
        memcpy(limbs + size, tail, sizeof(Limb[TAIL_LIMBS])), size += TAIL_LIMBS;
        if (is_negative) gmp.n_neg(limbs, limbs, size);
    }
    gmp.z_limbs_finish(result, is_negative ? -(long)size : (long)size);
}

static Status compute(const Variant *variant, Batch *batch, Integer **results, bool is_wrapped, bool in_parallel) {
    size_t array = batch->primes * batch->groups * batch->group_stride, tails = batch->groups * variant->lanes * TAIL_LIMBS;
    size_t arrays = larger(batch->operand_count, batch->output_count) * array;
    batch->arrays = scratch_take((arrays + batch->output_count * tails + 64 * batch->group_stride) * sizeof(double));
    if (!batch->arrays) return NO_MEMORY;
    for (size_t k = 0; k < batch->output_count; k++) {
        Output *output = &batch->outputs[k];
        size_t size = output->rows * batch->row_limbs + TAIL_LIMBS;
        output->limbs = gmp.z_limbs_write(results[k], size), output->tails = (Limb *)batch->arrays + arrays + k * tails;
        prefer_huge_pages(output->limbs, size * sizeof(Limb));
    }
    Status status = run_passes(variant, batch, in_parallel);
    for (size_t k = 0; !status && k < batch->output_count; k++) add_tails(batch, &batch->outputs[k], results[k], is_wrapped);
    scratch_return(batch->arrays);
    return status;
}

/* The residues of some numbers' absolute values. Each is taken in two halves, so that two cores share evenly. */
typedef struct { const Integer **numbers; Limb modulus, *halves; } Residues;

static void take_residue(const void *context, size_t item, void *buffer) {
    const Residues *residues = context;
    const Integer *x = residues->numbers[item / 2];
    size_t low = length(x) / 2;
    Limb m = residues->modulus, scale = 1, base = ((unsigned __int128)1 << 64) % m;
    (void)buffer;
    for (size_t rest = item % 2 * low; rest; rest /= 2, base = times_modulo(base, base, m))
        if (rest % 2) scale = times_modulo(scale, base, m);
    Limb half = item % 2 ? gmp.n_mod_1(x->limbs + low, length(x) - low, m) : gmp.n_mod_1(x->limbs, low, m);
    residues->halves[item] = times_modulo(half, scale, m);
}

/* Compare each output with its terms modulo a word, so that a fault of the hardware cannot pass unseen. */
static Status check(const Batch *batch, Integer **results, Limb m, bool in_parallel) {
    size_t count = batch->operand_count + batch->output_count;
    const Integer *numbers[count];
    Limb halves[2 * count], *outputs = halves + 2 * batch->operand_count;
    for (size_t k = 0; k < count; k++) numbers[k] = k < batch->operand_count ? batch->operands[k].value : results[k - batch->operand_count];
    Status status = for_each(2 * count, take_residue, &(Residues){numbers, m, halves}, 0, in_parallel);
    for (const Pair *pair = batch->pairs; !status && pair < batch->pairs + batch->pair_count; pair++) {
        Limb term = times_modulo(halves[2 * pair->a] + halves[2 * pair->a + 1], halves[2 * pair->b] + halves[2 * pair->b + 1], m);
        bool is_opposed = pair->is_negative != (results[pair->output]->size < 0);
        outputs[2 * pair->output] = (outputs[2 * pair->output] + (is_opposed ? term : m - term)) % m;
    }
    for (size_t k = 0; !status && k < batch->output_count; k++)
        if ((outputs[2 * k] + outputs[2 * k + 1]) % m) status = CHECK_FAILED;
    return status;
}

static size_t operand_number(Batch *batch, const Integer *x) {
    for (size_t k = 0; k < batch->operand_count; k++)
        if (batch->operands[k].value->limbs == x->limbs && length(batch->operands[k].value) == length(x)) return k;
    batch->operands[batch->operand_count] = (Operand){x, 0, 0};
    return batch->operand_count++;
}

Status transform_sums(const Variant *variant, Integer *sums, const Term *terms, size_t count, size_t *wrap_bits) {
    Operand operands[2 * count];
    Pair pairs[count];
    Output outputs[count];
    Integer *results[count];
    bool is_flipped[count]; /* Each sum is computed with the sign that makes its first term positive. */
    Batch batch = {.operands = operands, .pairs = pairs, .outputs = outputs, .pair_count = count};
    size_t bits = 0;
    for (size_t k = 0; k < count; k++) {
        const Term *term = &terms[k];
        bool is_negative = (term->a.size < 0) != (term->b.size < 0);
        if (!k || term[-1].sum != term->sum) {
            results[batch.output_count] = &sums[term->sum], is_flipped[batch.output_count] = is_negative;
            outputs[batch.output_count++].rows = 0;
        }
        size_t output = batch.output_count - 1, a = operand_number(&batch, &term->a), b = operand_number(&batch, &term->b);
        pairs[k] = (Pair){output, a, b, is_negative != is_flipped[output]};
        bits = larger(bits, bit_length(&term->a) + bit_length(&term->b));
    }
    if (wrap_bits) {
        choose_wrapped_size(&batch, *wrap_bits);
        *wrap_bits = 64 * batch.row_limbs << batch.log_rows;
    } else {
        choose_size(&batch, 4, bits);
    }
    choose_rows(&batch, variant->lanes, wrap_bits);
    set_constants(&batch);
    bool in_parallel = count * batch.groups * variant->lanes * batch.row_limbs >= LEAST_PARALLEL_LIMBS;
    Status status = compute(variant, &batch, results, wrap_bits, in_parallel);
    if (!status) status = check(&batch, results, wrap_bits ? CHECK_DIVISOR : CHECK_PRIME, in_parallel && bits >> 23);
    for (size_t k = 0; k < batch.output_count; k++)
        if (is_flipped[k]) results[k]->size = -results[k]->size;
    return status;
}
