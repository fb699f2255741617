"""Power series that are roots of a polynomial P(x, y), and the equations of functions of them.

If y = c + t z, then P(t, y) divided by the largest power of t is again a polynomial, in z; the next coefficient is
a root of it at t = 0. Since y' = -P_x/P_y is a polynomial in y modulo P, the derivatives of f(y) stay in the span
of the y^i f^(j)(y).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import factorial

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import coefficient, factors, symbol, valuation
from hpeval.core.fields.quotients import Roots
from hpeval.core.fields.radicals import inverse_modulo, reduced
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.constants import Constant, is_zero, plain
from hpeval.core.operators import closure
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, UnsupportedError

ROOT = "_y"  # The name of y in P, which no user can type.

MAX_SEPARATING_TERMS = 200


@dataclass(frozen=True)
class _Stage:
    """A factor of P, and what is left of it after the coefficients so far."""

    factor: RationalFunction
    rest: RationalFunction


class Branch:
    """The series in x - point that the given Taylor coefficients single out. `polynomial` is its factor of P."""

    def __init__(
        self,
        polynomial: RationalFunction,
        variable: str,
        point: Constant,
        given: Mapping[int, Constant],
        name: Callable[[int], str],
    ) -> None:
        self._variable, self._given, self._name = variable, given, name
        self._known: dict[int, Constant] = {}
        moved = {variable: symbol(variable) + point}
        stages = [_Stage(f, reduced(f.substitute(moved))) for f, _ in factors(polynomial.numer(), ROOT)]
        if not stages:
            raise InputError('the unknown does not occur. Write the equation as in "y = x + y^2".')
        self._stages = {0: stages}
        while (
            len(stages) > 1
            or len(self._known) <= max(given, default=-1)
            or self._lowest(stages[0]).degree(ROOT) != 1
        ):
            if len(self._known) > MAX_SEPARATING_TERMS + len(given):
                raise UnsupportedError(
                    f"the branches do not part within the limit of {MAX_SEPARATING_TERMS} terms."
                )
            self.coefficient(len(self._known))
            stages = self._stages[len(self._known)]
        self.polynomial = stages[0].factor

    def _lowest(self, stage: _Stage) -> RationalFunction:
        return coefficient(stage.rest, self._variable, 0)

    def coefficient(self, index: int) -> Constant:
        t = symbol(self._variable)
        for n in range(len(self._known), index + 1):
            value, stages = self._root(n), []
            for stage in self._stages[n]:
                if is_zero(self._lowest(stage).substitute({ROOT: rational(value)})):
                    rest = reduced(stage.rest.substitute({ROOT: t * symbol(ROOT) + value}))
                    stages.append(_Stage(stage.factor, rest / t ** max(valuation(rest, t), 1)))
            if not stages:
                raise InputError(
                    f"no power series with {self._name(n)} = {value * factorial(n)} is a root. Correct that value."
                )
            self._stages[n + 1], self._known[n] = stages, value
        return self._known[index]

    def _root(self, n: int) -> Constant:
        if n in self._given:
            return self._given[n]
        primes = {prime for stage in self._stages[n] for prime, _ in factors(self._lowest(stage), ROOT)}
        if not primes:
            raise InputError(
                f"this branch is no power series: {self._name(n)} is infinite. Start at another point."
            )
        if len(primes) > 1 or (prime := next(iter(primes))).degree(ROOT) > 1:
            scaled = {ROOT: symbol("root") / factorial(n)}
            choices = " or ".join(sorted(str(each.substitute(scaled).numer()) + " = 0" for each in primes))
            raise InputError(
                f"{self._name(n)} is missing: it may be any root with {choices}. Add it to the initial values."
            )
        constant, slope = prime.coefficients(ROOT)
        return plain(-constant / slope)


def composition(operator: Operator, polynomial: RationalFunction, variable: str) -> Operator:
    """An annihilator of f(y), where operator(f) = 0 and y is a root of an irreducible polynomial, not a constant."""
    algebra, degree = OreAlgebra("D" + variable), polynomial.degree(ROOT)
    y, order = symbol(ROOT), operator.order()
    closure.check_order(degree * order)
    coordinates = Roots({ROOT: polynomial}).coordinates
    slope = -polynomial.derivative(variable) * inverse_modulo(polynomial.derivative(ROOT), polynomial, ROOT)
    own = operator.variable
    *lower, leading = (value.substitute({own: y}) for value in operator.normalize().coefficients())
    last = -slope * inverse_modulo(leading, polynomial, ROOT)
    images = {}
    for i in range(degree):
        for j in range(order):
            parts = (
                [(j + 1, slope)] if j + 1 < order else [(k, last * value) for k, value in enumerate(lower)]
            )
            parts = [(j, (y**i).derivative(ROOT) * slope), *((k, y**i * value) for k, value in parts)]
            images[i, j] = combined(
                ((m, k), entry) for k, value in parts for (m,), entry in coordinates(value).items()
            )
    start = {(0, 0): rational(1)} if order else {}
    return closure.least_operator(algebra, start, images.__getitem__)


def algebraic_equation(polynomial: RationalFunction, variable: str) -> Operator:
    """An annihilator of the roots of an irreducible polynomial."""
    algebra = OreAlgebra("D" + variable)
    if variable not in polynomial.symbols():
        return algebra.gen()
    return composition(algebra([-1, symbol(variable)]), polynomial, variable)
