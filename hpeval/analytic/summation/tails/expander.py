"""From the expression of a term to its exact constants and its expansion at infinity."""

from collections.abc import Iterator, Mapping
from functools import cache, reduce
from math import prod
from operator import add, mul

from flint import acb

from hpeval.analytic.exact import exact_value
from hpeval.analytic.scalars.decisions import is_zero, principal_power, real_sign
from hpeval.analytic.scalars.forms import HALF, IMAGINARY, NOUGHT, UNITY, Scalar, named_ball
from hpeval.analytic.scalars.formulas import is_structural, structural
from hpeval.analytic.scalars.series import require_hurwitz_order
from hpeval.analytic.summation.tails.elementary import ELEMENTARY, exp, log, power
from hpeval.analytic.summation.tails.expansions import Expansion, NoExpansion
from hpeval.analytic.summation.tails.models import Window
from hpeval.analytic.summation.tails.points import call_value, is_integer, reflected
from hpeval.analytic.summation.tails.scales import Monomial
from hpeval.analytic.summation.tails.special import SPECIAL, STIRLING, gamma, hurwitz, q_pochhammer
from hpeval.bigint.ball import Indeterminate
from hpeval.core.errors import Undefined
from hpeval.syntax import Add, Call, Expr, Mul, Number, Pow, Symbol, as_expr, call, free_symbols, instance

_FUNCTIONS = {**ELEMENTARY, **SPECIAL}
_SMALL = 2**20  # Below this, Arb gives no finite value at an exact point only if there is none.


def is_known(term: Expr, index: str) -> bool:
    """Whether a `Reader` has a rule for each function of the index, or for those in its definition."""
    match term:
        case _ if index not in term.free_symbols:
            return True
        case Call("zeta", (order, x)):
            return index not in order.free_symbols and is_known(x, index)
        case Call("qpochhammer", (a, q, n)):
            return index not in free_symbols(a, q) and is_integer(n, index)
        case Call(name, args) if name not in _FUNCTIONS or len(args) > 1:
            record = term.record
            has_indices = record.has_variable and len(args) > 1  # Such a definition may have spurious poles.
            return (
                bool(record.definition)
                and not has_indices
                and is_known(instance(record.definition, term), index)
            )
    return all(is_known(child, index) for child in term.children)


def has_divergent_series(term: Expr, index: str) -> bool:
    """Whether its expansion may take Stirling's series, or that of Hurwitz's zeta function."""
    if index not in term.free_symbols:
        return False
    if isinstance(term, Call) and term.name in STIRLING:
        return True
    if isinstance(term, Call) and term.name not in _FUNCTIONS and (text := term.record.definition):
        return has_divergent_series(instance(text, term), index)
    return any(has_divergent_series(child, index) for child in term.children)


def opaque_constants(term: Expr, index: str) -> Iterator[Expr]:
    """The constants of the term that a `Reader` must be given.

    >>> [str(c) for c in opaque_constants(call("log", 2) * Symbol("k") + call("erf", 1), "k")]
    ['erf(1)']
    """
    if is_structural(term) or index in term.free_symbols:
        for child in term.children:
            yield from opaque_constants(child, index)
    elif exact_value(term) is None:
        yield term


