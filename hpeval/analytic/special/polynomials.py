"""Hermite functions at large arguments, and hypergeometric series that end, written as finite sums."""

from flint import fmpq

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import natural
from hpeval.analytic.handlers import by_formula
from hpeval.analytic.special.arguments import are_real, real
from hpeval.analytic.special.asymptotic import large_u
from hpeval.analytic.special.hypergeometric import last_nonzero
from hpeval.analytic.special.partial_sums import series
from hpeval.syntax import VARIABLE_PLACES, Call, Expr, List


def hermite(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    """Far to the right, and at a degree that is no natural number, the two 1F1 of the definition would cancel."""
    n, x = map(simplified, args)
    large = large_u(evaluator, -n / 2, fmpq(1, 2), x**2, precision) if natural(n) is None else None
    if large and rough_value(evaluator, x, precision).real.sign > 0:
        return real((2 * x) ** n * large, are_real(evaluator, (n, x), precision))
    return None


def with_polynomials_expanded(expr: Expr) -> Expr:
    """The expression with each series that ends written as a finite sum, so that its exact value can be found."""
    if isinstance(expr, Call) and expr.name in VARIABLE_PLACES:
        return expr
    match expr := expr.map_children(with_polynomials_expanded):
        case Call("hyper", (List(upper), List(lower), z)) if (degree := last_nonzero(upper)) is not None:
            return series(upper, lower, z, degree)
        case Call(_, (_, _, *_)) if expr.record.equation and (equal := by_formula(expr)):
            return with_polynomials_expanded(equal)
    return expr
