"""Frobenius's series with logarithms: at 0 for a differential equation, and at infinity for a recurrence.

With t = x or t = 1/x, L(x^s) = x^(s + growth) (P0(s) + P1(s) t + ...). The exponents are the roots of P0, which are
written with square roots.
"""

from itertools import dropwhile
from math import factorial

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import coefficient, factors, falling, primitive, symbol
from hpeval.core.fields.radicals import radicals_in, reduced, roots, split
from hpeval.core.operators.algebra import operator_from
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.frobenius import Frobenius, Logs, in_logs_of_x
from hpeval.core.solving.indicial import EXPONENT, indicial_at, indicial_at_infinity, shown, standard_form
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ONE, Expr, Symbol, add, call, mul

MAX_SERIES_TERMS = 1000


def check_terms(terms: int, limit: int = MAX_SERIES_TERMS) -> None:
    if not 0 < terms <= limit:
        raise InputError(f"the number of terms must lie between 1 and {limit:,}.")


def series_solutions(operator: Operator, terms: int = 8) -> list[Expr]:
    """The solutions x^s (c0 + c1 t + ...), each cut after `terms` powers. An irregular point has too few.

    >>> from hpeval.core import OreAlgebra
    >>> print(*series_solutions(OreAlgebra("Dx")("Dx - 1"), 3))
    1 + x + x^2/2
    """
    expansion, basis = _Expansion(operator, terms), list[tuple[RationalFunction, Expr]]()
    indicial = expansion.polynomials[0]
    for prime, multiplicity in factors(split(indicial, EXPONENT, radicals_in(indicial)), EXPONENT):
        if (exponents := roots(prime, EXPONENT)) is None:
            raise UnsupportedError(
                f"the exponents are the roots of {shown(prime)}, which hpeval cannot write."
            )
        for exponent in exponents:
            series = expansion.frobenius(exponent)
            solutions = (series.solution((0, k), terms, expansion.step) for k in range(multiplicity))
            basis += [(exponent, expansion.formula(exponent, solution)) for solution in solutions]
    basis.sort(key=lambda item: (0, item[0].as_number()) if item[0].is_number() else (1, str(item[0])))
    return [formula for _, formula in basis]


def particular_series(operator: Operator, rhs: RationalFunction, terms: int = 8) -> Expr:
    """A series that the operator maps to a nonzero rational function."""
    expansion = _Expansion(operator, terms, rhs)
    powers = list(enumerate(expansion.side.coefficients(expansion.variable)))[:: expansion.step]
    degrees, source = zip(*dropwhile(lambda power: not power[1], powers))
    exponent = rational(degrees[0] - expansion.growth)
    found = expansion.frobenius(exponent).terms({}, terms, source)
    return expansion.formula(exponent, in_logs_of_x(found, expansion.step))


class _Expansion:
    """An equation with the right side `side`, cleared of denominators. The local variable t is x^step."""

    def __init__(self, operator: Operator, terms: int, rhs: RationalFunction | int = 0) -> None:
        check_terms(terms)
        operator = standard_form(operator)
        generator = operator.algebra.generator
        if generator.kind == "Q":
            raise UnsupportedError(
                "a q-recurrence has no series here. Ask for polynomial or rational solutions."
            )
        self.variable, self.step = generator.variable, 1 if generator.kind == "D" else -1
        self.side, *self._coefficients = primitive([rational(rhs), *operator.coefficients()])
        if self.step == 1:
            self.growth = indicial_at(self._coefficients, generator, symbol(self.variable))[1]
            degree = max(c.degree(self.variable) for c in self._coefficients)
            terms = min(terms, degree - self.growth + 1)  # The later polynomials are zero.
        else:
            self.growth = indicial_at_infinity(operator_from(generator, self._coefficients))[1]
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

    def frobenius(self, exponent: RationalFunction) -> Frobenius:
        """For x^exponent times a series in t."""
        s = symbol(EXPONENT)
        moved = (
            p.substitute({EXPONENT: self.step * (s - j) + exponent}) for j, p in enumerate(self.polynomials)
        )
        return Frobenius(list(map(reduced, moved)), reduced)

    def formula(self, exponent: RationalFunction, found: list[Logs]) -> Expr:
        terms = ((c, m, k) for m, logs in enumerate(found) for k, c in reversed(list(enumerate(logs))) if c)
        return add(*(self._term(c / factorial(k), exponent + self.step * m, k) for c, m, k in terms))

    def _term(self, value: RationalFunction, exponent: RationalFunction, logs: int) -> Expr:
        x = Symbol(self.variable)
        powers = [call("log", x) ** logs if logs else ONE, x ** exponent.to_expr() if exponent else ONE]
        if not (exponent.is_number() and exponent.as_number() < 0):
            powers.reverse()
        below = [prime.to_expr() ** -count for prime, count in value.denom().factor()[1]]
        return mul(value.numer().to_expr(factored=True), 1 / value.denom().factor()[0], *powers, *below)
