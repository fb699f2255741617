#include "program.h"

void advance_differences(const Program *program) {
    for (size_t k = 0; k < program->entry_count; k++)
        for (Integer *x = program->differences + program->starts[k];
             x + 1 < program->differences + program->starts[k + 1]; x++)
            gmp.z_add(x, x, x + 1);
}

/* Multiplied out, Newton's term of degree j has coefficients whose sizes add up to that of its difference. */
size_t value_bits(const Program *program, size_t k, size_t reach) {
    size_t most = 0, count = program->starts[k + 1] - program->starts[k];
    for (size_t j = 0; j < count; j++)
        most = larger(most, bit_length(value_of(program, k) + j) + j * ceiling_log2(reach));
    return most + ceiling_log2(count);
}