class Reader:
    """Reads expressions in `index`, at Arb's present precision. `balls` has their `opaque_constants`."""

    def __init__(self, index: str, balls: Mapping[Expr, acb]) -> None:
        self.index = index
        self._constants = {expr: named_ball(expr, ball) for expr, ball in balls.items()}

    def constant(self, expr: Expr) -> Scalar:
        """The value of a part of a term, with a number for the index if it had one. An InputError if it has none."""
        if expr not in self._constants:
            value = exact_value(expr)
            self._constants[expr] = self._new_constant(expr) if value is None else Scalar.of(value)
        return self._constants[expr]

    def ball(self, expr: Expr) -> acb:
        """The ball of `constant`."""
        return self.constant(expr).ball

    def _new_constant(self, expr: Expr) -> Scalar:
        match expr:
            case Pow(Mul(factors), Number(times)) if times == -1:
                return self.constant(Mul(tuple(factor**-1 for factor in factors)))
            case Pow(Call("gamma" | "factorial" as name, (x,)), exponent) if (
                whole := self.constant(x).rational
            ) is not None and x != as_expr(whole):
                return self.constant(call(name, whole) ** exponent)  # The reciprocal of a pole is zero.
        if is_structural(expr):
            return structural(expr, self.constant)
        assert isinstance(expr, Call)
        return self._call(expr.name, [self.constant(argument) for argument in expr.args])

    def _call(self, name: str, args: list[Scalar]) -> Scalar:
        match name:
            case "sin" | "cos":
                rising, falling = (args[0] * IMAGINARY).exp(), (args[0] * -IMAGINARY).exp()
                value = (rising + falling if name == "cos" else (falling - rising) * IMAGINARY) * HALF
                if value.rational is not None:
                    return value
            case "floor" if (number := args[0].rational) is not None:
                return Scalar.of(number.floor())
            case "qpochhammer":
                a, q, count = *args[:2], int(args[2].rational_part.p)
                factors = (a * q**j * -1 + 1 for j in range(min(count, 0), max(count, 0)))
                values = [(factor if count > 0 else principal_power(factor, -UNITY)) for factor in factors]
                if any(is_zero(factor) for factor in values):
                    return NOUGHT
                return named_ball(call(name, a.expr, q.expr, count), prod(f.ball for f in values) * acb(1))
            case "tan" if is_zero(self._call("cos", args)):
                raise Undefined("tan has a pole there.")
            case "zeta" if len(args) == 2:
                s, a = args
                require_hurwitz_order(s)
                if a.integer is not None and a.integer <= 0 and real_sign(s) >= 0 and not is_zero(s):
                    raise Undefined(f"zeta({s}, {a}) has a term that divides by zero.")
            case "binomial" | "pochhammer" if not args[1].ball.contains_integer():
                # Then no pole of gamma in the divisor can cancel one in the dividend.
                top = args[0] + (1 if name == "binomial" else args[1])
                if top.integer is not None and top.integer <= 0:
                    raise Undefined(f"{name}({args[0]}, {args[1]}) is infinite.")
        written = call(name, *(argument.expr for argument in args))
        if (exact := exact_value(written)) is not None:
            return Scalar.of(exact)
        if not (ball := call_value(written, {argument.expr: argument.ball for argument in args})).is_finite():
            if len(args) == 1 and args[0].ball.is_exact() and abs(args[0].ball) < _SMALL:
                raise Undefined(f"{written} is infinite.")
            raise Indeterminate(f"{written} cannot be shown to be finite")
        return named_ball(written, ball)

    def expansion(self, term: Expr, window: Window) -> Expansion:
        """The term for k >= window.start, where it is thereby proven to be defined."""

        @cache
        def read(expr: Expr) -> Expansion:
            if self.index not in expr.free_symbols:
                return Expansion.term(window, self.constant(expr))
            match expr:
                case Symbol():
                    return Expansion.term(window, 1, Monomial.of(power=1))
                case Add(terms):
                    return reduce(add, map(read, terms))
                case Mul(factors):
                    return reduce(mul, map(read, factors))
                case Pow(base, exponent) if self.index in exponent.free_symbols:
                    return variable_power(base, exponent)
                # One series in place of a series of a series.
                case Pow(Call("sqrt", (x,)), Number(times)) if times.q == 1:
                    return read(x ** (times / 2))
                case Pow(Pow(x, Number(inner)), Number(times)) if times.q == 1 and inner > 0:
                    return read(x ** (inner * times))
                case Pow(Mul(factors), exponent) if is_integer(exponent, self.index):
                    return reduce(mul, (read(factor**exponent) for factor in factors))
                case Pow(Call("gamma" | "factorial" as name, (x,)), Number(times)) if (
                    times.q == 1 and times < 0
                ):
                    return power(gamma(read(x) + int(name == "factorial"), -1), -times)
                case Pow(base, exponent):
                    return power(read(base), self.constant(exponent))
                case Call("zeta", (s, x)):
                    return hurwitz(self.constant(s), read(x))
                case Call("qpochhammer", (a, q, n)):
                    return q_pochhammer(self.constant(a), self.constant(q), read(n))
                case Call(name, (x,)) if name in _FUNCTIONS:
                    return _FUNCTIONS[name](read(x))
            assert isinstance(expr, Call)
            return read(reflected(expr, self.index) or instance(expr.record.definition, expr))

        def variable_power(base: Expr, exponent: Expr) -> Expansion:
            x, is_whole = read(base), is_integer(exponent, self.index)
            if self.index not in base.free_symbols and is_zero(self.constant(base)):
                raise NoExpansion("it holds a power of zero")
            return exp(log(x) * read(exponent)).known_real(is_whole and x.is_real)

        return read(term)
