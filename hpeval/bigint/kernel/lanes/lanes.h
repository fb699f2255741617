/* Products by the quadratic method, on digits that are held in doubles. */
#ifndef HPEVAL_LANES_H
#define HPEVAL_LANES_H

#include "../integers.h"

enum { COLUMNS = 8 };           /* Vectors of a product that are summed together. */
enum { PADDING = 8 * COLUMNS }; /* Doubles in as many of the longest vectors. */

typedef struct {
    double *digits;
    size_t length;
} Digits;

struct Runs;

typedef struct Lanes {
    size_t count;
    /* Set the values to products of so many steps, from `done` on in the first lane, and a run later in each next. */
    void (*multiply_runs)(struct Runs *runs, size_t steps);
    /* Add or subtract factor[j] row[i] at sum[i + j stride], for all i and j. PADDING zeros lie before and after the
     * row, and as many doubles after the product are rewritten. */
    void (*add_product)(double *sum, Digits row, Digits factor, size_t stride, bool subtract);
    /* FOLD the blocks of a number into `block`, from the highest down. */
    void (*fold)(Limb *block, const Limb *limbs, size_t size);
} Lanes;

extern const Lanes lanes_avx2, lanes_avx512;

/* Digits are at most half of the base in size. So many hold a number of this length. No such number has more, up to
 * its last that is not zero, since it is above a quarter of that digit's unit. */
static inline size_t digits_for(size_t length, int bits) { return (length + 2) / bits + 1; }

/* Write the digits of x, `stride` apart, and return their number. */
size_t to_digits(double *digits, size_t stride, const Integer *x, int bits);

/* The other way, for any integers below 2^53 as digits. */
void from_digits(Integer *x, const double *digits, size_t count, size_t stride, int bits);

#endif
