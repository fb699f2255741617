"""Approximate values of formulas, for signs of constants and for checks. Nothing here is printed or proven.

Integrals use the tanh-sinh rule with a fixed step. Its error is a smooth function of the parameters, so
differences of nearby values still approximate derivatives.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from math import prod

from flint import acb, arb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.symbolic.relations import SPELLINGS, instance
from hpeval.syntax import (
    CONSTANTS,
    INFINITY,
    Add,
    Call,
    Expr,
    List,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    free_symbols,
)

PRECISION = 192
_MAX_TERMS = 400
_NEGLIGIBLE = arb(2) ** -130
_REACH = 3.5  # Of the rule's own variable; the last nodes are about 1e-23 from the ends.

# The sizes at which parameters are tried, since a sum or integral may converge only for small or large ones.
_SIZES = (fmpq(1, 7), fmpq(9, 4), fmpq(1, 60), fmpq(13, 2))


class NoValue(Exception):
    """The formula is undefined, or its series or integral does not settle."""


def _integer(value: acb) -> int:
    if (number := value.unique_fmpz()) is None:
        raise NoValue
    return int(number)


def _binomial(n: acb, k: acb) -> acb:
    if k.contains_integer() and (count := _integer(k)) < _MAX_TERMS:
        return (n - count + 1).rising(count) * (k + 1).rgamma() if count >= 0 else acb(0)
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _q_pochhammer(a: acb, q: acb, length: acb) -> acb:
    count = _integer(length) if length.is_finite() else _MAX_TERMS
    factors = prod((1 - a * q**j for j in range(min(count, 0), max(count, 0))), start=acb(1))
    return factors if count >= 0 else 1 / factors


def _q_binomial(n: acb, k: acb, q: acb) -> acb:
    return _q_pochhammer(q ** (n - k + 1), q, k) / _q_pochhammer(q, q, k) if _integer(k) >= 0 else acb(0)


_FUNCTIONS: dict[str, Callable[..., acb]] = {
    "factorial": lambda z: (z + 1).gamma(),
    "binomial": _binomial,
    "pochhammer": lambda a, n: a.rising(n),
    "harmonic": lambda z: (z + 1).digamma() + arb.const_euler(),
    "fibonacci": lambda z: acb(arb.fib(abs(_integer(z)))) * (-1) ** (min(_integer(z), 1) + 1 & 1),
    "airyai": lambda z: z.airy_ai(),
    "airybi": lambda z: z.airy_bi(),
    "besselj": lambda n, z: z.bessel_j(n),
    "bessely": lambda n, z: z.bessel_y(n),
    "besseli": lambda n, z: z.bessel_i(n),
    "besselk": lambda n, z: z.bessel_k(n),
    "ellipk": lambda z: z.elliptic_k(),
    "ellipe": lambda z: z.elliptic_e(),
    "polylog": lambda s, z: z.polylog(s),
    "hyp0f1": lambda b, z: z.hypgeom_0f1(b),
    "hyp1f1": lambda a, b, z: z.hypgeom_1f1(a, b),
    "hyp2f1": lambda a, b, c, z: z.hypgeom_2f1(a, b, c),
    "legendre": lambda n, z: z.legendre_p(n),
    "hermite": lambda n, z: z.hermite_h(n),
    "chebyshevt": lambda n, z: z.chebyshev_t(n),
    "laguerre": lambda n, a, z: z.laguerre_l(n, a),
    "jacobi": lambda n, a, b, z: z.jacobi_p(n, a, b),
    "qpochhammer": _q_pochhammer,
    "qbinomial": _q_binomial,
    "agm": lambda a, b: a.agm(b),
}

_CONSTANTS: dict[str, Callable[[], acb | arb]] = {
    "pi": arb.pi,
    "e": arb.const_e,
    "i": lambda: acb(0, 1),
    "oo": arb.pos_inf,
    "euler": arb.const_euler,
    "catalan": arb.const_catalan,
    "golden": lambda: (1 + arb(5).sqrt()) / 2,
    "gauss": lambda: 1 / arb(2).sqrt().agm(arb(1)),
    "varpi": lambda: arb.pi() * _CONSTANTS["gauss"](),
    "lemniscate": lambda: 2 * _CONSTANTS["varpi"](),
}


def real_sign(expr: Expr) -> int | None:
    """The sign of the real part of a constant: 0 if it cannot be told from 0, and None if it has variables."""
    if not free_symbols(expr) <= CONSTANTS:
        return None
    with arb_precision(PRECISION):
        try:
            value = approximate(expr, {}).real
        except NoValue:
            return None
        return int(value > 0) - int(value < 0)


def approximate(expr: Expr, values: Mapping[str, acb], density: int = 8) -> acb:
    """Call it inside arb_precision(PRECISION). `density` is the number of nodes in a unit of the rule."""

    def value(part: Expr) -> acb:
        return approximate(part, values, density)

    match expr:
        case Number(number):
            return acb(number)
        case Symbol(name):
            return values[name] if name in values else acb(_CONSTANTS[name]())
        case Add(parts):
            return sum(map(value, parts), acb(0))
        case Mul(parts):
            factors = [value(part) for part in parts]
            return acb(0) if any(factor.is_zero() for factor in factors) else prod(factors, start=acb(1))
        case Pow(Call("factorial" | "gamma" as name, (z,)), Number(times)) if times < 0:
            return (value(z) + int(name == "factorial")).rgamma() ** acb(-times)
        case Pow(base, exponent):
            return value(base) ** value(exponent)
        case Call("sum" | "product" | "integral" as name, (body, Symbol(index), first, last)):

            def term(point: acb) -> acb:
                return approximate(body, {**values, index: point}, density)

            a, b = (None if end in (INFINITY, -INFINITY) else value(end) for end in (first, last))
            return _integral(term, a, b, density) if name == "integral" else _series(name, term, a, b)
        case Call("hyper", (List(upper), List(lower), z)):
            return value(z).hypgeom([*map(value, upper)], [*map(value, lower)])
        case Call(name) if name in SPELLINGS:
            return value(instance(SPELLINGS[name], expr))
        case Call(name, args) if name in _FUNCTIONS or hasattr(acb, name):
            return (_FUNCTIONS.get(name) or getattr(acb, name))(*map(value, args))
    raise NoValue


def _series(name: str, term: Callable[[acb], acb], first: acb | None, last: acb | None) -> acb:
    if first is not None and last is not None:
        if not _integer(last) - _integer(first) < 10 * _MAX_TERMS:
            raise NoValue
        terms = (term(acb(k)) for k in range(_integer(first), _integer(last) + 1))
        return sum(terms, acb(0)) if name == "sum" else prod(terms, start=acb(1))
    if name != "sum":
        raise NoValue
    if first is None:
        start = acb(0) if last is None else -last
        return _series(name, lambda k: term(-k), start, None) + (
            0 if last is not None else _series(name, term, acb(1), None)
        )
    total, largest, quiet = acb(0), arb(0), 0
    for k in range(_MAX_TERMS):
        total += (latest := term(first + k))
        largest = largest.max(abs(latest))
        if k > _MAX_TERMS // 8 and not abs(latest) <= largest * 1e-4:
            break
        quiet = quiet + 1 if abs(latest) <= _NEGLIGIBLE * abs(total) and k > 12 else 0
        if quiet > 4:
            return total
    raise NoValue


def _nodes(first: acb | None, last: acb | None, density: int, far: bool) -> Iterator[tuple[acb, acb | arb]]:
    """Nodes and weights. Toward an infinite end they spread slowly, or if `far` fast enough for a power."""
    reach = int(_REACH * density)
    for j in range(-reach, reach + 1):
        u = arb(j) / density
        grow, rate = (arb.pi() * u.sinh()).exp(), arb.pi() * u.cosh() / density
        if first is not None and last is not None:
            yield first + (last - first) * grow / (1 + grow), (last - first) * rate * grow / (1 + grow) ** 2
            continue
        if not far:
            decay = (-u).exp()
            grow, rate = (u - decay).exp() * (1 + 1 / decay), (1 + decay + 1 / (1 + decay)) / density
        if last is None:
            yield grow + (0 if first is None else first), rate * grow
        if first is None:
            yield -grow + (0 if last is None else last), rate * grow


def _integral(term: Callable[[acb], acb], first: acb | None, last: acb | None, density: int) -> acb:
    """An integrand that is not small at the outermost nodes has not been caught by the rule."""
    for far in (False, True):
        terms = [acb(term(acb(point))) * weight for point, weight in _nodes(first, last, density, far)]
        size = sum(abs(item) for item in terms)
        if all(abs(item) <= size * 1e-5 for item in (terms[0], terms[-1])):
            return sum(terms, acb(0))
    raise NoValue


def _samples(names: Sequence[str], integers: frozenset[str]) -> Iterator[Mapping[str, acb]]:
    for size in _SIZES if set(names) - integers else _SIZES[:1]:
        yield {
            name: acb(5 + 2 * j if name in integers else size * fmpq(11 + 3 * j, 11 + j))
            for j, name in enumerate(names)
        }


def vanishes(terms: Sequence[Expr], integers: frozenset[str], size: Expr) -> bool | None:
    """Whether the terms add up to 0, next to themselves and to `size`, for some values of the parameters.

    None if they could be computed for none. The result of a coarser rule shows how far to trust that of a finer.
    """
    verdict = None
    with arb_precision(PRECISION):
        for values in _samples(sorted(free_symbols(add(*terms)) - CONSTANTS), integers):
            with suppress(NoValue):
                *fine, extra = (approximate(term, values, 8) for term in (*terms, size))
                total, scale = sum(fine), sum((abs(term) for term in fine), abs(extra))
                if abs(total) <= scale * 1e-5:
                    return True
                coarse = sum(approximate(term, values, 5) for term in terms)
                if abs(total) > 100 * abs(total - coarse) + scale * arb(1e-3):
                    verdict = False
    return verdict
