/* The complex transform, and why its rounded results are exact.
 *
 * A real polynomial modulo x^2n + 1 is a complex one modulo x^n - i: the first half of the matrix holds the real
 * parts, and the second the imaginary ones. A block modulo x^m - e(angle), where e(t) = exp(2 pi i t), splits into
 * r blocks with the angles (angle + k)/r: part j is multiplied by e(j angle/r), and a transform of length r follows.
 *
 * Let u = 2^-53. Each such step is a multiple of a unitary map, and errs by at most d u, both relative to the
 * 2-norm of its result and, in each entry, relative to the 1-norm of what that entry depends on. A complex product
 * with fused multiply-adds errs by 2u (Jeannerod, Kornerup, Louvet and Muller, "Error bounds on complex
 * floating-point multiplication with an FMA"), a level of additions by u, and a root by 0.8u. After the first step
 * of a leaf, a root is a product of two, and errs by 3.6u. So
 *
 *     d = 3.8 for r = 2,    d = 4.8 for r = 4, or 7.6 within a leaf,    d = 1.5 r + 3 for r = 3, 5 or 7.
 *
 * For r = 2h + 1, the roots cost 2.8 and the last additions 1. The first additions, the chains of h operations and the
 * constants cost 1 + h sqrt(h + 1) + 0.8 (r - 1)/sqrt(r) in the 2-norm, and (1 + h) sqrt(2) + 0.8 in the 1-norm.
 *
 * Let D be the sum of d over all steps. By Cauchy's inequality, as in C. Percival, "Rapid multiplication modulo the
 * sum and difference of highly composite numbers", each coefficient of a sum of t products errs by at most
 *
 *     1.01 (3 D + t + 4) u (|a1| |b1| + ... + |at| |bt|),
 *
 * where |a| is the 2-norm of the coefficients of a. The norms are measured for each batch, and the transform goes on
 * only if this is at most MOST_ERROR. Results that are further than that from integers show a fault. */
#ifndef HPEVAL_FFT_PLAN_H
#define HPEVAL_FFT_PLAN_H

#include "../transform.h"

#define MOST_ERROR 0.45

enum { MOST_RADIX = 7, MOST_DIGIT_BITS = 22 };

/* The first step for n rows. */
static inline size_t radix_for(size_t n) {
    size_t twos = __builtin_ctzl(n);
    return n >> twos > 1 ? n >> twos : twos % 2 ? 2 : 4;
}

bool fft_is_exact(const Pass *pass, const double *squared_norms);

#endif
