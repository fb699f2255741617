"""`limit` and `contfrac` for the evaluator. The exact work is done once, for all precisions."""

from collections.abc import Callable

from hpeval.analytic.asymptotics.expander import Setting
from hpeval.analytic.asymptotics.fractions import continued_fraction
from hpeval.analytic.asymptotics.limits import limit_of
from hpeval.analytic.asymptotics.numeric import Numeric, has_numeric
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Handler, Result
from hpeval.core.errors import Unknown
from hpeval.errors import InputError
from hpeval.syntax import INFINITY, Expr, Symbol


def _once(evaluator: Evaluator, args: tuple[Expr, ...], precision: int, find: Callable[[], Expr]) -> Result:
    if (found := evaluator.remembered.get(key := ("limit", args))) is None:
        found = evaluator.remembered[key] = find()
    return evaluator.enclose(found, precision) if has_numeric(found) else found


def limit(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    term, n, point = args
    if isinstance(term, Numeric):
        return term.enclose(evaluator, precision)
    if not isinstance(n, Symbol) or point not in (INFINITY, -INFINITY):
        raise InputError(
            "a limit is taken over the integers, as in limit(n*sin(1/n), n, oo). For x tending to a, put a + 1/n for x."
        )

    def find() -> Expr:
        try:
            return limit_of(
                Setting(evaluator, n.name), term if point == INFINITY else term.substitute({n.name: -n})
            ).expr
        except Unknown as reason:
            raise Unknown(f"the limit is not decided: {reason}") from None

    return _once(evaluator, args, precision, find)


def contfrac(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    a, b, index, first, last = args
    return _once(
        evaluator, args, precision, lambda: continued_fraction(evaluator, a, b, str(index), first, last)
    )


HANDLERS: dict[str, Handler] = {"limit": limit, "contfrac": contfrac}
