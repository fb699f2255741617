/* Complex vectors, and the steps of the transform. */

INLINE Complex power(const Powers *powers, int k) { return (Complex){splat(powers->re[k]), splat(powers->im[k])}; }
INLINE Complex get(const Vector *x, size_t apart) { return (Complex){x[0], x[apart]}; }
INLINE void put(Vector *x, size_t apart, Complex z) { x[0] = z.re, x[apart] = z.im; }
INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }
INLINE Complex plus_i(Complex a, Complex b) { return (Complex){a.re - b.im, a.im + b.re}; }
INLINE Complex minus_i(Complex a, Complex b) { return (Complex){a.re + b.im, a.im - b.re}; }
INLINE Complex plus_scaled(Complex a, Complex b, Vector c) {
    return (Complex){fused(b.re, c, a.re), fused(b.im, c, a.im)};
}
INLINE Complex times(Complex a, Complex w) {
    return (Complex){fused(a.re, w.re, -(a.im * w.im)), fused(a.im, w.re, a.re * w.im)};
}
INLINE Complex times_conjugate(Complex a, Complex w) {
    return (Complex){fused(a.re, w.re, a.im * w.im), fused(a.im, w.re, -(a.re * w.im))};
}

INLINE void four_points(Complex *y, const Complex *x, int apart, bool inverse) {
    Complex a = plus(x[0], x[2 * apart]), b = minus(x[0], x[2 * apart]);
    Complex c = plus(x[apart], x[3 * apart]), d = minus(x[apart], x[3 * apart]);
    y[0] = plus(a, c), y[2] = minus(a, c), y[inverse ? 3 : 1] = plus_i(b, d), y[inverse ? 1 : 3] = minus_i(b, d);
}

/* With e(1/8) = (1 + i) / sqrt(2), the division is fused into the last addition. */
INLINE void eight_points(Complex *x, bool inverse) {
    Complex even[4], odd[4], y[8];
    Vector c = splat(M_SQRT1_2);
    four_points(even, x, 2, false), four_points(odd, x + 1, 2, false);
    Complex a = plus_i(odd[1], odd[1]), b = minus_i(odd[3], odd[3]);
    y[0] = plus(even[0], odd[0]), y[4] = minus(even[0], odd[0]);
    y[2] = plus_i(even[2], odd[2]), y[6] = minus_i(even[2], odd[2]);
    y[1] = plus_scaled(even[1], a, c), y[5] = plus_scaled(even[1], a, -c);
    y[3] = plus_scaled(even[3], b, -c), y[7] = plus_scaled(even[3], b, c);
    FOR_UNROLLED (int k = 0; k < 8; k++) x[inverse ? -k & 7 : k] = y[k];
}

/* x[k] becomes the sum of x[j] e(jk/r), or of x[j] e(-jk/r) if `inverse`. */
INLINE void small_transform(Complex *x, int r, bool inverse) {
    Complex first = x[0], sums[MOST_RADIX / 2 + 1], differences[MOST_RADIX / 2 + 1];
    if (r == 2) {
        x[0] = plus(first, x[1]), x[1] = minus(first, x[1]);
    } else if (r == 4) {
        four_points(x, x, 1, inverse);
    } else if (r == 8) {
        eight_points(x, inverse);
    } else {
        FOR_UNROLLED (int j = 1; 2 * j < r; j++)
            sums[j] = plus(x[j], x[r - j]), differences[j] = minus(x[j], x[r - j]), x[0] = plus(x[0], sums[j]);
        FOR_UNROLLED (int k = 1; 2 * k < r; k++) {
            Complex even = first, odd;
            FOR_UNROLLED (int j = 1; 2 * j < r; j++) {
                int place = j * k % r;
                Complex w = power(&units[r], 2 * place < r ? place : r - place), d = differences[j];
                if (2 * place > r) w.im = -w.im;
                even = plus_scaled(even, sums[j], w.re);
                odd = j == 1 ? (Complex){d.re * w.im, d.im * w.im} : plus_scaled(odd, d, w.im);
            }
            x[inverse ? r - k : k] = plus_i(even, odd), x[inverse ? k : r - k] = minus_i(even, odd);
        }
    }
}

/* Split a block in r, or join it again, r times too large. Part j has the root w[j]. */
INLINE void step(Complex *x, int r, const Complex *w, bool inverse) {
    if (inverse) small_transform(x, r, true);
    FOR_UNROLLED (int j = 1; j < r; j++) x[j] = inverse ? times_conjugate(x[j], w[j]) : times(x[j], w[j]);
    if (!inverse) small_transform(x, r, false);
}

/* Ask for a vector that will be needed in a while, as far as the second cache. */
INLINE void fetch(const Vector *x) { __builtin_prefetch(x, 0, 2); }

/* Where a block lies, in vectors. Each part has `rows` rows of this width, and the imaginary parts lie `apart` from
 * the real ones. Unless `ahead` is 0, the step fetches what lies so far past the real parts. */
typedef struct {
    size_t rows, width, stride, apart, ahead;
} Parts;

INLINE void steps(Vector *x, Parts parts, int r, const Complex *w, bool inverse) {
    size_t distance = parts.rows * parts.stride;
    for (Vector *last = x + distance; x < last; x += parts.stride - parts.width)
        for (Vector *end = x + parts.width; x < end; x++) {
            Complex z[MOST_RADIX];
            FOR_UNROLLED (int j = 0; j < r; j++) z[j] = get(x + j * distance, parts.apart);
            if (parts.ahead)
                FOR_UNROLLED (int j = 0; j < r; j++) fetch(x + j * distance + parts.ahead);
            step(z, r, w, inverse);
            FOR_UNROLLED (int j = 0; j < r; j++) put(x + j * distance, parts.apart, z[j]);
        }
}

INLINE void split_in(Vector *x, Parts parts, int r, const Powers *roots, bool inverse) {
    Complex w[MOST_RADIX];
    FOR_UNROLLED (int j = 1; j < r; j++) w[j] = power(roots, j);
    steps(x, parts, r, w, inverse);
}

INLINE void split_in_any(Vector *x, Parts parts, int r, const Powers *roots, bool inverse) {
    switch (r) {
    case 2: split_in(x, parts, 2, roots, inverse); break;
    case 3: split_in(x, parts, 3, roots, inverse); break;
    case 4: split_in(x, parts, 4, roots, inverse); break;
    case 5: split_in(x, parts, 5, roots, inverse); break;
    case 7: split_in(x, parts, 7, roots, inverse); break;
    default: split_in(x, parts, LANES, roots, inverse);
    }
}

static void split(Vector *x, Parts parts, int r, const Powers *roots) { split_in_any(x, parts, r, roots, false); }
static void join(Vector *x, Parts parts, int r, const Powers *roots) { split_in_any(x, parts, r, roots, true); }
