#include "leaves.h"

#include <string.h>

#include "product.h"
#include "division.h"
#include "lanes/runs.h"

enum { PRIMES_OVER_STEPS = 4, LARGEST_PRIME = 1 << 22 };

typedef struct {
    size_t entry;
    uint64_t twos;
} Label;

typedef struct {
    const Leaf *leaf;
    Runs runs;
    Sieve *sieve;
    Integer *spare; /* These three have room for an item for each rule. */
    Term *terms;
    Label *labels;
} Walk;

typedef struct {
    Integer *values;
    uint64_t *twos;
} Node;

/* Where a node lies below the root of a range that is being cancelled. Outside one, the depth is negative. */
typedef struct {
    int depth;
    uint32_t path;
} Place;

/* Only a diagonal entry, which is a plain product, can keep its powers of two apart for good. */
static void split_off_twos(const Program *program, Node *node) {
    const Rule *last = program->rules + program->rule_count;
    memset(node->twos, 0, program->entry_count * sizeof *node->twos);
    for (const Rule *rule = program->rules; rule < last; rule++) {
        Integer *value = &node->values[rule->entry];
        bool is_alone = (rule == program->rules || rule[-1].entry != rule->entry) &&
                        (rule + 1 == last || rule[1].entry != rule->entry);
        if (is_alone && value->size) gmp.z_tdiv_q_2exp(value, value, node->twos[rule->entry] = gmp.z_scan1(value, 0));
    }
}

/* Take the common factors out of the earlier numerator and the later denominator. */
static Status cancel(Walk *walk, Integer *numerator, Integer *denominator, int depth) {
    Integer *quotients = walk->spare, *divisor = &walk->spare[2];
    Status status = take_matches(walk->sieve, depth, divisor);
    if (!status) status = exact_quotients(quotients, (Integer[]){*numerator, *denominator}, 2, divisor);
    swap(&quotients[0], numerator), swap(&quotients[1], denominator);
    return status;
}

/* The terms of an entry are summed in groups with the same power of two, and the groups are then added. */
static Status merge(Walk *walk, const Node *earlier, const Node *later, Node *node) {
    const Program *program = &walk->leaf->program;
    size_t count = 0, groups = 0;
    Label *labels = walk->labels;
    for (size_t first = 0, end; first < program->rule_count; first = end) {
        size_t entry = program->rules[first].entry;
        for (end = first; end < program->rule_count && (size_t)program->rules[end].entry == entry;) end++;
        for (uint64_t twos = 0, next; twos != UINT64_MAX; twos = next) {
            size_t before = count;
            next = UINT64_MAX;
            for (const Rule *rule = program->rules + first; rule < program->rules + end; rule++) {
                Integer a = with_sign(later->values[rule->later], rule->sign), b = earlier->values[rule->earlier];
                uint64_t own = later->twos[rule->later] + earlier->twos[rule->earlier];
                if (own > twos) next = smaller(next, own);
                if (own == twos && a.size && b.size) walk->terms[count++] = (Term){groups, a, b};
            }
            if (count > before) labels[groups++] = (Label){entry, twos};
        }
    }
    Status status = sums_of_products(walk->spare, groups, walk->terms, count);
    for (size_t k = 0; k < program->entry_count; k++) node->values[k].size = 0, node->twos[k] = 0;
    for (size_t group = 0; group < groups && !status; group++) {
        Integer *value = &node->values[labels[group].entry], *part = &walk->spare[group];
        uint64_t *twos = &node->twos[labels[group].entry];
        if (value->size) gmp.z_mul_2exp(part, part, labels[group].twos - *twos), gmp.z_add(value, value, part);
        else swap(value, part), *twos = labels[group].twos;
    }
    return status;
}

/* The product of the runs first <= k < end, into nodes[0]. The nodes after it serve the levels below. */
static Status multiply_runs(Walk *walk, size_t first, size_t end, Node *nodes, Place place) {
    const Leaf *leaf = walk->leaf;
    size_t start = first << leaf->log_run, stop = smaller(end << leaf->log_run, walk->runs.steps);
    Status status = DONE;
    if (end - first == 1) {
        next_run(&walk->runs, nodes->values, walk->spare);
        split_off_twos(&leaf->program, nodes);
        return place.depth < 0 ? DONE : match_run(walk->sieve, place.path);
    }
    if (place.depth < 0 && stop - start <= leaf->cancelled_steps)
        place.depth = 0, status = sieve_range(walk->sieve, start << leaf->log_stride, stop << leaf->log_stride);
    Place earlier = place, later = place;
    if (place.depth >= 0) earlier.depth++, later.depth++, later.path |= 1u << (31 - place.depth);
    if (!status) status = multiply_runs(walk, first, (first + end) / 2, nodes + 1, earlier);
    if (!status) status = multiply_runs(walk, (first + end) / 2, end, nodes + 2, later);
    if (!status && place.depth >= 0)
        status = cancel(walk, &nodes[1].values[leaf->numerator], nodes[2].values, place.depth);
    return status ? status : merge(walk, nodes + 1, nodes + 2, nodes);
}

Status leaf_product(const Leaf *leaf, size_t steps, Integer *values, uint64_t *twos) {
    const Program *program = &leaf->program;
    size_t run = (size_t)1 << leaf->log_run, runs = ceiling_quotient(steps, run), entries = program->entry_count;
    size_t depth = 2 * ceiling_log2(runs), count = depth * entries + entries + program->rule_count;
    size_t reach = smaller(steps, leaf->cancelled_steps);
    Integer *integers = malloc(count * sizeof *integers);
    uint64_t *exponents = malloc((depth * entries + 1) * sizeof *exponents);
    Walk walk = {.leaf = leaf};
    walk.terms = malloc(program->rule_count * sizeof *walk.terms),
    walk.labels = malloc(program->rule_count * sizeof *walk.labels);
    walk.sieve =
        sieve_new(leaf->lines, leaf->line_count, smaller(PRIMES_OVER_STEPS * reach << leaf->log_stride, LARGEST_PRIME),
                  reach / run + 1, leaf->log_run + leaf->log_stride);
    Status status = runs_begin(&walk.runs, active_lanes(), program, steps, leaf->log_run);
    if (!(integers && exponents && walk.terms && walk.labels && walk.sieve)) status = NO_MEMORY;
    if (!status) {
        Node nodes[depth + 1];
        nodes[0] = (Node){values, twos};
        for (size_t k = 0; k < depth; k++) nodes[k + 1] = (Node){integers + k * entries, exponents + k * entries};
        for (size_t k = 0; k < count; k++) gmp.z_init(&integers[k]);
        walk.spare = integers + depth * entries;
        status = multiply_runs(&walk, 0, runs, nodes, (Place){.depth = -1});
        for (size_t k = 0; k < count; k++) gmp.z_clear(&integers[k]);
    }
    free(integers), free(exponents), free(walk.terms), free(walk.labels), sieve_free(walk.sieve), runs_end(&walk.runs);
    return status;
}
