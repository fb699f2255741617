/* The transform down a strip of columns. */

/* For each complex row: its angle, and the roots of the block that has this row as the start of its second part. */
typedef struct {
    Angle angle;
    Powers roots[2];
} RowTables;

static Powers units[MOST_RADIX + 1];
static Powers leaf_table[4][LEAF_VECTORS / LANES]; /* [j]: e(j angle/4) for each block of a leaf whose angle is 0. */

static void fill_tables(void) {
    Angle angles[LEAF_VECTORS] = {0};
    fill_circle();
    for (int r = 3; r <= MOST_RADIX; r += 2) units[r] = powers_of(0, UINT64_MAX / r);
    for (size_t i = 0; i < LEAF_VECTORS; i++) {
        angles[i] = angles[i / 4] / 4 + i % 4 * QUARTER_TURN;
        Powers powers = powers_of(0, angles[i] / 4);
        for (int j = 1; j < 4; j++)
            leaf_table[j][i / 4].re[i % 4] = powers.re[j], leaf_table[j][i / 4].im[i % 4] = powers.im[j];
    }
}

static void fill_rows(RowTables *tables, size_t n, Angle angle) {
    tables->angle = angle;
    if (n == 1) return;
    size_t r = radix_for(n), part = n / r;
    for (size_t j = 0; j < r; j += 4) tables[part].roots[j / 4] = powers_of(j * (angle / r), angle / r);
    for (size_t k = 0; k < r; k++) fill_rows(tables + k * part, part, angle / r + k * (UINT64_MAX / r + (r % 2 == 0)));
}

static void prepare(const Pass *pass) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    fill_rows(pass->tables, pass->plan->rows / 2, QUARTER_TURN);
}

INLINE void column_step(const Plan *plan, Vector *x, size_t part, const RowTables *tables, int r, bool inverse) {
    size_t stride = plan->stride / LANES, apart = plan->rows / 2 * stride, width = plan->strip / LANES;
    Complex w[MOST_RADIX];
    FOR_UNROLLED (int j = 1; j < r; j++) w[j] = power(&tables[part].roots[j / 4], j % 4);
    for (size_t row = 0; row < part; row++)
        steps(x + row * stride, width, part * stride, apart, r, w, &units[r], inverse);
}

INLINE void any_column_step(const Plan *plan, Vector *x, size_t n, const RowTables *tables, bool inverse) {
    switch (radix_for(n)) {
    case 2: column_step(plan, x, n / 2, tables, 2, inverse); break;
    case 3: column_step(plan, x, n / 3, tables, 3, inverse); break;
    case 4: column_step(plan, x, n / 4, tables, 4, inverse); break;
    case 5: column_step(plan, x, n / 5, tables, 5, inverse); break;
    default: column_step(plan, x, n / 7, tables, 7, inverse);
    }
}

static void forward_columns(const Plan *plan, Vector *x, size_t n, const RowTables *tables) {
    any_column_step(plan, x, n, tables, false);
    for (size_t part = n / radix_for(n), row = 0; part > 1 && row < n; row += part)
        forward_columns(plan, x + row * plan->stride / LANES, part, tables + row);
}

static void inverse_columns(const Plan *plan, Vector *x, size_t n, const RowTables *tables) {
    for (size_t part = n / radix_for(n), row = 0; part > 1 && row < n; row += part)
        inverse_columns(plan, x + row * plan->stride / LANES, part, tables + row);
    any_column_step(plan, x, n, tables, true);
}

static double forward_strip(const Pass *pass, size_t operand, size_t column, double *spare) {
    Vector *x = (Vector *)(pass->operands[operand].data + column);
    double squares = load_strip(pass->plan, x, pass->batch->operands[operand], column);
    if (pass->plan->rows > 2) forward_columns(pass->plan, x, pass->plan->rows / 2, pass->tables);
    return squares;
}

static void inverse_strip(const Pass *pass, size_t sum, size_t column, double *spare) {
    Vector *x = (Vector *)(pass->sums[sum].data + column);
    if (pass->plan->rows > 2) inverse_columns(pass->plan, x, pass->plan->rows / 2, pass->tables);
}
