/* Arithmetic on digits in the lanes of AVX2 with FMA. */
#ifdef __x86_64__
#include "../target.h"

BEGIN_TARGET("avx2,fma,bmi2")
#include "../avx2.h"
#define IS_ZERO(x) !_mm256_movemask_pd(_mm256_cmp_pd(x, splat(0), _CMP_NEQ_OQ))
#define METHOD lanes_avx2
#include "method.h"
END_TARGET
#endif
