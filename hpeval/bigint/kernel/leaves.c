#include "leaves.h"

#include <string.h>

#include "product.h"

enum { PRIMES_OVER_STEPS = 4, LARGEST_PRIME = 1 << 22 };

typedef struct { size_t entry; uint64_t twos; } Label;

typedef struct {
    const Leaf *leaf;
    size_t steps;
    Status status;
    Sieve sieve;
    Factors (*lists)[2]; /* For the runs from `first_listed` on, while a range is being cancelled. */
    size_t first_listed;
    Integer *spare;      /* These three have room for an item for each rule. */
    Term *terms;
    Label *labels;
} Walk;

typedef struct { Integer *values; uint64_t *twos; Factors factors[2]; } Node;

static void swap(Integer *a, Integer *b) {
    Integer kept = *a;
    *a = *b, *b = kept;
}

/* Another view of the same limbs. */
static Integer with_sign(Integer x, int sign) { return x.size *= sign, x; }

static void advance_differences(const Leaf *leaf) {
    for (size_t k = 0; k < leaf->entry_count; k++)
        for (Integer *x = leaf->differences + leaf->starts[k]; x + 1 < leaf->differences + leaf->starts[k + 1]; x++)
            gmp.z_add(x, x, x + 1);
}

static void multiply_run(Walk *walk, size_t steps, Node *node) {
    const Leaf *leaf = walk->leaf;
    const Rule *last = leaf->rules + leaf->rule_count;
    Integer *values = node->values, *next = walk->spare;
    for (size_t k = 0; k < leaf->entry_count; k++) gmp.z_set(&values[k], &leaf->differences[leaf->starts[k]]);
    for (advance_differences(leaf); --steps; advance_differences(leaf)) {
        for (size_t k = 0; k < leaf->entry_count; k++) next[k].size = 0;
        for (const Rule *rule = leaf->rules; rule < last; rule++) {
            Integer step = with_sign(leaf->differences[leaf->starts[rule->later]], rule->sign), *sum = &next[rule->entry];
            if (step.size) (sum->size ? gmp.z_addmul : gmp.z_mul)(sum, &values[rule->earlier], &step);
        }
        for (size_t k = 0; k < leaf->entry_count; k++) swap(&values[k], &next[k]);
    }
    /* Only a diagonal entry, which is a plain product, can keep its powers of two apart for good. */
    memset(node->twos, 0, leaf->entry_count * sizeof *node->twos);
    for (const Rule *rule = leaf->rules; rule < last; rule++) {
        size_t k = rule->entry;
        bool is_alone = (rule == leaf->rules || rule[-1].entry != rule->entry) && (rule + 1 == last || rule[1].entry != rule->entry);
        if (is_alone && values[k].size) gmp.z_tdiv_q_2exp(&values[k], &values[k], node->twos[k] = gmp.z_scan1(&values[k], 0));
    }
}

static void expand(Integer *result, const Power *powers, size_t count) {
    Integer other;
    gmp.z_init(&other);
    if (count > 32) {
        expand(result, powers, count / 2), expand(&other, powers + count / 2, count - count / 2);
        gmp.z_mul(result, result, &other);
    } else {
        Limb word = 1, longer;
        gmp.z_set_ui(result, 1);
        for (const Power *power = powers; power < powers + count; power++) {
            if (power->count > 32) gmp.z_ui_pow_ui(&other, power->prime, power->count), gmp.z_mul(result, result, &other);
            for (uint32_t k = power->count > 32 ? 0 : power->count; k--; word = longer)
                if (__builtin_mul_overflow(word, power->prime, &longer)) gmp.z_mul_ui(result, result, word), longer = power->prime;
        }
        gmp.z_mul_ui(result, result, word);
    }
    gmp.z_clear(&other);
}

/* Take the common factors out of the earlier numerator and the later denominator, and join the lists. */
static void cancel(Walk *walk, Node *earlier, Node *later, Node *node) {
    Factors common = factors_split_common(&earlier->factors[NUMERATOR], &later->factors[DENOMINATOR]);
    Integer *divisor = &walk->spare[0], *quotient = &walk->spare[1];
    Integer *dividends[] = {&earlier->values[walk->leaf->numerator], &later->values[0]};
    expand(divisor, common.items, common.length);
    free(common.items);
    for (int side = 0; side < 2; side++) {
        gmp.z_divexact(quotient, dividends[side], divisor), swap(quotient, dividends[side]);
        node->factors[side] = factors_join(earlier->factors[side], later->factors[side]);
    }
}

