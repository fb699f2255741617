"""Definite integrals, with every digit proven. docs/integrals.md has the method.

`ranges`, `folding`, `substitutions` and `pieces` turn an integral into real ranges inside which the integrand is
analytic, with the places that `crossings` finds, and `plans` adds up their values. `ends` decides convergence, from
the germs of `expander`. `routes` sends each piece to the formulas of `by_parts` or `fourier`, to `antiderivative`,
with the equation from `closure`, or to `quadrature`, with the balls of `enclosure`, `cancellation` and `indices`.
"""

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Handler, Result
from hpeval.analytic.integrals.plans import Integral
from hpeval.errors import InputError
from hpeval.syntax import Expr, Symbol


def integral(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    """integral(f, t, a, b), along the straight line from a to b, with the principal branches in f.

    Either end may be infinite. The integral must converge on each side of every singular point.

    >>> import hpeval
    >>> hpeval.compute("integral(log(t)/sqrt(1 - t^2), t, 0, 1)", digits=20)
    -1.08879304515180106525
    """
    body, variable, first, last = args
    if not isinstance(variable, Symbol):
        raise InputError(f"{variable} is not a variable. Write integral(f, t, a, b).")
    if (key := (Integral, args)) not in evaluator.remembered:
        evaluator.remembered[key] = Integral(evaluator, body, variable.name, first, last)
    return evaluator.remembered[key].value(evaluator, precision)


HANDLERS: dict[str, Handler] = {"integral": integral}
