"""The first Taylor coefficients of a formula, by arithmetic on truncated Laurent series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from math import factorial

from flint import fmpq

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import rational
from hpeval.core.formulas.constants import Constant, exact, is_zero, plain
from hpeval.core.formulas.functions.cuts import has_branch_point, moving_cuts
from hpeval.core.formulas.functions.enclosures import enclosure
from hpeval.core.formulas.functions.equations import equation_of_call
from hpeval.core.formulas.regions.atoms import parts as real_and_imaginary
from hpeval.core.formulas.regions.singularities import Singularity
from hpeval.core.holonomic.power_series import series_composition, series_product
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions.record import Equation
from hpeval.syntax import Add, Call, Expr, Mul, Pow, Symbol, call, parse
from hpeval.syntax.binders import is_infinite
from hpeval.syntax.indices import fresh_index

MAX_CANCELLED_TERMS = 256


class _TooShort(Exception):
    """All the coefficients that were kept of a divisor are zero."""


@dataclass(frozen=True)
class _Laurent:
    """t^lowest times the series that begins with `values`."""

    lowest: int
    values: list[Constant]

    def window(self, first: int, stop: int) -> list[Constant]:
        if stop > self.lowest + len(self.values):
            raise _TooShort
        return [self.values[n - self.lowest] if n >= self.lowest else fmpq(0) for n in range(first, stop)]

    def __add__(self, other: _Laurent) -> _Laurent:
        first, stop = min(self.lowest, other.lowest), min(x.lowest + len(x.values) for x in (self, other))
        return _Laurent(
            first, [plain(a + b) for a, b in zip(self.window(first, stop), other.window(first, stop))]
        )

    def __mul__(self, other: _Laurent) -> _Laurent:
        return _Laurent(self.lowest + other.lowest, series_product(self.values, other.values))

    def power(self, exponent: Constant) -> _Laurent:
        """By J. C. P. Miller's recurrence, which comes from f p' = exponent f' p."""
        skipped = next((k for k, value in enumerate(self.values) if not is_zero(value)), None)
        if skipped is None:
            raise _TooShort
        values, order = self.values[skipped:], self.lowest + skipped
        if order and rational(exponent).as_integer() is None:
            raise Undefined("a branch point.")
        result = [plain(exact(rational(values[0]).to_expr() ** rational(exponent).to_expr()))]
        for n in range(1, len(values)):
            total = sum((exponent * k - n + k) * values[k] * result[n - k] for k in range(1, n + 1))
            result.append(plain(total / (n * values[0])))
        return _Laurent(order and order * int(exponent), result)

    def regular(self, stop: int | None = None) -> list[Constant]:
        if not all(map(is_zero, self.window(self.lowest, 0))):
            raise Undefined("a pole.")
        return self.window(0, max(self.lowest + len(self.values), 1) if stop is None else stop)


def taylor_source(expr: Expr, variable: str, point: Constant) -> Callable[[int], Constant]:
    """The coefficient of (x - point)^n, as a function of n.

    An argument may lie on a cut if it stays there for real x - point. The series is then that along this line.
    """
    known: list[Constant] = []

    def coefficient(index: int) -> Constant:
        nonlocal known
        if index < 0:
            return fmpq(0)
        if not known:
            _require_no_crossing(expr, variable, point)
        if index >= len(values := known):
            known = values = _coefficients(expr, variable, point, max(index + 1, 2 * len(values)))
        return values[index]

    return coefficient


def _require_no_crossing(expr: Expr, variable: str, point: Constant) -> None:
    """Branch points are left to the expansion, which can tell the apparent ones."""
    moved = {variable: Symbol(variable) + rational(point).to_expr()}
    for argument, cut in dict.fromkeys(moving_cuts(expr, variable)):
        if cut.segments and real_and_imaginary(argument.substitute(moved))[1]:
            center = rational(_coefficients(argument, variable, point, 1)[0]).to_expr()
            if center.is_constant and not any(is_zero(exact(center - end)) for end in cut.points):
                ball = enclosure(center)
                if ball is None or not Singularity(argument, cut).is_avoided_by(ball):
                    raise InputError(
                        f"in {expr}, {argument} leaves a branch cut at {variable} = {point}. Start at another point."
                    )


def _coefficients(expr: Expr, variable: str, point: Constant, count: int) -> list[Constant]:
    spare = 1
    while spare <= MAX_CANCELLED_TERMS:
        try:
            return _Expander(variable, point, count + spare).series(expr).regular(count)
        except _TooShort:
            spare *= 4
        except Undefined:
            raise InputError(
                f"{expr} is not built from power series at {variable} = {point}. Start at another point."
            ) from None
    raise UnsupportedError(
        f"in {expr}, more than the limit of {MAX_CANCELLED_TERMS} terms cancel. Simplify it."
    )


