/* The choice of primes, coefficient size and matrix shape.
 *
 * Exactness. A coefficient of a sum adds up at most `overlap` products of two numbers below 2^bits. It is
 * recovered from its residues if it is below 0.49 M in size. For up to six primes,
 * M > 0.929 * 2^(49 primes), so it is enough that
 *
 *     1.1 * overlap * 2^(2 bits) <= 2^(49 primes - 1). */
#include "plan.h"

#include <assert.h>
#include <pthread.h>

enum { LEAST_PIECE_BITS = 32, LEAST_LOG_LENGTH = 8 };

static Radix radixes[MOST_PRIMES + 1][MOST_PIECE_BITS + 1];
static pthread_once_t radixes_once = PTHREAD_ONCE_INIT;

static int piece_count(int primes) { return primes == 4 ? 2 : 3; }

/* The product of the primes but one, in balanced digits. Returns how many there are. */
static int prime_product(double *result, const Radix *radix, int skipped) {
    int64_t digits[2 * MOST_DIGITS] = {1}, half = (int64_t)1 << (radix->piece_bits - 1);
    int count = 0;
    for (int i = 0; i < radix->primes; i++) {
        __int128 carry = 0;
        for (int j = 0; i != skipped && j < 2 * MOST_DIGITS; j++) {
            carry += (__int128)digits[j] * field_at(i)->prime + half;
            digits[j] = (int64_t)(carry & (2 * half - 1)) - half;
            carry >>= radix->piece_bits;
        }
    }
    for (int j = 0; j < 2 * MOST_DIGITS; j++) {
        if (j < MOST_DIGITS) result[j] = (double)digits[j];
        if (digits[j]) count = j + 1;
    }
    return count;
}

static void fill_radix(Radix *radix, int primes, int piece_bits) {
    int pieces = piece_count(primes);
    *radix = (Radix){.primes = primes, .pieces = pieces, .piece_bits = piece_bits, .bits = pieces * piece_bits};
    radix->digits = prime_product(radix->modulus, radix, -1);
    for (int i = 0; i < primes; i++) {
        uint64_t p = field_at(i)->prime, cofactor = 1;
        int digits = prime_product(radix->cofactor[i], radix, i);
        assert(digits < radix->digits);
        for (int other = 0; other < primes; other++)
            if (other != i) cofactor = times_modulo(cofactor, field_at(other)->prime, p);
        radix->cofactor_inverse[i] = residue_power(cofactor, p - 2, p);
        for (int piece = 0; piece < pieces; piece++)
            radix->piece_weight[i][piece] = residue_balanced(residue_power(2, piece * piece_bits, p), p);
    }
}

static void fill_radixes(void) {
    for (int primes = LEAST_PRIMES; primes <= MOST_PRIMES; primes++)
        for (int piece_bits = LEAST_PIECE_BITS; piece_bits <= MOST_PIECE_BITS; piece_bits++)
            fill_radix(&radixes[primes][piece_bits], primes, piece_bits);
}

static bool is_exact(const Radix *radix, size_t overlap) {
    int room = PRIME_BITS * radix->primes - 1 - 2 * radix->bits;
    return room > 0 && (room > 60 || overlap + overlap / 10 + 1 <= (size_t)1 << room);
}

/* The longest coefficients that are exact if the overlap is `fixed` plus the coefficients in `limbs`.
 * Their length is even, so that four of them are whole bytes. */
static const Radix *widest_radix(int primes, size_t fixed, size_t limbs) {
    pthread_once(&radixes_once, fill_radixes);
    for (int piece_bits = MOST_PIECE_BITS;; piece_bits--) {
        assert(piece_bits >= LEAST_PIECE_BITS);
        const Radix *radix = &radixes[primes][piece_bits];
        if (radix->bits % 2 == 0 && is_exact(radix, fixed) && is_exact(radix, fixed + 64 * limbs / radix->bits))
            return radix;
    }
}

/* A cycle cannot be truncated, so it is the number of primes that fits it to the size. */
static size_t plan_cycle(Plan *plan, size_t limbs) {
    for (size_t length = (size_t)1 << LEAST_LOG_LENGTH;; length *= 2)
        for (int primes = LEAST_PRIMES; primes <= MOST_PRIMES && length * MOST_PIECES >= limbs; primes++) {
            plan->radix = widest_radix(primes, length, 0);
            if (length / 64 * plan->radix->bits >= limbs) return length;
        }
}

static size_t plan_whole(Plan *plan, const Batch *batch) {
    size_t longest = 0, most_terms = 0, most_overlap = 0, length = (size_t)1 << LEAST_LOG_LENGTH;
    for (const Sum *sum = batch->sums; sum < batch->sums + batch->sum_count; sum++) {
        size_t overlap = 0;
        for (const Pair *pair = sum->pairs; pair < sum->pairs + sum->pair_count; pair++) {
            size_t left = batch->operands[pair->left].size, right = batch->operands[pair->right].size;
            overlap += left < right ? left : right;
            if (left + right > longest) longest = left + right;
        }
        if (overlap > most_overlap) most_overlap = overlap;
        if (sum->pair_count > most_terms) most_terms = sum->pair_count;
    }
    plan->radix = widest_radix(LEAST_PRIMES, most_terms, most_overlap);
    while (length < 64 * longest / plan->radix->bits + 1) length *= 2;
    return length;
}

/* Enough rows to make truncation fine, and rows short enough for the cache. A row is 4^n vectors. */
static size_t most_rows(size_t columns) {
    if (columns < 8192) return columns < 256 ? 16 : 64;
    return columns < 32768 ? 256 : 512;
}

static void choose_shape(Plan *plan, size_t length, int lanes) {
    size_t columns = 16 * lanes;
    while (length / columns > most_rows(columns)) columns *= 4;
    plan->columns = columns;
    plan->rows = length / columns;
    plan->strip = plan->rows <= 16 ? 256 : plan->rows <= 32 ? 128 : 64;
    if (plan->strip > columns) plan->strip = columns;
    plan->stride = columns + (plan->strip < columns ? plan->strip : 0) + MOST_LANES;
}

/* What follows from the radix and the length. */
static void complete(Plan *plan, size_t length, const Method *method) {
    assert(length <= (size_t)1 << MOST_LOG_LENGTH && plan->radix->digits <= MOST_DIGITS);
    plan->method = method, plan->passes = plan->radix->primes, plan->bits = plan->radix->bits;
    for (int i = 0; i < plan->radix->primes; i++) {
        uint64_t p = field_at(i)->prime, inverse_length = p - (p - 1) / length;
        plan->scale[i] = residue_balanced(times_modulo(inverse_length, plan->radix->cofactor_inverse[i], p), p);
    }
}

void plan_ntt(Plan *plan, const Batch *batch, const Method *method) {
    size_t length = batch->wrap ? plan_cycle(plan, batch->wrap) : plan_whole(plan, batch);
    complete(plan, length, method);
    choose_shape(plan, length, method->lanes);
}

void plan_radix(Plan *plan, int primes, size_t overlap, size_t length, const Method *method) {
    plan->radix = widest_radix(primes, overlap, 0);
    complete(plan, length, method);
}
