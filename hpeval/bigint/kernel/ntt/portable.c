/* The number-theoretic transform for any processor. Built with -DLANES=8, it runs the logic of AVX-512 on any of them.
 */
#define METHOD ntt_portable
#ifndef LANES
#define LANES 4
#endif
#include "method.h"
