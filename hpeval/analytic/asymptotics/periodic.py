"""Formulas with floor(n/2) and the like, which are plain on each class of n modulo a period."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from math import lcm
from operator import add

from flint import fmpq

from hpeval.analytic.asymptotics.expansions import Expansion, Ring
from hpeval.analytic.scalars.decisions import may_be_nonzero
from hpeval.analytic.scalars.forms import MINUS, NOUGHT, Scalar, total
from hpeval.core.errors import Unknown
from hpeval.core.fields.field import NotRational, rational
from hpeval.core.fields.polynomials import common_denominator, symbol
from hpeval.core.formulas.rounding import in_class, without_floors
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.syntax import Call, Expr, Number, Pow

MAX_PERIOD = 24


def denominator_of(expr: Expr) -> int:
    return lcm(*(int(node.value.q) for node in expr.walk() if isinstance(node, Number)))


def period_of_floors(expr: Expr, name: str) -> int:
    return lcm(*(denominator_of(node) for node in expr.calls("floor") if name in node.free_symbols))


def on_class(expr: Expr, name: str, period: int, residue: int) -> Expr:
    """With period n + residue for n, and without the floors that this makes whole."""

    return without_floors(in_class(expr, name, period, residue), [name], whole_bounds=False)


def periodic(ring: Ring, values: Sequence[fmpq]) -> Expansion:
    """The sequence that repeats these values from n = 0 on, as its Fourier sum."""
    period = len(values)
    roots = [Scalar.power_of(MINUS, fmpq(2 * j, period)) for j in range(period)]
    weights = (
        total(roots[-j * k % period] * (value / period) for k, value in enumerate(values))
        for j in range(period)
    )
    terms = ((ring.scales.make(NOUGHT, rho, (), ()), c) for rho, c in zip(roots, weights))
    return Expansion(ring, (term for term in terms if may_be_nonzero(term[1])))


def sequence_of(expr: Expr, name: str) -> PRecursive:
    """The values of a formula for large n. With floors, it is the sum of its parts on the classes."""
    if _has_no_recurrence(expr, name):
        raise Unknown("the formula has no linear recurrence.")
    if not 1 < (period := period_of_floors(expr, name)) <= MAX_PERIOD:
        return PRecursive.from_expression(expr, name)
    parts = (PRecursive.from_expression(on_class(expr, name, period, j), name) for j in range(period))
    return reduce(add, (_spread(part, period, j) for j, part in enumerate(parts))).minimal(proven=False)


def _has_no_recurrence(expr: Expr, name: str) -> bool:
    """A quick guess, from a logarithm of an index, a power such as n^k, a divisor such as n^2 + k^2, or a limit.

    The search would take long.
    """
    indices = {name, *(str(node.args[1]) for node in expr.calls("sum"))}
    for node in expr.walk():
        match node:
            case Call("log" | "limit" | "contfrac") if indices & node.free_symbols:
                return True
            case Pow(base, exponent) if indices & base.free_symbols and indices & exponent.free_symbols:
                return True
            case Pow(base, Number(times)) if times < 0 and _mixes_indices(base, indices):
                return True
    return False


def _mixes_indices(divisor: Expr, indices: set[str]) -> bool:
    """Whether a factor has two indices, and is no polynomial in one linear form of them (S. Abramov)."""
    with suppress(NotRational):
        for factor, _ in rational(divisor).numer().factor()[1]:
            slopes = [factor.derivative(name) for name in indices & factor.symbols()]
            if not all((slope / slopes[0]).is_number() for slope in slopes[1:]):
                return True
    return False


def _spread(part: PRecursive, period: int, residue: int) -> PRecursive:
    """The sequence that is part(m) at period m + residue, and 0 between."""
    name, coefficients = part.variable, []
    for c in part.operator.coefficients():
        coefficients += [c.substitute({name: (symbol(name) - residue) / period}), *[0] * (period - 1)]

    def source(n: int, _: object) -> object:
        return part.value(n // period) if n % period == residue else 0

    start, operator = period * (part.regular_from + 1), part.operator.algebra(coefficients)
    scale = operator.algebra(common_denominator(operator.coefficients()))
    return PRecursive.assemble(scale * operator, start, start, source)
