/* Known odd prime factors of the numerator P and the denominator Q of a series, over a range of steps.
 *
 * The polynomials' linear factors a*n + b are sieved. A list only has to divide its number, so leaving out
 * large primes or other factors costs some cancellation and never correctness. */
#ifndef HPEVAL_FACTORS_H
#define HPEVAL_FACTORS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NUMERATOR, DENOMINATOR };

/* (a*n + b)^multiplicity divides one side's polynomial. If a = 0, then b is a prime. */
typedef struct { int64_t side, a, b, multiplicity; } Line;

typedef struct { uint32_t prime, count; } Power;
typedef struct { Power *items; size_t length, capacity; } Factors; /* By increasing prime. */

/* The steps next, next + period, ... each gain prime^count on one side. */
typedef struct { uint64_t next; uint32_t period, prime, count, side; } Progression;
typedef struct { Progression *items; size_t length, capacity; } Sieve;

/* When memory runs out, each of these knows fewer factors and carries on. */
Sieve sieve_new(const Line *lines, size_t count, uint32_t largest_prime);

/* Go on to step `stop`. Step n adds to lists[(n - start) >> shift][side]. */
void sieve_advance(Sieve *sieve, uint64_t start, uint64_t stop, int shift, Factors (*lists)[2]);

/* Take the common part out of two lists, and return it. */
Factors factors_split_common(Factors *first, Factors *second);

/* The list of the product. It takes over both operands. */
Factors factors_join(Factors first, Factors second);

#endif
