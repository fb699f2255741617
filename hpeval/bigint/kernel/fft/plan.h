/* The complex transform, and why its rounded results are exact.
 *
 * A real polynomial modulo x^2n + 1 is a complex one modulo x^n - i: the first half of the matrix holds the real
 * parts, and the second the imaginary ones. A block modulo x^m - e(angle), where e(t) = exp(2 pi i t), splits into
 * r blocks with the angles (angle + k)/r: part j is multiplied by e(j angle/r), and a transform of length r follows.
 *
 * Let u = 2^-53. Each such step is a multiple of a unitary map, and errs by at most d u, both relative to the
 * 2-norm of its result and, in each entry, relative to the 1-norm of what that entry depends on. A complex product
 * with fused multiply-adds errs by 2u (Jeannerod, Kornerup, Louvet and Muller, "Error bounds on complex
 * floating-point multiplication with an FMA"), a level of additions by u, a root by 0.8u, and a root within a leaf,
 * which is a product of two, by 3.6u. So
 *
 *     d = 4.8 for r = 2 or 4,    d = 7.6 within a leaf,    d = 3r + 4 for r = 3, 5 or 7.
 *
 * (For odd r, each entry errs by (1 + (r + 3)/sqrt 2) u times the 1-norm, and the 2-norm by sqrt r times that.)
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
