/* The complex transform for AVX-512. */
#ifdef __x86_64__
#include "../target.h"

BEGIN_TARGET("avx512f,avx512dq,avx512vl,fma,bmi2")
#define LANES 8
#define FUSED _mm512_fmadd_pd
#define METHOD fft_avx512
#include "method.h"
END_TARGET
#endif
