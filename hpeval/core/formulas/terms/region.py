"""Where an expression is read: the signs of integer linear forms there, and how far out that starts to hold."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

from flint import fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import NotHypergeometric, Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant_part, is_linear, slope
from hpeval.core.fields.polynomials import coefficient, symbol
from hpeval.core.formulas.regions.cells import PRECISIONS, real_roots
from hpeval.core.formulas.symbols import is_decisive
from hpeval.core.formulas.terms.form import Form


class Region:
    """The integer points far out along a ray, given by a number for each variable: {"n": 1, "k": 1/2}.

    With no ray, every form that has a variable counts as positive. `critical` has each polynomial in the variables
    alone whose sign was asked for or that was divided by. What was read holds where these have their sign on the ray.
    """

    def __init__(self, *variables: str, ray: Mapping[str, Any] | None = None) -> None:
        self.variables, self.ray = frozenset(variables), ray
        self.critical: set[RationalFunction] = set()

    @staticmethod
    def beyond(variable: str, sign: int = 1) -> "Region":
        """All large values of one variable."""
        return Region(variable, ray={variable: sign})

    def is_linear(self, value: RationalFunction) -> bool:
        """Whether this is a linear form in the variables with rational coefficients."""
        return is_linear(value) and value.symbols() <= self.variables

    def is_integer(self, value: RationalFunction) -> bool:
        """Whether this is a linear form in the variables with integer coefficients."""
        return value.denominator.is_one() and self.is_linear(value)

    def split(self, form: RationalFunction) -> tuple[dict[str, RationalFunction], RationalFunction]:
        """The coefficients of the variables in a form that is linear in them, and the rest."""
        names = sorted(form.symbols() & self.variables)
        if not all(form.is_polynomial(name) and form.degree(name) == 1 for name in names):
            raise NotHypergeometric(f"{form} is not linear.")
        slopes = {name: coefficient(form, name, 1) for name in names}
        if any(rate.symbols() & self.variables for rate in slopes.values()):
            raise NotHypergeometric(f"{form} is not linear.")
        return slopes, form.substitute(dict.fromkeys(names, 0))

    def is_negative(self, form: RationalFunction) -> bool:
        if form.is_number():
            return bool(form.as_number() < 0)
        self.critical.add(form.numer())
        ray = self.ray or {}
        return sum(slope(form, name) * fmpq(ray[name]) for name in ray) < 0

    def avoid_zeros(self, value: RationalFunction) -> None:
        for prime, _ in value.factor()[1] if value.symbols() & self.variables else ():
            self.critical.update([prime] if prime.symbols() <= self.variables else self.hidden_zeros(prime))

    def hidden_zeros(self, prime: RationalFunction) -> list[RationalFunction]:
        """Integer linear forms at whose zeros a relation among its constants may make the polynomial vanish.

        >>> from hpeval.core.formulas.constants import exact
        >>> from hpeval.syntax import formula
        >>> Region("k").hidden_zeros(exact(formula("k - 3*sin(1)^2 - 3*cos(1)^2")))
        [k - 3]
        """
        names = sorted(prime.symbols() & self.variables)
        if not names or is_decisive(prime) or prime.to_expr().free_variables - self.variables:
            return []
        form = symbol(names[0])
        if len(names) > 1:
            offset = prime.substitute(dict.fromkeys(names, 0))
            form, prime = prime - offset, form + offset
        with arb_precision(PRECISIONS[0]), suppress(Unknown):
            places = (root.unique_fmpz() for root in real_roots(prime, names[0], {}))
            return [form - int(j) for j in places if j is not None and self.is_integer(form)]
        return []

    def avoid_poles(self, *forms: Form) -> None:
        for _, value in chain(*forms):
            self.avoid_zeros(value.denom())

    def crossings(self, variable: str) -> list[fmpq]:
        """The zeros of the critical polynomials that are linear in this variable alone."""
        lines = (p for p in self.critical if p.symbols() == {variable} and p.degree(variable) == 1)
        return [-constant_part(p) / slope(p, variable) for p in lines]

    def horizon(self, variable: str) -> int:
        """The first integer, 0 or more, that is greater than all those zeros."""
        return max([0, *(int(place.floor()) + 1 for place in self.crossings(variable))])
