/* Numbers are written in the base B = 2^52, and a product is made a block of 16 digits, or 13 limbs, at a time.
 *
 * A column adds the low halves of at most n products and the high halves of n more, for a short operand of
 * n < 2048 digits. With a digit of a dividend, it stays below 2^64.
 *
 * Exact division is from the low end. Let W = B^16, and d x = W e - 1 with x < W, so that e <= d. Then, modulo any
 * power of 2, a/d = x y for y = -a/(1 - W e). So y = -a + W e y, which gives each block of y from those before it. */
#ifdef __x86_64__
#include "schoolbook.h"

#include "check.h"
#include "machine.h"
#include "target.h"

BEGIN_TARGET("avx512f,avx512bw,avx512dq,avx512ifma,avx512vbmi,bmi2")
#define LANES 8
#include "vector.h"

enum { DIGIT_BITS = 52, BLOCK = 16, BLOCK_LIMBS = 13 };
#define DIGIT_MASK (((Limb)1 << DIGIT_BITS) - 1)

/* A block of zeros lies before and after the digits. */
typedef struct {
    Limb *digits;
    size_t length;
} Number;

/* What passes from one vector of columns to the next. */
typedef struct {
    Words highs, overflows;
    unsigned bit;
} Carry;

static size_t blocks_for(size_t limbs) { return ceiling_quotient(limbs, BLOCK_LIMBS); }
static size_t room_for(size_t limbs) { return BLOCK * (blocks_for(limbs) + 2); }
static __mmask64 first_bytes(long count) { return count > 0 ? _bzhi_u64(UINT64_MAX, smaller(count, DIGIT_BITS)) : 0; }

/* Eight digits fill 52 bytes. Each odd one starts in the middle of a byte. */
#define HALF_BYTE(lane) lane % 2 * 4
#define BYTES_OF_DIGIT(lane) 0x0706050403020100 + 0x0101010101010101 * (lane * DIGIT_BITS / 8)

static Number to_digits(Limb *room, const Limb *limbs, size_t size) {
    Words *x = (Words *)room;
    *x++ = (Words){0}, *x++ = (Words){0};
    for (long done = 0, end = 8 * BLOCK_LIMBS * blocks_for(size); done < end; done += DIGIT_BITS) {
        __m512i bytes = _mm512_maskz_loadu_epi8(first_bytes(8 * size - done), (const char *)limbs + done);
        bytes = _mm512_permutexvar_epi8((__m512i)(Words)EACH_LANE(BYTES_OF_DIGIT), bytes);
        *x++ = (Words)bytes >> (Words)EACH_LANE(HALF_BYTE) & DIGIT_MASK;
    }
    *x++ = (Words){0}, *x++ = (Words){0};
    return (Number){room + BLOCK, ceiling_quotient(64 * size, DIGIT_BITS)};
}

/* Each pair of digits is joined in 13 of its 16 bytes, and the gaps are closed. */
INLINE void store_digits(char *bytes, Words x) {
#define PAIR(k)                                                                                             \
    16 * k, 16 * k + 1, 16 * k + 2, 16 * k + 3, 16 * k + 4, 16 * k + 5, 16 * k + 6, 16 * k + 7, 16 * k + 8, \
        16 * k + 9, 16 * k + 10, 16 * k + 11, 16 * k + 12
    static const uint8_t places[64] = {PAIR(0), PAIR(1), PAIR(2), PAIR(3)};
    Words odd = (Words)_mm512_bsrli_epi128((__m512i)x, 8) << DIGIT_BITS;
    Words pairs = x >> (Words){0, 12, 0, 12, 0, 12, 0, 12} | odd;
    _mm512_mask_storeu_epi8(bytes, first_bytes(DIGIT_BITS),
                            _mm512_permutexvar_epi8(_mm512_loadu_si512(places), (__m512i)pairs));
}

/* The digits of eight columns, given the low halves of their products, and the high halves that belong one further.
 * After the overflows have moved up, a column carries at most 1. That ripples as in an addition of the masks. */
INLINE Words carried(Words lows, Words highs, Carry *carry) {
    Words x = lows + SHUFFLE(carry->highs, highs, LAST_OF_FIRST_ON), overflows = x >> DIGIT_BITS;
    __m512i y = (__m512i)((x & DIGIT_MASK) + SHUFFLE(carry->overflows, overflows, LAST_OF_FIRST_ON));
    __m512i mask = _mm512_set1_epi64(DIGIT_MASK);
    unsigned full = _mm512_cmpeq_epu64_mask(y, mask), sum = 2 * _mm512_cmpgt_epu64_mask(y, mask) + carry->bit + full;
    *carry = (Carry){highs, overflows, sum >> LANES};
    return (Words)_mm512_mask_sub_epi64(y, sum ^ full, y, mask) & DIGIT_MASK;
}

