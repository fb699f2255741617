/* The transform down a strip of columns. */

/* For each complex row: its angle, and the roots of the block that has this row as the start of its second part. */
typedef struct {
    Angle angle;
    Powers roots;
} RowTables;

static void fill_rows(RowTables *tables, size_t n, Angle angle) {
    tables->angle = angle;
    if (n == 1) return;
    size_t r = radix_for(n, LANES), part = part_of(n, r);
    fill_powers(&tables[part].roots, part_angle(angle, 0, r), r);
    for (size_t k = 0; k < r; k++) fill_rows(tables + k * part, part, part_angle(angle, k, r));
}

static void transform_columns(const Plan *plan, Vector *x, size_t n, const RowTables *tables, bool inverse) {
    size_t r = radix_for(n, LANES), part = part_of(n, r), stride = 2 * plan->stride / LANES;
    Parts parts = {part, plan->strip / LANES, stride, stride / 2};
    if (fetches_ahead(plan) && (part == 1 || 2 * n == plan->rows))
        parts.ahead = parts.width + (part == 1) * parts.apart;
    if (!inverse) split(x, parts, r, &tables[part].roots);
    for (size_t row = 0; part > 1 && row < n; row += part)
        transform_columns(plan, x + row * stride, part, tables + row, inverse);
    if (inverse) join(x, parts, r, &tables[part].roots);
}

static double forward_strip(const Pass *pass, size_t operand, size_t column, double *spare) {
    Vector *x = (Vector *)(pass->operands[operand].data + column);
    double squares = load_strip(pass->plan, (double *)x, pass->batch->operands[operand], column);
    if (pass->plan->rows > 2) transform_columns(pass->plan, x, pass->plan->rows / 2, pass->tables, false);
    return squares;
}

static void inverse_strip(const Pass *pass, size_t sum, size_t column, double *spare) {
    Vector *x = (Vector *)(pass->sums[sum].data + column);
    if (pass->plan->rows > 2) transform_columns(pass->plan, x, pass->plan->rows / 2, pass->tables, true);
}
