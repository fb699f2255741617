#include "product.h"

/* A batch shares transforms, but holds them all at once: 3 doubles for each limb of each product, an operand. */
enum { MOST_BATCH_TERMS = 512, MOST_BATCH_LIMBS = 1 << 22 };

const Variant *active_variant;

static size_t product_length(const Term *term) { return length(&term->a) + length(&term->b); }

/* The more terms share the transforms, the sooner they pay. */
static bool suits_transform(const Term *term, size_t count) {
    size_t least = active_variant ? active_variant->least_limbs * (count >= 8 ? 2 : count >= 3 ? 3 : 4) / 4 : SIZE_MAX;
    return smaller(length(&term->a), length(&term->b)) >= least;
}

static Status add_batch(Integer *sums, const Term *terms, size_t count) {
    Integer before = sums[terms->sum]; /* Only the first sum can have been begun. */
    if (before.size) gmp.z_init(&sums[terms->sum]);
    Status status = transform_sums(active_variant, sums, terms, count, NULL);
    if (before.size) gmp.z_add(&sums[terms->sum], &sums[terms->sum], &before), gmp.z_clear(&before);
    return status;
}

Status sums_of_products(Integer *sums, size_t sum_count, const Term *terms, size_t count) {
    Term batch[smaller(count, MOST_BATCH_TERMS) + 1];
    size_t size = 0, longest = 0;
    Status status = DONE;
    for (size_t k = 0; k < sum_count; k++) sums[k].size = 0;
    for (const Term *term = terms; term < terms + count && !status; term++) {
        if (!suits_transform(term, count)) continue;
        size_t held = smaller(size + 1, 3 * sum_count) * larger(longest, product_length(term));
        if (size == MOST_BATCH_TERMS || (size && held > MOST_BATCH_LIMBS)) status = add_batch(sums, batch, size), size = longest = 0;
        batch[size++] = *term, longest = larger(longest, product_length(term));
    }
    if (size && !status) status = add_batch(sums, batch, size);
    for (const Term *term = terms; term < terms + count && !status; term++)
        if (!suits_transform(term, count)) (sums[term->sum].size ? gmp.z_addmul : gmp.z_mul)(&sums[term->sum], &term->a, &term->b);
    return status;
}

Status wrapped_products(Integer *results, const Integer *factors, size_t count, const Integer *common, Wrap *wrap) {
    Term terms[count];
    size_t shortest = SIZE_MAX, whole_bits = 0;
    for (size_t k = 0; k < count; k++) {
        terms[k] = (Term){k, factors[k], *common};
        shortest = smaller(shortest, smaller(length(&factors[k]), length(common)));
        whole_bits = larger(whole_bits, bit_length(&factors[k]) + bit_length(common));
    }
    if (active_variant && shortest >= active_variant->least_limbs / 2 && whole_bits > wrap->bits + wrap->bits / 4)
        return transform_sums(active_variant, results, terms, count, wrap);
    *wrap = (Wrap){larger(wrap->bits, whole_bits + 1), -1};
    return sums_of_products(results, count, terms, count);
}
