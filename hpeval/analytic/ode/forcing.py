"""The right side of an equation near the point of its initial values, where it must be a power series."""

from collections.abc import Callable
from dataclasses import replace

from hpeval.analytic.exact import exact_value
from hpeval.analytic.ode.numbers import simplified
from hpeval.core.equation import LinearEquation
from hpeval.core.function_table import lookup
from hpeval.syntax import (
    ZERO,
    Add,
    Call,
    Expr,
    Mul,
    Pow,
    Symbol,
    add,
    children,
    free_symbols,
    mul,
    parse,
    substitute,
    walk,
)

IsNonzero = Callable[[Expr], bool]

_FAMILIES = ("legendre", "chebyshevt", "laguerre", "jacobi")


def _is_natural(expr: Expr) -> bool:
    value = exact_value(expr)
    return value is not None and value.q == 1 and value >= 0


def _is_polynomial(expr: Expr, variable: str) -> bool:
    moving = (node for node in walk(expr) if variable in free_symbols(node))
    return all(
        isinstance(node, Symbol | Add | Mul) or (isinstance(node, Pow) and _is_natural(node.exponent))
        for node in moving
    )


def without_poles(equation: LinearEquation, point: Expr) -> LinearEquation:
    """The equation times the right side's denominators that vanish at the point: x y' = sin(x), for sin(x)/x."""

    def is_pole(factor: Expr) -> bool:
        if not (
            isinstance(factor, Pow)
            and _is_natural(-factor.exponent)
            and _is_polynomial(factor.base, equation.variable)
        ):
            return False
        return simplified(substitute(factor.base, {equation.variable: point})) == ZERO

    terms = [
        children(term) if isinstance(term, Mul) else (term,)
        for term in (children(equation.rhs) if isinstance(equation.rhs, Add) else (equation.rhs,))
    ]
    poles = [[factor for factor in term if is_pole(factor)] for term in terms]
    divisors = [
        mul(*(pole.base**-pole.exponent for pole in group if isinstance(pole, Pow))) for group in poles
    ]
    if not any(poles):
        return equation
    rhs = add(
        *(
            mul(*(factor for factor in term if factor not in poles[j]), *divisors[:j], *divisors[j + 1 :])
            for j, term in enumerate(terms)
        )
    )
    return replace(equation, coefficients=tuple(mul(c, *divisors) for c in equation.coefficients), rhs=rhs)


def is_analytic(expr: Expr, variable: str, point: Expr, is_nonzero: IsNonzero) -> bool:
    """Whether every part of the expression is plainly analytic at the point."""

    def at_point(part: Expr) -> Expr:
        return simplified(substitute(part, {variable: point}))

    if variable not in free_symbols(expr):
        return True
    if not all(is_analytic(child, variable, point, is_nonzero) for child in children(expr)):
        return False
    match expr:
        case Pow(base, exponent):
            return _is_natural(exponent) or is_nonzero(at_point(base))
        case Call(name, args) if found := lookup(expr):
            (function, parameters), argument = found, at_point(args[-1])
            leading = substitute(parse(function.coefficients[-1]), {**parameters, "x": argument})
            if is_nonzero(leading) or (name in _FAMILIES and _is_natural(args[0])):
                return True
            starts = [(substitute(parse(exponent), parameters), log) for exponent, log, _ in function.local]
            is_series = all(_is_natural(exponent) and not log for exponent, log in starts)
            return bool(starts) and is_series and argument == parse(function.point)
    return not isinstance(expr, Call)
