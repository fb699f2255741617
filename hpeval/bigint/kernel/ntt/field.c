#include "field.h"

#include <pthread.h>

/* The largest primes below 2^49 that are 1 modulo 2^MOST_LOG_LENGTH. */
static const uint64_t PRIMES[MOST_PRIMES] = {
    0x1fe0000000001, 0x1fce000000001, 0x1fc8000000001, 0x1f7e000000001, 0x1f66000000001, 0x1f50000000001,
};

static Field fields[MOST_PRIMES];
static pthread_once_t fields_once = PTHREAD_ONCE_INIT;

uint64_t residue_power(uint64_t base, uint64_t exponent, uint64_t modulus) {
    uint64_t power = 1;
    for (; exponent; exponent /= 2, base = times_modulo(base, base, modulus))
        if (exponent % 2) power = times_modulo(power, base, modulus);
    return power;
}

double residue_balanced(uint64_t a, uint64_t modulus) { return a > modulus / 2 ? -(double)(modulus - a) : (double)a; }

/* `primitive` has order 2^MOST_LOG_LENGTH. */
static void fill_roots(Roots *roots, uint64_t primitive, uint64_t p) {
    uint64_t table[TABLE_SIZE] = {1};
    for (int t = 0; t < TABLES; t++) {
        for (int bit = 0, left = MOST_LOG_LENGTH - 2 - t * TABLE_BITS; bit < TABLE_BITS && bit <= left; bit++) {
            uint64_t root = residue_power(primitive, (uint64_t)1 << (left - bit), p);
            for (int j = 0; j < 1 << bit; j++) table[(1 << bit) + j] = times_modulo(table[j], root, p);
        }
        for (int j = 0; j < TABLE_SIZE; j++) roots->digit[t][j] = residue_balanced(table[j], p);
    }
    for (int m = 1; m < MOST_LANES; m *= 2)
        for (int j = 0; j < m * LEAF_VECTORS; j++) roots->spread[m + j % m][j / m] = roots->digit[0][j];
}

static void fill_fields(void) {
    for (int i = 0; i < MOST_PRIMES; i++) {
        uint64_t p = fields[i].prime = PRIMES[i], non_square = 2;
        while (residue_power(non_square, p / 2, p) == 1) non_square++;
        uint64_t primitive = residue_power(non_square, p >> MOST_LOG_LENGTH, p);
        fill_roots(&fields[i].forward, primitive, p);
        fill_roots(&fields[i].inverse, residue_power(primitive, p - 2, p), p);
    }
}

const Field *field_at(int index) {
    pthread_once(&fields_once, fill_fields);
    return &fields[index];
}
