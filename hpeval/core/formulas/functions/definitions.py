"""A call in terms of other functions, for the symbolic commands."""

from collections.abc import Collection
from contextlib import suppress

from hpeval.core.fields.field import NotRational, rational
from hpeval.core.formulas.functions.hypergeometric import Meijer, pole_order, regularized
from hpeval.errors import UnsupportedError
from hpeval.functions.record import DEFINITION
from hpeval.syntax import Call, Expr, List, add, instance


def _plain(expr: Expr) -> Expr:
    with suppress(NotRational):
        return rational(expr).to_expr()
    return expr


def _may_be_pole(x: Expr, integers: Collection[str]) -> bool:
    """Whether it may be a pole of gamma for some of the natural values of these symbols."""
    if not (names := x.free_symbols) or not names.issubset(integers):
        return False
    with suppress(NotRational):
        form = rational(x)
        is_rising = form.denom().is_number() and min(form.numerator.coeffs()) > 0
        return not (is_rising and form.substitute(dict.fromkeys(names, 0)).as_number() > 0)
    return True


def _by_slater(expr: Call, integers: Collection[str]) -> Expr:
    g = Meijer.of(expr)
    g = g.inverted() if g.excess < 0 else g
    gaps = [_plain(b - other) for j, b in enumerate(g.b_above) for k, other in enumerate(g.b_above) if j != k]
    if g.has_two_pieces or any(pole_order(gap) is not None or _may_be_pole(gap, integers) for gap in gaps):
        raise UnsupportedError(
            f"hpeval has only digits for {expr}: it is no sum of hypergeometric series on the whole plane."
        )
    return add(*map(g.simple_term, range(len(g.b_above))))


def is_case(key: str, expr: Call) -> bool:
    """Whether all that the key of a record's case lists are natural numbers in this call."""
    return all(pole_order(_plain(-instance(part, expr))) is not None for part in key.split(", "))


def definition_of(expr: Call, integers: Collection[str] = ()) -> Expr | None:
    """By the first case whose conditions are numbers that hold, or else by the definition.

    It holds for generic values of the parameters, and all natural values of the `integers`.
    """
    match expr:
        case Call("meijerg"):
            return _by_slater(expr, integers)
        case Call("regularized_hyper", (List(upper), List(lower), z)):
            upper, lower = (tuple(map(_plain, row)) for row in (upper, lower))
            if doubtful := [b for b in lower if _may_be_pole(b, integers)]:
                raise UnsupportedError(
                    f"the lower parameter {doubtful[0]} of a series may be a pole of gamma."
                )
            return regularized(upper, lower, z)
    record = expr.record
    text = next((case for key, case in record.cases.items() if is_case(key, expr)), DEFINITION)
    text = record.definition if text == DEFINITION else text
    return instance(text, expr) if text else None
