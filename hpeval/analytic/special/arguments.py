"""Proven facts about an argument, which choose the identity or the path: its quadrant, its size, its exact value."""

from collections.abc import Iterable
from math import inf
from typing import Any

from hpeval.analytic.algebraic.numbers import Algebraic, Gaussian
from hpeval.analytic.algebraic.recognition import as_point, simplified
from hpeval.analytic.elementary import arguments
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Indeterminate
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import IMAGINARY_UNIT, VARIABLE_PLACES, Call, Expr, List, Operand, formula


def are_real(evaluator: Evaluator, exprs: Iterable[Expr], precision: int) -> bool:
    return all(rough_value(evaluator, expr, precision).imag.is_zero for expr in exprs)


def imaginary_sign(evaluator: Evaluator, z: Expr, precision: int) -> int:
    """1, 0 or -1. Raises Indeterminate if z may lie on either side of the real axis."""
    part = rough_value(evaluator, z, precision).imag
    if not (part.sign or part.is_zero):
        if isinstance(point := as_point(z), Gaussian | Algebraic):
            with arb_precision(64):
                if point.ball().imag.is_zero():
                    return 0
        part = evaluator.value(z, precision).imag
    if not (part.sign or part.is_zero):
        raise Indeterminate("an argument cannot be told from a point of a branch cut")
    return part.sign


def quadrant(evaluator: Evaluator, z: Expr, precision: int) -> tuple[int, int] | None:
    """The signs of the real and the imaginary part, if both can be told."""
    try:
        across = imaginary_sign(evaluator, IMAGINARY_UNIT * z, precision)
        return across, imaginary_sign(evaluator, z, precision)
    except Indeterminate:
        return None


def real(expr: Expr, is_real: bool = True) -> Expr:
    """The expression, without the imaginary part that rounding gives it although it `is_real`."""
    return Call("real_part", (expr,)) if is_real else expr


def real_where_known(evaluator: Evaluator, expr: Call, value: Expr, precision: int) -> Expr:
    """A formula for the call, as a real number if the call's record says that it is one."""
    low, high = expr.record.real_on or (inf, -inf)
    ends = ((end, side) for end, side in ((low, 1), (high, -1)) if side * end != -inf)
    is_real = low < high and are_real(evaluator, expr.args, precision)
    inside = (
        rough_value(evaluator, expr.args[-1] - int(end), precision).real.sign == side for end, side in ends
    )
    return real(value, is_real and all(inside))


def filled(text: str, **letters: Operand) -> Expr:
    """A formula at these values, with each Gaussian rational argument in its plain form, so that poles show."""

    def plain(expr: Expr) -> Expr:
        if isinstance(expr, Call) and expr.name in VARIABLE_PLACES:
            return expr
        expr = expr.map_children(plain)
        if not isinstance(expr, Call | List):
            return expr
        return expr.map_children(lambda x: x if isinstance(x, List) else simplified(x))

    return plain(formula(text).substitute(letters))


def real_part(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    return Task(arguments.real_part, evaluator.enclose(args[0], precision), bits=precision)


def algebraic(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """The number whose expression `Algebraic.expr` made."""
    *polynomial, place = (evaluator.integer(each) or 0 for each in (*args[0].children, args[1]))
    return arithmetic.constant(Algebraic(tuple(polynomial), place).enclosure(precision))
