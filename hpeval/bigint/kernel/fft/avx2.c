/* The complex transform for AVX2 with FMA. */
#ifdef __x86_64__
#include "../target.h"

BEGIN_TARGET("avx2,fma,bmi2")
#include "../avx2.h"
#define METHOD fft_avx2
#include "method.h"
END_TARGET
#endif
