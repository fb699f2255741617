"""Equations for formulas. A sum of polynomials times powers gets a recurrence with constant coefficients."""

from contextlib import suppress
from dataclasses import replace
from functools import reduce

from hpeval.core.errors import NotHypergeometric
from hpeval.core.fields.field import Field, NotRational, RationalFunction
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.constants import exact, integer_zeros
from hpeval.core.formulas.rounding import is_rounded
from hpeval.core.formulas.terms import Reader, Region
from hpeval.core.formulas.terms.form import term_ratio
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.morphisms import shifted
from hpeval.core.operators.operator import Operator
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO, Add, Call, Expr, Mul, Number, Pow, Symbol, call, free_symbols
from hpeval.syntax.indices import fresh_index


def recurrence_of(expr: Expr, variable: str, first: int = 0) -> tuple[Operator, int]:
    """A polynomial operator that annihilates the formula, and an index from `first` on past which that is proven."""
    algebra = OreAlgebra("S" + variable)
    if (operator := constant_recurrence(expr, algebra)) is not None:
        return operator.normalize(), first
    if first < 0:  # The proofs below are for n >= 0.
        operator, proven = recurrence_of(expr.substitute({variable: Symbol(variable) + first}), variable)
        return shifted(operator, -first), proven + first
    operator, proven = _hypergeometric_recurrence(expr, algebra) or _proven_equation(expr, variable, "S")
    return operator, max(proven, first)


def right_side_recurrence(
    multiplier: RationalFunction, rhs: Expr, variable: str, first: int
) -> tuple[Operator, int, list[int]]:
    """As `recurrence_of` for multiplier * rhs; but it need not hold across the poles, which come last."""
    algebra, poles = OreAlgebra("S" + variable), integer_zeros(multiplier, variable)
    if rhs == ZERO:
        return algebra(1), first, poles
    with suppress(NotRational):
        value = Field([variable])(rhs)
        if not value.is_polynomial(variable):
            top, bottom = value.numer() * multiplier, value.denom()
            coefficients = [-top.shift(variable) * bottom, top * bottom.shift(variable)]
            return (
                algebra.with_parameters(top.field.names)(coefficients),
                first,
                [*poles, *bottom.integer_roots(variable)],
            )
    return *recurrence_of(multiplier.to_expr() * rhs, variable, first), poles


def differential_equation_of(expr: Expr, variable: str) -> Operator:
    return _proven_equation(expr, variable, "D")[0]


def _proven_equation(expr: Expr, variable: str, kind: str) -> tuple[Operator, int]:
    from hpeval.core.summation.dfinite.equations import equation_of

    try:
        result = equation_of(expr, variable, discrete=kind == "S")
    except UnsupportedError:
        if kind != "S" or not is_rounded(expr, [variable]):
            raise
        from hpeval.core.summation.definite import summation

        # As a sum of one term, it is split into the residue classes of its floors.
        result = summation(expr, fresh_index(expr.free_symbols | {variable}), 0, 0, variable)
    limits = (c for c in result.conditions if c.relation != "!=" or kind == "S")
    if doubts := [*result.assumptions, *limits]:
        raise UnsupportedError(f"the equation of {expr} is known only assuming {doubts[0]}")
    operator = LinearEquation(kind, "", variable, result.coefficients).operator()
    if result.rhs != ZERO:
        left, proven = recurrence_of(result.rhs, variable, result.valid_from or 0)
        operator, result = left * operator, replace(result, valid_from=proven)
    normal = operator.normalize()
    if kind == "D":
        return normal, 0
    removed = operator.leading_coefficient() / normal.leading_coefficient()
    zeros = integer_zeros(removed.numer() * removed.denom(), variable)
    return normal, max([result.valid_from or 0, *(n + 1 for n in zeros)])


def _hypergeometric_recurrence(expr: Expr, algebra: OreAlgebra) -> tuple[Operator, int] | None:
    name = algebra.generator.variable
    region = Region.beyond(name)
    try:
        form = Reader(region).form(expr)
    except NotHypergeometric:
        return None
    ratios = [reduced(term_ratio(kernel, factor, name)) for kernel, factor in form]
    zeros = [n + 1 for ratio in ratios for n in integer_zeros(ratio.numer() * ratio.denom(), name)]
    return algebra(1).lclm(*(algebra.gen() - ratio for ratio in ratios)), max([region.horizon(name), *zeros])


def constant_recurrence(expr: Expr, algebra: OreAlgebra) -> Operator | None:
    """One with constant coefficients that holds at every integer, for sums and products of powers, waves and the like.

    >>> constant_recurrence(Symbol("n") * 2 ** Symbol("n"), OreAlgebra("Sn"))
    Sn^2 - 4*Sn + 4
    """
    shift, name = algebra.gen(), algebra.generator.variable
    match expr:
        case _ if name not in expr.free_symbols:
            return shift - 1
        case Symbol():
            return (shift - 1) ** 2
        case Add(parts) | Mul(parts):
            operators = [operator for part in parts if (operator := constant_recurrence(part, algebra))]
            close = Operator.lclm if isinstance(expr, Add) else Operator.symmetric_product
            return reduce(close, operators) if len(operators) == len(parts) else None
        case Pow(base, Number(times)) if times.q == 1 and times > 0:
            return (operator := constant_recurrence(base, algebra)) and operator.symmetric_power(int(times))
        case Pow(Pow(base, exponent), Number(times)) if times.q == 1:
            return constant_recurrence(base ** (exponent * times), algebra)
        case Pow(base, exponent) if name not in base.free_symbols and (slope := _slope(exponent, name)):
            return shift - exact(base**slope) if exact(base) else None
        case Call("exp", (exponent,)):
            return constant_recurrence(Symbol("e") ** exponent, algebra)
        case Call("fibonacci", (index,)) if _slope(index, name) and exact(index).denominator.is_one():
            return (shift**2 - shift - 1).annihilator_of_composition(exact(index))
        case Call("sin" | "cos" | "sinh" | "cosh" as function, (angle,)) if slope := _slope(angle, name):
            return shift**2 - shift * (2 * exact(call("cos" + function[3:], slope))) + 1
    return None


def _slope(expr: Expr, name: str) -> Expr | None:
    """The a of a*n + b."""
    slope = (value := exact(expr)).derivative(name).to_expr()
    rest = (value - exact(slope * Symbol(name))).to_expr()
    return slope if name not in free_symbols(slope, rest) else None
