"""The values of formulas, sums and integrals by mpmath. Rational arithmetic stays exact, so a zero is seen as one.

mpmath is wrong at times, as its hyp2f1 is for parameters in the thousands. So there is a second opinion, with three
times the digits, Arb's special functions, and other nodes for integrals.
"""

import operator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import reduce
from itertools import pairwise

import mpmath
from flint import acb, arb, ctx
from mpmath import mp

from hpeval.syntax import BINDERS, Add, Call, List, Mul, Number, Pow, Symbol

from . import exact

MOST_TERMS = 700
WIDEST_SUPPORT = 60


_IS_SECOND = ContextVar("is_second", default=False)

FUNCTIONS = {
    "abs": abs,
    "pochhammer": mpmath.rf,
    "chebyshevt": mpmath.chebyt,
    "laguerre": lambda n, a, z: mpmath.hyp1f1(-n, a + 1, z) * (mpmath.binomial(n + a, a) if a else 1),
}
# Arb's methods of the last argument, for the second opinion.
METHODS = {
    "hyp2f1": "hypgeom_2f1",
    "hyp1f1": "hypgeom_1f1",
    "besselj": "bessel_j",
    "besseli": "bessel_i",
    "besselk": "bessel_k",
    "legendre": "legendre_p",
    "hermite": "hermite_h",
    "laguerre": "laguerre_l",
    "chebyshevt": "chebyshev_t",
    "ellipk": "elliptic_k",
    "polylog": "polylog",
    "erf": "erf",
}
NAMES = {"i": mp.j, "oo": mp.inf, "golden": mp.phi, "pi": mp.pi, "e": mp.e, "euler": mp.euler}
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class NoValue(Exception):
    """It is undefined, or mpmath does not converge."""


@contextmanager
def second_opinion():
    token = _IS_SECOND.set(True)
    try:
        with mp.workdps(3 * mp.dps):
            yield
    finally:
        _IS_SECOND.reset(token)


def _by_arb(method, args):
    def ball(number):
        return acb(
            *(arb((int(mp.sign(x)) * abs(int(x.man)), int(x.exp))) for x in (number.real, number.imag))
        )

    args = list(args)
    for bits in (2 * mp.prec, 20 * mp.prec):
        with ctx.workprec(bits):
            *indices, z = (ball(mp.mpc(arg)) for arg in args)
            found = getattr(z, method)(*indices)
            if found.is_finite() and found.rel_accuracy_bits() > mp.prec:
                real, imaginary = (
                    mp.mpf(tuple(map(int, x.mid().man_exp()))) for x in (found.real, found.imag)
                )
                return mp.mpc(real, imaginary) if imaginary else real
    raise NoValue


def inexact(number):
    return mp.mpf(number.numerator) / number.denominator if isinstance(number, Fraction) else number


def value(expr, point):
    try:
        result = inexact(_value(expr, point))
    except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
        raise NoValue from None
    return result


def _combined(combine, values):
    is_exact = all(isinstance(item, Fraction) for item in values)
    return reduce(combine, values if is_exact else map(inexact, values))


def _value(expr, point):
    match expr:
        case Number(number):
            return Fraction(int(number.p), int(number.q))
        case Symbol(name):
            return point[name] if name in point else +NAMES[name]
        case Add(parts) | Mul(parts):
            return _combined(
                operator.add if isinstance(expr, Add) else operator.mul, [_value(p, point) for p in parts]
            )
        case List(items):
            return [value(item, point) for item in items]
        case Pow(Mul(parts), Number(times) as exponent) if times.q == 1:  # A factor may be 1/(-1)!.
            return _value(Mul(tuple(Pow(part, exponent) for part in parts)), point)
        case Pow(Pow(Call() as base, Number(inner)), Number(times)) if inner.q == times.q == 1 and inner > 0:
            return _value(Pow(base, Number(inner * times)), point)
        case Pow(base, exponent):
            exponent = _value(exponent, point)
            try:
                base = _value(base, point)
            except exact.Pole:
                if isinstance(base, Call) and base.name in ("factorial", "gamma") and exponent < 0:
                    return Fraction(0)
                raise NoValue from None
            if isinstance(exponent, Fraction) and exponent.denominator == 1 and abs(exponent) < 100:
                return base ** int(exponent)
            result = mp.power(inexact(base), inexact(exponent))
        case Call("sum" | "product" | "integral" as name, (term, Symbol(index), first, last)):
            known, ends = dict(point), (value(first, point), value(last, point))
            term = _with_constants_named(term, index, known)

            def function(part):
                return lambda at: _value(part, {**known, index: at})

            if name != "integral":
                return (_sum if name == "sum" else _product)(function(term), *ends)
            kinks = (node for node in term.walk() if isinstance(node, Call) and node.name in ("abs", "sign"))
            places = {z for node in kinks for z in _sign_changes(function(node.args[0]), *ends)}
            places = [ends[0], *sorted(places, key=lambda z: z if ends[0] < ends[1] else -z), ends[1]]
            return sum(_integral(function(term), *piece) for piece in pairwise(places))
        case Call(name, args):
            args = [_value(arg, point) for arg in args]
            if (known := exact.value(name, args)) is not None:
                return known
            if _IS_SECOND.get() and name in METHODS:
                return _by_arb(METHODS[name], map(inexact, args))
            result = (FUNCTIONS.get(name) or getattr(mpmath, name))(*map(inexact, args))
    if not mp.isfinite(result):
        raise NoValue
    return result


