"""The constants of an integrand, for deciding where and how to integrate it: exactly, and as balls.

An exact constant is a rational function of symbols such as pi and log(2). It is zero if it looks so or is the
algebraic number 0, and nonzero if its ball shows that. Nothing else is decided. Call all of this inside
`arb_precision`.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache, reduce
from math import prod
from operator import add, mul
from typing import Any

from flint import acb, ctx, fmpq

from hpeval.analytic.algebraic.numbers import (
    ORIGIN,
    Algebraic,
    Exact,
    Gaussian,
    Point,
    approximately,
    polynomial_at,
)
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.evaluator import Definitions, Evaluator
from hpeval.bigint.arb import NOT_FINITE, arb_precision, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import remainder, symbol
from hpeval.core.formulas.constants import Constant, constant_expr, exact, plain
from hpeval.enclosures import enclose
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions.record import NoValue
from hpeval.splitting.layout import Layout, limits_for
from hpeval.splitting.runner import Runner
from hpeval.splitting.tasks import Task
from hpeval.syntax import INFINITY, ONE, Add, Call, Expr, Mul, Number, Pow, Symbol, call, instance
from hpeval.syntax.binders import is_infinite

_SIGN_BITS = (256, 4096)
_LONGEST_POWER = 2000


class _InThisThread(Runner):
    """The caller holds Arb's lock, so no other thread could do the work."""

    def layout(self, tasks: Sequence[Task], wanted: Collection[str]) -> Layout:
        return Layout(0, 1, limits_for(0, 0, 1), {})

    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        results = dict(known)
        for task in tasks:
            results[task.key] = task.function(*task.arguments(results))
        return results


def _is_elementary_text(expr: Expr) -> bool:
    """Whether the core may name it by its text. It would take any other letter for a parameter."""
    return not any(
        (isinstance(node, Symbol) and node.name not in ("pi", "e", "i"))
        or (isinstance(node, Call) and (node.bound_parts or node.name == "algebraic"))
        for node in expr.walk()
    )


