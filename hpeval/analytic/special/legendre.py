"""The associated Legendre functions at the ends -1 and 1, and where a term of their formulas drops out."""

from functools import partial

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import natural
from hpeval.analytic.handlers import by_formula
from hpeval.analytic.special.arguments import are_real, filled, real
from hpeval.errors import InputError
from hpeval.syntax import MINUS_ONE, ONE, Call, Expr

# Euler's transformation of the definition, whose series ends if n + m is a natural number.
_BY_EULER = "(sqrt(1 - z)*sqrt(1 + z)/2)^(-m)*regularized_hyper([1 - m + n, -m - n], [1 - m], (1 - z)/2)"


def _of_type(evaluator: Evaluator, expr: Call, precision: int) -> Expr:
    n, m, z, kind = expr.args
    if (value := by_formula(expr)) is None:
        raise InputError(f"the type of {expr.name} must be 2 or 3, not {kind}.")
    if evaluator.integer(kind) == 2:
        return value
    if z == ONE:
        return Call(expr.name, (n, m, z))
    is_real = (
        are_real(evaluator, (n, m, z), precision) and rough_value(evaluator, z - 1, precision).real.sign > 0
    )
    return real(value, is_real and (expr.name == "legenp" or evaluator.integer(m) is not None))


def _ferrers(name: str, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    expr = Call(name, tuple(map(simplified, args)))
    if len(args) == 4:
        return _of_type(evaluator, expr, precision)
    n, m, z = expr.args
    if name == "legenp":
        is_zero_at_end = natural(n + m) is not None or natural(m - n - 1) is not None
        if z == MINUS_ONE and is_zero_at_end and rough_value(evaluator, m, precision).real.sign < 0:
            return filled(_BY_EULER, n=n, m=m, z=z)
        return None
    if z in (ONE, MINUS_ONE) or (
        natural(simplified(-n - m - 1)) is not None and evaluator.integer(m + ONE / 2) is None
    ):
        raise InputError(f"{expr} is infinite or undefined.")
    return filled(expr.record.definition, n=n, m=m, z=z)


legenp, legenq = partial(_ferrers, "legenp"), partial(_ferrers, "legenq")
