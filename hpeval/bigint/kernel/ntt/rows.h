/* A row of every operand is transformed, and the row of every sum is formed and transformed back, depth first.
 * The roots of a leaf are made once for all of them. Its last levels lie within vectors, so they are done on
 * transposed squares, with a different root in each lane. */

typedef struct {
    double level[LEAF_VECTORS];               /* level[n + i]: for block i of the n at one level. */
    Vector lane[LANES][LEAF_VECTORS / LANES]; /* Laid out like Roots.spread. */
} LeafRoots;

/* For the leaf of `count` vectors that is block j. */
static void fill_leaf_roots(LeafRoots *leaf, const Roots *roots, size_t count, size_t j, Modulus m) {
    for (size_t n = LANES / 2; n; n /= 2) {
        Vector first = root_at(roots, j * count * n, m);
        for (size_t s = n; s < 2 * n; s++)
            for (size_t i = 0; i < count / LANES; i++)
                leaf->lane[s][i] = product(((const Vector *)roots->spread[s])[i], first, m);
    }
    for (size_t n = 1; n < count; n *= 2) { /* Upward, since a short level spills into the next. */
        Vector first = root_at(roots, j * n, m);
        for (size_t i = 0; i < n; i += LANES)
            *(Vector *)&leaf->level[n + i] = product(*(const Vector *)&roots->digit[0][i], first, m);
    }
}

INLINE Twiddles level_twiddles(const LeafRoots *leaf, size_t i) {
    return (Twiddles){splat(leaf->level[i]), splat(leaf->level[2 * i]), splat(leaf->level[2 * i + 1])};
}

/* For the four vectors from the i-th on, once the squares are transposed. */
INLINE Twiddles lane_twiddles(const LeafRoots *leaf, size_t square, int i) {
    size_t s = (LANES + i % LANES) / 4;
    square += i / LANES;
    return (Twiddles){leaf->lane[s][square], leaf->lane[2 * s][square], leaf->lane[2 * s + 1][square]};
}

INLINE void forward_level(Vector *x, size_t count, size_t run, const LeafRoots *leaf, bool reducing, Modulus m) {
    for (size_t n = count / (4 * run), i = n; i < 2 * n; i++, x += 4 * run)
        forward_runs(x, x + run, x + 2 * run, x + 3 * run, run, level_twiddles(leaf, i), reducing, m);
}

INLINE void inverse_level(Vector *x, size_t count, size_t run, const LeafRoots *leaf, Modulus m) {
    for (size_t n = count / (4 * run), i = n; i < 2 * n; i++, x += 4 * run)
        inverse_runs(x, x + run, x + 2 * run, x + 3 * run, run, level_twiddles(leaf, i), m);
}

/* From at most 2.4 p to at most 1.9 p, so that two results may be multiplied. */
static void forward_leaf(Vector *result, Vector *x, size_t count, const LeafRoots *leaf, const Field *field) {
    Modulus m = modulus_of(field);
    if (count > 64) forward_level(x, count, 64, leaf, true, m);
    if (count > 16) forward_level(x, count, 16, leaf, false, m);
    forward_level(x, count, 4, leaf, false, m);
    for (size_t i = 0; i < count / 4; i += 2) {
        Vector *y = x + 4 * i;
        forward4(y, y + 1, y + 2, y + 3, 4, level_twiddles(leaf, count / 4 + i),
                 level_twiddles(leaf, count / 4 + i + 1), true, m);
    }
    for (size_t square = 0; square < count / LANES; square += 8 / LANES) {
        Vector y[8];
        FOR_UNROLLED (int i = 0; i < 8; i += LANES) load_transposed(y + i, x + square * LANES + i);
        if (LANES == 8)
            FOR_UNROLLED (int i = 0; i < 4; i++) forward2(y + i, y + i + 4, leaf->lane[1][square], m);
        forward4(y, y + 1, y + 2, y + 3, 4, lane_twiddles(leaf, square, 0), lane_twiddles(leaf, square, 4), true, m);
        FOR_UNROLLED (int i = 0; i < 8; i++) result[square * LANES + i] = y[i];
    }
}

