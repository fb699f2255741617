"""Frobenius's series with logarithms: at 0 for a differential equation, and at infinity for a recurrence.

With t = x or t = 1/x, L(x^s) = x^(s + growth) (P0(s) + P1(s) t + ...). A factor log(x) is a derivative in s, so on
the coefficients of log(x)^k/k! the polynomial P acts as P(s + d), where d lowers k. Each coefficient follows from the
earlier ones by inverting P0(s + d); a root of multiplicity m raises the power of the logarithm by m.
"""

from math import factorial
from typing import Any

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import coefficient, factors, falling, symbol
from hpeval.core.fields.radicals import radicals_in, reduced, roots, split
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.indicial import EXPONENT, indicial_at, indicial_at_infinity, shown, standard_form
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ONE, Expr, Symbol, add, call, mul

MAX_SERIES_TERMS = 1000

Logs = list[RationalFunction]


def series_solutions(operator: Operator, terms: int = 8) -> list[Expr]:
    """The solutions x^s (c0 + c1 t + ...), each cut after `terms` powers. An irregular point has too few.

    >>> from hpeval.core import OreAlgebra
    >>> print(*series_solutions(OreAlgebra("Dx")("Dx - 1"), 3))
    1 + x + x^2/2
    """
    expansion, basis = _Expansion(operator, terms), []
    indicial = expansion.polynomials[0]
    for prime, multiplicity in factors(split(indicial, EXPONENT, radicals_in(indicial)), EXPONENT):
        if (exponents := roots(prime, EXPONENT)) is None:
            raise UnsupportedError(
                f"the exponents are the roots of {shown(prime)}, which hpeval cannot write."
            )
        for exponent in exponents:
            starts = ([*[rational(0)] * k, rational(1)] for k in range(multiplicity))
            basis += [(str(exponent), exponent, expansion.series(exponent, start, [])) for start in starts]
    basis.sort(
        key=lambda item: (not item[1].is_number(), item[1].as_number() if item[1].is_number() else item[0])
    )
    return [series for _, _, series in basis]


def particular_series(operator: Operator, rhs: RationalFunction, terms: int = 8) -> Expr:
    """A series that the operator maps to a nonzero rational function."""
    expansion = _Expansion(operator, terms)
    x, step, rhs = expansion.variable, expansion.step, rhs * expansion.scale
    top, bottom = (part.coefficients(x)[::step] for part in (rhs.numer(), rhs.denom()))
    lows = [next(j for j, c in enumerate(part) if c) for part in (top, bottom)]
    top, bottom = top[lows[0] :] + [rational(0)] * terms, bottom[lows[1] :]
    source: list[RationalFunction] = []
    for j in range(terms):
        source.append((top[j] - sum(b * c for b, c in zip(bottom[1:], reversed(source)))) / bottom[0])
    order = lows[0] - lows[1] if step == 1 else rhs.degree(x)
    return expansion.series(rational(order - expansion.growth), [], source)


class _Expansion:
    def __init__(self, operator: Operator, terms: int) -> None:
        if not 0 < terms <= MAX_SERIES_TERMS:
            raise InputError(f"the number of terms must lie between 1 and {MAX_SERIES_TERMS:,}.")
        operator = standard_form(operator)
        generator, normal = operator.algebra.generator, operator.normalize()
        if generator.kind == "Q":
            raise UnsupportedError(
                "a q-recurrence has no series here. Ask for polynomial or rational solutions."
            )
        self.variable, self.step = generator.variable, 1 if generator.kind == "D" else -1
        self.scale = normal.leading_coefficient() / operator.leading_coefficient()
        self._coefficients = normal.coefficients()
        at_zero = (
            indicial_at(self._coefficients, generator, symbol(self.variable)) if self.step == 1 else None
        )
        self.growth = (at_zero or indicial_at_infinity(normal))[1]
        self.polynomials = [self._polynomial(self.growth + self.step * j) for j in range(terms)]

    def _polynomial(self, gain: int) -> RationalFunction:
        """The coefficient of x^(s + gain) in L(x^s)."""
        x, s, total = self.variable, symbol(EXPONENT), rational(0)
        for k, c in enumerate(self._coefficients):
            if self.step == 1:
                total += coefficient(c, x, gain + k) * falling(s, k)
            else:
                for m in range(max(-gain, 0), c.degree(x) - gain + 1):
                    total += coefficient(c, x, gain + m) * k**m * falling(s, m) / factorial(m)
        return total

    def _taylor(self, j: int, exponent: RationalFunction) -> Logs:
        return reduced(self.polynomials[j].substitute({EXPONENT: symbol(EXPONENT) + exponent})).coefficients(
            EXPONENT
        )

    def series(self, exponent: RationalFunction, start: Logs, source: list[RationalFunction]) -> Expr:
        found: list[Logs] = [start] if start else []
        for m in range(len(found), len(self.polynomials)):
            right: dict[int, Any] = {0: source[m] if source else rational(0)}
            for earlier, logs in enumerate(found):
                if logs and self.polynomials[m - earlier]:
                    taylor = self._taylor(m - earlier, exponent + self.step * earlier)
                    for k in range(len(logs)):
                        right[k] = right.get(k, 0) - sum(a * b for a, b in zip(taylor, logs[k:]))
            found.append(_inverted(self._taylor(0, exponent + self.step * m), list(right.values())))
        terms = ((c, m, k) for m, logs in enumerate(found) for k, c in reversed(list(enumerate(logs))) if c)
        return add(*(self._term(c / factorial(k), exponent + self.step * m, k) for c, m, k in terms))

    def _term(self, value: RationalFunction, exponent: RationalFunction, logs: int) -> Expr:
        x = Symbol(self.variable)
        powers = [call("log", x) ** logs if logs else ONE, x ** exponent.to_expr() if exponent else ONE]
        if not (exponent.is_number() and exponent.as_number() < 0):
            powers.reverse()
        below = [prime.to_expr() ** -count for prime, count in value.denom().factor()[1]]
        return mul(value.numer().to_expr(factored=True), 1 / value.denom().factor()[0], *powers, *below)


def _inverted(taylor: Logs, right: Logs) -> Logs:
    """The coefficients c with P(s + d) c = right, and 0 for those that are free."""
    multiplicity = next(j for j, c in enumerate(taylor) if c)
    logs: Logs = []
    for value in reversed(right):
        known = sum(a * b for a, b in zip(taylor[multiplicity + 1 :], logs))
        if (entry := reduced((value - known) / taylor[multiplicity])) or logs:
            logs.insert(0, entry)
    return [rational(0)] * multiplicity + logs if logs else []
