/* One or two levels of a transform. Sizes are in units of p, and follow from those in vector.h.

   forward, two levels, reducing:      6 -> 2.4,  2.4 -> 1.9
   forward, two levels, not reducing:  2.4 -> 3.8 -> 5.4
   forward, one level:                 6 -> 1.5
   inverse, one or two levels:         1.8 -> 1.5, and the values are doubled at each level */

/* The roots of a block and of its two halves. */
typedef struct {
    Vector whole, low, high;
} Twiddles;

INLINE Twiddles twiddles_at(const Roots *roots, size_t j, Modulus m) {
    return (Twiddles){root_at(roots, j, m), root_at(roots, 2 * j, m), root_at(roots, 2 * j + 1, m)};
}

INLINE void forward2(Vector *a, Vector *b, Vector root, Modulus m) {
    Vector x = reduced(*a, m), y = product(*b, root, m);
    *a = x + y, *b = x - y;
}

INLINE void inverse2(Vector *a, Vector *b, Vector root, Modulus m) {
    Vector x = *a, y = *b;
    *a = reduced(x + y, m), *b = product(x - y, root, m);
}

INLINE void forward4(Vector *a, Vector *b, Vector *c, Vector *d, Twiddles w, bool reducing, Modulus m) {
    Vector x3 = product(*d, w.whole, m), x2 = product(*c, w.whole, m), x1 = *b;
    Vector y1 = product(x1 + x3, w.low, m), y3 = product(x1 - x3, w.high, m);
    Vector x0 = reducing ? reduced(*a, m) : *a, y0 = x0 + x2, y2 = x0 - x2;
    *a = y0 + y1, *b = y0 - y1, *c = y2 + y3, *d = y2 - y3;
}

INLINE void inverse4(Vector *a, Vector *b, Vector *c, Vector *d, Twiddles w, Modulus m) {
    Vector x0 = *a, x1 = *b, x2 = *c, x3 = *d;
    Vector y1 = product(x0 - x1, w.low, m), y3 = product(x2 - x3, w.high, m), y0 = x0 + x1, y2 = x2 + x3;
    *a = reduced(y0 + y2, m), *c = product(y0 - y2, w.whole, m);
    *b = y1 + y3, *d = product(y1 - y3, w.whole, m);
}

/* The same along runs of `count` vectors. */
INLINE void forward_runs(Vector *a, Vector *b, Vector *c, Vector *d, size_t count, Twiddles w, bool reducing,
                         Modulus m) {
    for (size_t i = 0; i < count; i++) forward4(a + i, b + i, c + i, d + i, w, reducing, m);
}

INLINE void inverse_runs(Vector *a, Vector *b, Vector *c, Vector *d, size_t count, Twiddles w, Modulus m) {
    for (size_t i = 0; i < count; i++) inverse4(a + i, b + i, c + i, d + i, w, m);
}