static void inverse_leaf(Vector *x, size_t count, const LeafRoots *leaf, const Field *field) {
    Modulus m = modulus_of(field);
    for (size_t square = 0; square < count / LANES; square += 8 / LANES) {
        Vector y[8];
        FOR_UNROLLED (int i = 0; i < 8; i++) y[i] = x[square * LANES + i];
        inverse4(y, y + 1, y + 2, y + 3, 4, lane_twiddles(leaf, square, 0), lane_twiddles(leaf, square, 4), m);
        if (LANES == 8)
            FOR_UNROLLED (int i = 0; i < 4; i++) inverse2(y + i, y + i + 4, leaf->lane[1][square], m);
        FOR_UNROLLED (int i = 0; i < 8; i += LANES) store_transposed(x + square * LANES + i, y + i);
    }
    for (size_t i = 0; i < count / 4; i += 2) {
        Vector *y = x + 4 * i;
        inverse4(y, y + 1, y + 2, y + 3, 4, level_twiddles(leaf, count / 4 + i),
                 level_twiddles(leaf, count / 4 + i + 1), m);
    }
    inverse_level(x, count, 4, leaf, m);
    if (count > 16) inverse_level(x, count, 16, leaf, m);
    if (count > 64) inverse_level(x, count, 64, leaf, m);
}

/* Each product is at most 0.96 p, and so is the result. */
static void add_products(Vector *x, const Sum *sum, const Vector *leaves, size_t count, Modulus m) {
    for (const Pair *pair = sum->pairs; pair < sum->pairs + sum->pair_count; pair++) {
        const Vector *a = leaves + pair->left * count, *b = leaves + pair->right * count;
        if (pair == sum->pairs) /* The first is never subtracted. */
            for (size_t i = 0; i < count; i++) x[i] = product(a[i], b[i], m);
        else if (pair->subtract)
            for (size_t i = 0; i < count; i++) x[i] = reduced(x[i] - product(a[i], b[i], m), m);
        else
            for (size_t i = 0; i < count; i++) x[i] = reduced(x[i] + product(a[i], b[i], m), m);
    }
}

static void multiply_leaf(const Pass *pass, size_t row, size_t offset, size_t count, size_t j, Vector *leaves) {
    const Field *field = field_at(pass->number);
    Modulus m = modulus_of(field);
    _Alignas(64) LeafRoots roots;
    Vector *x;
    fill_leaf_roots(&roots, &field->forward, count, j, m);
    EACH_BLOCK (pass->operands, pass->batch->operand_count) forward_leaf(leaves + k * count, x, count, &roots, field);
    fill_leaf_roots(&roots, &field->inverse, count, j, m);
    EACH_BLOCK (pass->sums, pass->batch->sum_count) {
        add_products(x, &pass->batch->sums[k], leaves, count, m);
        inverse_leaf(x, count, &roots, field);
    }
}

static void multiply_block(const Pass *pass, size_t row, size_t offset, size_t count, size_t j, Vector *leaves) {
    if (count <= LEAF_VECTORS) {
        multiply_leaf(pass, row, offset, count, j, leaves);
        return;
    }
    const Field *field = field_at(pass->number);
    Modulus m = modulus_of(field);
    Twiddles w = twiddles_at(&field->forward, j, m);
    size_t run = count / 4;
    Vector *x;
    EACH_BLOCK (pass->operands, pass->batch->operand_count)
        forward_runs(x, x + run, x + 2 * run, x + 3 * run, run, w, true, m);
    for (size_t i = 0; i < 4; i++) multiply_block(pass, row, offset + i * run, run, 4 * j + i, leaves);
    w = twiddles_at(&field->inverse, j, m);
    EACH_BLOCK (pass->sums, pass->batch->sum_count) inverse_runs(x, x + run, x + 2 * run, x + 3 * run, run, w, m);
}

/* A row of 2 * 4^n vectors is first halved by one level. */
static void multiply_row(const Pass *pass, size_t row, double *spare) {
    size_t count = pass->plan->columns / LANES, half = count / 2, offset = 0;
    if (ceiling_log2(count) % 2 == 0) {
        multiply_block(pass, row, 0, count, row, (Vector *)spare);
        return;
    }
    const Field *field = field_at(pass->number);
    Modulus m = modulus_of(field);
    Vector *x, root = root_at(&field->forward, row, m);
    EACH_BLOCK (pass->operands, pass->batch->operand_count)
        for (size_t i = 0; i < half; i++) forward2(x + i, x + half + i, root, m);
    for (size_t i = 0; i < 2; i++) multiply_block(pass, row, i * half, half, 2 * row + i, (Vector *)spare);
    root = root_at(&field->inverse, row, m);
    EACH_BLOCK (pass->sums, pass->batch->sum_count)
        for (size_t i = 0; i < half; i++) inverse2(x + i, x + half + i, root, m);
}
