#include "lanes.h"

#include <string.h>

/* A digit is its field of bits read as a signed number, plus the top bit of the field before. */
size_t to_digits(double *digits, size_t stride, const Integer *x, int bits) {
    size_t count = x->size ? digits_for(bit_length(x), bits) : 0, filled = 0;
    int64_t half = (int64_t)1 << (bits - 1), mask = 2 * half - 1, sign = x->size < 0 ? -1 : 1, borrow = 0;
    const uint32_t *word = (const uint32_t *)x->limbs, *end = word + 2 * length(x);
    Limb buffer = 0;
    for (size_t i = 0; i < count; i++, buffer >>= bits, filled -= bits) {
        if (filled < (size_t)bits) buffer |= (Limb)(word < end ? *word++ : 0) << filled, filled += 32;
        int64_t field = buffer & mask, top = field >= half;
        digits[i * stride] = sign * (field + borrow - (-top & 2 * half)), borrow = top;
    }
    return count;
}

/* By way of two's complement. */
void from_digits(Integer *x, const double *digits, size_t count, size_t stride, int bits) {
    long size = count * bits / 64 + 2;
    Limb *limbs = gmp.z_limbs_write(x, size + 1);
    int64_t carry = 0;
    size_t bit = 0;
    for (size_t i = 0; i < count; i++, bit += bits) {
        carry += (int64_t)((Limb)(int64_t)digits[i * stride] << bit % 8);
        memcpy((char *)limbs + bit / 8, &carry, 8);
        carry >>= (bit % 8 + bits) & ~(size_t)7;
    }
    for (size_t byte = bit / 8; byte < 8 * (size_t)size; byte += 8, carry >>= 63)
        memcpy((char *)limbs + byte, &carry, 8);
    if (carry) gmp.n_neg(limbs, limbs, size), size = -size;
    gmp.z_limbs_finish(x, size);
}