def _with_constants_named(expr, index, known):
    """Each part that is free of the index becomes a symbol, whose value is found once and put into `known`."""
    if isinstance(expr, List) or (isinstance(expr, Call) and expr.name in BINDERS):
        return expr
    if index in expr.free_symbols:
        return expr.map_children(lambda child: _with_constants_named(child, index, known))
    known[name := f"_{len(known)}"] = _value(expr, known)
    return Symbol(name)


def _sum(term, first, last):
    if first == -mp.inf:  # Only for a term of finite support.
        terms = [term(Fraction(k)) for k in range(-WIDEST_SUPPORT, WIDEST_SUPPORT + 1)]
        if last != mp.inf or any(terms[:20] + terms[-20:]):
            raise NoValue
        return _combined(operator.add, terms)
    if last != mp.inf:
        indices = range(int(mp.ceil(first)), int(mp.floor(last)) + 1)
        return _combined(operator.add, [Fraction(0), *(term(Fraction(k)) for k in indices)])
    total = largest = quiet = 0
    for k in range(int(first), MOST_TERMS):
        total += (latest := inexact(term(Fraction(k))))
        largest = max(largest, abs(latest))
        quiet = quiet + 1 if abs(latest) < mp.eps * (1 + abs(total)) else 0
        if largest > 1e6 * (1 + abs(total)) or (k > 60 and abs(latest) >= largest > 0):
            break
        if quiet > 8 and k > first + 30:  # The first terms may all be 0.
            return total
    raise NoValue


def _product(term, first, last):
    """An infinite one is extrapolated, so its factors must be rational functions."""
    stop = int(mp.ceil(first)) + WIDEST_SUPPORT if last == mp.inf else int(mp.floor(last)) + 1
    head = _combined(
        operator.mul, [Fraction(1), *(term(Fraction(k)) for k in range(int(mp.ceil(first)), stop))]
    )
    if last != mp.inf or not head:
        return head
    if abs(inexact(term(Fraction(10**30)) - 1)) > 1e-45 or abs(inexact(term(Fraction(stop)) - 1)) > 0.02:
        raise NoValue
    # Euler and Maclaurin's formula, with guard digits for the logarithms of numbers near 1.
    logarithm = mp.extraprec(mp.prec)(lambda k: mp.log(inexact(term(k))))
    integral = mp.quad(lambda u: logarithm(stop / u) * stop / u**2, [0, 1], method="gauss-legendre")
    return inexact(head) * mp.exp(mp.sumem(logarithm, [stop, mp.inf], integral=integral))


def _sign_changes(function, first, last):
    """Those that a grid shows. One that it misses leaves a kink, at which `_integral` does not converge."""

    def sign(at):
        try:
            return mp.sign(mp.re(inexact(function(at))))
        except (ZeroDivisionError, NoValue):
            return 0

    grid = map(mp.tan, mp.linspace(mp.atan(first), mp.atan(last), 98)[1:-1])
    gap = mp.sign(last - first) / 10**12
    for low, high in pairwise(
        [*[first + gap] * mp.isfinite(first), *grid, *[last - gap] * mp.isfinite(last)]
    ):
        if (side := sign(low)) != sign(high):
            for _ in range(mp.prec):
                middle = (low + high) / 2
                low, high = (middle, high) if sign(middle) == side else (low, middle)
            yield low


def _integral(term, first, last):
    """Two rules with different nodes must agree, and the second must estimate a small error."""

    def guarded(at):
        try:
            return inexact(term(at))
        except (ZeroDivisionError, NoValue):  # A node was rounded to an end.
            return 0

    if mp.isinf(first) or mp.isinf(last):
        middle = (
            first + mp.sign(last) * 1.3 if mp.isfinite(first) else mp.mpf(0.3) if mp.isinf(last) else last - 1
        )
    else:
        middle = first + (last - first) * 0.37
    rough = 3 * mp.quad(lambda u: guarded(3 * u), [first / 3, last / 3], maxdegree=5)
    places = [first, middle, last]
    if _IS_SECOND.get() and mp.isfinite(first) and mp.isfinite(last):
        places = mp.linspace(first, last, 8)
    result, error = mp.quad(guarded, places, maxdegree=6 if _IS_SECOND.get() else 5, error=True)
    if not max(abs(rough - result), error) <= 1e-11 * abs(result) + 1e-16:
        raise NoValue
    return result


def meets(condition, point):
    """False also where a side has no value, or is too close to the other to tell."""
    try:
        difference = _value(condition.left - condition.right, point)
    except (NoValue, ArithmeticError, ValueError):
        return False
    if condition.relation == "integer":
        return isinstance(difference, Fraction) and difference.denominator == 1
    if not isinstance(difference, Fraction) and abs(difference) < 1e-15:
        return False
    if condition.relation == "!=":
        return difference != 0
    return difference.imag == 0 and RELATIONS[condition.relation](difference.real, 0)
