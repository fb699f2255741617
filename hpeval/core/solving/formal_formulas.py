"""A whole basis of formal solutions of a differential equation, as formulas: each family with all its conjugates."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import factorial
from typing import Any

from flint import fmpq

from hpeval.core.errors import undecided_zero
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.radicals import looks_zero, reduced
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.formal import FormalFamily, euler_form, formal_families
from hpeval.core.solving.formal_conjugates import BaseField, power_of, written_at
from hpeval.core.solving.indicial import standard_form
from hpeval.core.solving.series import check_terms
from hpeval.errors import InputError
from hpeval.syntax import ONE, ZERO, Expr, Symbol, add, call, mul


@dataclass(frozen=True)
class FormalSolution:
    """exp(exponential) * u^exponent * series, where u is x - point, or x itself at infinity.

    `series` starts with a power of log(u), and goes on in powers of u^(1/ramification), which fall at infinity.
    """

    exponential: Expr
    exponent: Expr
    ramification: int
    series: Expr
    variable: Expr

    @property
    def formula(self) -> Expr:
        growth = ONE if self.exponential == ZERO else call("exp", self.exponential)
        return mul(growth, power_of(self.variable, self.exponent), self.series)

    def __str__(self) -> str:
        return str(self.formula)


def formal_solutions(operator: Operator, terms: int = 8, point: Any = 0) -> list[FormalSolution]:
    """As many independent formal solutions as the order, at a point or at "oo". The series may diverge.

    Each is cut before u^terms times its first term, or u^-terms at infinity. Parameters are taken to be generic.

    >>> from hpeval.core import OreAlgebra
    >>> for solution in formal_solutions(OreAlgebra("Dx")("x^2*Dx^2 + (3*x-1)*Dx + 1"), 4):
    ...     print(solution)
    1 + x + 2*x^2 + 6*x^3
    exp(-1/x)/x
    """
    check_terms(terms)
    operator = standard_form(operator).normalize()
    if operator.algebra.generator.kind != "D":
        raise InputError(f"{operator} is not a differential operator.")
    x, is_infinite = operator.algebra.generator.variable, str(point) == "oo"
    centre = rational(0 if is_infinite else point)
    if x in centre.symbols():
        raise InputError(f'the point {point} depends on {x}. Give a number, a parameter or "oo".')
    rows = [c.coefficients(x) for c in operator.coefficients()]
    base = BaseField([centre, *(c for row in rows for c in row)])
    for c in operator.coefficients():
        _check_first_term(c.shift(x, centre).coefficients(x)[:: -1 if is_infinite else 1], base)
    rows = [list(map(base.element, row)) for row in rows]
    sign, variable = (-1 if is_infinite else 1), Symbol(x) - centre.to_expr()
    form = euler_form(base.field, rows, base.element(centre), base.field.ring.one, sign)
    families = formal_families(base.field, form)
    return [solution for family in families for solution in _solutions(family, base, terms, variable, sign)]


def _check_first_term(terms: list[RationalFunction], base: BaseField) -> None:
    """The Newton polygon rests on the first of them that is not zero, so that must not be zero by an identity."""
    for term in terms:
        if base.element(term):
            if looks_zero(reduced(term).numer()):
                raise undecided_zero(term)
            return


def _solutions(
    family: FormalFamily, base: BaseField, terms: int, u: Expr, sign: int
) -> Iterator[FormalSolution]:
    """The local variable t is u^(sign/ramification), and w = t^stride is u^step."""
    unit, count = fmpq(sign, family.ramification), -(-terms * family.ramification // family.stride)
    step = unit * family.stride
    basis = [(n, k, family.series.solution((n, k), n + count, step)[n:]) for n, k in family.series.places]
    for generator in base.conjugates(family.field):
        parts = [
            written_at(c, generator) * u ** (-k * unit) for k, c in enumerate(family.exponential, 1) if c
        ]
        for first, log, found in basis:
            series = (
                mul(
                    written_at(c * fmpq(factorial(log), factorial(k)), generator),
                    power_of(u, n * step),
                    power_of(call("log", u), k),
                )
                for n, logs in enumerate(found)
                for k, c in reversed(list(enumerate(logs)))
                if c
            )
            exponent = written_at(family.exponent * unit + first * step, generator)
            yield FormalSolution(add(*reversed(parts)), exponent, family.ramification, add(*series), u)
