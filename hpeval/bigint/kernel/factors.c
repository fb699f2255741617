#include "factors.h"

#include <string.h>

#include "product.h"

enum { MOST_DEPTH = 32, MOST_SERIAL_POWERS = 64, MOST_SERIAL_EXPONENT = 32 };

#define LIST(Item)               \
    struct {                     \
        Item *items;             \
        size_t length, capacity; \
    }

/* Append to a LIST. False if memory runs out. */
#define APPEND(list, item)                                                                                    \
    (((list)->length < (list)->capacity || grow((void **)&(list)->items, &(list)->capacity, sizeof(item))) && \
     ((list)->items[(list)->length++] = (item), true))

/* Primes go by their places in the sieve's list. */
typedef struct {
    uint32_t prime, count;
} Power;
typedef LIST(Power) Powers;

/* The steps next, next + period, ... each gain prime^count on one side. */
typedef struct {
    uint64_t next;
    uint32_t period, prime, count, side;
} Progression;

/* What is left of a prime's power in the P of a run, and the place of the same for the run before, or 0. */
typedef struct {
    uint32_t count, path, earlier;
} Unmatched;

struct Sieve {
    LIST(uint32_t) primes;
    LIST(Progression) progressions;
    LIST(Unmatched) unmatched;
    uint32_t *latest; /* For each prime, a place in that list. */
    Powers (*runs)[2], matches[MOST_DEPTH];
    size_t most_runs, next_run;
    int log_run;
};

static bool grow(void **items, size_t *capacity, size_t item_size) {
    void *grown = realloc(*items, (2 * *capacity + 64) * item_size);
    if (grown) *items = grown, *capacity = 2 * *capacity + 64;
    return grown != NULL;
}

/* The n in [0, m) with a n + b = 0 modulo m, for a coprime to m < 2^31. */
static int64_t root_modulo(int64_t a, int64_t b, int32_t m) {
    int32_t r = m, next_r = (a % m + m) % m, s = 0, next_s = 1;
    while (next_r) {
        int32_t quotient = r / next_r, new_r = r - quotient * next_r, new_s = s - quotient * next_s;
        r = next_r, next_r = new_r, s = next_s, next_s = new_s;
    }
    return (-(b % m) * s % m + m) % m;
}

/* For the last prime of the list. */
static bool add_progressions(Sieve *sieve, Line line, uint32_t prime, uint32_t largest_period) {
    Progression p = {0, 1, sieve->primes.length - 1, line.multiplicity, line.side};
    if (line.a % prime == 0) return line.a || line.b != prime || APPEND(&sieve->progressions, p);
    for (uint64_t period = prime; period <= largest_period; period *= prime) {
        p.next = root_modulo(line.a, line.b, period), p.period = period;
        if (!APPEND(&sieve->progressions, p)) return false;
    }
    return true;
}

Sieve *sieve_new(const Line *lines, size_t count, uint32_t largest_prime, size_t most_runs, int log_run) {
    Sieve *sieve = calloc(1, sizeof *sieve);
    bool *composite = calloc(largest_prime + 1, 1), is_whole = sieve && composite;
    for (uint32_t n = 3; is_whole && n <= largest_prime; n += 2) {
        if (composite[n]) continue;
        for (uint64_t multiple = (uint64_t)n * n; multiple <= largest_prime; multiple += 2 * n)
            composite[multiple] = true;
        is_whole = APPEND(&sieve->primes, n);
        for (size_t i = 0; is_whole && i < count; i++) is_whole = add_progressions(sieve, lines[i], n, largest_prime);
    }
    free(composite);
    if (is_whole && (sieve->latest = calloc(sieve->primes.length + 1, sizeof *sieve->latest)) &&
        (sieve->runs = calloc(most_runs, sizeof *sieve->runs)))
        return sieve->most_runs = most_runs, sieve->log_run = log_run, sieve;
    return sieve_free(sieve), NULL;
}

void sieve_free(Sieve *sieve) {
    if (!sieve) return;
    for (size_t k = 0; k < 2 * sieve->most_runs; k++) free(sieve->runs[k / 2][k % 2].items);
    for (int depth = 0; depth < MOST_DEPTH; depth++) free(sieve->matches[depth].items);
    free(sieve->primes.items), free(sieve->progressions.items), free(sieve->unmatched.items);
    free(sieve->latest), free(sieve->runs), free(sieve);
}

