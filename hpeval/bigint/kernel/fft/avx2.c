/* The complex transform, for AVX2 with FMA. */
#ifdef __x86_64__
#include "../target.h"

BEGIN_TARGET("avx2,fma,bmi2")
#include "../avx2.h"
#include "../limbs.h"
#include "plan.h"

#include "complex.h"
#include "digits.h"
#include "columns.h"
#include "rows.h"

const Method fft_avx2 = {
    .lanes = LANES,
    .wrap_sign = 1,
    .table_bytes = sizeof(RowTables),
    .prepare = prepare,
    .forward_strip = forward_strip,
    .is_exact = fft_is_exact,
    .multiply_row = multiply_row,
    .inverse_strip = inverse_strip,
    .recombine = recombine,
};
END_TARGET
#endif
