/* Complex vectors, roots of unity, and the steps of the transform. */
#include <math.h>
#include <pthread.h>

typedef struct {
    Vector re, im;
} Complex;
typedef uint64_t Angle; /* In units of 2^-64 turns. */
typedef struct {
    double re[4], im[4];
} Powers; /* Four successive powers of a root. */

enum { CIRCLE_BITS = 10 };
#define QUARTER_TURN ((Angle)1 << 62)
#define TURN 6.28318530717958647692528676655900577L

static struct { double re, im, re_rest, im_rest; } circle[1 << CIRCLE_BITS];

static void fill_circle(void) {
    for (int k = 0, quarter = 1 << (CIRCLE_BITS - 2); k < quarter; k++) {
        long double re = cosl(TURN * k / (4 * quarter)), im = sinl(TURN * k / (4 * quarter));
        for (int i = k; i < 4 * quarter; i += quarter) {
            long double turned = -im;
            circle[i].re = re, circle[i].re_rest = re - circle[i].re;
            circle[i].im = im, circle[i].im_rest = im - circle[i].im;
            im = re, re = turned;
        }
    }
}

/* e(first), e(first + step), ...: the nearest point of the table, turned by a Taylor series. The last addition errs
 * by 0.71u. All the rest, with angles that are a few units off, errs by less than 0.09u. */
static Powers powers_of(Angle first, Angle step) {
    Words angles = first + (Words){0, step, 2 * step, 3 * step};
    Words places = (angles + ((Angle)1 << (63 - CIRCLE_BITS))) >> (64 - CIRCLE_BITS);
    Integers rests = (Integers)(angles - (places << (64 - CIRCLE_BITS)));
    Vector x = (Vector){rests[0], rests[1], rests[2], rests[3]} * (double)(TURN * 0x1p-64L), square = x * x, point[4],
           table[4];
    Vector sine = fused(x * square, fused(square, splat(1.0 / 120), splat(-1.0 / 6)), x);
    Vector cosine_less_1 = square * fused(square, fused(square, splat(-1.0 / 720), splat(1.0 / 24)), splat(-0.5));
    for (int lane = 0; lane < 4; lane++) memcpy(&table[lane], &circle[places[lane]], sizeof(Vector));
    load_transposed(point, table);
    Powers powers;
    *(Vector *)powers.re = point[0] + fused(-point[1], sine, fused(point[0], cosine_less_1, point[2]));
    *(Vector *)powers.im = point[1] + fused(point[0], sine, fused(point[1], cosine_less_1, point[3]));
    return powers;
}

INLINE Complex power(const Powers *powers, int k) { return (Complex){splat(powers->re[k]), splat(powers->im[k])}; }
INLINE Complex get(const Vector *x, size_t apart) { return (Complex){x[0], x[apart]}; }
INLINE void put(Vector *x, size_t apart, Complex z) { x[0] = z.re, x[apart] = z.im; }
INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }
INLINE Complex plus_i(Complex a, Complex b) { return (Complex){a.re - b.im, a.im + b.re}; }
INLINE Complex minus_i(Complex a, Complex b) { return (Complex){a.re + b.im, a.im - b.re}; }
INLINE Complex times(Complex a, Complex w) {
    return (Complex){fused(a.re, w.re, -(a.im * w.im)), fused(a.im, w.re, a.re * w.im)};
}
INLINE Complex times_conjugate(Complex a, Complex w) {
    return (Complex){fused(a.re, w.re, a.im * w.im), fused(a.im, w.re, -(a.re * w.im))};
}

/* x[k] becomes the sum of x[j] e(jk/r), or of x[j] e(-jk/r) if `inverse`. For odd r, unit[k] = e(k/r). */
INLINE void small_transform(Complex *x, int r, const Powers *unit, bool inverse) {
    Complex first = x[0], sums[MOST_RADIX / 2 + 1], differences[MOST_RADIX / 2 + 1];
    if (r == 2) {
        x[0] = plus(first, x[1]), x[1] = minus(first, x[1]);
    } else if (r == 4) {
        Complex a = plus(first, x[2]), b = minus(first, x[2]), c = plus(x[1], x[3]), d = minus(x[1], x[3]);
        x[0] = plus(a, c), x[2] = minus(a, c), x[inverse ? 3 : 1] = plus_i(b, d), x[inverse ? 1 : 3] = minus_i(b, d);
    } else {
        FOR_UNROLLED (int j = 1; 2 * j < r; j++)
            sums[j] = plus(x[j], x[r - j]), differences[j] = minus(x[j], x[r - j]), x[0] = plus(x[0], sums[j]);
        FOR_UNROLLED (int k = 1; 2 * k < r; k++) {
            Complex even = first, odd;
            FOR_UNROLLED (int j = 1; 2 * j < r; j++) {
                int place = j * k % r;
                Complex w = power(unit, 2 * place < r ? place : r - place), d = differences[j];
                if (2 * place > r) w.im = -w.im;
                even = (Complex){fused(sums[j].re, w.re, even.re), fused(sums[j].im, w.re, even.im)};
                odd = j == 1 ? (Complex){d.re * w.im, d.im * w.im}
                             : (Complex){fused(d.re, w.im, odd.re), fused(d.im, w.im, odd.im)};
            }
            x[inverse ? r - k : k] = plus_i(even, odd), x[inverse ? k : r - k] = minus_i(even, odd);
        }
    }
}

/* Split a block in r, or join it again, r times too large. Part j has the root w[j]. */
INLINE void step(Complex *x, int r, const Complex *w, const Powers *unit, bool inverse) {
    if (inverse) small_transform(x, r, unit, true);
    FOR_UNROLLED (int j = 1; j < r; j++) x[j] = inverse ? times_conjugate(x[j], w[j]) : times(x[j], w[j]);
    if (!inverse) small_transform(x, r, unit, false);
}

/* The same for `count` vectors. The parts lie `distance` apart, and the imaginary parts `apart` from the real. */
INLINE void steps(Vector *x, size_t count, size_t distance, size_t apart, int r, const Complex *w, const Powers *unit,
                  bool inverse) {
    for (Vector *end = x + count; x < end; x++) {
        Complex z[MOST_RADIX];
        FOR_UNROLLED (int j = 0; j < r; j++) z[j] = get(x + j * distance, apart);
        step(z, r, w, unit, inverse);
        FOR_UNROLLED (int j = 0; j < r; j++) put(x + j * distance, apart, z[j]);
    }
}
