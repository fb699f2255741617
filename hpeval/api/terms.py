"""Far terms of a recurrence with integer polynomials p[0], ..., p[r] for coefficients.

The window v(n) = (u(n), ..., u(n + r - 1)) moves by v(n + 1) = A(n) v(n) / p[r](n). Exactly, the steps are multiplied
by the product tree; with constant coefficients, S^n is reduced modulo the characteristic polynomial instead.

Checkpoints name `applied` by this module, so both keep their names.
"""

from collections.abc import Iterator, Sequence
from math import lcm, log2
from operator import mul
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpq, mpz

from hpeval.bigint.arb import arb_precision, log_size
from hpeval.bigint.ball import Ball
from hpeval.bigint.blocks.space import is_blocked, whole
from hpeval.bigint.integers import multiply, shifted, sums_of_products
from hpeval.bigint.newton import quotient
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.constants import Constant, plain
from hpeval.errors import UnsupportedError
from hpeval.splitting.recurrence import MatrixRecurrence, companion
from hpeval.splitting.resources import require_memory
from hpeval.splitting.runner import Runner
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.splitting.tree import MAX_TREE_BITS, Product, matrix_product

_MEASURED_BITS = 2**16  # A power this long shows how fast the terms grow.
_PEAK_OVER_TERM = 12
_LEAST_POWERED_BITS, _HIGHEST_POWERED_ORDER = 2**17, 8  # Otherwise FLINT's polynomials are the better way.


def advanced(
    polynomials: Sequence[fmpz_poly],
    window: Sequence[Constant],
    first: int,
    last: int,
    rows: range,
    runner: Runner,
) -> list[Constant]:
    """These rows of v(last), from v(first). Rational results are gmpy2's numbers, or integers in blocks."""
    if all(polynomial.degree() <= 0 for polynomial in polynomials):
        if tasks := _powering_tasks(polynomials, window, [last - first + row for row in rows]):
            return list(runner.run(*tasks))
        powers = _powers_of_shift(polynomials, last - first, rows)
        return [sum((power[j] * value for j, value in enumerate(window)), fmpq(0)) for power in powers]
    recurrence = MatrixRecurrence(companion(polynomials), polynomials[-1])
    wanted = [(i, j) for i in rows for j, value in enumerate(window) if value]
    product = matrix_product(recurrence, first, last, wanted=wanted)
    if all(isinstance(value, fmpq) for value in window):
        numerators, denominator = cleared(window)
        return list(runner.run(*(_applied_task(product, i, numerators, denominator) for i in rows)))
    entries = runner.run(
        *(_applied_task(product, i, [int(k == j) for k in range(len(window))], 1) for i, j in wanted)
    )
    parts = [(i, to_flint(entry) * window[j]) for (i, j), entry in zip(wanted, entries)]
    return [sum((value for i, value in parts if i == row), fmpq(0)) for row in rows]


def stepped(
    polynomials: Sequence[fmpz_poly], window: Sequence[Any], steps: range, modulus: int | None = None
) -> Iterator[Any]:
    """u(n + r) for each n of the steps, from v at the first of them: exactly, or else from residues."""
    is_rational = not any(isinstance(value, RationalFunction) for value in window)
    for n in steps:
        *weights, leading = (int(polynomial(n)) for polynomial in polynomials)
        if modulus:
            value = -sum(map(mul, window, weights)) * pow(leading, -1, modulus) % modulus
        elif is_rational:
            value = -sum(map(mul, window, weights), mpq()) / leading
        else:
            value = plain(-sum(map(mul, map(to_flint, window), weights)) / leading)
        window = [*window[1:], value]
        yield value


def to_flint(value: Constant) -> Constant:
    if isinstance(value := whole(value), type(mpz()) | type(mpq())):
        return fmpq(int(value.numerator), int(value.denominator))
    return value


def cleared(window: Sequence[fmpq]) -> tuple[list[int], int]:
    denominator = lcm(*(int(value.q) for value in window))
    return [int((value * denominator).p) for value in window], denominator


def _applied_task(product: Task[Product], row: int, numerators: Sequence[int], denominator: int) -> Task:
    vector, bits = tuple(map(mpz, numerators)), product.product_bits
    arguments = product, row, vector, mpz(denominator)
    return Task(applied, *arguments, cost=product_seconds(bits), bits=bits, stage="division")


