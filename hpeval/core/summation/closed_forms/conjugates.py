"""Hypergeometric solutions z^n R(z, n) h(n) whose base z is a root of an irreducible polynomial of degree d >= 3.

R has coefficients in the field of z. The traces of z^j times a solution, j < d, are free of z and span the same
space as its d conjugates; so initial values are fitted without leaving the rational functions.
"""

from dataclasses import dataclass
from math import gcd

from flint import fmpq

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import leading, polynomial_in, remainder, symbol, trace_modulo
from hpeval.core.formulas.terms import Form, factored, to_formula
from hpeval.core.solving.formal_conjugates import root_formulas
from hpeval.core.solving.formal_fields import S
from hpeval.core.solving.petkovsek import BASE
from hpeval.errors import UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, PI, Expr, Symbol, call

MAX_ROOTOF_DEGREE = 8  # The length of a closed form grows as its cube.


@dataclass(frozen=True)
class Conjugates:
    """z^n factor(z, n) term(n), for every root z of the modulus."""

    modulus: RationalFunction
    factor: RationalFunction
    term: Form
    variable: str

    @property
    def degree(self) -> int:
        return self.modulus.degree(BASE)

    def traces(self, n: int) -> list[Form]:
        """The values at n of a basis that is free of z."""
        if n < 0 or not self.factor.denom().substitute({self.variable: n}):
            raise Undefined("a solution has a pole.")
        there, z = {self.variable: n}, symbol(BASE)
        value, term = self.factor.substitute(there) * self._power(n), self.term.substitute(there)
        return [term * trace_modulo(value * z**j, self.modulus, BASE) for j in range(self.degree)]

    def _power(self, n: int) -> RationalFunction:
        """z^n, reduced by the modulus."""
        power = self._power(n // 2) ** 2 * symbol(BASE) ** (n % 2) if n else rational(1)
        return remainder(power, self.modulus, BASE)

    def formulas(self, weights: list[RationalFunction] | None = None) -> list[Expr]:
        """The conjugates; or the terms of the combination of `traces` with these weights."""
        multiplier = polynomial_in(BASE, weights) if weights else 1
        if not (value := remainder(self.factor * multiplier, self.modulus, BASE)):
            return []
        n = self.variable
        generic = factored(value, (Symbol(BASE) ** Symbol(n),)) * to_formula(self.term, n)
        return [generic.substitute({BASE: root}) for root in explicit_roots(self.modulus)]


def explicit_roots(modulus: RationalFunction) -> list[Expr]:
    """Of a cyclotomic polynomial or its translate, of a binomial, or of a cubic by Cardano's formula.

    Any other polynomial over Q, up to a limit, has its roots written with `rootof`.
    """
    c = (modulus / leading(modulus, BASE)).coefficients(BASE)
    degree = len(c) - 1

    def turn(count: int, whole: int) -> Expr:
        return call("exp", fmpq(2 * count, whole) * PI * IMAGINARY_UNIT)

    if modulus.symbols() == {BASE}:
        for centre in (0, 1, -1):
            if order := modulus.shift(BASE, centre).as_fmpz_poly(BASE).is_cyclotomic():
                return [centre + turn(j, order) for j in range(1, order) if gcd(j, order) == 1]
    if not any(c[1:-1]):
        size = (-c[0]).to_expr() ** fmpq(1, degree)
        return [size, *(size * turn(j, degree) for j in range(1, degree))]
    if 3 < degree <= MAX_ROOTOF_DEGREE and modulus.symbols() == {BASE}:
        return root_formulas(polynomial_in(S, c), rational(0))
    if degree != 3:
        raise UnsupportedError(
            f"the solutions need the roots of {modulus.substitute({BASE: symbol('z')})}, which hpeval cannot write. "
            "For terms of the sequence, use hpeval term."
        )
    p, q = c[1] - c[2] ** 2 / 3, c[0] - c[1] * c[2] / 3 + 2 * c[2] ** 3 / 27
    cube = (-q / 2).to_expr() + call("sqrt", (q**2 / 4 + p**3 / 27).to_expr()) if p else (-q).to_expr()
    size = cube ** fmpq(1, 3)
    parts = [size, size * turn(1, 3), size * turn(2, 3)]
    return [(part - (p / 3).to_expr() / part if p else part) - (c[2] / 3).to_expr() for part in parts]
