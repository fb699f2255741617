#include "primes.h"

#include <stdatomic.h>

static const struct { Limb modulus, non_residue; } CHOSEN[MOST_PRIMES] = {
    {0x1fffe00000001, 11}, {0x1fffc00000001, 3}, {0x1ffe700000001, 3}, {0x1ffe100000001, 3}, {0x1ffcf00000001, 3},
};

Prime primes[MOST_PRIMES];
Remainders remainders[MOST_PRIMES + 1];
static atomic_size_t filled = 1;
static atomic_flag is_filling = ATOMIC_FLAG_INIT;

static Limb power_modulo(Limb base, Limb exponent, Limb p) {
    Limb result = 1;
    for (; exponent; exponent >>= 1, base = times_modulo(base, base, p))
        if (exponent & 1) result = times_modulo(result, base, p);
    return result;
}

/* The product of the first `count` primes but the one at `skipped`. */
static void multiply_primes(Limb *product, int count, int skipped) {
    product[0] = 1;
    for (int i = 0; i < count; i++)
        if (i != skipped) gmp.n_mul_1(product, product, MODULUS_LIMBS, CHOSEN[i].modulus);
}

void primes_prepare(void) {
    for (int i = 0; i < MOST_PRIMES; i++) {
        Limb p = primes[i].modulus = CHOSEN[i].modulus;
        for (int direction = FORWARD; direction <= INVERSE; direction++) {
            Limb w = power_modulo(CHOSEN[i].non_residue, (p - 1) >> MOST_LEVELS, p);
            if (direction == INVERSE) w = power_modulo(w, p - 2, p);
            for (int t = MOST_LEVELS - 2; t >= 0; t--, w = times_modulo(w, w, p)) primes[i].generators[direction][t] = w;
            primes[i].roots[direction][0] = 1;
        }
        multiply_primes(remainders[i + 1].product, i + 1, -1);
        for (int count = i + 1; count <= MOST_PRIMES; count++) {
            Limb *cofactor = remainders[count].cofactors[i];
            multiply_primes(cofactor, count, i);
            remainders[count].inverses[i] = power_modulo(gmp.n_mod_1(cofactor, MODULUS_LIMBS, p), p - 2, p);
        }
    }
}

static double scaled(double residue, Limb factor, Limb p) {
    return centred(times_modulo(residue < 0 ? residue + p : residue, factor, p), p);
}

void fill_roots(int levels) {
    size_t needed = (size_t)1 << (smaller(levels, TABLE_LEVELS) - 1);
    if (filled >= needed) return;
    while (atomic_flag_test_and_set(&is_filling)) continue; /* For a few milliseconds, once. */
    for (size_t half; (half = filled) < needed; filled = 2 * half)
        for (Prime *prime = primes; prime < primes + MOST_PRIMES; prime++)
            for (int direction = FORWARD; direction <= INVERSE; direction++) {
                double *w = prime->roots[direction];
                Limb generator = prime->generators[direction][ceiling_log2(half)];
                for (size_t j = 0; j < half; j++) w[half + j] = scaled(w[j], generator, prime->modulus);
            }
    atomic_flag_clear(&is_filling);
}

double root(const Prime *prime, int direction, size_t block) {
    double w = prime->roots[direction][block % (1 << (TABLE_LEVELS - 1))];
    for (int t = TABLE_LEVELS - 1; block >> t; t++)
        if (block >> t & 1) w = scaled(w, prime->generators[direction][t], prime->modulus);
    return w;
}