def applied(product: Product, row: int, numerators: tuple[mpz, ...], denominator: mpz) -> mpz | mpq:
    """One row of the product, times the vector numerators/denominator."""
    pairs = [(entry, weight) for entry, weight in zip(product.matrix[row], numerators) if weight]
    lowest = min(ball.exp for ball in (product.denominator, *(entry for entry, _ in pairs)))

    def integer(ball: Ball) -> mpz:
        return shifted(ball.mid, ball.exp - lowest)

    (top,) = sums_of_products([[(integer(entry), weight) for entry, weight in pairs]])
    return _in_lowest_terms(top, integer(product.denominator) * denominator)


def _in_lowest_terms(top: mpz, bottom: mpz) -> mpz | mpq:
    """Most sequences of interest are of integers, for which a short quotient and one product replace the gcd."""
    guess = (quotient(top, bottom, 3) + 4) >> 3
    if multiply(guess, bottom) == top:
        return guess
    if is_blocked(top) or is_blocked(bottom):
        require_memory(_PEAK_OVER_TERM * (top.bit_length() + bottom.bit_length()) / 8)
    return mpq(whole(top), whole(bottom))


def _powering_tasks(
    polynomials: Sequence[fmpz_poly], window: Sequence[Constant], steps: Sequence[int]
) -> list[Task]:
    """A task for each long term, if the coefficients are constant and the terms are plainly integers; else none."""
    *lower, leading = (int(polynomial[0]) for polynomial in polynomials)
    are_integers = abs(leading) == 1 and all(isinstance(value, fmpq) and value.q == 1 for value in window)
    if not are_integers or len(lower) > _HIGHEST_POWERED_ORDER or steps[-1] > MAX_TREE_BITS:
        return []
    with arb_precision(64):
        growth = max(log_size(root) for root, _ in fmpz_poly([*lower, leading]).complex_roots())
    order, start = len(lower), tuple(mpz(int(value.p)) for value in window)
    bits = steps[-1] * growth + order * log2(steps[-1] + 1) + max(value.bit_length() for value in start)
    if not _LEAST_POWERED_BITS <= bits <= MAX_TREE_BITS:
        return []
    weights = tuple(mpz(-leading * coefficient) for coefficient in lower)
    cost = order * product_seconds(bits / 2)
    held = (order + 2) * bits  # With the square, and later the digits.
    return [Task(powered, weights, start, count, cost=cost, bits=held, product_bits=bits) for count in steps]


def powered(weights: tuple[mpz, ...], window: tuple[mpz, ...], steps: int) -> mpz:
    """u(steps), where u(n + r) is the sum of weights[j] u(n + j): S^steps is reduced by that rule."""
    order = len(weights)
    rules = [[mpz(i == j) for j in range(order)] for i in range(order)]  # S^k reduced, for k < 2r.
    for _ in range(order):
        rules.append([low + rules[-1][-1] * weight for low, weight in zip((0, *rules[-1]), weights)])
    power = rules[0]
    for place, bit in enumerate(bits := f"{steps:b}", 1):
        square = sums_of_products(
            [
                [(power[i], power[k - i]) for i in range(order) if 0 <= k - i < order]
                for k in range(2 * order - 1)
            ]
        )
        rows = rules[int(bit) :]
        if place == len(bits):
            rows = [[sum(map(mul, row, window))] for row in rows]
        power = sums_of_products([[(c, row[j]) for c, row in zip(square, rows)] for j in range(len(rows[0]))])
    return power[0]


def _powers_of_shift(polynomials: Sequence[fmpz_poly], steps: int, rows: range) -> list[fmpq_poly]:
    """S^(steps + row), modulo the characteristic polynomial."""
    characteristic = fmpq_poly([polynomial[0] for polynomial in polynomials])
    power, bits = fmpq_poly(1), f"{steps:b}"
    for place, bit in enumerate(bits):
        size = power.numer().height_bits() + power.denom().bit_length()
        if size > _MEASURED_BITS + 4 * place * len(polynomials):
            if (final := size << len(bits) - place) > MAX_TREE_BITS:
                raise UnsupportedError(
                    f"the term is past the limit of 2^{MAX_TREE_BITS.bit_length() - 1} bits. Give a modulus."
                )
            require_memory(_PEAK_OVER_TERM * len(polynomials) * final / 8)
        power = (power * power).left_shift(int(bit)) % characteristic
    return [power.left_shift(row) % characteristic for row in rows]
