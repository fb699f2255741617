"""From a constant expression to the task that encloses its value.

Every node works at the precision asked for, relative to the natural scale of its work. What cancellation
loses shows in the final ball, and `refinement` then asks again for more; nothing here loops.
"""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from flint import fmpq

from hpeval.analytic.by_arb import chosen_method
from hpeval.analytic.exact import as_integer, exact_value
from hpeval.analytic.handlers import Result, find_handler
from hpeval.analytic.series import RatioProduct, Series
from hpeval.bigint import ball
from hpeval.bigint.ball import Ball, Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.runner import Runner
from hpeval.splitting.tasks import Task, in_order
from hpeval.syntax import (
    CONSTANTS,
    IMAGINARY_UNIT,
    INFINITY,
    Add,
    Call,
    Expr,
    Mul,
    Pow,
    Symbol,
    as_expr,
    call,
    power,
)
from hpeval.syntax.indices import with_plain_indices
from hpeval.syntax.vocabulary import METHODS

Definitions = Callable[[Expr], Expr | None]
Factors = tuple[list[Task[Any]], list[Task[Any]]]  # Above and below the bar.

# For each call that binds a variable, the module whose HANDLERS evaluate it. Each is imported on first use.
_BINDER_MODULES = {
    "sum": "sums",
    "product": "sums",
    "integral": "integrals",
    "limit": "asymptotics",
    "contfrac": "asymptotics",
    "rootof": "algebraic.roots",
}

_HIGHEST_ROOT = 64  # Higher roots go by exp and log.
_SHORT_BITS = 2**14
_SIGN_PRECISION = 128
_SHARING_STEP = 512  # Precisions are rounded up to this, so that nearby requests share their tasks.


class NotWorthwhile(UnsupportedError):
    """A handler declines a precision that is far past `Evaluator.sufficient`, as too slow for its purpose."""


