/* Odd prime factors that the numerators P of a series share with its later denominators Q.
 *
 * The polynomials' linear factors a n + b are sieved over a range of runs. The runs are then taken in order. Each
 * prime in the Q of a run is matched with the same prime in the P of the nearest earlier run that has one left, as
 * brackets are. The match is cancelled where the two runs meet in the product tree.
 *
 * Large primes and other factors are left out, which costs some cancellation and never correctness. */
#ifndef HPEVAL_FACTORS_H
#define HPEVAL_FACTORS_H

#include "integers.h"

enum { NUMERATOR, DENOMINATOR };

/* (a n + b)^multiplicity divides one side's polynomial. If a = 0, then b is a prime. */
typedef struct {
    int64_t side, a, b, multiplicity;
} Line;

typedef struct Sieve Sieve;

/* For ranges of at most so many runs, of 2^log_run steps each. NULL if memory runs out. */
Sieve *sieve_new(const Line *lines, size_t count, uint32_t largest_prime, size_t most_runs, int log_run);
void sieve_free(Sieve *sieve);

/* Begin a range of steps, later than the last. */
Status sieve_range(Sieve *sieve, uint64_t start, uint64_t stop);

/* Match the next run. Its path from the range's root is in the bits of `path`, from the top down: 1 means later. */
Status match_run(Sieve *sieve, uint32_t path);

/* The product of the matches that meet in the last run's ancestor at this depth, which are then forgotten. */
Status take_matches(Sieve *sieve, int depth, Integer *product);

#endif
