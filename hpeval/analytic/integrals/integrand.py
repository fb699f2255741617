"""An integrand as a formula in the real variable T, and the pieces of its range.

In the normal form, a power has a constant exponent, finite sums are written out, and a function is replaced by its
definition unless its record has an equation or says where it is analytic. That leaves a few functions that are not
holomorphic. Each equals a holomorphic one between the places where its real argument meets a zero or an integer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

from hpeval.analytic.exact import as_integer, exact_value
from hpeval.core.fields.field import rational
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.formulas.functions.definitions import definition_of
from hpeval.core.formulas.functions.equations import equation_of_call
from hpeval.core.formulas.functions.members import MEMBERS
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.functions import RECORDS
from hpeval.functions.record import Cut
from hpeval.syntax import (
    ONE,
    Add,
    Call,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    as_expr,
    call,
    free_symbols,
    instance,
    mul,
)
from hpeval.syntax.binders import is_infinite
from hpeval.syntax.formulas import formula

T = Symbol("_t")  # No user can type it.

NOT_HOLOMORPHIC = frozenset({"abs", "sign", "floor", "conj", "re", "im"})

MAX_WRITTEN_TERMS = 200

_HIGHEST_WRITTEN_DEGREE = 100


@dataclass(frozen=True)
class Piece:
    """The integral of `integrand` from `lower` up to `upper`, which are real or infinite.

    For messages, `place` is the user's variable as a formula in T, and `limits` has its values at ends where that
    formula has none.
    """

    integrand: Expr
    lower: Expr
    upper: Expr
    place: Expr = T
    limits: tuple[tuple[Expr, Expr], ...] = ()
    is_real: bool = False  # Whether the integrand is known to be.

    def with_end(self, side: int, point: Expr) -> Piece:
        return replace(self, lower=point) if side > 0 else replace(self, upper=point)

    def place_at(self, point: Expr) -> Expr:
        return dict(self.limits).get(point) or self.place.substitute({T.name: point})

    def moved(self, old: Expr, integrand: Expr, ends: Mapping[Expr, Expr]) -> Piece:
        """In a new variable, of which the old one is the function `old`. `ends` maps its two ends to the old ones."""
        lower, upper = ends
        limits = tuple((new, self.place_at(end)) for new, end in ends.items())
        return Piece(integrand, lower, upper, self.place.substitute({T.name: old}), limits)

    @property
    def ends(self) -> tuple[tuple[Expr, int], tuple[Expr, int]]:
        """Each with the side on which the range lies."""
        return (self.lower, 1), (self.upper, -1)


@lru_cache(maxsize=4096)
def varies(expr: Expr) -> bool:
    """Whether it has T in it, or the variable of an inner integral."""
    return any(name.startswith(T.name) for name in expr.free_symbols)


def has_inner_integral(expr: Expr) -> bool:
    return any(node.bound_parts and varies(node) for node in expr.walk())


def has_varying_index(expr: Expr) -> bool:
    calls = (node for node in expr.calls() if not node.bound_parts)
    return any(len(node.args) > 1 and any(map(varies, node.args[:-1])) for node in calls)


def replaced(expr: Expr, change: Callable[[Expr], Expr | None]) -> Expr:
    """With the outermost varying parts changed for which `change` gives a formula."""
    if not varies(expr):
        return expr
    new = change(expr)
    return expr.map_children(lambda child: replaced(child, change)) if new is None else new


def varying_cuts(node: Expr) -> Iterator[tuple[Expr, Cut]]:
    """Varying formulas, each with the values that it must avoid for this one operation to be analytic."""
    if isinstance(node, Call | Pow) and not node.bound_parts:
        yield from ((normal_form(argument), cut) for argument, cut in cuts_of(node, ()) if varies(argument))


def equation(expr: Call) -> list[Expr] | None:
    """The coefficients of the function's differential equation, at the call's last argument."""
    if (found := equation_of_call(expr)) is None:
        return None
    values = {**found[1], "z": expr.args[-1]}
    return [normal_form(formula(text).substitute(values)) for text in found[0].coefficients]


def primitive(expr: Call) -> Call | None:
    """A call with an equation whose derivative is this one, as airyai(z) is for dai(z)."""
    text = f"{expr.name}({', '.join(expr.record.parameters)})"
    names = (record.name for record in RECORDS.values() if record.derivative == text and record.equation)
    return next((Call(name, expr.args) for name in names), None)


def derivatives(expr: Call, length: int) -> list[Expr] | None:
    """The call, and the next derivatives of its function by the last argument, if formulas for them are known."""
    formulas: list[Expr] = [template := Call(expr.name, (*expr.args[:-1], Symbol("z")))]
    if text := expr.record.derivative:
        formulas.append(instance(text, template))
    while len(formulas) < length:
        from hpeval.core.summation.dfinite.equations import derivative_of

        try:
            formulas.append(derivative_of(formulas[-1], "z"))
        except HpevalError:
            return None
    return [each.substitute({"z": expr.args[-1]}) for each in formulas[:length]]


def normal_form(expr: Expr) -> Expr:
    if not varies(expr):
        return expr if (value := exact_value(expr)) is None else as_expr(value)
    if expr.bound_parts:
        assert isinstance(expr, Call)
        return _inner_integral(expr) if expr.name == "integral" else normal_form(_written(expr))
    match expr := expr.map_children(normal_form):
        case Pow(Symbol("e"), exponent):
            return call("exp", exponent)
        case Pow(Number(base), exponent) if base == 0:
            return normal_form(_power_of_zero(exponent))
        case Pow(base, exponent) if varies(exponent):
            return normal_form(call("exp", exponent * call("log", base)))
        case Pow(Call("abs", (z,)), Number(times)) if times > 0 and (times / 2).q == 1:
            return (z * call("conj", z)) ** (times / 2)  # It has no kink at a zero.
        case Call(name, args) if any(map(is_infinite, args)):
            raise UnsupportedError(f"hpeval cannot integrate {name}(...) with an infinite argument.")
        case Call("sqrt", (z,)):
            return z ** (ONE / 2)
        case Call("arg", (z,)):
            return call("im", call("log", z))
        case Call(name) if name not in NOT_HOLOMORPHIC and (other := _replacement(expr)) is not None:
            return normal_form(other)
    return expr


def _power_of_zero(z: Expr) -> Expr:
    """0^z is 1 where z = 0, and 0 where Re z > 0. Elsewhere it is undefined, and this formula divides by zero."""
    side = call("sign", call("re", z))
    at_zero = (1 - side**2) * (1 - call("sign", call("im", z)) ** 2)
    return at_zero / (at_zero + side + side**2)


def definition(expr: Call) -> Expr | None:
    """An equal formula in other functions, in normal form, if the record has one."""
    try:
        other = definition_of(expr)
    except UnsupportedError:
        return None
    return other and normal_form(other)


def _replacement(expr: Call) -> Expr | None:
    """The formula in other functions, where that is the better one to integrate."""
    record, first = expr.record, expr.args[0]
    if member := record.members.get(str(first)):
        return instance(member, expr)
    degree = first.as_integer()
    if record.start and record.has_variable and degree is not None and 0 <= degree <= _HIGHEST_WRITTEN_DEGREE:
        return _polynomial(expr, degree)
    is_described = record.equation or (record.known_cuts is not None and record.has_variable)
    return None if is_described else definition(expr)


def _polynomial(expr: Call, degree: int) -> Expr | None:
    """A member of a family of polynomials, written out if its indices are rational."""
    if not all(isinstance(index, Number) for index in expr.args[1:-1]):
        return None
    _, member = MEMBERS[expr.name]
    polynomial = member(degree, *map(rational, expr.args[1:-1]), rational("z"))
    return None if polynomial is None else polynomial.to_expr().substitute({"z": expr.args[-1]})


def _written(expr: Call) -> Expr:
    """A finite sum or product, term by term."""
    if expr.name in ("sum", "product") and not any(map(varies, expr.args[2:])):
        term, index, *bounds = expr.args
        first, last = (as_integer(exact_value(bound)) for bound in bounds)
        if first is not None and last is not None and last - first < MAX_WRITTEN_TERMS:
            terms = (term.substitute({str(index): k}) for k in range(first, last + 1))
            return add(*terms) if expr.name == "sum" else mul(*terms)
    raise UnsupportedError(
        f"in an integrand, {expr.name}(...) may depend on the variable only if it is a sum or product of up to "
        f"{MAX_WRITTEN_TERMS} terms. Integrate the terms, and sum afterwards."
    )


def _inner_integral(expr: Call) -> Expr:
    """Factors that are free of the inner variable come out. If the rest still varies, its range becomes [0, 1]."""
    body, index, *bounds = expr.args
    factors = [part for factor in body.factors for part in _exponentials(factor)]
    outer = [factor for factor in factors if str(index) not in factor.free_symbols]
    body = mul(*(factor for factor in factors if factor not in outer))
    rest: Expr = call("integral", body, index, *bounds)
    if varies(rest):
        lower, upper = map(normal_form, bounds)
        if "oo" in free_symbols(lower, upper):
            raise UnsupportedError(
                "an inner integral that depends on the outer variable must have a finite range. "
                "Do it first with `hpeval integrate`, or change its variable."
            )
        names = (f"{T.name}{j}" for j in count(1))
        inner = Symbol(next(name for name in names if name not in rest.free_symbols))
        body = body.substitute({str(index): lower + (upper - lower) * inner})
        rest = (upper - lower) * call("integral", normal_form(body), inner, 0, 1)
    return normal_form(mul(*outer)) * rest


def _exponentials(expr: Expr) -> list[Expr]:
    """exp(a + b) as exp(a) and exp(b)."""
    match expr:
        case Call("exp", (Add(terms),)):
            return [call("exp", term) for term in terms]
        case Call("exp", (Mul((Number() as times, Add(terms))),)):
            return [call("exp", times * term) for term in terms]
    return [expr]
