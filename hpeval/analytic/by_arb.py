"""Values from Arb's own functions, where those are faster than the engine or are all that there is.

Arb may fail at a degenerate parameter, and knows no exact values. So its ball is taken only if it is finite and
accurate, and does not look like an exact value, such as 0, 1/4 or a real number with an error in its imaginary part.
Otherwise the engine is asked, and it also reports what is undefined.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import thread_time
from typing import Any

from flint import acb, arb

from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.enclosures import ARB_CONSTANTS, arb_function, enclose
from hpeval.errors import InputError
from hpeval.functions import RECORDS
from hpeval.functions.record import NoValue
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import INFINITY, Call, Expr, List, Number, Symbol
from hpeval.syntax.binders import is_infinite

METHOD_VARIABLE = "HPEVAL_METHOD"
METHODS = ("auto", "arb", "engine")

_GUARD_BITS = 24
_COMPUTED_OVER_RATIONAL = 16  # At a computed point the engine needs many steps, and so wins later.
_SHORT_BITS = 48  # A ball that holds a number of so few bits may stand for an exact value.
_LEAST_BITS, _EAGER_BITS = 128, 2**15  # A call that may take long becomes a task, after a short trial.
_MOST_LOST_BITS, _SEARCH_SECONDS = 2**16, 0.1  # For cancellation inside Arb.
_BLIND_SECONDS = 0.005  # For a ball that is not finite: mostly a pole, which no precision removes.
_NUMERICAL_FAILURES = (NoValue, ArithmeticError, ValueError)


def chosen_method() -> str:
    """The method that the environment asks for."""
    if (method := os.environ.get(METHOD_VARIABLE) or "auto") not in METHODS:
        raise InputError(f"{METHOD_VARIABLE} must be auto, arb or engine, not {method[:40]!r}.")
    return method


def _crossover(expr: Call, method: str) -> float:
    """The precision up to which Arb serves. A record's number is for rational arguments."""
    limit = expr.record.arb_bits
    if method == "arb":
        return inf
    if callable(limit):
        return limit(*expr.args)
    is_rational = all(isinstance(node, Number | List) for node in List(expr.args).walk())
    return limit * (1 if is_rational else _COMPUTED_OVER_RATIONAL)


def _may_be_exact(value: acb) -> bool:
    def holds_short_number(part: arb) -> bool:
        mantissa, exponent = part.mid().man_exp()
        if (excess := mantissa.bit_length() - _SHORT_BITS) <= 0 or part.contains(0):
            return True
        nearest = (mantissa + (1 << excess - 1)) >> excess
        return bool(part.contains(arb((nearest, exponent + excess))))

    return any(not part.is_exact() and holds_short_number(part) for part in (value.real, value.imag))


def _accurate(compute: Callable[[int], acb], bits: int) -> tuple[acb, int] | None:
    """A ball with so many bits of relative accuracy, and the bits that it lost; or None if it is slow to come."""
    extra, started = _GUARD_BITS, thread_time()
    while extra <= _MOST_LOST_BITS:
        try:
            value = compute(bits + extra)
        except (*_NUMERICAL_FAILURES, Indeterminate):
            return None
        accuracy = value.rel_accuracy_bits() if value.is_finite() else 0
        if accuracy >= bits:
            return value, extra
        is_near = accuracy > 8  # The loss is then known, and one more attempt is likely to do.
        allowed = _SEARCH_SECONDS if value.is_finite() else _BLIND_SECONDS
        if thread_time() - started > allowed and not (is_near and extra == _GUARD_BITS):
            break
        extra += bits - accuracy + _GUARD_BITS if is_near else bits + 2 * extra
    return None


def whole_formula(expr: Expr, bits: int, method: str) -> tuple[Enclosure, frozenset[str]] | None:
    """A formula in functions and classical constants, with no task at all; and the names of its functions."""
    calls = list(expr.calls())

    def is_for_arb(node: Expr) -> bool:
        match node:
            case Call(name, args):
                return (name, len(args)) in RECORDS and bits <= _crossover(node, method)
            case Symbol(name):
                return name in ARB_CONSTANTS and node != INFINITY
            case List():
                return any(node in call.args and "[" in call.record.signature for call in calls)
        return True

    def compute(precision: int) -> acb:
        with arb_precision(precision):
            return enclose(expr, {})

    if not calls or bits > _EAGER_BITS or not all(map(is_for_arb, expr.walk())):
        return None
    if not (found := _accurate(compute, bits)) or _may_be_exact(found[0]):
        return None
    return from_arb(found[0]), frozenset(call.name for call in calls)


def preferred_call(evaluator: Any, expr: Call, precision: int) -> Task[Any] | None:
    """The task for one call, if Arb is the better way to it."""
    record = expr.record
    is_formula = record.exact and record.definition  # A root or a factorial: the engine has exact rules.
    if (expr.name, len(expr.args)) not in RECORDS or is_formula or not arb_function(record):
        return None
    if any(map(is_infinite, expr.args)) or precision > (crossover := _crossover(expr, evaluator.method)):
        return None
    declined = evaluator.remembered.setdefault("declined by Arb", set())

    def compute(bits: int) -> acb:
        return _called(expr.name, _arguments(expr, lambda argument: evaluator.value(argument, bits)), bits)

    bits = _LEAST_BITS if precision > _EAGER_BITS and crossover == inf else max(precision, _LEAST_BITS)
    if expr in declined or not (found := _accurate(compute, bits)) or _may_be_exact(found[0]):
        declined.add(expr)
        return None
    if bits < precision:
        return in_arb(evaluator, expr, precision + found[1])
    evaluator.by_arb.add((expr.name, precision))
    return arithmetic.constant(from_arb(found[0]))


def in_arb(evaluator: Any, expr: Call, precision: int) -> Task[Any]:
    """The record's enclosure, as a task."""
    evaluator.by_arb.add((expr.name, precision))
    balls = _arguments(expr, lambda argument: evaluator.enclose(argument, precision))
    cost = max(100, precision / 4) * product_seconds(precision)  # As for gamma; others differ widely.
    return Task(_arb_value, expr.name, balls, precision, cost=cost, bits=precision, is_whole=True)


def _arguments(expr: Call, enclosed: Callable[[Expr], Any]) -> tuple[Any, ...]:
    def each(argument: Expr) -> Any:
        is_list = isinstance(argument, List) and "[" in expr.record.signature
        return tuple(map(each, argument.children)) if is_list else enclosed(argument)

    return tuple(map(each, expr.args))


def _called(name: str, arguments: tuple[Any, ...], precision: int) -> acb:
    def converted(argument: Any) -> Any:
        return to_acb(argument) if isinstance(argument, Enclosure) else list(map(converted, argument))

    function = arb_function(RECORDS[name, len(arguments)])
    assert function is not None
    with arb_precision(precision):
        return acb(function(*map(converted, arguments)))


def _arb_value(name: str, arguments: tuple[Any, ...], precision: int) -> Enclosure:
    with suppress(NoValue):
        if (value := _called(name, arguments, precision)).is_finite():
            return from_arb(value)
    raise Indeterminate(f"an argument of {name} cannot be told from a singular point")
