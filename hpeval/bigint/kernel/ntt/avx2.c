/* The number-theoretic transform for AVX2 with FMA. */
#ifdef __x86_64__
#include "../target.h"

#ifndef __clang__ /* The chains of a modular product are long, so the order of instructions matters. */
#pragma GCC optimize("schedule-insns", "sched-pressure", "fp-contract=off", "no-strict-aliasing")
#endif

BEGIN_TARGET("avx2,fma,bmi2")
#include "../avx2.h"
#define METHOD ntt_avx2
#include "method.h"
END_TARGET
#endif