class Evaluator:
    """`definitions` gives the formula of a named constant such as pi or log(2), or None.

    `method` chooses between Arb's functions and the engine; by default, the environment does.
    """

    def __init__(self, runner: Runner, definitions: Definitions, method: str | None = None) -> None:
        self.runner, self.definitions, self.method = runner, definitions, method or chosen_method()
        self.by_arb: set[tuple[str, int]] = set()  # The functions that Arb evaluated, with the precisions.
        self.remembered: dict[Any, Any] = {}  # What handlers have found that serves at every precision.
        self.known: dict[str, Any] = {}
        # Set while a higher precision only serves to move the value off a boundary: the precision that was enough.
        self.sufficient: int | None = None
        self._exact: dict[Expr, fmpq | None] = {}
        self._factors: dict[Expr, dict[int, Factors]] = {}
        self._named: set[str] = set()

    def exact(self, expr: Expr) -> fmpq | None:
        """The value, if it is known to be a rational number."""
        if expr not in self._exact:
            self._exact[expr] = exact_value(expr)
        return self._exact[expr]

    def require_worthwhile(self, precision: int, spare: int, reason: str) -> None:
        """Raise NotWorthwhile for a precision that is more than `spare` bits past the sufficient one."""
        if self.sufficient and precision > self.sufficient + spare:
            raise NotWorthwhile(reason)

    def integer(self, expr: Expr) -> int | None:
        return as_integer(self.exact(expr))

    def enclose(self, expr: Expr, precision: int) -> Task[Any]:
        """A task whose result is a Ball or ComplexBall that contains the value."""
        above, below = self.factors(expr, precision)
        numerator = _product(above, precision)
        return arithmetic.divide(numerator, _product(below, precision), precision) if below else numerator

    def force(self, task: Task[Any]) -> Any:
        """The task's result, now. It is remembered, as are the named constants that it needed."""
        roots = [task, *(needed for needed in in_order([task], self.known) if needed.key in self._named)]
        self.known.update(zip((root.key for root in roots), self.runner.run(*roots, known=self.known)))
        return self.known[task.key]

    def value(self, expr: Expr, precision: int) -> Any:
        return self.force(self.enclose(expr, precision))

    def defined_value(self, expr: Expr, precision: int) -> Any:
        """The same, at a higher precision if this one cannot tell a divisor from zero or a point from a cut, or if
        so much cancels that the ball does not show the value's size.

        That is for choices at a fixed precision, which `refinement` does not raise.
        """
        while precision < _SHORT_BITS:
            with suppress(Indeterminate):
                value = self.value(expr, precision)
                if value.is_zero or not value.contains_zero or value.magnitude < -precision // 2:
                    return value
            precision *= 4
        return self.value(expr, precision)

    def rewritten(self, expr: Call, precision: int) -> Expr | None:
        """The equal expression by which the engine evaluates a call at this precision, if there is one."""
        method, self.method = self.method, "engine"
        try:
            result = self._step(expr, precision)
        finally:
            self.method = method
        return result if isinstance(result, Expr) else None

    def factors(self, expr: Expr, precision: int) -> Factors:
        """The value as a quotient of products, so that a formula ends in a single division."""
        held = self._factors.setdefault(expr, {})
        for other, factors in held.items():
            if precision <= other <= precision + precision // 8:
                return factors
        return held.setdefault(precision, self._new_factors(expr, precision))

    def _new_factors(self, expr: Expr, precision: int) -> Factors:
        if (value := self.exact(expr)) is not None:
            above, below = (arithmetic.constant(Ball.of(part)) for part in (value.p, value.q))
            return [above] * (value.p != 1), [below] * (value.q != 1)
        if (definition := self._definition(expr)) is not None:
            task = self.enclose(definition, _shared(precision))
            self._named.add(task.key)
            return [task], []
        result = self._step(expr, precision)
        if isinstance(result, Expr):
            return self.factors(result, precision)
        return ([result], []) if isinstance(result, Task) else result

    def _definition(self, expr: Expr) -> Expr | None:
        match expr:
            case Symbol():
                return self.definitions(expr)
            case Call(name, (argument,)) if (value := self.exact(argument)) is not None:
                return self.definitions(call(name, value))
        return None

    def _step(self, expr: Expr, precision: int) -> Result | Factors:
        match expr:
            case Symbol("i"):
                return arithmetic.constant(ball.IMAGINARY_UNIT)
            case Symbol(name) if name in METHODS:
                return find_handler(name)(self, (), precision)
            case Add(terms):
                return arithmetic.add([self.enclose(term, precision) for term in terms], precision)
            case Mul(factors):
                parts = [self.factors(factor, precision) for factor in factors]
                return [x for above, _ in parts for x in above], [x for _, below in parts for x in below]
            case Pow(base, exponent):
                return self._power(base, exponent, precision)
            case Series() | RatioProduct():
                numerator, denominator = expr.quotient(precision)
                return [numerator], [denominator]
            case Call(name, args) if binding := expr.bound_parts:
                if binding[1] in CONSTANTS:
                    return with_plain_indices(expr)  # Identities for the term bring in i, e and pi.
                handlers = import_module(f"hpeval.analytic.{_BINDER_MODULES[name]}").HANDLERS
                return handlers[name](self, args, precision)
            case Call(name, args):
                return find_handler(name)(self, args, precision)
        if expr == INFINITY:
            raise InputError(
                "oo is not a number. It can be a bound, or the argument of a function with a limit there."
            )
        raise InputError(f"{expr} is not a number, nor a constant that hpeval knows.")

    def _power(self, base: Expr, exponent: Expr, precision: int) -> Result | Factors:
        times = self.exact(exponent)
        match base:
            case Symbol("e") if times is None or times.q != 1 or abs(times) > 2:
                return call("exp", exponent)
            case _ if times is None or times.q > _HIGHEST_ROOT:
                return find_handler("power")(self, (base, exponent), precision)
            case Call("sqrt", (radicand,)):
                return power(radicand, times / 2)
            case Mul(factors) if times == -1:
                return Mul(tuple(power(factor, -1) for factor in factors))
        if times.q != 1:
            return self._root(base, times, precision)
        if abs(times) == 1:
            above, below = self.factors(base, precision)
            return (above, below) if times == 1 else (below, above)
        extra = times.p.bit_length() // 32 * 32
        raised = arithmetic.power(self.enclose(base, precision + extra), abs(int(times.p)), precision)
        return raised if times >= 0 else ([], [raised])

    def _root(self, base: Expr, times: fmpq, precision: int) -> Result | Factors:
        sign, degree, value = self._real_sign(base), int(times.q), self.exact(base)
        if sign < 0 and degree == 2:
            return IMAGINARY_UNIT ** (times.p % 4) * (-base) ** times
        if sign <= 0:
            return find_handler("power")(self, (base, as_expr(times)), precision)
        if value is not None and value.height_bits() * abs(times.p) * degree <= _SHORT_BITS:
            value **= int(times.p)
            root = arithmetic.root(Ball.of(value.p * value.q ** (degree - 1)), degree, precision)
            return [root], self.factors(as_expr(fmpq(1, value.q)), precision)[1]
        root = arithmetic.root(self.enclose(base, precision), degree, precision, inverse=times < 0)
        return root if abs(times.p) == 1 else arithmetic.power(root, abs(int(times.p)), precision)

    def _real_sign(self, expr: Expr) -> int:
        """1 or -1 if a few digits show that the value is real with that sign; otherwise 0."""
        try:
            value = self.value(expr, _SIGN_PRECISION)
        except Indeterminate:
            return 0
        return value.sign if isinstance(value, Ball) else 0


def _shared(precision: int) -> int:
    step = _SHARING_STEP if precision > _SHORT_BITS else 64
    return -(-precision // step) * step


def _product(tasks: list[Task[Any]], precision: int) -> Task[Any]:
    """Multiply the shortest first. Ties go by key, so the order of the factors does not matter."""
    tasks = sorted(tasks, key=lambda task: (task.bits, task.key)) or [arithmetic.constant(ball.ONE)]
    result = tasks[0]
    for task in tasks[1:]:
        result = arithmetic.multiply(result, task, precision)
    return result
