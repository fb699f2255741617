"""Find how a call is evaluated, from its record. Each handler's module is imported when it is first needed."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from math import inf
from typing import Any

from hpeval.analytic.by_arb import preferred_call
from hpeval.analytic.exact import natural
from hpeval.functions import RECORDS
from hpeval.functions.record import DEFINITION
from hpeval.splitting.tasks import Task
from hpeval.syntax import INFINITY, Call, Expr, List, instance

Result = Task[Any] | Expr  # The task that encloses a value, or an equal expression.
Handler = Callable[[Any, tuple[Expr, ...], int], Result]  # Of an evaluator, the arguments and a precision.

# The modules for the calls that occur only in identities and recipes, and have no records.
_INTERNAL = {
    "power": "elementary.powers",
    "brent_mcmillan": "constants.euler",
    "sweeney": "constants.euler",
    "khinchin_by_arb": "constants.khinchin",
    "khinchin_by_zeta": "constants.khinchin",
    "algebraic": "special.arguments",
    "real_part": "special.arguments",
    "hurwitz": "special.hurwitz",
    "scaled_u": "special.asymptotic",
    "continued": "ode.boundary",
    "divergent_part": "ode.boundary",
    "linear_solution": "ode.boundary",
    "ode": "entries",
    "recurrence": "entries",
}
_ENDS = {INFINITY: inf, -INFINITY: -inf}


def by_formula(expr: Call) -> Expr | None:
    """The call in terms of other functions: by the first of its record's cases that applies, or its definition."""
    record, text = expr.record, DEFINITION
    for conditions, case in record.cases.items():
        if all(natural(instance(part, expr)) is not None for part in conditions.split(", ")):
            text = case
            break
    text = record.definition if text == DEFINITION else text
    return instance(text, expr) if text else None


def find_handler(name: str) -> Handler:
    return partial(_evaluated, name)


def _evaluated(name: str, evaluator: Any, args: tuple[Expr, ...], precision: int) -> Result:
    result = _by_first_method(evaluator, Call(name, args), precision)
    if isinstance(result, Expr) and (name, len(args)) in RECORDS:
        _require_defined(evaluator, args, set(result.walk()), precision)
    return result


def _require_defined(evaluator: Any, args: tuple[Expr, ...], kept: set[Expr], precision: int) -> None:
    """A formula may leave an argument out, as that of expint(n, oo) does. It must have a value all the same."""
    for argument in args:
        if isinstance(argument, List):
            _require_defined(evaluator, argument.items, kept, precision)
        elif not (argument in kept or argument in _ENDS or evaluator.exact(argument) is not None):
            import_module("hpeval.analytic.elementary.arguments").rough_value(evaluator, argument, precision)


def _by_first_method(evaluator: Any, expr: Call, precision: int) -> Result:
    name, args, record = expr.name, expr.args, expr.record
    is_limit = args and args[-1] in _ENDS and not any(argument in _ENDS for argument in args[:-1])
    if is_limit and (limit := record.value(_ENDS[args[-1]])):
        return instance(limit, expr)
    if evaluator.method != "engine" and (task := preferred_call(evaluator, expr, precision)):
        return task
    if module := record.handler or _INTERNAL.get(name):
        handler = getattr(import_module(f"hpeval.analytic.{module}"), name)
        if (result := handler(evaluator, args, precision)) is not None:
            return result
    if not record.equation and (equal := by_formula(expr)):
        return equal
    return import_module("hpeval.analytic.special.tabulated").from_record(evaluator, expr, precision)