/* The terms of an entry are summed in groups with the same power of two, and the groups are then added. */
static void merge(Walk *walk, const Node *earlier, const Node *later, Node *node) {
    const Leaf *leaf = walk->leaf;
    size_t count = 0, groups = 0;
    Label *labels = walk->labels;
    for (size_t first = 0, end; first < leaf->rule_count; first = end) {
        size_t entry = leaf->rules[first].entry;
        for (end = first; end < leaf->rule_count && (size_t)leaf->rules[end].entry == entry;) end++;
        for (uint64_t twos = 0, next; twos != UINT64_MAX; twos = next) {
            size_t before = count;
            next = UINT64_MAX;
            for (const Rule *rule = leaf->rules + first; rule < leaf->rules + end; rule++) {
                Integer a = with_sign(later->values[rule->later], rule->sign), b = earlier->values[rule->earlier];
                uint64_t own = later->twos[rule->later] + earlier->twos[rule->earlier];
                if (own > twos) next = smaller(next, own);
                if (own == twos && a.size && b.size) walk->terms[count++] = (Term){groups, a, b};
            }
            if (count > before) labels[groups++] = (Label){entry, twos};
        }
    }
    if (!walk->status) walk->status = sums_of_products(walk->spare, groups, walk->terms, count);
    for (size_t k = 0; k < leaf->entry_count; k++) node->values[k].size = 0, node->twos[k] = 0;
    for (size_t group = 0; group < groups && !walk->status; group++) {
        Integer *value = &node->values[labels[group].entry], *part = &walk->spare[group];
        uint64_t *twos = &node->twos[labels[group].entry];
        if (value->size) gmp.z_mul_2exp(part, part, labels[group].twos - *twos), gmp.z_add(value, value, part);
        else swap(value, part), *twos = labels[group].twos;
    }
}

/* The product of the runs first <= k < end, into nodes[0]. The nodes after it serve the levels below. */
static void multiply_runs(Walk *walk, size_t first, size_t end, Node *nodes) {
    const Leaf *leaf = walk->leaf;
    size_t start = first << leaf->log_run, stop = smaller(end << leaf->log_run, walk->steps);
    bool starts_cancelling = !walk->lists && end - first > 1 && stop - start <= leaf->cancelled_steps;
    if (starts_cancelling && (walk->lists = calloc(end - first, sizeof *walk->lists))) {
        walk->first_listed = first;
        sieve_advance(&walk->sieve, start << leaf->log_stride, stop << leaf->log_stride, leaf->log_run + leaf->log_stride, walk->lists);
    }
    if (end - first == 1) {
        multiply_run(walk, stop - start, nodes);
        if (walk->lists) memcpy(nodes->factors, walk->lists[first - walk->first_listed], sizeof nodes->factors);
        return;
    }
    multiply_runs(walk, first, (first + end) / 2, nodes + 1);
    multiply_runs(walk, (first + end) / 2, end, nodes + 2);
    if (walk->lists) cancel(walk, nodes + 1, nodes + 2, nodes);
    merge(walk, nodes + 1, nodes + 2, nodes);
    if (starts_cancelling && walk->lists) {
        free(nodes->factors[NUMERATOR].items), free(nodes->factors[DENOMINATOR].items), free(walk->lists);
        walk->lists = NULL;
    }
}

Status leaf_product(const Leaf *leaf, size_t steps, Integer *values, uint64_t *twos) {
    size_t runs = ceiling_quotient(steps, (size_t)1 << leaf->log_run), entries = leaf->entry_count;
    size_t depth = 2 * ceiling_log2(runs), count = depth * entries + entries + leaf->rule_count;
    Integer *integers = malloc(count * sizeof *integers);
    uint64_t *exponents = malloc((depth * entries + 1) * sizeof *exponents);
    Walk walk = {.leaf = leaf, .steps = steps, .status = NO_MEMORY};
    walk.terms = malloc(leaf->rule_count * sizeof *walk.terms), walk.labels = malloc(leaf->rule_count * sizeof *walk.labels);
    if (integers && exponents && walk.terms && walk.labels) {
        Node nodes[depth + 1];
        nodes[0] = (Node){.values = values, .twos = twos};
        for (size_t k = 0; k < depth; k++) nodes[k + 1] = (Node){.values = integers + k * entries, .twos = exponents + k * entries};
        for (size_t k = 0; k < count; k++) gmp.z_init(&integers[k]);
        size_t reach = smaller(steps, leaf->cancelled_steps) << leaf->log_stride;
        walk.sieve = sieve_new(leaf->lines, leaf->line_count, smaller(PRIMES_OVER_STEPS * reach, LARGEST_PRIME));
        walk.spare = integers + depth * entries, walk.status = DONE;
        multiply_runs(&walk, 0, runs, nodes);
        for (size_t k = 0; k < count; k++) gmp.z_clear(&integers[k]);
    }
    free(integers), free(exponents), free(walk.terms), free(walk.labels), free(walk.sieve.items);
    return walk.status;
}
