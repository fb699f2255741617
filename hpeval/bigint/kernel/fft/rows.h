/* The products of one row, depth first. The roots of a leaf are made once for all operands and sums. Its last step
 * lies within vectors, so it is done on transposed squares, with a different root in each lane. */

/* Block i of the n at one level has its roots at the place n + i. Levels of 1 and 4 blocks have a vector each. */
typedef struct {
    Complex at[2 * LEAF_VECTORS / LANES][3];
} LeafRoots;

static void fill_leaf_roots(LeafRoots *leaf, size_t count, Angle angle) {
    for (size_t n = 1; n <= count; n *= 4) {
        Powers first = powers_of(0, angle /= 4);
        for (size_t i = 0; i * LANES < n; i++)
            FOR_UNROLLED (int j = 1; j < 4; j++)
                leaf->at[n / LANES + i][j - 1] = times(get((Vector *)&leaf_table[j][i], 1), power(&first, j));
    }
}

INLINE void leaf_level(Vector *x, size_t count, size_t run, size_t apart, const LeafRoots *leaf, bool inverse) {
    for (size_t n = count / (4 * run), i = 0; i < n; i++, x += 4 * run) {
        const double *roots = (const double *)leaf->at[n / LANES + i / LANES] + i % LANES;
        Complex w[4];
        FOR_UNROLLED (int j = 1; j < 4; j++) w[j] = (Complex){splat(roots[8 * j - 8]), splat(roots[8 * j - 4])};
        steps(x, run, run, apart, 4, w, NULL, inverse);
    }
}

static void forward_leaf(Complex *result, Vector *x, size_t count, size_t apart, const LeafRoots *leaf) {
    if (count > 64) leaf_level(x, count, 64, apart, leaf, false);
    if (count > 16) leaf_level(x, count, 16, apart, leaf, false);
    leaf_level(x, count, 4, apart, leaf, false);
    leaf_level(x, count, 1, apart, leaf, false);
    for (size_t i = 0; i < count; i += 4) {
        Vector re[4], im[4];
        Complex z[4];
        load_transposed(re, x + i);
        load_transposed(im, x + i + apart);
        FOR_UNROLLED (int j = 0; j < 4; j++) z[j] = (Complex){re[j], im[j]};
        step(z, 4, (const Complex *)leaf->at + 3 * ((count + i) / LANES) - 1, NULL, false);
        FOR_UNROLLED (int j = 0; j < 4; j++) put((Vector *)&result[i + j], 1, z[j]);
    }
}

/* Form a sum from the operands' transformed leaves, and transform it back. */
static void inverse_leaf(Vector *x, size_t count, size_t apart, const LeafRoots *leaf, const Sum *sum,
                         const Complex *leaves) {
    const Pair *first = sum->pairs, *last = first + sum->pair_count;
    const Complex *left = leaves + first->left * count, *right = leaves + first->right * count;
    for (size_t i = 0; i < count; i += 4) {
        Vector re[4], im[4];
        Complex z[4];
        FOR_UNROLLED (int j = 0; j < 4; j++) z[j] = times(left[i + j], right[i + j]);
        for (const Pair *pair = first + 1; pair < last; pair++) {
            const Complex *a = leaves + pair->left * count + i, *b = leaves + pair->right * count + i;
            if (pair->subtract)
                FOR_UNROLLED (int j = 0; j < 4; j++) z[j] = minus(z[j], times(a[j], b[j]));
            else
                FOR_UNROLLED (int j = 0; j < 4; j++) z[j] = plus(z[j], times(a[j], b[j]));
        }
        step(z, 4, (const Complex *)leaf->at + 3 * ((count + i) / LANES) - 1, NULL, true);
        FOR_UNROLLED (int j = 0; j < 4; j++) re[j] = z[j].re, im[j] = z[j].im;
        store_transposed(x + i, re);
        store_transposed(x + i + apart, im);
    }
    leaf_level(x, count, 1, apart, leaf, true);
    leaf_level(x, count, 4, apart, leaf, true);
    if (count > 16) leaf_level(x, count, 16, apart, leaf, true);
    if (count > 64) leaf_level(x, count, 64, apart, leaf, true);
}

static void multiply_block(const Pass *pass, size_t row, size_t offset, size_t count, Angle angle, Complex *leaves) {
    const Batch *batch = pass->batch;
    size_t run = count / 4, apart = pass->plan->rows / 2 * pass->plan->stride / LANES;
    Vector *x;
    if (count <= LEAF_VECTORS) {
        _Alignas(64) LeafRoots roots;
        fill_leaf_roots(&roots, count, angle);
        EACH_BLOCK (pass->operands, batch->operand_count) forward_leaf(leaves + k * count, x, count, apart, &roots);
        EACH_BLOCK (pass->sums, batch->sum_count) inverse_leaf(x, count, apart, &roots, &batch->sums[k], leaves);
        return;
    }
    Powers powers = powers_of(0, angle / 4);
    Complex w[4] = {power(&powers, 0), power(&powers, 1), power(&powers, 2), power(&powers, 3)};
    EACH_BLOCK (pass->operands, batch->operand_count) steps(x, run, run, apart, 4, w, NULL, false);
    for (size_t i = 0; i < 4; i++)
        multiply_block(pass, row, offset + i * run, run, angle / 4 + i * QUARTER_TURN, leaves);
    EACH_BLOCK (pass->sums, batch->sum_count) steps(x, run, run, apart, 4, w, NULL, true);
}

/* A complex row takes two rows of the matrix, and goes by the even one of two numbers. */
static void multiply_row(const Pass *pass, size_t row, double *spare) {
    const RowTables *tables = pass->tables;
    if (row % 2 == 0)
        multiply_block(pass, row / 2, 0, pass->plan->columns / LANES, tables[row / 2].angle, (Complex *)spare);
}
