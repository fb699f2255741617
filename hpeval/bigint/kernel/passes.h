/* The four passes of a product. Included once for each instruction set, which defines LANES, Vector, `all`,
 * the fused operations `plus_product` and `minus_product`, and `transpose` for a square of vectors. */
#include "butterflies.h"

enum { STRIP = STRIP_VECTORS * LANES, MOST_CHUNKS = 3, PREFETCHED_GROUPS = 4 };

typedef int64_t Words __attribute__((vector_size(sizeof(Vector))));
typedef uint64_t Bits __attribute__((vector_size(sizeof(Vector))));

INLINE Vector *group_of(const Batch *batch, size_t array, size_t prime, size_t group) {
    return (Vector *)(batch->arrays + ((array * batch->primes + prime) * batch->groups + group) * batch->group_stride);
}

INLINE size_t strips_of(const Batch *batch) { return ((size_t)1 << batch->log_columns) / STRIP; }

INLINE void prefetch(const void *start, size_t bytes) {
    for (size_t offset = 0; offset < bytes; offset += 64) __builtin_prefetch((const char *)start + offset);
}

/* Cut a strip of an operand into chunks: pieces[(row * STRIP_VECTORS + vector) * chunks + chunk]. */
INLINE void cut_strip(const Batch *batch, const Operand *operand, size_t strip, Vector *pieces, int chunks) {
    size_t strip_bytes = STRIP * chunks * batch->chunk_bits / 8, size = 8 * length(operand->value);
    uint32_t offsets[STRIP_VECTORS * MOST_CHUNKS][LANES];
    Bits shifts[STRIP_VECTORS * MOST_CHUNKS];
    for (int k = 0; k < STRIP_VECTORS * chunks; k++)
        for (int lane = 0; lane < LANES; lane++) {
            int bit = ((k / chunks * LANES + lane) * chunks + k % chunks) * batch->chunk_bits;
            offsets[k][lane] = bit / 8, shifts[k][lane] = bit % 8;
        }
    Limb mask = ((Limb)1 << batch->chunk_bits) - 1;
    const char *limbs = (const char *)operand->value->limbs;
    for (size_t row = 0, stride = 8 * batch->row_limbs; row < operand->rows; row++) {
        size_t start = row * stride + strip * strip_bytes;
        char padded[STRIP * MOST_CHUNKS * 6 + 8];
        const char *bytes = padded;
        if (start + strip_bytes + 8 <= size) {
            bytes = limbs + start;
            if (start + 8 * stride + strip_bytes <= size) prefetch(bytes + 8 * stride + 63, strip_bytes);
        } else {
            memset(padded, 0, sizeof padded);
            if (start < size) memcpy(padded, limbs + start, size - start);
        }
        for (int k = 0; k < STRIP_VECTORS * chunks; k++) {
            Limb words[LANES];
            for (int lane = 0; lane < LANES; lane++) memcpy(&words[lane], bytes + offsets[k][lane], 8);
            *pieces++ = (Vector)((((Bits)LANE_VALUES(words) >> shifts[k]) & mask) | (Bits)all(ROUNDER)) - ROUNDER;
        }
    }
}

/* Pass 1: from a strip of an operand to its column transforms, for every prime. */
INLINE void spread_chunks(const Batch *batch, size_t item, Vector *x, int chunks) {
    size_t index = item / strips_of(batch), strip = item % strips_of(batch), n = STRIP_VECTORS << batch->log_rows;
    const Operand *operand = &batch->operands[index];
    Vector *pieces = x + n, base = all((Limb)1 << batch->chunk_bits);
    cut_strip(batch, operand, strip, pieces, chunks);
    for (int prime = 0; prime < batch->primes; prime++) {
        Modulus m = modulus_of(&primes[prime]);
        size_t given = operand->rows * STRIP_VECTORS, groups = operand->rows_needed / LANES;
        for (size_t i = 0; i < given; i++) { /* A product with a power of two is exact. */
            Vector value = pieces[i * chunks + chunks - 1];
            for (int chunk = chunks - 2; chunk >= 0; chunk--) value = reduce(value * base, m) + pieces[i * chunks + chunk];
            x[i] = value;
        }
        forward_truncated(x, n, 0, given, groups * STRIP, &primes[prime]);
        for (size_t group = 0; group < groups; group++) {
            Vector *target = group_of(batch, index, prime, group) + strip * STRIP;
            prefetch((double *)target + PREFETCHED_GROUPS * batch->group_stride, STRIP * sizeof *x);
            for (int v = 0; v < STRIP_VECTORS; v++) transpose(target + v * LANES, 1, x + group * STRIP + v, STRIP_VECTORS);
        }
    }
}

