/* Vectors of LANES residues modulo a prime p < 2^49, as integers in doubles. Sizes are in units of p.
 *
 * product(a, b): h = ab rounded and l = ab - h are exact by a fused multiply-add. If |ab| < 4 p^2, then
 * |h/p| < 2^51, and adding ROUNDER rounds it to an integer q. Both h - qp and h - qp + l are integers below
 * 2^53, so exact. The roundings of h and of 1/p each move q by at most 2^-53 |ab|/p, so
 *
 *     |product(a, b)| <= 1/2 + |a| |b| / 8    whenever |a| |b| < 4,
 *     |reduced(a)| <= 0.501                   whenever |a| < 16.
 *
 * A root is a table entry or a product of two roots, so at most 0.54. Hence a root may multiply any
 * |a| <= 7.4, and gives at most 0.5 + 0.068 |a|. */

typedef struct {
    Vector negated, inverse; /* -p and 1/p */
} Modulus;

INLINE Modulus modulus_of(const Field *field) {
    double p = (double)(int64_t)field->prime;
    return (Modulus){splat(-p), splat(1 / p)};
}

INLINE Vector reduced(Vector a, Modulus m) {
    return fused(fused(a, m.inverse, splat(ROUNDER)) - splat(ROUNDER), m.negated, a);
}

INLINE Vector product(Vector a, Vector b, Modulus m) {
    Vector high = a * b;
    return reduced(high, m) + fused(a, b, -high);
}

INLINE Vector root_at(const Roots *roots, size_t j, Modulus m) {
    Vector root = splat(roots->digit[0][j % TABLE_SIZE]);
    for (int t = 1; (j >>= TABLE_BITS); t++) root = product(root, splat(roots->digit[t][j % TABLE_SIZE]), m);
    return root;
}
