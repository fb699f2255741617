/* Arithmetic on digits in the lanes of AVX-512. */
#ifdef __x86_64__
#include "../target.h"

BEGIN_TARGET("avx512f,avx512dq,fma,bmi2")
#define LANES 8
#define FUSED _mm512_fmadd_pd
#define IS_ZERO(x) !_mm512_cmp_pd_mask(x, splat(0), _CMP_NEQ_OQ)
#define METHOD lanes_avx512
#include "method.h"
END_TARGET
#endif
