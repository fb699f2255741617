/* The kernel against GMP, with no Python: for test_aarch64.py. Prints the number of comparisons. */
#include <gmp.h>
#include <stdio.h>
#include <string.h>

#include "decimals.h"
#include "leaves.h"
#include "machine.h"
#include "product.h"
#include "variants.h"

#define LINKED(result, name, arguments) result linked_##name arguments __asm__("__gmp" #name);
#define FIELD(result, name, arguments) .name = linked_##name,
GMP_FUNCTIONS(LINKED)
struct Gmp gmp = {GMP_FUNCTIONS(FIELD)};

#define VIEW(x) ((Integer *)(x))
#define REQUIRE(condition) ((condition) ? (void)comparisons++ : (printf("line %d failed\n", __LINE__), exit(1)))

static gmp_randstate_t state;
static int comparisons;
static mpz_t a, b, c, expected, results[3];

static size_t between(size_t least, size_t most) { return least + gmp_urandomm_ui(state, most - least); }

/* Random bits, long runs of equal bits, all ones, or a power of two. */
static void awkward(mpz_t x, size_t bits) {
    size_t kind = between(0, 4);
    (kind ? mpz_rrandomb : mpz_urandomb)(x, state, bits);
    if (kind > 1) mpz_ui_pow_ui(x, 2, bits), mpz_sub_ui(x, x, kind - 2);
}

static void check_sums(size_t bits, size_t other_bits) {
    awkward(a, bits), awkward(b, other_bits), awkward(c, other_bits), mpz_neg(c, c);
    Term terms[] = {{0, *VIEW(a), *VIEW(b)}, {1, *VIEW(a), *VIEW(c)}, {1, *VIEW(b), *VIEW(b)}};
    REQUIRE(sums_of_products(VIEW(results), 2, terms, 3) == DONE);
    mpz_mul(expected, a, b);
    REQUIRE(!mpz_cmp(results[0], expected));
    mpz_mul(expected, a, c), mpz_addmul(expected, b, b);
    REQUIRE(!mpz_cmp(results[1], expected));
}

static void check_wrapped(size_t bits) {
    Wrap wrap = {bits + 1};
    awkward(a, bits), awkward(b, bits);
    REQUIRE(wrapped_products(VIEW(results), VIEW(a), 1, VIEW(b), &wrap) == DONE && wrap.bits < 2 * bits);
    mpz_set_si(c, wrap.sign), mpz_ui_pow_ui(expected, 2, wrap.bits), mpz_add(c, c, expected);
    mpz_mul(expected, a, b);
    REQUIRE(mpz_congruent_p(results[0], expected, c));
}

static void check_decimals(size_t count) {
    size_t padded = padded_count(count), bits = 4 * padded;
    char *text = calloc(padded + 1, 1);
    mpz_urandomb(a, state, bits);
    REQUIRE(write_decimals(text, count, VIEW(a), bits) == DONE && !mpz_set_str(b, text, 10));
    mpz_ui_pow_ui(c, 10, padded), mpz_mul(expected, a, c), mpz_tdiv_q_2exp(expected, expected, bits);
    mpz_sub(b, b, expected);
    REQUIRE(mpz_cmpabs_ui(b, 2) <= 0);
    free(text);
}

/* The series with Q = 3n + 2, P = 2n + 1 and T = 1 at each step. */
static void check_leaf(size_t steps) {
    const Rule rules[] = {{0, 1, 0, 0}, {1, 1, 1, 1}, {2, 1, 0, 2}, {2, 1, 2, 1}};
    const Line lines[] = {{NUMERATOR, 2, 1, 1}, {DENOMINATOR, 3, 2, 1}};
    mpz_t differences[5];
    uint64_t twos[3];
    for (int k = 0; k < 5; k++) mpz_init_set_ui(differences[k], (int[]){2, 3, 1, 2, 1}[k]);
    Leaf leaf = {{3, 4, rules, VIEW(differences), (int64_t[]){0, 2, 4, 5}},
                 .log_run = 5,
                 .numerator = 1,
                 .cancelled_steps = steps / 4,
                 .lines = lines,
                 .line_count = 2};
    REQUIRE(leaf_product(&leaf, steps, VIEW(results), twos) == DONE);
    for (int k = 0; k < 3; k++) mpz_mul_2exp(results[k], results[k], twos[k]);
    mpz_set_ui(a, 1), mpz_set_ui(b, 1), mpz_set_ui(c, 0);
    for (size_t n = 0; n < steps; n++)
        mpz_mul_ui(c, c, 3 * n + 2), mpz_add(c, c, b), mpz_mul_ui(a, a, 3 * n + 2), mpz_mul_ui(b, b, 2 * n + 1);
    REQUIRE(mpz_divisible_p(a, results[0]) && mpz_cmp(a, results[0]));
    mpz_divexact(a, a, results[0]), mpz_submul(b, a, results[1]), mpz_submul(c, a, results[2]);
    REQUIRE(!mpz_sgn(b) && !mpz_sgn(c));
}

int main(void) {
    gmp_randinit_default(state), mpz_inits(a, b, c, expected, results[0], results[1], results[2], NULL);
    machine_prepare();
    REQUIRE(select_variant("portable"));
    for (int round = 0; round < 30; round++) {
        check_sums(between(100000, 600000), between(100000, 600000));
        check_wrapped(between(60000, 600000));
    }
    set_threads(2);
    check_sums(3000000, 110000), check_sums(8000000, 7000000), check_wrapped(9000000);
    check_decimals(1), check_decimals(3001), check_decimals(700001);
    check_leaf(30000);
    printf("%d\n", comparisons);
}
