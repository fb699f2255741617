"""Periodic functions times rational functions or powers, on an infinite range, as integrals over one period.

If p has the period h, the integral of p(T)/(T - r)^s from a on is that of p(T) zeta(s, (T - r)/h)/h^s from a to a + h.
For 0 < s <= 1 this needs p to have the mean 0, which a symmetry shows, and for s = 1 the zeta function becomes
-digamma. A floor is a linear function less a sawtooth. An end at 0 of a function of 1/T goes to infinity first.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import product
from math import prod

from flint import fmpq

from hpeval.analytic.integrals.closure import VARIABLE, NoEquation, as_rational
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.ends import Divergence
from hpeval.analytic.integrals.integrand import NOT_HOLOMORPHIC, Piece, T, replaced, varies
from hpeval.analytic.integrals.partial_fractions import Unsuited, poles
from hpeval.analytic.integrals.substitutions import has_equation, multiples_of, written_out
from hpeval.bigint.arb import as_fraction, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import leading
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.constants import Constant, plain
from hpeval.errors import HpevalError
from hpeval.syntax import (
    INFINITY,
    ONE,
    PI,
    ZERO,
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
    mul,
)

Terms = dict[tuple[Expr, Constant], RationalFunction]  # For p(T) T^e R(T): R by p and e.

_SAWTOOTH = "_sawtooth"  # Of 2 pi z, it is z - 1/2 - floor(z).
_WAVES = ("sin", "cos", _SAWTOOTH)
_ODD, _EVEN = ("sin", "sinh", "asin", "asinh", "atan", "erf", "sign"), ("cos", "cosh", "abs")
_MOST_TERMS, _MOST_PERIODS = 64, 100
_MEAN_BITS = 24
_ONE, _S = VARIABLE**0, Symbol("s")


def folded(constants: Constants, piece: Piece) -> tuple[list[Piece], list[Piece]] | None:
    """Pieces whose integrals add up to this one's, provided that the second pieces, one for each p, converge."""
    with suppress(Unsuited, NoEquation, ZeroDivisionError):
        if piece.upper == INFINITY:
            return _Folder(constants, piece).pieces()
        if piece.lower == -INFINITY:
            integrand, ends = piece.integrand.substitute({T.name: -T}), (piece.upper, piece.lower)
            return folded(constants, piece.moved(-T, integrand, {-end: end for end in ends}))
        if piece.lower == ZERO and any(_is_of_reciprocal(constants, node) for node in piece.integrand.walk()):
            integrand = piece.integrand.substitute({T.name: 1 / T}) / T**2
            moved = {constants.simplified(1 / piece.upper): piece.upper, INFINITY: ZERO}
            return folded(constants, piece.moved(1 / T, integrand, moved))
    return None


def _is_of_reciprocal(constants: Constants, node: Expr) -> bool:
    if not (isinstance(node, Call) and node.name in ("floor", "sin", "cos")):
        return False
    return (value := as_rational(constants, node.args[0])) is not None and not value.is_polynomial(T.name)


