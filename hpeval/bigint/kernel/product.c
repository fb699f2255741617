#include "product.h"

#include <string.h>

/* A batch shares transforms, but holds them all at once, and gives them all the length of its longest product. */
enum { MOST_BATCH_TERMS = 512, MOST_BATCH_LIMBS = 1 << 22, MOST_PLANNED_SUMS = 12 };

/* An operand that is this much longer than the other is cut into pieces. */
enum { UNBALANCED = 12, PIECE_RATIO = 6, LEAST_PIECE_LIMBS = 4096, PIECES = 6 };

/* GMP is faster than the vectors of the quadratic method below these. */
enum { LEAST_FACTOR_LIMBS = 6, LEAST_SCHOOLBOOK_AREA = 400 };

const Variant *active_variant;

typedef enum { DIRECTLY, IN_PIECES, IN_BATCH } Route;
typedef struct {
    const Term *terms;
    size_t count, limbs;
} Span; /* The terms of one sum, and the longest of them. */

static size_t product_length(const Term *term) { return length(&term->a) + length(&term->b); }

/* The more terms share the transforms, the sooner they pay. */
static Route route(const Term *term, size_t count) {
    size_t shorter = smaller(length(&term->a), length(&term->b)), longer = product_length(term) - shorter;
    if (!active_variant || 4 * shorter < active_variant->least_limbs * (count >= 8 ? 2 : count >= 3 ? 3 : 4))
        return DIRECTLY;
    return longer >= larger(UNBALANCED * shorter, 2 * LEAST_PIECE_LIMBS) ? IN_PIECES : IN_BATCH;
}

/* About what the complex transform will hold, in all its matrices. */
static size_t most_complex_limbs(void) { return active_variant->fft ? active_variant->fft->most_doubles / 28 * 5 : 0; }

/* How many products of this length, which have one operand in common, should go in one batch. */
static size_t sharing(size_t limbs) { return 3 * limbs <= most_complex_limbs() ? most_complex_limbs() / limbs - 1 : 2; }

static void add_and_clear(Integer *sum, Integer *part) {
    if (sum->size) gmp.z_add(sum, sum, part), gmp.z_clear(part);
    else gmp.z_clear(sum), *sum = *part;
}

static Status add_directly(Integer *sum, const Integer *a, const Integer *b) {
    if (length(a) < length(b)) return add_directly(sum, b, a);
    if (length(b) < LEAST_FACTOR_LIMBS || length(a) * length(b) < LEAST_SCHOOLBOOK_AREA || !active_variant ||
        !suits(active_variant->schoolbook, length(a), length(b)))
        return (sum->size ? gmp.z_addmul : gmp.z_mul)(sum, a, b), DONE;
    if (!sum->size) return active_variant->schoolbook->multiply(sum, a, b);
    Integer product;
    gmp.z_init(&product);
    Status status = active_variant->schoolbook->multiply(&product, a, b);
    add_and_clear(sum, &product);
    return status;
}

static Status add_in_pieces(Integer *sum, Integer a, Integer b) {
    if (length(&a) < length(&b)) return add_in_pieces(sum, b, a);
    size_t size = length(&a) + length(&b), piece = larger(PIECE_RATIO * length(&b), LEAST_PIECE_LIMBS);
    size_t together = smaller(sharing(piece + length(&b)), PIECES);
    Integer total, products[PIECES], factor = {0, length(&b), b.limbs};
    Status status = DONE;
    piece = ceiling_quotient(length(&a), ceiling_quotient(length(&a), piece));
    gmp.z_init(&total);
    Limb *limbs = memset(gmp.z_limbs_write(&total, size), 0, size * sizeof(Limb));
    for (size_t k = 0; k < PIECES; k++) gmp.z_init(&products[k]);
    for (size_t start = 0, count; start < length(&a) && !status; start += together * piece) {
        Term terms[PIECES];
        for (count = 0; count < together && start + count * piece < length(&a); count++) {
            size_t first = start + count * piece;
            terms[count] = (Term){count, {0, smaller(piece, length(&a) - first), a.limbs + first}, factor};
        }
        status = transform_sums(active_variant, products, terms, count, NULL);
        for (size_t k = 0, first = start; k < count && !status; k++, first += piece)
            gmp.n_add(limbs + first, limbs + first, product_length(&terms[k]), products[k].limbs, length(&products[k]));
    }
    for (size_t k = 0; k < PIECES; k++) gmp.z_clear(&products[k]);
    gmp.z_limbs_finish(&total, (a.size < 0) != (b.size < 0) ? -(long)size : (long)size);
    add_and_clear(sum, &total);
    return status;
}

static Status add_batch(Integer *sums, const Term *terms, size_t count) {
    Integer before = sums[terms->sum]; /* Only the first sum can have been begun. */
    if (before.size) gmp.z_init(&sums[terms->sum]);
    Status status = transform_sums(active_variant, sums, terms, count, NULL);
    if (before.size) add_and_clear(&sums[terms->sum], &before);
    return status;
}

