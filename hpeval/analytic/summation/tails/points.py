"""A term as a function of balls or of power series, by the enclosures, cuts and definitions in the records."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import add, methodcaller, mul
from typing import Any

from flint import acb, acb_series

from hpeval.analytic.exact import as_integer, exact_value
from hpeval.analytic.special.q_functions import MAX_Q_TERMS
from hpeval.bigint.arb import NOT_FINITE, touches
from hpeval.enclosures import arb_function, enclose
from hpeval.errors import UnsupportedError
from hpeval.functions.record import Function as Record
from hpeval.functions.record import NoValue
from hpeval.syntax import Add, Call, Expr, Mul, Number, Pow, Symbol, instance
from hpeval.syntax.formulas import formula

Function = Callable[[Any], Any]


def is_integer(expr: Expr, index: str) -> bool:
    """Whether it is plainly an integer at every integer."""
    match expr:
        case Add(parts) | Mul(parts):
            return all(is_integer(part, index) for part in parts)
        case Pow(base, Number(times)):
            return times.q == 1 and times >= 0 and is_integer(base, index)
    return expr == Symbol(index) or expr.as_integer() is not None


def reflected(expr: Call, index: str) -> Expr | None:
    """The record's reflection, where an integer as the first argument puts gamma at a pole in the definition."""
    record, first = expr.record, expr.args[0]
    if record.reflection and index not in first.free_symbols and is_integer(expr.args[1], index):
        whole = as_integer(exact_value(first))
        if whole is not None and whole < int(expr.name == "pochhammer"):
            return instance(record.reflection, expr)
    return None


def _q_pochhammer(a: acb, q: acb) -> Function:
    """(a; q)_n as a function of the integer n. It keeps its values, so that each costs one factor."""
    rising, falling = [acb(1)], [acb(1)]

    def value(n: acb) -> acb:
        if (count := n.unique_fmpz()) is None or abs(count) > MAX_Q_TERMS:
            raise UnsupportedError(f"qpochhammer in a term has a limit of {MAX_Q_TERMS:,} factors.")
        while len(rising) <= count:
            rising.append(rising[-1] * (1 - a * q ** (len(rising) - 1)))
        while len(falling) <= -count:
            falling.append(falling[-1] / (1 - a / q ** len(falling)))
        return rising[int(count)] if count >= 0 else falling[-int(count)]

    return value


def _at_point(record: Record) -> Callable[..., acb] | None:
    """A floor is not finite at a jump, which no precision would resolve."""
    if (function := arb_function(record)) is None:
        return None
    if record.name == "floor":
        return lambda x: step if (step := function(x)).is_exact() else NOT_FINITE
    return function


def _on_series(record: Record) -> Function | None:
    return methodcaller(record.name) if hasattr(acb_series, record.name) else None


def _on_disc(record: Record) -> Function | None:
    """For the same functions. Arb's balls are not finite at poles, so only the cuts are checked."""
    if (function := _on_series(record)) is None:
        return None
    cuts = [(formula(text), cut) for text, cut in (record.known_cuts or {}).items() if cut.segments]

    def value(x: acb) -> acb:
        is_on_cut = any(touches(enclose(part, {record.parameters[0]: x}), cut) for part, cut in cuts)
        return NOT_FINITE if is_on_cut else function(x)

    return value


def _has_series(term: Expr, index: str) -> bool:
    if isinstance(term, Call) and index in term.free_symbols:
        if len(term.args) > 1:
            return False
        if not _on_series(record := term.record):
            return bool(record.definition) and _has_series(instance(record.definition, term), index)
    return index not in term.free_symbols or all(_has_series(child, index) for child in term.children)


def call_value(expr: Call, balls: Mapping[Expr, acb]) -> acb:
    """The value of a call, from the balls of its arguments."""
    if function := _at_point(expr.record):
        return _guarded(function, *(balls[argument] for argument in expr.args))
    names = {argument: Symbol(f"_{place}") for place, argument in enumerate(expr.args)}
    return enclose(expr.map_children(names.__getitem__), {names[z].name: balls[z] for z in names})


def at_points(term: Expr, index: str, constant: Callable[[Expr], acb]) -> Function:
    """The term's values. A ball that is not finite shows a pole, or a point that Arb cannot tell from one.

    >>> at_points(1 / (Symbol("k") + 1), "k", lambda number: acb(exact_value(number)))(acb(3))
    0.250000000000000
    """
    return _compiled(term, index, constant, _at_point, pow)


def on_discs(term: Expr, index: str, constant: Callable[[Expr], acb]) -> tuple[Function, Function] | None:
    """The term on balls, where a finite value proves it analytic, and on series. None if Arb lacks a series."""
    if not _has_series(term, index):
        return None
    return (
        _compiled(term, index, constant, _on_disc, lambda x, y: (x.log(analytic=True) * y).exp()),
        _compiled(term, index, constant, _on_series, lambda x, y: (y * x.log()).exp()),
    )


def _guarded(function: Callable[..., Any], *args: Any) -> Any:
    """A bounded function of an undefined value must not come out finite."""
    if any(isinstance(x, acb) and not x.is_finite() for x in args):
        return NOT_FINITE
    try:
        return function(*args)
    except NoValue:
        return NOT_FINITE


def _compiled(
    term: Expr,
    index: str,
    constant: Callable[[Expr], acb],
    form: Callable[[Record], Any],
    power: Callable[..., Any],
) -> Function:
    """`form` gives the function of a record, or None where its definition is to serve."""

    def build(expr: Expr) -> Function:
        if index not in expr.free_symbols:
            value = constant(expr)
            return lambda k: value
        match expr:
            case Symbol():
                return lambda k: k
            case Add(parts) | Mul(parts):
                operation, functions = add if isinstance(expr, Add) else mul, [*map(build, parts)]
                return lambda k: reduce(operation, [function(k) for function in functions])
            case Pow(base, exponent) if times := as_integer(exact_value(exponent)):
                inner = build(base)
                return (lambda k: inner(k) ** times) if times > 0 else lambda k: 1 / inner(k) ** -times
            case Pow(base, exponent):
                function, functions = power, [build(base), build(exponent)]
            case Call("binomial") if other := reflected(expr, index):
                return build(other)
            case Call("qpochhammer", (a, q, n)):
                function, functions = _q_pochhammer(constant(a), constant(q)), [build(n)]
            case _:
                assert isinstance(expr, Call)
                if (function := form(record := expr.record)) is None:
                    return build(instance(record.definition, expr))
                functions = [*map(build, expr.args)]
        return lambda k: _guarded(function, *(each(k) for each in functions))

    return build(term)
