"""Continued fractions a(first)/(b(first) + a(first + 1)/(b(first + 1) + ...)).

The numerators A and the denominators B of the convergents both obey u(k) = b(k) u(k - 1) + a(k) u(k - 2), and the
product of its steps has them for its columns. They are independent if no a(k) is zero. So the fraction converges if one
formal solution outgrows the other, to the quotient of that one's constants in A and in B (S. Pincherle); and it
diverges if the two have the same size, since the phase of their quotient then has no limit.
"""

from contextlib import suppress
from functools import partial
from itertools import takewhile
from typing import Any

from flint import fmpq, fmpz

from hpeval.analytic.asymptotics.basis import Basis, Key
from hpeval.analytic.asymptotics.connection import Connection
from hpeval.analytic.asymptotics.constants import Constants
from hpeval.analytic.asymptotics.limits import are_independent
from hpeval.analytic.asymptotics.linear_forms import cheap_steps, far_forms
from hpeval.analytic.asymptotics.numeric import numeric
from hpeval.analytic.asymptotics.poles import as_rational
from hpeval.analytic.asymptotics.positive import positive_fraction
from hpeval.analytic.asymptotics.scales import Scales
from hpeval.analytic.asymptotics.steps import dot, is_integral, steps
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import MAX_EXACT_BITS, exact_value, undefined_term
from hpeval.bigint import ball
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.bigint.flint import to_fmpz
from hpeval.core.errors import Unknown
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.constants import constant_expr, integer_zeros, is_zero, plain
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.petkovsek import right_factors
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.splitting.tree import Product
from hpeval.syntax import INFINITY, ZERO, Expr, Pow, as_expr

MAX_SEPARATE_TERMS = 10_000  # Of a fraction whose terms are not rational functions.

_MOST_EXACT_TERMS = 20_000
_MOST_STEPS_BACK = 2000
_ROUGH_BITS = 24


def continued_fraction(evaluator: Evaluator, a: Expr, b: Expr, index: str, first: Expr, last: Expr) -> Expr:
    """The value: a number, a formula, or a node that encloses it."""
    start, stop = _bound(evaluator, first), None if last == INFINITY else _bound(evaluator, last) + 1
    top, bottom = as_rational(a, index), as_rational(b, index)
    if top is None or bottom is None:
        if stop is None:
            try:
                return positive_fraction(evaluator, a, b, index, start)
            except Unknown as reason:
                raise Unknown(
                    f"an infinite continued fraction needs quotients of polynomials in {index} for its terms, or "
                    f"positive terms: {reason}"
                ) from None
        return _term_by_term(evaluator, a, b, index, start, stop)
    top, bottom = reduced(top), reduced(bottom)
    zeros = [k for k in integer_zeros(top, index) if k >= start] if top else [start]
    cancelled = [k for k in _poles(a, index) if k in zeros]  # There a(k) is 0/0, which ends nothing.
    stop = min([*(k + (k in cancelled) for k in zeros), *([] if stop is None else [stop])], default=None)
    for k in _poles(a, index) + _poles(b, index):
        if start <= k and (stop is None or k < stop):
            raise undefined_term(index, k, "division by zero.")
    if stop is not None and stop <= start:
        return ZERO
    algebra = OreAlgebra(f"S{index}").with_symbols_of([top, bottom])
    operator = algebra([-top.shift(index, 2), -bottom.shift(index, 2), 1]).normalize()
    if stop is None:
        return _Infinite(evaluator, operator, start - 2).value()
    if is_integral(operator) and stop - start <= _MOST_EXACT_TERMS:
        return _exact_convergent(evaluator.force(steps(evaluator, operator, start - 2, stop - 2, None)))
    return numeric(partial(_convergent_task, operator, start - 2, stop - 2))


def _bound(evaluator: Evaluator, bound: Expr) -> int:
    if (value := evaluator.integer(bound)) is None:
        raise InputError(f"the bounds of a continued fraction must be integers, or the last oo; not {bound}.")
    return value


def _poles(term: Expr, index: str) -> list[int]:
    """As it is typed, with nothing cancelled."""
    divisors = (
        as_rational(node.base, index)
        for node in term.walk()
        if isinstance(node, Pow) and (exact_value(node.exponent) or 0) < 0
    )
    return [k for divisor in divisors if divisor for k in integer_zeros(divisor, index)]


def _exact_convergent(product: Product) -> Expr:
    top, bottom = (to_fmpz(entry.mid) * fmpq(2) ** entry.exp for entry in product.matrix[1])
    if not bottom:
        raise InputError("the continued fraction divides by zero.")
    return as_expr(top / bottom)


def _convergent_task(
    operator: Operator, start: int, stop: int, evaluator: Evaluator, precision: int
) -> Task[Any]:
    return Task(
        convergent,
        steps(evaluator, operator, start, stop, precision),
        precision,
        bits=precision,
        stage="division",
    )


def convergent(product: Product, precision: int) -> Enclosure:
    return product.matrix[1][0].div(product.matrix[1][1], precision)


