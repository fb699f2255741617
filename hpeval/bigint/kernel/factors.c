#include "factors.h"

#include <stdlib.h>

/* Make room for one more item in a Factors or a Sieve. */
#define HAS_ROOM(list) \
    ((list)->length < (list)->capacity || grow((void **)&(list)->items, &(list)->capacity, sizeof *(list)->items))

static bool grow(void **items, size_t *capacity, size_t item_size) {
    void *grown = realloc(*items, (2 * *capacity + 64) * item_size);
    if (grown) *items = grown, *capacity = 2 * *capacity + 64;
    return grown != NULL;
}

/* The n in [0, m) with a*n + b = 0 modulo m, for a coprime to m < 2^31. */
static int64_t root_modulo(int64_t a, int64_t b, int32_t m) {
    int32_t r = m, next_r = (a % m + m) % m, s = 0, next_s = 1;
    while (next_r) {
        int32_t quotient = r / next_r, new_r = r - quotient * next_r, new_s = s - quotient * next_s;
        r = next_r, next_r = new_r, s = next_s, next_s = new_s;
    }
    return (-(b % m) * s % m + m) % m;
}

static void add_progressions(Sieve *sieve, Line line, uint32_t prime, uint32_t largest_period) {
    if (line.a == 0 && line.b == prime && HAS_ROOM(sieve))
        sieve->items[sieve->length++] = (Progression){0, 1, prime, line.multiplicity, line.side};
    if (line.a % prime == 0) return;
    for (uint64_t period = prime; period <= largest_period && HAS_ROOM(sieve); period *= prime) {
        uint64_t first = root_modulo(line.a, line.b, period);
        sieve->items[sieve->length++] = (Progression){first, period, prime, line.multiplicity, line.side};
    }
}

Sieve sieve_new(const Line *lines, size_t count, uint32_t largest_prime) {
    Sieve sieve = {0};
    bool *composite = calloc(largest_prime + 1, 1);
    for (uint64_t n = 3; composite && n <= largest_prime; n += 2) {
        if (composite[n]) continue;
        for (uint64_t multiple = n * n; multiple <= largest_prime; multiple += 2 * n) composite[multiple] = true;
        for (size_t i = 0; i < count; i++) add_progressions(&sieve, lines[i], n, largest_prime);
    }
    free(composite);
    return sieve;
}

void sieve_advance(Sieve *sieve, uint64_t start, uint64_t stop, int shift, Factors (*lists)[2]) {
    for (size_t i = 0; i < sieve->length; i++) {
        Progression p = sieve->items[i];
        for (; p.next < stop; p.next += p.period) {
            if (p.next < start) continue;
            Factors *list = &lists[(p.next - start) >> shift][p.side];
            if (list->length && list->items[list->length - 1].prime == p.prime)
                list->items[list->length - 1].count += p.count; /* A count that wraps is only too low. */
            else if (HAS_ROOM(list))
                list->items[list->length++] = (Power){p.prime, p.count};
        }
        sieve->items[i].next = p.next;
    }
}

static Factors with_capacity(size_t capacity) {
    Power *items = malloc((capacity + 1) * sizeof *items);
    return (Factors){items, 0, items ? capacity : 0};
}

Factors factors_split_common(Factors *first, Factors *second) {
    Factors common = with_capacity(first->length);
    for (size_t i = 0, j = 0; common.items && i < first->length && j < second->length;) {
        Power *x = &first->items[i], *y = &second->items[j];
        if (x->prime == y->prime) {
            uint32_t count = x->count < y->count ? x->count : y->count;
            x->count -= count, y->count -= count;
            common.items[common.length++] = (Power){x->prime, count};
        }
        i += x->prime <= y->prime, j += y->prime <= x->prime;
    }
    return common;
}

Factors factors_join(Factors first, Factors second) {
    const Power end = {UINT32_MAX, 0};
    Factors all = with_capacity(first.length + second.length);
    for (size_t i = 0, j = 0; all.items && (i < first.length || j < second.length);) {
        Power x = i < first.length ? first.items[i] : end, y = j < second.length ? second.items[j] : end;
        bool take_x = x.prime <= y.prime, take_y = y.prime <= x.prime;
        Power power = {take_x ? x.prime : y.prime, take_x * x.count + take_y * y.count};
        all.items[all.length] = power;
        all.length += power.count != 0, i += take_x, j += take_y;
    }
    free(first.items), free(second.items);
    return all;
}
