/* The choice of instruction set. */
#ifndef HPEVAL_VARIANTS_H
#define HPEVAL_VARIANTS_H

#include <stdbool.h>

/* Use "avx512", "avx2" or "portable" from now on; with "-ntt" after it, leave out the complex transform. If the
 * processor lacks it or it fails its self-test, leave all to GMP and return false. */
bool select_variant(const char *name);

#endif