class Constants:
    """`definitions` gives the formulas of named constants, as it does for an evaluator."""

    def __init__(self, definitions: Definitions) -> None:
        self.evaluator = Evaluator(_InThisThread(), definitions)
        self._exact: dict[Expr, Constant] = {}
        self._balls: dict[tuple[Any, int], acb] = {}
        self._atoms: dict[str, Expr] = {}
        self._points: dict[Expr, Point] = {}
        self.operated = cache(self._operated)  # Germs on different neighbourhoods have the same exact terms.

    def exact(self, expr: Expr) -> Constant:
        if isinstance(expr, Number):
            return expr.value
        if expr not in self._exact:
            try:
                self._exact[expr] = self.reduced(self._read(expr))
            except ZeroDivisionError:
                raise InputError("division by zero.") from None
        return self._exact[expr]

    def reduced(self, value: Any) -> Constant:
        """As `plain`, unless that clears a denominator of roots by a factor that may be zero."""
        try:
            result = plain(value)
        except UnsupportedError:
            return value
        is_quotient = isinstance(result, RationalFunction) and not result.denom().is_number()
        return value if is_quotient and self.ball(result.denom()).contains(0) else result

    def _operated(self, operation: Callable[[Any, Any], Any], a: Constant, b: Constant) -> Constant:
        return self.reduced(operation(a, b))

    def expr(self, value: Constant) -> Expr:
        return constant_expr(value).substitute(self._atoms) if self._atoms else constant_expr(value)

    def simplified(self, expr: Expr) -> Expr:
        """An equal constant, or the same infinity. A Gaussian rational comes out plainly."""
        if is_infinite(expr):
            return expr
        point = self.point(expr := self.expr(self.exact(expr)))
        return point.expr if isinstance(point, Gaussian) else expr

    def shown(self, expr: Expr) -> str:
        """For a message: a short formula, or else a few digits."""
        if INFINITY.name in expr.free_symbols:
            return str(expr)
        text = str(self.simplified(expr))
        return (
            text if len(text) < 30 and "algebraic" not in text else f"about {approximately(self.ball(expr))}"
        )

    def _read(self, expr: Expr) -> Any:
        match expr:
            case Add(parts) | Mul(parts):
                return reduce(add if isinstance(expr, Add) else mul, map(self.exact, parts))
            case Pow(base, Number(times)) if times.q == 1 and abs(times) <= _LONGEST_POWER:
                return self.exact(base) ** int(times)
            case Call() if expr.bound_parts or expr.name in ("algebraic", "hyper") or INFINITY in expr.args:
                return self._atom(expr)
        expr = expr.map_children(lambda child: self.expr(self.exact(child)))
        if (shorter := self._cancelled(expr)) is not None:
            return self.exact(shorter)
        if (value := self.evaluator.exact(expr)) is not None:
            return value
        if (ball := self.ball(expr)).is_exact() and (integer := ball.unique_fmpz()) is not None:
            return fmpq(integer)
        if _is_elementary_text(expr):
            with suppress(UnsupportedError):
                return exact(expr)
        return self._atom(expr)

    def _cancelled(self, expr: Expr) -> Expr | None:
        """Without a function and its inverse, if they meet at the top. A root goes to each positive factor,
        and a sign out of a sine or a cosine.
        """
        match expr:
            case Call("sqrt", (Mul() | Pow() as base,)):
                return self._cancelled(Pow(base, ONE / 2))
            case Pow(Mul(parts), Number() as times) if times.value.q > 1 and all(
                map(self._is_positive, parts)
            ):
                return Mul(tuple(Pow(part, times) for part in parts))
            case Pow(Pow(x, Number(inner)), Number(times)) if times.q > 1 and self._is_positive(x):
                return x ** (inner * times)
            case Call("exp", (z,)) | Pow(Symbol("e"), z):
                match z:
                    case Call("log", (x,)):
                        return x
                    case Mul((Number() as times, Call("log", (x,)))):
                        return x**times
                    case Add(terms):
                        return Mul(tuple(call("exp", term) for term in terms))
            case Call("cos" | "cosh" | "sin" | "sinh" as name, (x,)) if self._is_positive(-x):
                return call(name, self.expr(self.exact(-x))) * (1 if name.startswith("cos") else -1)
            case Call("log", (Symbol("e"),)):
                return ONE
            case Call("log", (Pow(Symbol("e"), x),)) if self.is_real(x):
                return x
            case Call("log", (Pow(Pow(Symbol("e"), x), Number() as times),)) if self.is_real(x):
                return x * times
            case Call(name, (Call(inner, (x,)),)) if inner == "a" + name:
                return x
            case Call(_, (Call("log"),)) if "exp(" in (text := expr.record.definition):
                return instance(text, expr)
        return None

    def _is_positive(self, expr: Expr) -> bool:
        return self.is_real(expr) and bool(self.ball(expr).real > 0)

    def _atom(self, expr: Expr) -> RationalFunction:
        name = next((name for name, atom in self._atoms.items() if atom == expr), f"_c{len(self._atoms)}")
        self._atoms[name] = expr
        return symbol(name)

    def point(self, expr: Expr) -> Point:
        """As an algebraic number, if it is seen to be one."""
        if expr not in self._points:
            self._points[expr] = as_point(expr)
        return self._points[expr]

    def real_root(self, root: Exact) -> Expr:
        """A formula for a real algebraic number: a radical, where one is at hand."""
        if isinstance(root, Gaussian):
            return root.expr
        c, formula = root.polynomial, root.expr
        if len(c) == 3:
            middle = fmpq(-c[1], 2 * c[2])
            side = 1 if root.ball().real > middle else -1
            formula = middle + side * call("sqrt", middle**2 - fmpq(c[0], c[2]))
        self._points[formula] = root
        return formula

    def ball(self, value: Expr | Constant | acb) -> acb:
        """At Arb's current precision. It is not finite if the value cannot be enclosed."""
        if isinstance(value, acb | fmpq | int):
            return acb(value)
        key = value, ctx.prec
        if key not in self._balls:
            self._balls[key] = self._enclosed(value if isinstance(value, Expr) else self.expr(value))
        return self._balls[key]

    def _enclosed(self, expr: Expr) -> acb:
        match expr:
            case Add(parts) | Mul(parts):
                return (sum if isinstance(expr, Add) else prod)(map(self.ball, parts))
            case Pow(base, Number(times)) if times.q == 1:
                return self.ball(base) ** acb(times)
        with suppress(NoValue, KeyError):
            if (value := enclose(expr, {})).is_finite():
                return value
        try:
            return to_acb(self.evaluator.value(expr, ctx.prec))
        except Indeterminate:
            return NOT_FINITE

    def is_real(self, value: Expr | Constant) -> bool:
        """True is a proof."""
        return bool(self.ball(value).imag.is_zero())

    def is_zero(self, value: Constant) -> bool:
        """True is a proof."""
        if not isinstance(value, RationalFunction):
            return not value
        if not self.ball(value).contains(0) or self.ball(value.denom()).contains(0):
            return False
        top = value.numer()
        for name in sorted(top.symbols() & self._atoms.keys()):
            if isinstance(root := self._points.get(self._atoms[name]), Algebraic):
                top = remainder(top, polynomial_at(root.polynomial, symbol(name)), name)
        return not top or as_point(self.expr(top)) == ORIGIN

    def sign(self, value: Constant) -> int | None:
        """Of a real constant, if it can be told."""
        if isinstance(value, fmpq):
            return int(value > 0) - int(value < 0)
        for bits in _SIGN_BITS:
            with arb_precision(bits):
                if not (real := self.ball(value).real).contains(0):
                    return 1 if real > 0 else -1
                if self.is_zero(value):
                    return 0
        return None

    def compare(self, a: Expr, b: Expr) -> int:
        """The sign of a - b, for real numbers and the two infinities."""
        if a == b:
            return 0
        if is_infinite(a) or is_infinite(b):
            return 1 if INFINITY in (a, -b) else -1
        if not (difference := self.ball(a - b).real).contains(0):
            return 1 if difference > 0 else -1
        if isinstance(self.point(a), Algebraic) and self.point(a) == self.point(b):
            return 0
        if (sign := self.sign(self.exact(a - b))) is None:
            raise UnsupportedError(
                f"it cannot be told whether {a} and {b} are equal. If they are, write them in one form."
            )
        return sign

    def parts(self, value: Constant) -> tuple[Constant, Constant] | None:
        """The real and the imaginary part, if they can be had exactly."""
        if isinstance(value, fmpq) or self.is_real(value):
            return value, fmpq(0)
        i = symbol("i")
        if self.ball(value).real.is_zero():
            return fmpq(0), plain(value / i)
        if all(self.is_real(symbol(name)) for name in value.symbols() - {"i"}):
            mirrored = value.substitute({"i": -i})
            return plain((value + mirrored) / 2), plain((value - mirrored) / (2 * i))
        return None
