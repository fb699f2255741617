#include "division.h"

#include <string.h>

#include "check.h"
#include "product.h"

enum { LEAST_SCHOOLBOOK_DIVISOR = 12, MOST_BLOCKS = 3 };

/* A view of the limbs of |x| from `start` on, at most so many. */
static Integer part(const Integer *x, size_t start, size_t count) {
    size_t size = start < length(x) ? smaller(count, length(x) - start) : 0;
    while (size && !x->limbs[start + size - 1]) size--;
    return (Integer){0, size, size ? x->limbs + start : x->limbs};
}

static void copy_padded(Limb *limbs, size_t count, const Integer *x) {
    size_t size = smaller(count, length(x));
    memcpy(limbs, x->limbs, size * sizeof(Limb)), memset(limbs + size, 0, (count - size) * sizeof(Limb));
}

/* The limbs of x. If d x = 1 + B^h e, then x - B^h e x is right in twice as many limbs. */
static Status invert(Integer *x, size_t size, const Integer *d, Integer *spare) {
    if (size == 1) return x->limbs[0] = word_inverse(d->limbs[0]), DONE;
    size_t half = (size + 1) / 2, rest = size - half;
    Status status = invert(x, half, d, spare);
    if (!status) status = sums_of_products(spare, 1, &(Term){0, part(d, 0, size), part(x, 0, half)}, 1);
    if (!status) status = sums_of_products(spare + 1, 1, &(Term){0, part(spare, half, rest), part(x, 0, rest)}, 1);
    copy_padded(x->limbs + half, rest, spare + 1), gmp.n_neg(x->limbs + half, x->limbs + half, rest);
    return status;
}

/* Turn the next block of each r into that of its quotient. All share the transforms of x and d.
 *
 * The limbs of q d from m on need only the top t > length(d) limbs of q, since the others add less than B^(m - 1).
 * They carry into limb m just if limb m - 1 is larger without them than its true value, which is that of r. */
static Status divide_block(Integer *r, size_t count, size_t start, const Integer *x, const Integer *d, Integer *spare) {
    size_t m = length(x), end = start + m, t = smaller(m, length(d) + 1);
    Term terms[count];
    Limb tops[count];
    for (size_t k = 0; k < count; k++) terms[k] = (Term){k, part(&r[k], start, m), part(x, 0, m)};
    Status status = sums_of_products(spare, count, terms, count);
    for (size_t k = 0; k < count; k++) {
        bool goes_on = end < length(&r[k]);
        tops[k] = goes_on ? r[k].limbs[end - 1] : 0;
        if (start < length(&r[k])) copy_padded(r[k].limbs + start, smaller(m, length(&r[k]) - start), &spare[k]);
        terms[k] = (Term){k, part(&r[k], end - t, goes_on ? t : 0), *d};
    }
    if (!status) status = sums_of_products(spare, count, terms, count);
    for (size_t k = 0; k < count; k++) {
        if (end >= length(&r[k])) continue;
        size_t left = length(&r[k]) - end;
        Integer high = part(&spare[k], t, left), last = part(&spare[k], t - 1, 1);
        gmp.n_sub(r[k].limbs + end, r[k].limbs + end, left, high.limbs, high.size);
        gmp.n_sub_1(r[k].limbs + end, r[k].limbs + end, left, last.size && *last.limbs > tops[k]);
    }
    return status;
}

static Status by_products(Integer *quotients, const Integer *dividends, size_t count, size_t longest,
                          const Integer *d) {
    size_t blocks = larger(1, smaller(MOST_BLOCKS, longest / length(d) / 2)), m = ceiling_quotient(longest, blocks);
    Integer spare[count + 2], r[count], *room = &spare[count + 1];
    for (size_t k = 0; k < count + 2; k++) gmp.z_init(&spare[k]);
    for (size_t k = 0; k < count; k++) {
        size_t size = quotient_length(&dividends[k], d);
        r[k] = (Integer){0, size, gmp.z_limbs_write(&quotients[k], size + 1)};
        copy_padded(r[k].limbs, size, &dividends[k]);
    }
    Integer x = {0, m, gmp.z_limbs_write(room, m)};
    Status status = invert(&x, m, d, spare);
    for (size_t start = 0; start < longest && !status; start += m) status = divide_block(r, count, start, &x, d, spare);
    for (size_t k = 0; k < count; k++) {
        gmp.z_limbs_finish(&quotients[k], dividends[k].size < 0 ? -r[k].size : r[k].size);
        if (!status) status = check_product(&dividends[k], &quotients[k], d);
    }
    for (size_t k = 0; k < count + 2; k++) gmp.z_clear(&spare[k]);
    return status;
}

Status exact_quotients(Integer *quotients, const Integer *dividends, size_t count, const Integer *divisor) {
    size_t longest = 0, size = length(divisor);
    for (size_t k = 0; k < count; k++) longest = larger(longest, quotient_length(&dividends[k], divisor));
    const Variant *variant = active_variant;
    if (size >= LEAST_SCHOOLBOOK_DIVISOR && variant && suits(variant->schoolbook, longest, size))
        return variant->schoolbook->divide(quotients, dividends, count, divisor);
    if (variant && 4 * smaller(size, longest) >= 3 * variant->least_limbs)
        return by_products(quotients, dividends, count, longest, divisor);
    for (size_t k = 0; k < count; k++) gmp.z_divexact(&quotients[k], &dividends[k], divisor);
    return DONE;
}