def _term_by_term(evaluator: Evaluator, a: Expr, b: Expr, index: str, start: int, stop: int) -> Expr:
    if stop - start > MAX_SEPARATE_TERMS:
        raise UnsupportedError(
            f"a continued fraction of more than {MAX_SEPARATE_TERMS:,} terms needs quotients of polynomials in {index} "
            "for its terms. An equivalence transformation, or its even part, may give it such terms."
        )
    pairs = [(a.substitute({index: k}), b.substitute({index: k})) for k in range(start, stop)]
    pairs = list(takewhile(lambda pair: evaluator.exact(pair[0]) != 0, pairs))
    values = [(evaluator.exact(top), evaluator.exact(bottom)) for top, bottom in pairs]
    if all(value is not None for pair in values for value in pair):
        numerator, denominator = fmpz(0), fmpz(1)
        for top, bottom in reversed(values):
            assert top is not None and bottom is not None
            numerator, denominator = (
                top.p * bottom.q * denominator,
                top.q * (bottom.p * denominator + bottom.q * numerator),
            )
            if denominator.bit_length() > MAX_EXACT_BITS:
                break
        else:
            if not denominator:
                raise InputError("the continued fraction divides by zero.")
            return as_expr(fmpq(numerator, denominator))

    def enclose(evaluator: Evaluator, precision: int) -> Task[Any]:
        terms = tuple(tuple(evaluator.enclose(part, precision) for part in pair) for pair in pairs)
        return Task(folded, terms, precision, bits=precision)

    return numeric(enclose)


def folded(terms: tuple[tuple[Enclosure, Enclosure], ...], precision: int) -> Enclosure:
    value: Any = ball.ZERO
    for a, b in reversed(terms):
        value = a.div(b.add(value, precision), precision)
    return value


class _Infinite:
    """The windows of A and B at `start` are (1, 0) and (0, 1)."""

    def __init__(self, evaluator: Evaluator, operator: Operator, start: int) -> None:
        self.operator, self.start = operator, start
        self.basis = basis = Basis(Scales(Constants(evaluator)), operator)
        largest = basis.scales.largest(map(basis.leading_scale, basis.keys))
        if len(largest) > 1:
            if not are_independent(basis.scales, *largest):
                raise Unknown("the two solutions of the fraction's recurrence cannot be told apart.")
            raise InputError("the continued fraction diverges: its convergents oscillate without end.")
        self._connection = Connection(basis, start)
        self.key: Key = next(key for key in basis.keys if basis.leading_scale(key) in largest)

    def value(self) -> Expr:
        with suppress(UnsupportedError):
            if (exact := self._by_hypergeometric_solution()) is not None:
                return exact
        return numeric(self._enclose)

    def _by_hypergeometric_solution(self) -> Expr | None:
        """If the smaller solution is hypergeometric, the value is exact, for A - value B is a multiple of it."""
        name, scales = self.operator.variable, self.basis.scales
        for factor in right_factors(self.operator):
            ratio = reduced(-factor.coefficients()[0])
            far = max([self.start, *(k + 1 for k in integer_zeros(ratio.numer() * ratio.denom(), name))])
            if far - self.start > _MOST_STEPS_BACK:
                continue
            scale = Basis(scales, factor.normalize()).leading_scale((0, 0))
            if scales.compare(scale, self.basis.leading_scale(self.key)) < 0:
                window = [plain(1), plain(ratio.substitute({name: far}))]
                for k in reversed(range(self.start, far)):
                    first, *others = (plain(c.substitute({name: k})) for c in self.operator.coefficients())
                    window = [plain(-(others[0] * window[0] + others[1] * window[1]) / first), window[0]]
                if is_zero(window[0]):
                    raise InputError("the continued fraction diverges: its convergents tend to infinity.")
                return constant_expr(plain(-window[1] / window[0]))
        return None

    def _enclose(self, evaluator: Evaluator, precision: int) -> Task[Any]:
        """If the convergents gain the bits soon enough by themselves, rough forms serve to bound their error."""
        basis, least = self.basis, max(self.start, 8)
        goal, cheap = basis.separation(least) + precision, least + cheap_steps(basis, precision)
        if basis.separation(cheap) > goal:
            while basis.separation(least) < goal:
                least += least // 16 + 1
            forms = far_forms(basis, _ROUGH_BITS, least)
        else:
            forms = self._connection.forms(evaluator, precision)
        product = steps(evaluator, self.operator, self.start, forms.index, precision)
        cost = 8 * product_seconds(precision)
        return Task(
            limit_of_convergents,
            forms.weights[self.key],
            product,
            basis.is_real(self.key[0]),
            precision,
            cost=cost,
            bits=precision,
            stage="division",
        )


def limit_of_convergents(
    weights: tuple[Enclosure, ...], product: Product, is_real: bool, precision: int
) -> Enclosure:
    """w.A / w.B, as the last convergent plus a correction, which is small where the fraction converges fast."""
    (a0, b0), (a1, b1) = product.matrix
    below = dot(weights, (b0, b1), precision)
    if below.contains_zero:
        raise Indeterminate(
            "the continued fraction may diverge to infinity: its denominators cannot be told from zero"
        )
    determinant = dot((a0, -a1), (b1, b0), precision)
    value = a1.add(weights[0].mul(determinant, precision).div(below, precision), precision).div(b1, precision)
    return value.real if is_real else value
