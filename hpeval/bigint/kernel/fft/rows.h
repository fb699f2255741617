/* The products of one row, depth first. The roots of a leaf are made once for all operands and sums. Each of its
 * steps has the radix LANES. The last two are done together, on squares of LANES vectors: the last lies within
 * vectors, so the square is transposed for it, and each lane has its own root. */

enum { LEAF = LEAF_LENGTH(LANES) / LANES }; /* Vectors. */

/* Block i of the n at one level has its roots at the place n + i. */
typedef struct {
    Complex at[2 * LEAF / LANES][LANES - 1];
} LeafRoots;

static Complex leaf_table[LEAF / LANES][LANES - 1]; /* The same for the last level of a leaf whose angle is 0. */

static void fill_leaf_table(void) {
    Angle angles[LEAF] = {0};
    for (size_t i = 0; i < LEAF; i++) angles[i] = part_angle(angles[i / LANES], i % LANES, LANES);
    for (size_t i = 0; i < LEAF / LANES; i++)
        for (int j = 1; j < LANES; j++) leaf_table[i][j - 1] = roots_at(((Words *)angles)[i] / LANES * j);
}

static void fill_leaf_roots(LeafRoots *leaf, size_t count, Angle angle) {
    for (size_t n = 1; n <= count; n *= LANES) {
        Powers first;
        fill_powers(&first, angle /= LANES, LANES);
        for (size_t i = 0; i * LANES < n; i++)
            FOR_UNROLLED (int j = 1; j < LANES; j++)
                leaf->at[n / LANES + i][j - 1] =
                    n > 1 ? times(leaf_table[i][j - 1], power(&first, j)) : power(&first, j);
    }
}

/* The roots of block i of n, in all lanes. */
INLINE void block_roots(Complex *w, const LeafRoots *leaf, size_t n, size_t i) {
    const double *roots = (const double *)leaf->at[n / LANES + i / LANES] + i % LANES;
    FOR_UNROLLED (int j = 1; j < LANES; j++, roots += 2 * LANES) w[j] = (Complex){splat(roots[0]), splat(roots[LANES])};
}

/* The roots of LANES blocks of the last level from block i on, one in each lane. */
INLINE void lane_roots(Complex *w, const LeafRoots *leaf, size_t count, size_t i) {
    FOR_UNROLLED (int j = 1; j < LANES; j++) w[j] = leaf->at[(count + i) / LANES][j - 1];
}

INLINE void leaf_level(Vector *x, size_t count, size_t run, size_t apart, const LeafRoots *leaf, bool inverse) {
    for (size_t n = count / (LANES * run), i = 0; i < n; i++, x += LANES * run) {
        Complex w[LANES];
        block_roots(w, leaf, n, i);
        steps(x, (Parts){1, run, run, apart, 0}, LANES, w, inverse);
    }
}

INLINE void transpose(Complex *z) {
    Vector parts[2][LANES], re[LANES], im[LANES];
    FOR_UNROLLED (int j = 0; j < LANES; j++) parts[0][j] = z[j].re, parts[1][j] = z[j].im;
    load_transposed(re, parts[0]), load_transposed(im, parts[1]);
    FOR_UNROLLED (int j = 0; j < LANES; j++) z[j] = (Complex){re[j], im[j]};
}

static void forward_leaf(Complex *result, Vector *x, size_t count, size_t apart, size_t ahead, const LeafRoots *leaf) {
    FOR_UNROLLED (size_t run = LEAF / LANES; run > 1; run /= LANES) leaf_level(x, count, run, apart, leaf, false);
    for (size_t i = 0; i < count; i += LANES) {
        Complex z[LANES], w[LANES];
        FOR_UNROLLED (int j = 0; j < LANES; j++) z[j] = get(x + i + j, apart);
        block_roots(w, leaf, count / LANES, i / LANES), step(z, LANES, w, false);
        if (ahead)
            FOR_UNROLLED (int j = 0; j < LANES; j++) fetch(x + i + j + ahead);
        transpose(z);
        if (ahead)
            FOR_UNROLLED (int j = 0; j < LANES; j++) fetch(x + i + j + ahead + apart);
        lane_roots(w, leaf, count, i), step(z, LANES, w, false);
        FOR_UNROLLED (int j = 0; j < LANES; j++) put((Vector *)&result[i + j], 1, z[j]);
    }
}

/* Form a sum from the operands' transformed leaves, and transform it back. */
static void inverse_leaf(Vector *x, size_t count, size_t apart, const LeafRoots *leaf, const Sum *sum,
                         const Complex *leaves) {
    const Pair *first = sum->pairs, *last = first + sum->pair_count;
    const Complex *left = leaves + first->left * count, *right = leaves + first->right * count;
    for (size_t i = 0; i < count; i += LANES) {
        Complex z[LANES], w[LANES];
        FOR_UNROLLED (int j = 0; j < LANES; j++) z[j] = times(left[i + j], right[i + j]);
        for (const Pair *pair = first + 1; pair < last; pair++) {
            const Complex *a = leaves + pair->left * count + i, *b = leaves + pair->right * count + i;
            Vector sign = splat(pair->subtract ? -1 : 1);
            FOR_UNROLLED (int j = 0; j < LANES; j++) z[j] = plus_scaled(z[j], times(a[j], b[j]), sign);
        }
        lane_roots(w, leaf, count, i), step(z, LANES, w, true);
        transpose(z);
        block_roots(w, leaf, count / LANES, i / LANES), step(z, LANES, w, true);
        FOR_UNROLLED (int j = 0; j < LANES; j++) put(x + i + j, apart, z[j]);
    }
    FOR_UNROLLED (size_t run = LANES; run < LEAF; run *= LANES) leaf_level(x, count, run, apart, leaf, true);
}

static void multiply_block(const Pass *pass, size_t row, size_t offset, size_t count, Angle angle, Complex *leaves) {
    const Batch *batch = pass->batch;
    size_t apart = pass->plan->stride / LANES;
    size_t ahead = fetches_ahead(pass->plan) ? 2 * apart : 0;
    Vector *x;
    if (count <= LEAF) {
        _Alignas(64) LeafRoots roots;
        fill_leaf_roots(&roots, count, angle);
        EACH_BLOCK (pass->operands, batch->operand_count)
            forward_leaf(leaves + k * count, x, count, apart, ahead, &roots);
        EACH_BLOCK (pass->sums, batch->sum_count) inverse_leaf(x, count, apart, &roots, &batch->sums[k], leaves);
        return;
    }
    size_t r = LANES, run = count / r;
    Parts parts = {1, run, run, apart};
    Powers roots;
    fill_powers(&roots, part_angle(angle, 0, r), r);
    EACH_BLOCK (pass->operands, batch->operand_count) split(x, parts, r, &roots);
    for (size_t i = 0; i < r; i++) multiply_block(pass, row, offset + i * run, run, part_angle(angle, i, r), leaves);
    EACH_BLOCK (pass->sums, batch->sum_count) join(x, parts, r, &roots);
}

/* A complex row takes two rows of the matrix, and goes by the even one of two numbers. */
static void multiply_row(const Pass *pass, size_t row, double *spare) {
    const RowTables *tables = pass->tables;
    if (row % 2 == 0)
        multiply_block(pass, row, 0, pass->plan->columns / LANES, tables[row / 2].angle, (Complex *)spare);
}