static void spread(const void *context, size_t item, void *buffer) {
    const Batch *batch = context;
    batch->chunks == 2 ? spread_chunks(batch, item, buffer, 2) : spread_chunks(batch, item, buffer, 3);
}

/* The roots for a group of rows. At depth d, row r needs w(r 2^d + j) = w(r 2^d) w(j), and w(2i)^2 = w(i). */
static Roots row_roots(Vector *heap, int levels, size_t group, const Prime *prime, int direction) {
    Modulus m = modulus_of(prime);
    Vector first = all(0);
    for (int lane = 0; lane < LANES; lane++) first[lane] = root(prime, direction, (group * LANES + lane) << (levels - 1));
    for (size_t count = (size_t)1 << (levels - 1); count; count /= 2, first = times(first, first, m))
        for (size_t j = 0; j < count; j++) heap[count + j] = times(first, all(prime->roots[direction][j]), m);
    return (Roots){NULL, heap};
}

/* Pass 2: for one group of rows, finish the transforms, multiply and add, and start the inverses. */
static void convolve(const void *context, size_t item, void *buffer) {
    const Batch *batch = context;
    size_t index = item / batch->groups, group = item % batch->groups, n = (size_t)1 << batch->log_columns;
    const Prime *prime = &primes[index];
    Modulus m = modulus_of(prime);
    Roots roots = row_roots(buffer, batch->log_columns, group, prime, FORWARD);
    for (size_t k = 0; k < batch->operand_count; k++)
        if (group * LANES < batch->operands[k].rows_needed) forward_rows(group_of(batch, k, index, group), n, 1, roots, prime);
    Vector *sums = batch->pair_count == 1 ? group_of(batch, 0, index, group) : (Vector *)buffer + n;
    for (const Pair *pair = batch->pairs; pair < batch->pairs + batch->pair_count; pair++) {
        if (group * LANES >= batch->outputs[pair->output].rows) continue;
        Vector *a = group_of(batch, pair->a, index, group), *b = group_of(batch, pair->b, index, group);
        Vector *sum = sums + pair->output * n, sign = all(pair->is_negative ? -1 : 1);
        if (pair == batch->pairs || pair[-1].output != pair->output) /* An output's first pair is positive. */
            for (size_t i = 0; i < n; i++) sum[i] = times(a[i], b[i], m);
        else
            for (size_t i = 0; i < n; i++) sum[i] = reduce(plus_product(sum[i], times(a[i], b[i], m), sign), m);
    }
    roots = row_roots(buffer, batch->log_columns, group, prime, INVERSE);
    for (size_t k = 0; k < batch->output_count; k++) {
        if (group * LANES >= batch->outputs[k].rows) continue;
        inverse_rows(sums + k * n, n, 1, roots, prime);
        if (batch->pair_count > 1) memcpy(group_of(batch, k, index, group), sums + k * n, n * sizeof *sums);
    }
}

/* Pass 3: the inverse column transforms of one strip of an output, for one prime. */
static void collect(const void *context, size_t item, void *buffer) {
    const Batch *batch = context;
    size_t strip = item % strips_of(batch), prime = item / strips_of(batch) % batch->primes;
    size_t index = item / strips_of(batch) / batch->primes, n = STRIP_VECTORS << batch->log_rows;
    size_t groups = batch->outputs[index].rows / LANES;
    Vector *x = buffer;
    for (size_t group = 0; group < groups; group++) {
        Vector *source = group_of(batch, index, prime, group) + strip * STRIP;
        prefetch((double *)source + PREFETCHED_GROUPS * batch->group_stride, STRIP * sizeof *x);
        for (int v = 0; v < STRIP_VECTORS; v++) transpose(x + group * STRIP + v, STRIP_VECTORS, source + v * LANES, 1);
    }
    memset(x + groups * STRIP, 0, (n - groups * STRIP) * sizeof *x);
    inverse_truncated(x, n, 0, groups * STRIP, &primes[prime]);
    for (size_t group = 0; group < groups; group++) {
        Vector *target = group_of(batch, index, prime, group) + strip * STRIP;
        for (int v = 0; v < STRIP_VECTORS; v++) transpose(target + v * LANES, 1, x + group * STRIP + v, STRIP_VECTORS);
    }
}

