#include "check.h"

#include <string.h>

#include "machine.h"

enum { PERIOD = 61 }; /* Both moduli divide 2^(64 PERIOD) - 1, so limbs that far apart have the same weight. */
enum { BLOCK = 16, PARTS = 4, LEAST_PARALLEL_LIMBS = 1 << 18 };

/* Horner's rule in blocks. Modulo the prime, 2^64 is 8, and the total stays below 2^116. Modulo the other, it is 1. */
static Limb residue(const Limb *limbs, size_t size, Limb modulus) {
    static const Limb weights[BLOCK + 2] = {1,        1L << 3,  1L << 6,  1L << 9,  1L << 12, 1L << 15,
                                            1L << 18, 1L << 21, 1L << 24, 1L << 27, 1L << 30, 1L << 33,
                                            1L << 36, 1L << 39, 1L << 42, 1L << 45, 1L << 48, 1L << 51};
    unsigned __int128 total = 0;
    if (modulus != CHECK_PRIME) {
        while (size) total += limbs[--size];
        return total % modulus;
    }
    const Limb *volatile hidden = weights, *weight = hidden; /* Products are faster than long shifts. */
    for (; size % BLOCK; size--) total += (unsigned __int128)limbs[size - 1] * weight[(size - 1) % BLOCK];
    for (const Limb *x = limbs + size; x > limbs;) {
        unsigned __int128 block = 0;
        x -= BLOCK;
#pragma GCC unroll 16
        for (int k = 0; k < BLOCK; k++) block += (unsigned __int128)x[k] * weight[k];
        total = block + (unsigned __int128)(Limb)total * weight[BLOCK] + (total >> 64) * weight[BLOCK + 1];
    }
    return ((Limb)(total & CHECK_PRIME) + (Limb)(total >> 61)) % CHECK_PRIME;
}

typedef struct {
    const Operand *numbers;
    size_t part_count;
    Limb modulus, *parts;
} Residues;

static void take_residue(const void *context, size_t item, void *buffer) {
    const Residues *residues = context;
    Operand x = residues->numbers[item / residues->part_count];
    size_t part = ceiling_quotient(x.size, residues->part_count * PERIOD) * PERIOD;
    size_t start = smaller(item % residues->part_count * part, x.size);
    residues->parts[item] = residue(x.limbs + start, smaller(part, x.size - start), residues->modulus);
}

Status check_batch(const Batch *batch, Integer *const *results, Limb m) {
    size_t count = batch->operand_count + batch->sum_count, parts = length(*results) < LEAST_PARALLEL_LIMBS ? 1 : PARTS;
    Operand numbers[count];
    Limb residues[parts * count];
    memcpy(numbers, batch->operands, batch->operand_count * sizeof *numbers);
    for (size_t k = 0; k < batch->sum_count; k++)
        numbers[batch->operand_count + k] = (Operand){results[k]->limbs, length(results[k])};
    Status status = for_each(parts * count, take_residue, &(Residues){numbers, parts, m, residues}, 0, parts > 1);
    if (status) return status;
    for (size_t k = 0; parts > 1 && k < PARTS * count; k++)
        residues[k / PARTS] = residues[k] + (k % PARTS ? residues[k / PARTS] : 0);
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

static Limb prime_residue(const Integer *x) { return residue(x->limbs, length(x), CHECK_PRIME); }

Status check_product(const Integer *product, const Integer *a, const Integer *b) {
    return times_modulo(prime_residue(a), prime_residue(b), CHECK_PRIME) == prime_residue(product) ? DONE
                                                                                                   : CHECK_FAILED;
}