class _Expander:
    def __init__(self, variable: str, point: Constant, length: int) -> None:
        self.variable, self.point, self.length = variable, point, length

    def _padded(self, *values: Constant) -> _Laurent:
        return _Laurent(0, [*values, *[fmpq(0)] * (self.length - len(values))])

    def series(self, expr: Expr) -> _Laurent:
        match expr:
            case _ if self.variable not in expr.free_symbols:
                return self._padded(plain(exact(expr)))
            case Symbol():
                return (
                    self._padded(self.point, fmpq(1))
                    if self.point
                    else _Laurent(1, self._padded(fmpq(1)).values)
                )
            case Add(parts) | Mul(parts):
                return reduce(
                    _Laurent.__add__ if isinstance(expr, Add) else _Laurent.__mul__, map(self.series, parts)
                )
            case Pow(base, exponent) if self.variable not in exponent.free_symbols:
                return self.series(base).power(plain(exact(exponent)))
            case Pow(base, exponent):
                return self.series(
                    call("exp", exponent if base == Symbol("e") else exponent * call("log", base))
                )
            case Call("tan" | "tanh" as name, (angle,)):
                return self.series(call("sin" + name[3:], angle) / call("cos" + name[3:], angle))
            case Call("sqrt", (base,)):
                return self.series(base).power(fmpq(1, 2))
            case Call("integral", (body, Symbol(t), first, last)) if (
                self.variable not in body.free_symbols - {t}
            ):
                start = expr.substitute({self.variable: rational(self.point).to_expr()})
                gains = self._gain(body, t, last) + self._padded(fmpq(-1)) * self._gain(body, t, first)
                is_empty = not any(map(is_infinite, ends := start.children[2:])) and not plain(
                    exact(ends[1] - ends[0])
                )
                return gains if is_empty else gains + self._padded(plain(exact(start)))
            case Call(_, (*others, argument)) if (entry := equation_of_call(expr)) and not any(
                self.variable in other.free_symbols for other in others
            ):
                inner = self.series(argument).regular()
                return _Laurent(0, series_composition(_outer(expr, entry, inner[0], len(inner)), inner))
        return _Laurent(0, _by_derivatives(expr, self.variable, self.point, self.length))

    def _gain(self, body: Expr, t: str, end: Expr) -> _Laurent:
        """The integral from the end's value at the point to the end."""
        if is_infinite(end) or self.variable not in end.free_symbols:
            return self._padded()
        inner = self.series(end).regular()
        slopes = _Expander(t, inner[0], self.length).series(body).regular()
        outer = [fmpq(0), *(plain(c / (n + 1)) for n, c in enumerate(slopes))]
        count = min(len(inner), len(outer))
        return _Laurent(0, series_composition(outer[:count], inner[:count]))


def _outer(
    expr: Call, entry: tuple[Equation, dict[str, Expr]], center: Constant, count: int
) -> list[Constant]:
    """The Taylor coefficients of the function that is called, at `center`."""
    from hpeval.core.holonomic.dfinite import DFinite

    (function, parameters), x = entry, fresh_index(expr.free_symbols)
    general = Call(expr.name, (*expr.args[:-1], Symbol(x)))

    def read(text: str) -> Expr:
        return parse(text).substitute({**parameters, "z": Symbol(x)})

    if center != function.point or exact(general).symbols() <= {x}:
        return _by_derivatives(general, x, center, count)
    given = dict(enumerate(map(read, function.values)))
    for exponent, logarithms, value in function.local:
        if logarithms or (order := exact(read(exponent)).as_integer()) is None or order < 0:
            raise Undefined("a branch point.")
        given[order] = read(value) * factorial(order)
    if not given:
        return _by_derivatives(general, x, center, count)
    equation = LinearEquation("D", "y", x, tuple(map(read, function.coefficients)))
    return DFinite.local_solution(equation, center, given).taylor(count)


def _by_derivatives(expr: Expr, variable: str, point: Constant, count: int) -> list[Constant]:
    from hpeval.core.summation.dfinite.equations import derivative_of

    values, at = [], rational(point).to_expr()
    # At a branch point, as of gammainc(3/2, 0, x), the first derivatives may exist. The normal form of the
    # derivative has no cut if that of the call is only apparent; or if it is an integral that jumps there.
    if has_branch_point(expr, variable, at) and (
        any(part.bound_parts for part in expr.walk())
        or has_branch_point(derivative_of(expr, variable), variable, at)
    ):
        raise Undefined("a branch point.")
    for n in range(count):
        expr = derivative_of(expr, variable) if n else expr
        values.append(plain(exact(expr.substitute({variable: at})) / factorial(n)))
    return values