/* As few batches as fit in memory. */
static Status add_in_order(Integer *sums, size_t sum_count, const Term *terms, size_t count) {
    Status status = DONE;
    for (size_t size, longest; count && !status; terms += size, count -= size) {
        for (size = 1, longest = product_length(terms); size < smaller(count, MOST_BATCH_TERMS); size++) {
            longest = larger(longest, product_length(&terms[size]));
            if (smaller(size + 1, 3 * sum_count) * longest > MOST_BATCH_LIMBS) break;
        }
        status = add_batch(sums, terms, size);
    }
    return status;
}

/* Copy the terms of some spans, the longest first, and estimate the cost of a batch of them. */
static size_t gather(Term *terms, size_t *count, const Span *first, const Span *last) {
    Operand operands[4 * MOST_PLANNED_SUMS];
    size_t operand_count = 0;
    *count = 0;
    for (const Span *span = first; span < last; span++)
        for (const Term *term = span->terms; term < span->terms + span->count; term++)
            terms[(*count)++] = *term, operand_number(operands, &operand_count, &term->a),
            operand_number(operands, &operand_count, &term->b);
    size_t held = operand_count * first->limbs, weight = active_variant->fft && held > most_complex_limbs() ? 13 : 10;
    if (last - first > 1 && *count * first->limbs > MOST_BATCH_LIMBS) return SIZE_MAX / 2;
    return (operand_count + (last - first)) * first->limbs * weight;
}

/* Sort the sums by length, and cut that list into the batches that cost least in all. */
static Status add_by_length(Integer *sums, const Term *terms, size_t count) {
    Span spans[MOST_PLANNED_SUMS];
    size_t span_count = 0, costs[MOST_PLANNED_SUMS + 1], ends[MOST_PLANNED_SUMS], size;
    Term batch[count];
    for (const Term *term = terms; term < terms + count;) {
        Span span = {term, 0, 0};
        for (; term < terms + count && term->sum == span.terms->sum; term++)
            span.count++, span.limbs = larger(span.limbs, product_length(term));
        size_t place = span_count++;
        for (; place && spans[place - 1].limbs < span.limbs; place--) spans[place] = spans[place - 1];
        spans[place] = span;
    }
    costs[span_count] = 0;
    for (size_t first = span_count; first--;) {
        costs[first] = SIZE_MAX;
        for (size_t end = first + 1; end <= span_count; end++) {
            size_t cost = gather(batch, &size, spans + first, spans + end) + costs[end];
            if (cost < costs[first]) costs[first] = cost, ends[first] = end;
        }
    }
    Status status = DONE;
    for (size_t first = 0; first < span_count && !status; first = ends[first]) {
        gather(batch, &size, spans + first, spans + ends[first]);
        status = add_in_order(sums, ends[first] - first, batch, size);
    }
    return status;
}

Status sums_of_products(Integer *sums, size_t sum_count, const Term *terms, size_t count) {
    size_t size = 0;
    Status status = DONE;
    for (size_t k = 0; k < sum_count; k++) sums[k].size = 0;
    for (size_t k = 0; k < count; k++) size += route(&terms[k], count) == IN_BATCH;
    if (size) {
        Term *batch = malloc(size * sizeof *batch), *next = batch;
        if (!batch) return NO_MEMORY;
        for (size_t k = 0; k < count; k++)
            if (route(&terms[k], count) == IN_BATCH) *next++ = terms[k];
        bool is_few = sum_count <= MOST_PLANNED_SUMS && size <= 2 * MOST_PLANNED_SUMS;
        status = is_few ? add_by_length(sums, batch, size) : add_in_order(sums, sum_count, batch, size);
        free(batch);
    }
    for (const Term *term = terms; term < terms + count && !status; term++) {
        Integer *sum = &sums[term->sum];
        Route way = route(term, count);
        if (way == IN_PIECES) status = add_in_pieces(sum, term->a, term->b);
        if (way == DIRECTLY) status = add_directly(sum, &term->a, &term->b);
    }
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
    if (active_variant && shortest >= active_variant->least_limbs / 2 && whole_bits > wrap->bits + wrap->bits / 4) {
        size_t bits = wrap->bits, size = ceiling_quotient(count, ceiling_quotient(count, sharing(bits / 64 + 1)));
        Status status = DONE;
        for (size_t k = 0; k < count && !status; k += size)
            wrap->bits = bits,
            status = transform_sums(active_variant, results, terms + k, smaller(size, count - k), wrap);
        return status;
    }
    *wrap = (Wrap){larger(wrap->bits, whole_bits + 1), -1};
    return sums_of_products(results, count, terms, count);
}
