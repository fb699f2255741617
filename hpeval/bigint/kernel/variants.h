/* The choice of instruction set. */
#ifndef HPEVAL_VARIANTS_H
#define HPEVAL_VARIANTS_H

#include "batch.h"

/* The variants that this processor can run, and then NULL. */
const Variant *supported_variant(size_t place);

/* Use a variant from now on. If it is not supported or fails its self-test, leave all to GMP and return false. */
bool select_variant(const char *name);

#endif
