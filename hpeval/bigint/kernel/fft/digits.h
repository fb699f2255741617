/* From limbs to signed digits, and back. A digit is its field of bits read as a signed number, plus the top bit of
 * the field before, so none exceeds half of the base. */

typedef struct {
    __m256i bytes, shifts;
} Picker; /* Moves each of 8 fields, and the bit before, to the top of a lane. */

static Picker picker_for(int bits) {
    __m256i starts = _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(bits));
    int skipped = bits / 2 * 8; /* The second four are loaded from further on. */
    starts = _mm256_add_epi32(starts, _mm256_set_m128i(_mm_set1_epi32(7 - skipped), _mm_set1_epi32(7)));
    __m256i bytes = _mm256_mullo_epi32(_mm256_srli_epi32(starts, 3), _mm256_set1_epi32(0x01010101));
    return (Picker){_mm256_add_epi32(bytes, _mm256_set1_epi32(0x03020100)),
                    _mm256_sub_epi32(_mm256_set1_epi32(31 - bits), starts & _mm256_set1_epi32(7))};
}

/* Returns the sum of the squares. */
static double load_strip(const Plan *plan, Vector *x, Operand operand, size_t column) {
    size_t bits = plan->bits, length = plan->strip / 8 * bits, step = plan->columns / 8 * bits,
           start = column / 8 * bits;
    Picker picker = picker_for(bits);
    __m256i drop = _mm256_set1_epi32(31 - bits), one = _mm256_set1_epi32(1);
    Vector low_squares = {0}, high_squares = {0};
    uint8_t padded[1 + MOST_STRIP / 8 * MOST_DIGIT_BITS + MARGIN];
    for (size_t row = 0; row < plan->rows; row++, start += step, x += plan->stride / LANES) {
        if (start > 8 * operand.size) {
            memset(x, 0, plan->strip * sizeof(double));
            continue;
        }
        const uint8_t *bytes = piece_of(operand, start, length, 2 * step, padded) - 1;
        for (Vector *y = x, *end = x + plan->strip / LANES; y < end; y += 2, bytes += bits) {
            __m256i fields = (__m256i)load_halves(bytes, bytes + bits / 2);
            fields =
                _mm256_srav_epi32(_mm256_sllv_epi32(_mm256_shuffle_epi8(fields, picker.bytes), picker.shifts), drop);
            fields = _mm256_srai_epi32(_mm256_add_epi32(fields, one), 1);
            Vector low = _mm256_cvtepi32_pd(_mm256_castsi256_si128(fields));
            Vector high = _mm256_cvtepi32_pd(_mm256_extracti128_si256(fields, 1));
            y[0] = low, low_squares = fused(low, low, low_squares);
            y[1] = high, high_squares = fused(high, high, high_squares);
        }
    }
    low_squares += high_squares;
    return low_squares[0] + low_squares[1] + low_squares[2] + low_squares[3];
}

/* Round a run, and join its coefficients in pairs. They are below 2^46, so the high part of the second of a pair is
 * split off, and moved to the next pair. Returns the lanes that were near enough to integers. */
INLINE Integers round_run(int64_t *lows, int64_t *highs, const Vector *x, const Plan *plan) {
    Vector scale = splat(plan->scale[0]), base = splat((double)(1 << plan->bits)), shrink = 1 / base;
    Integers is_near = ~(Integers){0};
    for (size_t i = 0; i < RUN / LANES; i += 2) {
        const double *entries = (const double *)(x + i);
        Vector a = load_halves(entries, entries + 4), b = load_halves(entries + 2, entries + 6);
        Vector even = _mm256_unpacklo_pd(a, b) * scale, odd = _mm256_unpackhi_pd(a, b) * scale;
        Vector first = even + ROUNDER, second = odd + ROUNDER - ROUNDER, high = fused(second, shrink, splat(ROUNDER));
        Vector low = fused(fused(ROUNDER - high, base, second), base, first), error = even - (first - ROUNDER);
        Vector size = even * 0x1p-51; /* A huge number would pass for an integer. */
        is_near &=
            fused(size, size, fused(error, error, (odd - second) * (odd - second))) <= 2.01 * MOST_ERROR * MOST_ERROR;
        ((Integers *)lows)[i / 2] = (Integers)low - (Integers)splat(ROUNDER);
        ((Integers *)highs)[i / 2] = (Integers)high - (Integers)splat(ROUNDER);
    }
    return is_near;
}

static int64_t recombine(const Plan *plan, const Matrix *result, size_t first, size_t last, const Sum *sum) {
    size_t bits = plan->bits, done = first / RUN * bits, shift = __builtin_ctzl(plan->columns);
    _Alignas(32) int64_t lows[RUN / 2], highs[LANES + RUN / 2] = {0};
    Limb limbs[MOST_DIGIT_BITS + 1];
    Integers is_near = ~(Integers){0};
    int64_t carry = 0;
    for (; first < last && done < sum->size; first += RUN, done += bits) {
        size_t row = first >> shift;
        if (row < plan->rows) {
            const double *x = result->data + row * plan->stride + (first & (plan->columns - 1));
            is_near &= round_run(lows, highs + LANES, (const Vector *)x, plan);
        } else {
            memset(lows, 0, sizeof lows), memset(highs, 0, sizeof highs);
        }
        bool has_room = first + RUN < last && done + bits < sum->size;
        uint8_t *bytes = (uint8_t *)(has_room ? sum->limbs + done : limbs);
        for (size_t i = 0; i < RUN / 2; i += 4, bytes += bits)
            FOR_UNROLLED (size_t k = 0; k < 4; k++)
                carry = put_digit(bytes, 2 * bits * k, 2 * bits, lows[i + k] + highs[LANES - 1 + i + k], carry);
        carry += highs[LANES - 1 + RUN / 2];
        if (!has_room) memcpy(sum->limbs + done, limbs, 8 * smaller(bits, sum->size - done));
    }
    return is_near[0] & is_near[1] & is_near[2] & is_near[3] ? carry : FAULTY;
}
