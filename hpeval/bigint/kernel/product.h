/* Products and sums of products, by GMP or by transform, whichever is faster. */
#ifndef HPEVAL_PRODUCT_H
#define HPEVAL_PRODUCT_H

#include "batch.h"

extern const Variant *active_variant; /* NULL leaves all to GMP. */
static inline const struct Lanes *active_lanes(void) { return active_variant ? active_variant->lanes : NULL; }

/* Set sums[0..sum_count) from terms that are sorted by sum. No sum may be an operand. */
Status sums_of_products(Integer *sums, size_t sum_count, const Term *terms, size_t count);

/* Set results[k] to factors[k] * common plus a multiple of a modulus of at least wrap->bits bits. That of the last is
 * stored in `wrap`. The operands are nonnegative, and no longer than the modulus asked for. If a product is
 * low + 2^bits high, the result is low - sign high + t (2^bits + sign), with |t| < 2^(64 WRAP_SLACK). */
Status wrapped_products(Integer *results, const Integer *factors, size_t count, const Integer *common, Wrap *wrap);

#endif