class _Folder:
    def __init__(self, constants: Constants, piece: Piece) -> None:
        self.constants, self.piece = constants, piece
        self._sawteeth: dict[Expr, Expr] = {}
        self.integrand = replaced(written_out(piece.integrand, ("sin", "cos")), self._without_floor)
        frequency, self.multiples = multiples_of(constants, self.integrand, _WAVES)
        self.period = constants.simplified(2 * PI / frequency)

    def _without_floor(self, node: Expr) -> Expr | None:
        if not (isinstance(node, Call) and node.name == "floor"):
            return None
        (z,) = node.args
        self._sawteeth[sawtooth := Call(_SAWTOOTH, (2 * PI * z,))] = z - fmpq(1, 2) - node
        return z - fmpq(1, 2) - sawtooth

    def _terms(self, expr: Expr) -> Terms:
        if (rational := as_rational(self.constants, expr)) is not None:
            return combined([((ONE, fmpq(0)), rational)])
        if not varies(replaced(expr, lambda node: PI if node in self.multiples else None)):
            return {(expr, fmpq(0)): _ONE}
        match expr:
            case Add(parts):
                return combined(term for part in parts for term in self._terms(part).items())
            case Mul(parts):
                return reduce(_product, map(self._terms, parts))
            case Pow(base, Number(times)) if times.q == 1 and 0 < abs(times) <= _MOST_TERMS:
                terms = self._terms(base)
                if times < 0:
                    if len(terms) != 1:
                        raise Unsuited
                    terms = {(1 / p if p != ONE else p, -e): 1 / r for (p, e), r in terms.items()}
                return reduce(_product, [terms] * abs(int(times)))
            case Pow(base, exponent) if as_rational(self.constants, base) == VARIABLE:
                return {(ONE, self.constants.exact(exponent)): _ONE}
        raise Unsuited

    def pieces(self) -> tuple[list[Piece], list[Piece]]:
        constants, piece = self.constants, self.piece
        terms = self._terms(self.integrand)
        factors = {p: replaced(p, self._sawteeth.get) for p, _ in terms if p != ONE}
        if all(_is_trigonometric(constants, p) for p in factors.values()):
            raise Unsuited
        self._require_no_drift(terms, factors)
        sums = [(p, *self._summed(p, e, r)) for (p, e), r in terms.items() if p != ONE]
        places = [piece.lower, ZERO, *(place for _, _, found in sums for place in found)]
        count = max(as_fraction(constants.ball(z / self.period).real.upper()).floor() + 1 for z in places)
        if not constants.ball(count - piece.lower / self.period).real < _MOST_PERIODS:
            raise Unsuited
        start, stop = (constants.simplified(j * self.period) for j in (count, count + 1))
        steady = add(*(T ** constants.expr(e) * constants.expr(r) for (p, e), r in terms.items() if p == ONE))
        periodic = add(*(factors[p] * total for p, total, _ in sums))
        pieces = [replace(piece, upper=start), replace(piece, integrand=periodic, lower=start, upper=stop)]
        pieces += [replace(piece, integrand=steady, lower=start)] * (steady != ZERO)
        return pieces, [Piece(p, start, stop) for p in factors.values()]

    def _require_no_drift(self, terms: Terms, factors: dict[Expr, Expr]) -> None:
        """Raise Divergence if one term alone falls no faster than 1/T, and its p has a mean other than 0."""
        constants = self.constants
        degrees = {(p, e): constants.ball(plain(e + r.degree(T.name))).real for (p, e), r in terms.items()}
        slow = [key for key, degree in degrees.items() if not degree < -1]
        if len(slow) != 1 or not degrees[slow[0]] >= -1 or (p := slow[0][0]) == ONE or self._has_mean_zero(p):
            return
        over_a_period = call("integral", factors[p].substitute({T.name: _S}), _S, 0, self.period)
        try:
            mean = to_acb(constants.evaluator.value(over_a_period, _MEAN_BITS))
        except (HpevalError, Indeterminate):
            return
        if not (mean * constants.ball(plain(leading(terms[slow[0]], T.name)))).contains(0):
            raise Divergence(self.piece.place_at(INFINITY))

    def _summed(self, p: Expr, e: Constant, rational: RationalFunction) -> tuple[Expr, list[Expr]]:
        """The sum of T^e R(T) over all periods from T on, and the singular points."""
        constants, h = self.constants, self.period
        degree = constants.ball(plain(e + rational.degree(T.name))).real
        if not (degree < -1 or (degree < 0 and self._has_mean_zero(p))):
            raise Unsuited
        if e:
            shift = max(rational.numer().degree(T.name), 0) + rational.denom().degree(T.name)
            if not (polynomial := rational * VARIABLE**shift).is_polynomial(T.name):
                raise Unsuited
            weights = enumerate(polynomial.coefficients(T.name))
            parts = [(ZERO, constants.expr(plain(shift - j - e)), constants.expr(c)) for j, c in weights if c]
        else:
            parts = [(r, as_expr(m), c) for r, cs in poles(constants, rational) for m, c in enumerate(cs, 1)]
        total = add(
            *(
                c / h**s * (-call("digamma", (T - r) / h) if s == ONE else call("zeta", s, (T - r) / h))
                for r, s, c in parts
                if c != ZERO
            )
        )
        is_real = all(constants.is_real(plain(c)) for c in _numbers(rational))
        has_pairs = is_real and not all(constants.is_real(r) for r, _, _ in parts)
        return call("re", total) if has_pairs else total, [r for r, _, _ in parts]

    def _has_mean_zero(self, p: Expr) -> bool:
        """Whether it changes its sign with T, or under T -> T + h/2, or under both together."""

        def sign(node: Call, mirrors: bool, shifts: bool) -> int:
            multiple, phase = self.multiples[node]
            is_moved = shifts and multiple % 2 == 1
            if (mirrors and phase != ZERO) or (is_moved and node.name == _SAWTOOTH):
                return 0
            return -1 if (mirrors and node.name != "cos") != is_moved else 1

        return any(
            _sign_of(p, {node: sign(node, *move) for node in self.multiples}.get) == -1  # type: ignore[arg-type]
            for move in ((True, False), (False, True), (True, True))
        )


def _numbers(rational: RationalFunction) -> list[RationalFunction]:
    return [c for part in (rational.numer(), rational.denom()) for c in part.coefficients(T.name)]


def _product(left: Terms, right: Terms) -> Terms:
    if len(left) * len(right) > _MOST_TERMS:
        raise Unsuited
    return combined(
        ((mul(*sorted((p, q), key=str)), plain(e + f)), r * s)
        for ((p, e), r), ((q, f), s) in product(left.items(), right.items())
    )


def _is_trigonometric(constants: Constants, p: Expr) -> bool:
    """Whether it has an equation on the whole line, which is then the better way."""
    is_holomorphic = not p.has_call(*NOT_HOLOMORPHIC)
    return is_holomorphic and has_equation(constants, p)


def _sign_of(expr: Expr, of_wave: Callable[[Expr], int | None]) -> int:
    """The factor, 1 or -1, that a formula takes when its waves take theirs; 0 if none is seen."""
    if not varies(expr):
        return 1
    if (known := of_wave(expr)) is not None:
        return known
    signs = [_sign_of(child, of_wave) for child in expr.children]
    match expr, signs:
        case Mul(), _:
            return prod(signs)
        case _ if set(signs) == {1}:
            return 1
        case Add(), _ if set(signs) == {-1}:
            return -1
        case Pow(_, Number(times)), [-1, _] if times.q == 1:
            return -1 if times.p % 2 else 1
        case Call(name), [-1]:
            return (name in _EVEN) - (name in _ODD)
    return 0
