/* Roots of unity e(t) = exp(2 pi i t), each within 0.8u of the truth, for u = 2^-53. */
#include <math.h>

typedef struct {
    Vector re, im;
} Complex;
typedef uint64_t Angle; /* In units of 2^-64 turns. */
typedef struct {
    double re[MOST_RADIX], im[MOST_RADIX];
} Powers; /* The first powers of a root. */

enum { CIRCLE_BITS = 10 };
#define QUARTER_TURN ((Angle)1 << 62)
#define QUARTER_PI 0xc90fdaa22168c235 /* In units of 2^-64, rounded. */

static struct { double re, im, re_rest, im_rest; } circle[1 << CIRCLE_BITS];
static Powers units[MOST_RADIX]; /* Of e(1/r), for odd r. */

static Limb high_product(Limb a, Limb b) { return (unsigned __int128)a * b >> 64; }

/* first (1 - s/((k + 1)(k + 2)) (1 - s/((k + 3)(k + 4)) (1 - ...))), for s = square/2^64 < 0.62. */
static Limb alternating_series(Limb first, Limb square, int k) {
    Limb sum = first;
    for (int n = k + 20; n > k; n -= 2) sum = first - high_product(sum, square) / (n * (n - 1));
    return sum;
}

/* The points of the first octant, in integers and in units of 2^-62, and the others by symmetry.
 *
 * The angle x <= pi/4 is off by less than 1.5 units of 2^-64, and its square by less than 3.4. In units of 2^-62, a
 * round of Horner's rule then errs by 1.2 for `first`, 0.43 for the square, 1 for its truncation, and 0.31 times the
 * error of the round before. The first term left out is below 2^-77. So each coordinate is within 4 units, which is
 * 0.008u. It is split into two doubles exactly. */
static void fill_circle(void) {
    for (int k = 0, eighth = 1 << (CIRCLE_BITS - 3); k <= eighth; k++) {
        Limb x = (unsigned __int128)QUARTER_PI * k / eighth, square = high_product(x, x);
        int64_t re = alternating_series((Limb)1 << 62, square, 0), im = alternating_series(x >> 2, square, 1);
        for (int image = 0; image < 8; image++) {
            int i = (image / 2 * 2 * eighth + (image % 2 ? -k : k)) & (8 * eighth - 1);
            int64_t y = image % 2 ? -im : im, point[] = {re, -y, -re, y};
            int64_t a = point[image / 2], b = point[(image / 2 + 3) % 4];
            circle[i].re = a * 0x1p-62, circle[i].re_rest = (a - (int64_t)(double)a) * 0x1p-62;
            circle[i].im = b * 0x1p-62, circle[i].im_rest = (b - (int64_t)(double)b) * 0x1p-62;
        }
    }
}

/* e(angle) in each lane: the nearest point p of the table, turned by an angle |x| <= pi/1024 < 0.0031.
 *
 * The result is p + (rest + p (cos x - 1) + i p sin x). The last addition rounds two coordinates that are at most 1,
 * each by u/2, so it errs by 0.71u. The table errs by 0.012u. The bracket is below 0.0031 in size, and has the
 * relative errors of x (2u), of the sine (1.01u, with the terms left out), of p without its rest (0.71u) and of its
 * own roundings (1.01u). Those of the cosine are 300 times less. Together they make 0.02u.
 *
 * The angle of a block is off by less than 7 units after the one odd step, and each later step divides that error by
 * r and adds less than 1. So the angle j (angle/r) of a root, for j < r <= 8, is off by less than 15 units, which is
 * 0.047u. The sum of all is below 0.8u. */
INLINE Complex roots_at(Words angles) {
    Words places = (angles + ((Angle)1 << (63 - CIRCLE_BITS))) >> (64 - CIRCLE_BITS);
    Integers rests = (Integers)(angles - (places << (64 - CIRCLE_BITS)));
#define REST(lane) rests[lane]
    Vector x = (Vector)EACH_LANE(REST) * (M_PI * 0x1p-63), square = x * x;
    Vector sine = fused(x * square, fused(square, splat(1.0 / 120), splat(-1.0 / 6)), x);
    Vector cosine_less_1 = square * fused(square, fused(square, splat(-1.0 / 720), splat(1.0 / 24)), splat(-0.5));
    Vector table[4];
    FOR_UNROLLED (int lane = 0; lane < LANES; lane++) memcpy((double *)table + 4 * lane, &circle[places[lane]], 32);
    Vector a = SHUFFLE(table[0], table[1], EVENS), b = SHUFFLE(table[2], table[3], EVENS);
    Vector c = SHUFFLE(table[0], table[1], ODDS), d = SHUFFLE(table[2], table[3], ODDS);
    Complex p = {SHUFFLE(a, b, EVENS), SHUFFLE(c, d, EVENS)}, rest = {SHUFFLE(a, b, ODDS), SHUFFLE(c, d, ODDS)};
    return (Complex){p.re + fused(-p.im, sine, fused(p.re, cosine_less_1, rest.re)),
                     p.im + fused(p.re, sine, fused(p.im, cosine_less_1, rest.im))};
}

/* At least `count` powers of e(angle). */
static void fill_powers(Powers *powers, Angle angle, int count) {
    for (int first = 0; first < count; first += LANES) {
#define EXPONENT(lane) first + lane
        Complex roots = roots_at((Words)EACH_LANE(EXPONENT) * angle);
        *(Vector *)&powers->re[first] = roots.re, *(Vector *)&powers->im[first] = roots.im;
    }
}

/* The angle of part k of a block. */
static inline Angle part_angle(Angle angle, size_t k, size_t r) {
    if (r % 2) return angle / r + k * (UINT64_MAX / r);
    return (angle >> __builtin_ctzl(r)) + (k << (64 - __builtin_ctzl(r)));
}