/* A count that wraps is only too low. */
static bool add_power(Powers *list, Power power) {
    if (!list->length || list->items[list->length - 1].prime != power.prime) return APPEND(list, power);
    return list->items[list->length - 1].count += power.count, true;
}

Status sieve_range(Sieve *sieve, uint64_t start, uint64_t stop) {
    uint64_t run = (uint64_t)1 << sieve->log_run, size = stop - start;
    for (Progression *p = sieve->progressions.items, *end = p + sieve->progressions.length; p < end; p++) {
        uint64_t period = p->period,
                 n = p->next < start ? period - 1 - (start - 1 - p->next) % period : p->next - start;
        if (period < run) /* A whole run has `least` steps of the progression, or one more. */
            for (uint64_t least = run / period, rest = run % period, k = 0; k < size >> sieve->log_run; k++) {
                uint64_t hits = least + (n - k * run < rest);
                if (!add_power(&sieve->runs[k][p->side], (Power){p->prime, hits * p->count})) return NO_MEMORY;
                n += hits * period;
            }
        for (Power power = {p->prime, p->count}; n < size; n += period) {
            Powers *list = &sieve->runs[n >> sieve->log_run][p->side];
            if (!APPEND(list, power)) return NO_MEMORY;
        }
        p->next = start + n;
    }
    memset(sieve->latest, 0, sieve->primes.length * sizeof *sieve->latest);
    sieve->unmatched.length = sieve->next_run = 0;
    return APPEND(&sieve->unmatched, (Unmatched){0}) ? DONE : NO_MEMORY;
}

Status match_run(Sieve *sieve, uint32_t path) {
    Powers *run = sieve->runs[sieve->next_run++];
    for (size_t k = 0; k < run[DENOMINATOR].length; k++) {
        Power q = run[DENOMINATOR].items[k];
        for (uint32_t *latest = &sieve->latest[q.prime]; q.count && *latest;) {
            Unmatched *p = &sieve->unmatched.items[*latest];
            Power match = {sieve->primes.items[q.prime], smaller(p->count, q.count)};
            Powers *matches = &sieve->matches[__builtin_clz(p->path ^ path)];
            if (!APPEND(matches, match)) return NO_MEMORY;
            q.count -= match.count, p->count -= match.count;
            *latest = p->count ? *latest : p->earlier;
        }
    }
    for (size_t k = 0; k < run[NUMERATOR].length; k++) {
        Power p = run[NUMERATOR].items[k];
        if (!APPEND(&sieve->unmatched, ((Unmatched){p.count, path, sieve->latest[p.prime]}))) return NO_MEMORY;
        sieve->latest[p.prime] = sieve->unmatched.length - 1;
    }
    run[NUMERATOR].length = run[DENOMINATOR].length = 0;
    return DONE;
}

/* The matches hold the primes themselves. */
static Status expand(Integer *result, const Power *powers, size_t count) {
    Integer a, b;
    Status status = DONE;
    gmp.z_init(&a), gmp.z_init(&b);
    if (count > MOST_SERIAL_POWERS) {
        status = expand(&a, powers, count / 2);
        if (!status) status = expand(&b, powers + count / 2, count - count / 2);
        if (!status) status = sums_of_products(result, 1, &(Term){0, a, b}, 1);
    } else {
        Limb word = 1, longer;
        gmp.z_limbs_write(result, count / 2 + 1), gmp.z_set_ui(result, 1);
        for (const Power *power = powers; power < powers + count; power++) {
            bool is_high = power->count > MOST_SERIAL_EXPONENT;
            if (is_high) gmp.z_ui_pow_ui(&a, power->prime, power->count), gmp.z_mul(result, result, &a);
            for (uint32_t k = is_high ? 0 : power->count; k--; word = longer)
                if (__builtin_mul_overflow(word, power->prime, &longer))
                    gmp.z_mul_ui(result, result, word), longer = power->prime;
        }
        gmp.z_mul_ui(result, result, word);
    }
    gmp.z_clear(&a), gmp.z_clear(&b);
    return status;
}

Status take_matches(Sieve *sieve, int depth, Integer *product) {
    size_t count = sieve->matches[depth].length;
    sieve->matches[depth].length = 0;
    return expand(product, sieve->matches[depth].items, count);
}