/* Add to a block the columns of a b from `first` on, and carry. */
INLINE void add_columns(Words *block, Number a, Number b, long first, Carry *carry) {
    __m512i lows[] = {(__m512i)block[0], (__m512i)block[1]}, highs[2] = {0};
    long least = first - (long)a.length + 1, most = smaller(b.length, first + BLOCK);
    for (long j = most - 1; j >= (least > 0 ? least : 0); j--)
        FOR_UNROLLED (int k = 0; k < 2; k++) {
            __m512i x = _mm512_loadu_si512(a.digits + first - j + k * LANES), y = _mm512_set1_epi64(b.digits[j]);
            __asm__("" : "+v"(x)); /* It crosses a line of the cache, so load it only once. */
            lows[k] = _mm512_madd52lo_epu64(lows[k], x, y), highs[k] = _mm512_madd52hi_epu64(highs[k], x, y);
        }
    FOR_UNROLLED (int k = 0; k < 2; k++) block[k] = carried((Words)lows[k], (Words)highs[k], carry);
}

/* The first limbs of a b, with a sign. */
static void set_product(Integer *result, size_t size, bool is_negative, Number a, Number b) {
    char *bytes = (char *)gmp.z_limbs_write(result, BLOCK_LIMBS * blocks_for(size));
    Carry carry = {0};
    for (size_t first = 0; first < BLOCK * blocks_for(size); first += BLOCK, bytes += 2 * DIGIT_BITS) {
        Words block[2] = {0};
        add_columns(block, a, b, first, &carry);
        store_digits(bytes, block[0]), store_digits(bytes + DIGIT_BITS, block[1]);
    }
    gmp.z_limbs_finish(result, is_negative ? -(long)size : (long)size);
}

static Status multiply(Integer *product, const Integer *a, const Integer *b) {
    Limb *room = scratch_take(sizeof(Limb) * (room_for(length(a)) + room_for(length(b))));
    if (!room) return NO_MEMORY;
    set_product(product, length(a) + length(b), (a->size < 0) != (b->size < 0), to_digits(room, a->limbs, length(a)),
                to_digits(room + room_for(length(a)), b->limbs, length(b)));
    scratch_return(room);
    return check_product(product, a, b);
}

/* The limbs of x, and then those of e. */
static void invert(Limb *limbs, const Limb *d, size_t size) {
    Limb inverse = word_inverse(d[0]);
    memset(limbs, 0, size * sizeof(Limb)), limbs[0] = 1;
    for (size_t k = 0; k < BLOCK_LIMBS; k++) {
        Limb x = -inverse * limbs[k];
        limbs[k + size] = gmp.n_addmul_1(limbs + k, d, size, x), limbs[k] = x;
    }
}

static Status divide(Integer *quotients, const Integer *dividends, size_t count, const Integer *divisor) {
    size_t size = length(divisor), longest = 0;
    for (size_t k = 0; k < count; k++) longest = larger(longest, length(&dividends[k]));
    Limb *room =
        scratch_take(sizeof(Limb) * (room_for(BLOCK_LIMBS) + room_for(size) + room_for(larger(longest, size))));
    if (!room) return NO_MEMORY;
    Limb *rest = room + room_for(BLOCK_LIMBS) + room_for(size);
    invert(rest, divisor->limbs, size);
    Number x = to_digits(room, rest, BLOCK_LIMBS),
           e = to_digits(room + room_for(BLOCK_LIMBS), rest + BLOCK_LIMBS, size);
    Status status = DONE;
    for (const Integer *a = dividends; a < dividends + count && !status; a++, quotients++) {
        size_t limbs = quotient_length(a, divisor);
        Number y = to_digits(rest, a->limbs, limbs);
        Carry carry = {.bit = 1}; /* -a is the complement of a, plus 1. */
        y.length = BLOCK * blocks_for(limbs);
        for (long first = 0; first < (long)y.length; first += BLOCK) {
            Words *block = (Words *)(y.digits + first);
            block[0] ^= DIGIT_MASK, block[1] ^= DIGIT_MASK;
            add_columns(block, y, e, first - BLOCK, &carry);
        }
        set_product(quotients, limbs, a->size < 0, y, x);
        status = check_product(a, quotients, divisor);
    }
    scratch_return(room);
    return status;
}

const Schoolbook schoolbook_ifma = {multiply, divide};
END_TARGET
#endif