/* Add a column's coefficients to `pending`, in base B = 2^chunk_bits.
 *
 * With y = residue * scale modulo each p, the coefficient is the sum of y M/p, less M times the integer nearest
 * the sum of y/p, as it lies well within M/2. A fused sum with ROUNDER * B splits each y * digit exactly into
 * a multiple of B and a remainder. Both totals stay under 2^51, as |y| < 0.6 p and B <= 2^46. */
INLINE void add_column(const Batch *batch, Vector *const *residues, size_t column, Words *pending, int count, int digits) {
    Vector y[MOST_PRIMES], turns = all(0), offset = all(ROUNDER * ((Limb)1 << batch->chunk_bits));
#pragma GCC unroll 8
    for (int i = 0; i < count; i++) {
        Modulus m = {all(batch->moduli[i]), all(batch->reciprocals[i])};
        y[i] = times(residues[i][column], all(batch->scales[i]), m);
        turns = plus_product(turns, y[i], m.reciprocal);
    }
    turns = (turns + ROUNDER) - ROUNDER;
#pragma GCC unroll 8
    for (int t = 0; t <= digits; t++) {
        Vector low = minus_product(all(ROUNDER), turns, all(batch->product_digits[t])), high = offset;
#pragma GCC unroll 8
        for (int i = 0; i < count; i++) {
            if (t == digits) break; /* Only M has so many digits. */
            Vector digit = all(batch->cofactor_digits[i][t]), next = plus_product(high, y[i], digit);
            low += plus_product(high - next, y[i], digit);
            high = next;
        }
        pending[t] += (Words)low - (Words)all(ROUNDER);
        pending[t + 1] += (Words)high - (Words)offset;
    }
}

/* Pass 4: from the residues of a group of rows to their limbs, and the tails that pass the rows' ends. */
INLINE void recombine_primes(const Batch *batch, size_t item, int count, int chunks, int digits) {
    size_t index = item / batch->groups, group = item % batch->groups, stride = batch->row_limbs;
    const Output *output = &batch->outputs[index];
    if (group * LANES >= output->rows) return;
    Vector *residues[MOST_PRIMES];
    for (int i = 0; i < count; i++) residues[i] = group_of(batch, index, i, group);
    Limb *target = output->limbs + group * LANES * stride, *tails = output->tails + group * LANES * TAIL_LIMBS;
    Words pending[MOST_DIGITS + 1] = {0}, carry = {0};
    Bits limb = {0};
    const int width = batch->chunk_bits;
    size_t columns = (size_t)1 << batch->log_columns, left = stride + TAIL_LIMBS;
    for (size_t column = 0, filled = 0;; column++) {
        if (column < columns) add_column(batch, residues, column, pending, count, digits);
#pragma GCC unroll 8
        for (int chunk = 0; chunk < chunks; chunk++) {
            carry += pending[chunk];
            Bits digit = (Bits)carry & (((Limb)1 << width) - 1);
            carry >>= width;
            limb |= digit << filled;
            if ((filled += width) < 64) continue;
            for (int lane = 0; lane < LANES; lane++) target[lane * stride] = limb[lane];
            filled -= 64, limb = digit >> (width - filled), target++;
            if (--left == TAIL_LIMBS) target = tails, stride = TAIL_LIMBS;
            if (!left) return;
        }
#pragma GCC unroll 8
        for (int t = 0; t <= digits + 1; t++) pending[t] = t + chunks <= digits + 1 ? pending[t + chunks] : (Words){0};
    }
}

static void recombine(const void *context, size_t item, void *buffer) {
    const Batch *batch = context;
    (void)buffer;
    if (batch->primes == 3) recombine_primes(batch, item, 3, 2, cofactor_digits(3));
    if (batch->primes == 4) recombine_primes(batch, item, 4, 2, cofactor_digits(4));
    if (batch->primes == 5) recombine_primes(batch, item, 5, 3, cofactor_digits(5));
}
