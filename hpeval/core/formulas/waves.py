"""Products of sines and cosines as sums of them, and both as exponentials.

The normal forms take sin(c) and cos(c) for independent constants. A product of waves has terms of frequency 0, as in
sin(k)^2 = (1 - cos(2k))/2, which they would miss. Neither rewriting has a condition.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from math import lcm

from flint import fmpq

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import summands
from hpeval.core.fields.polynomials import canonical
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.terms import value_at
from hpeval.errors import HpevalError
from hpeval.syntax import IMAGINARY_UNIT, Add, Call, Expr, Mul, Number, Pow, add, call, formula, mul

MAX_WAVE_POWER = 12

# With w for exp(z), or for exp(i*z) in the circular functions.
_CIRCULAR = {"sin": "(w - 1/w)/(2*i)", "cos": "(w + 1/w)/2", "tan": "(w^2 - 1)/(i*(w^2 + 1))"}
_HYPERBOLIC = {"sinh": "(w - 1/w)/2", "cosh": "(w + 1/w)/2", "tanh": "(w^2 - 1)/(w^2 + 1)", "exp": "w"}

# For each angle a and number q of quarter turns, 0 or 1, the weight of cos(a + q*pi/2).
Waves = dict[tuple[RationalFunction, int], fmpq]


def _angle(node: Expr, names: Collection[str] = ("sin", "cos")) -> RationalFunction | None:
    """The argument of one of these functions, if it is a polynomial."""
    if not isinstance(node, Call) or node.name not in names:
        return None
    with suppress(HpevalError):
        is_plain = all(part.is_constant for part in node.args[0].calls())
        if is_plain and (value := canonical(exact(node.args[0]))).denominator.is_constant():
            return value
    return None


def _times(waves: Waves, angle: RationalFunction, quarters: int) -> Waves:
    """By 2 cos(a) cos(b) = cos(a + b) + cos(a - b)."""
    result: Waves = defaultdict(fmpq)
    for (own, turns), weight in waves.items():
        for side in (1, -1):
            total, count = canonical(own + side * angle), turns + side * quarters
            if total and total.numerator.leading_coefficient() < 0:
                total, count = -total, -count
            result[total, count % 2] += weight / (2 if count % 4 < 2 else -2)
    return result


def _factors(expr: Expr, index: str) -> Iterator[Expr]:
    match expr:
        case Mul(parts):
            for part in parts:
                yield from _factors(part, index)
        case Pow(base, Number(times)) if (
            times.q == 1 and 1 < times <= MAX_WAVE_POWER and _has_wave(base, index)
        ):
            yield from [*_factors(base, index)] * int(times.p)
        case _:
            yield expr


def _has_wave(expr: Expr, index: str) -> bool:
    return any(_angle(node) is not None and index in node.free_symbols for node in expr.walk())


def linearised(term: Expr, index: str) -> Expr:
    """The term, with sums in place of its products of sines and cosines of the index.

    >>> print(linearised(formula("sin(k)^2"), "k"))
    -cos(2*k)/2 + 1/2
    """
    if isinstance(term, Add):
        return add(*(linearised(part, index) for part in term.terms))
    factors = list(_factors(term, index))
    moving = [factor for factor in factors if _has_wave(factor, index)]
    rest = mul(*(factor for factor in factors if factor not in moving))
    for place, factor in enumerate(moving):
        if isinstance(factor, Add):
            others = mul(rest, *moving[:place], *moving[place + 1 :])
            return add(*(linearised(others * part, index) for part in factor.terms))
    if len(moving) < 2:
        return term
    waves: Waves = {(rational(0), 0): fmpq(1)}
    for factor in moving:
        if (angle := _angle(factor)) is None or not isinstance(factor, Call):
            return term
        waves = _times(waves, angle, -1 if factor.name == "sin" else 0)
    return rest * add(
        *(
            weight * (-call("sin", a.to_expr()) if q else call("cos", a.to_expr()) if a else 1)
            for (a, q), weight in waves.items()
            if weight and (a or not q)
        )
    )


def as_exponentials(expr: Expr, integers: Collection[str] = ()) -> Expr:
    """With powers of as few exponentials as may be: exp(i*x/2) serves both sin(x/2) and cos(3*x).

    The `integers` go into the exponents of those powers, so that sin(k*x) is a sum of hypergeometric terms in k.
    """
    parts: dict[tuple[Expr, bool], int] = defaultdict(lambda: 1)

    def monomials(node: Expr) -> Iterator[tuple[tuple[Expr, bool], fmpq, Expr]]:
        """Each summand of the angle as a unit, a number and a product of integers."""
        angle = _angle(node, _CIRCULAR | _HYPERBOLIC)
        for part in [] if angle is None else summands(angle):
            size, real = part.factor()[0], part.substitute(dict.fromkeys(part.symbols() & {*integers}, 1))
            is_circular = isinstance(node, Call) and node.name in _CIRCULAR
            yield (canonical(real / size).to_expr(), is_circular), size, (part / real).to_expr()

    for key, size, _ in (item for node in expr.walk() for item in monomials(node)):
        parts[key] = lcm(parts[key], int(size.q))

    def rewritten(node: Expr) -> Expr:
        if not (found := list(monomials(node))) or not isinstance(node, Call):
            return node.map_children(rewritten)
        unit = IMAGINARY_UNIT if node.name in _CIRCULAR else 1
        powers = (
            call("exp", key[0] * unit / parts[key]) ** (size * parts[key] * n) for key, size, n in found
        )
        return formula((_CIRCULAR | _HYPERBOLIC)[node.name]).substitute({"w": mul(*powers)})

    return rewritten(expr)


def waves_cancel(expr: Expr, integers: Collection[str]) -> bool:
    """True is a proof that a formula with sines and cosines is 0, as cos(2) - 2*cos(1)^2 + 1 is."""
    calls = {node.name for node in expr.calls()}
    if calls and calls <= {"sin", "cos"}:
        with suppress(HpevalError):
            return not value_at(as_exponentials(expr, integers))
    return False
