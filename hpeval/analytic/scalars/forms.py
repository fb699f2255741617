"""The exact coefficients of expansions: rational combinations of products of atoms to rational powers.

Principal powers of one number multiply by adding their exponents, so that is the only rule, with one more for each
atom of which a power is known: 2^(3/2) is 2 * 2^(1/2). Equal forms are equal numbers. Different forms may be equal too,
which `decisions` proves where it can.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import prod
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from flint import acb, arb, ctx, fmpq, fmpq_poly

from hpeval.analytic.algebraic.numbers import Algebraic
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.exact import as_integer
from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.vectors import combined
from hpeval.syntax import IMAGINARY_UNIT, PI, Expr, Symbol, add, as_expr, call, mul

V = TypeVar("V")

HALF = fmpq(1, 2)
DECISION_BITS = (128, 768)
LONGEST_POWER = 4096  # A higher power of a constant is not multiplied out.
_LONGEST_POWER_OF_SUM = 16  # The same for a sum that is not algebraic, whose powers have ever more terms.
_MOST_KEPT_BALLS = 8


class Source(NamedTuple):
    """What gives the ball of an opaque atom at so many bits, and perhaps closed forms for a number with such atoms."""

    enclose: Callable[[int], acb]
    closed: Callable[[Scalar], Scalar] | None = None


@dataclass(frozen=True)
class Atom:
    """A "base" is the number `inner`, and an "exp" or a "log" that function of it. An "opaque" one has a formula.

    A "root" z of degree d has the d coefficients of z^d = c_0 + c_1 z + ... for its `inner`.
    """

    name: str
    kind: Literal["base", "exp", "log", "root", "opaque"] = field(compare=False)
    expr: Expr = field(compare=False)
    inner: Any = field(default=None, compare=False)
    source: Source | None = field(default=None, compare=False)

    @staticmethod
    def of(kind: Literal["base", "exp", "log"], inner: Scalar) -> Atom:
        expr = inner.expr if kind == "base" else call(kind, inner.expr)
        return Atom(f"{kind} {expr}", kind, expr, inner)

    @cached_property
    def is_algebraic(self) -> bool:
        return self.kind == "root" or (self.kind == "base" and all(a.is_algebraic for a in self.inner.atoms))

    def enclosure(self, bits: int) -> acb:
        """For an exponential, that of its argument."""
        if self.source:
            return self.source.enclose(bits)
        inner = self.inner.enclosure(bits)
        with arb_precision(bits):
            return inner.log() if self.kind == "log" else inner

    def raised(self, exponent: fmpq) -> Expr:
        if self.kind == "exp":
            argument = self.inner * exponent
            return Symbol("e") if argument == 1 else call("exp", argument.expr)
        if self == MINUS:
            return IMAGINARY_UNIT if exponent == HALF else call("exp", exponent * IMAGINARY_UNIT * PI)
        return call("sqrt", self.expr) if exponent == HALF else self.expr**exponent


Monomial: TypeAlias = frozenset[tuple[Atom, fmpq]]
Operand: TypeAlias = "Scalar | fmpq | int"
UNIT: Monomial = frozenset()


class Scalar:
    """An exact complex number.

    >>> root = Scalar.power_of(Atom.of("base", Scalar.of(2)), HALF)
    >>> (root + 1) ** -1
    -1 + sqrt(2)
    """

    def __init__(self, terms: Iterable[tuple[Monomial, fmpq]] = ()) -> None:
        self.terms: dict[Monomial, fmpq] = combined(terms)

    @staticmethod
    def of(value: Operand) -> Scalar:
        return value if isinstance(value, Scalar) else Scalar([(UNIT, fmpq(value))])

    @staticmethod
    def power_of(atom: Atom, exponent: fmpq | int = 1) -> Scalar:
        return _reduced({atom: fmpq(exponent)})

    @property
    def rational_part(self) -> fmpq:
        """The term without atoms."""
        return self.terms.get(UNIT, fmpq(0))

    @cached_property
    def rational(self) -> fmpq | None:
        return self.rational_part if self.terms.keys() <= {UNIT} else None

    @property
    def integer(self) -> int | None:
        return as_integer(self.rational)

    @cached_property
    def atoms(self) -> frozenset[Atom]:
        return frozenset(atom for monomial in self.terms for atom, _ in monomial)

    @cached_property
    def sorted_terms(self) -> list[tuple[list[tuple[Atom, fmpq]], fmpq]]:
        terms = [(sorted(monomial, key=lambda pair: pair[0].name), c) for monomial, c in self.terms.items()]
        return sorted(terms, key=lambda term: [(atom.name, exponent) for atom, exponent in term[0]])

    @cached_property
    def expr(self) -> Expr:
        def written(powers: list[tuple[Atom, fmpq]], c: fmpq) -> Expr:
            if c < 0 and dict(powers).get(MINUS, HALF) != HALF:
                powers, c = [(atom, k - int(atom == MINUS)) for atom, k in powers], -c
            return mul(c, *(atom.raised(k) for atom, k in powers))

        return add(*(written(*term) for term in self.sorted_terms))

    @cached_property
    def known(self) -> dict[object, Any]:
        """Its balls by their precision, and the decisions that took exact algebra."""
        return {}

    def enclosure(self, bits: int) -> acb:
        """A source may run the evaluator, so Arb is entered only after the atoms are enclosed."""
        if (ball := self.known.get(bits)) is None:
            atoms = {atom: atom.enclosure(bits) for atom in self.atoms}
            with arb_precision(bits):
                ball = acb(0)
                for monomial, c in self.terms.items():
                    ball += prod((_raised_ball(a, atoms[a], k) for a, k in monomial), start=acb(c))
            if len(self.known) > _MOST_KEPT_BALLS:
                self.known.clear()
            self.known[bits] = ball
        return ball

    @property
    def ball(self) -> acb:
        """At Arb's current precision."""
        return self.enclosure(ctx.prec)

    @property
    def rough(self) -> acb:
        """At the precision of a first attempt to decide."""
        return self.enclosure(DECISION_BITS[0])

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset((monomial, c.p, c.q) for monomial, c in self.terms.items()))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self.terms == other.terms if isinstance(other, Scalar) else self.rational == other

    def __bool__(self) -> bool:
        """Whether the form is not 0. The number may still be."""
        return bool(self.terms)

    def __repr__(self) -> str:
        return str(self.expr)

    def __add__(self, other: Operand) -> Scalar:
        return Scalar([*self.terms.items(), *Scalar.of(other).terms.items()])

    def __neg__(self) -> Scalar:
        return self * -1

    def __sub__(self, other: Operand) -> Scalar:
        return self + -other

    def __mul__(self, other: Operand) -> Scalar:
        if not isinstance(other, Scalar):
            return Scalar((monomial, c * other) for monomial, c in self.terms.items())
        return Scalar(
            (monomial, a * b * c)
            for first, a in self.terms.items()
            for second, b in other.terms.items()
            for monomial, c in _product(first, second).terms.items()
        )

    def __truediv__(self, other: Operand) -> Scalar:
        return self * Scalar.of(other).inverse()

    def __pow__(self, exponent: int) -> Scalar:
        if not _is_multiplied_out(self, exponent):
            return Scalar.power_of(Atom.of("base", self), exponent)
        return by_squaring(Scalar.__mul__, UNITY, self if exponent >= 0 else self.inverse(), abs(exponent))

    def exp(self) -> Scalar:
        """The exponential, term by term. It undoes logarithms, and turns pi i into a sign."""
        result = UNITY
        for monomial, c in self.terms.items():
            term = Scalar([(monomial, fmpq(1))])
            atom = next(iter(term.atoms), MINUS)
            if term == HALF_TURN:
                result *= Scalar.power_of(MINUS, c)
            elif atom.kind == "log" and term == Scalar.power_of(atom) and abs(c) <= LONGEST_POWER:
                inner = next(iter(atom.inner.atoms), MINUS)
                is_atom = atom.inner == Scalar.power_of(inner) and inner.kind != "exp"
                result *= Scalar.power_of(inner if is_atom else Atom.of("base", atom.inner), c)
            else:
                result *= Scalar.power_of(Atom.of("exp", term), c)
        return result

    def split(self) -> tuple[Scalar, Scalar]:
        """A single term with a positive coefficient, and a cofactor whose terms have nothing more in common."""
        common = frozenset.intersection(*self.terms)
        content = abs(self.sorted_terms[0][1])
        return Scalar([(common, content)]), Scalar((m - common, c / content) for m, c in self.terms.items())

    def inverse(self) -> Scalar:
        """The number must not be zero."""
        if len(self.terms) == 1:
            ((monomial, c),) = self.terms.items()
            return _reduced({atom: -exponent for atom, exponent in monomial}) * (1 / c)
        common, rest = self.split()
        return common.inverse() * (_algebraic_inverse(rest) or Scalar.power_of(Atom.of("base", rest), -1))

    def as_fraction(self) -> tuple[Scalar, Scalar]:
        """A numerator and a denominator with no negative power of a sum, unless it is a high one."""
        top, bottom = self, Scalar.of(1)
        while below := [
            (a, k)
            for m in top.terms
            for a, k in m
            if a.kind == "base" and k < 0 and _is_multiplied_out(a.inner, k)
        ]:
            atom = max(below, key=lambda pair: len(pair[0].name))[0]
            parts = (
                _reduced({**dict(m), atom: dict(m).get(atom, fmpq(0)) + 1}) * c for m, c in top.terms.items()
            )
            top, bottom = total(parts), bottom * atom.inner
        return top, bottom

    def cancelled(self) -> Scalar:
        """As a single term, if it is one but for a common factor of its numerator and denominator."""
        top, bottom = self.as_fraction()
        if not top or len(bottom.terms) < 2:
            return top / bottom
        first = Scalar([next(iter(bottom.terms.items()))]).inverse()
        candidates = (Scalar([term]) * first for term in top.terms.items())
        return next((each for each in candidates if each * bottom == top), self)


def by_squaring(product: Callable[[V, V], V], one: V, base: V, times: int) -> V:
    """A power with a natural exponent."""
    result = base if times else one
    for bit in f"{times:b}"[1:]:
        square = product(result, result)
        result = product(square, base) if bit == "1" else square
    return result


def total(values: Iterable[Scalar]) -> Scalar:
    return Scalar(term for value in values for term in value.terms.items())


def _raised_ball(atom: Atom, ball: acb, exponent: fmpq) -> acb:
    if atom.kind == "exp":
        return (ball * exponent).exp()
    return acb(exponent).exp_pi_i() if atom == MINUS else ball**exponent


def _is_multiplied_out(value: Scalar, exponent: int | fmpq) -> bool:
    if len(value.terms) < 2 or abs(exponent) <= _LONGEST_POWER_OF_SUM:
        return True
    return abs(exponent) <= LONGEST_POWER and all(atom.is_algebraic for atom in value.atoms)


def _product(first: Monomial, second: Monomial) -> Scalar:
    """Only algebraic products are cached. Any other atom may have a source that serves one computation alone."""
    if not (first and second):
        return Scalar([(first or second, fmpq(1))])
    is_algebraic = all(atom.is_algebraic for atom, _ in first | second)
    return (_cached_product if is_algebraic else _new_product)(first, second)


def _new_product(first: Monomial, second: Monomial) -> Scalar:
    return _reduced(combined([*first, *second]))


_cached_product = lru_cache(maxsize=2**14)(_new_product)


def _reduced(powers: dict[Atom, fmpq]) -> Scalar:
    """Whole powers of a base are multiplied out, unless they divide by a sum. So are high powers of a root."""
    kept, factors = [], []
    for atom, exponent in powers.items():
        if atom.kind == "base" and (whole := int(exponent.floor())):
            if (whole > 0 and _is_multiplied_out(atom.inner, whole)) or len(atom.inner.terms) == 1:
                exponent -= whole
                factors.append(atom.inner**whole)
        elif atom.kind == "root" and (whole := int((exponent / len(atom.inner)).floor())):
            exponent -= whole * len(atom.inner)
            factors.append(_polynomial(atom, atom.inner) ** whole)
        if exponent:
            kept.append((atom, exponent))
    return prod(factors, start=Scalar([(frozenset(kept), fmpq(1))]))


def _polynomial(root: Atom, coefficients: Iterable[fmpq]) -> Scalar:
    return Scalar((frozenset({(root, fmpq(k))}) if k else UNIT, c) for k, c in enumerate(coefficients))


def _algebraic_inverse(value: Scalar) -> Scalar | None:
    """Without a denominator, for a number in square roots of rationals, or a polynomial in one root."""
    powers = {pair for monomial in value.terms for pair in monomial}
    atom = min(value.atoms, key=lambda atom: atom.name)
    if all(a.kind == "base" and a.inner.rational is not None and k == HALF for a, k in powers):
        conjugate = Scalar((m, -c if (atom, HALF) in m else c) for m, c in value.terms.items())
        return conjugate / (value * conjugate)
    if atom.kind == "root" and all(a == atom and k.q == 1 for a, k in powers):
        by_degree = {dict(monomial).get(atom, fmpq(0)): c for monomial, c in value.terms.items()}
        polynomial = fmpq_poly([by_degree.get(fmpq(k), 0) for k in range(len(atom.inner))])
        common, cofactor, _ = polynomial.xgcd(fmpq_poly([*atom.inner, -1]))
        return _polynomial(atom, cofactor.coeffs()) if common == 1 else None
    return None


def opaque(expr: Expr, source: Source) -> Scalar:
    """A number of which only a formula and balls are known."""
    return Scalar.power_of(Atom(f"opaque {expr}", "opaque", expr, source=source))


def named_ball(expr: Expr, ball: acb) -> Scalar:
    """The same with one ball for all precisions. An exact integer stays one."""
    if ball.is_exact() and (whole := ball.unique_fmpz()) is not None:
        return Scalar.of(whole)
    return opaque(expr, Source(lambda _: ball))


def algebraic_root(expr: Expr) -> Scalar | None:
    """A call of rootof, if its value is an algebraic number that is not a Gaussian rational."""
    if not isinstance(root := as_point(expr), Algebraic):
        return None
    *lower, leading = root.polynomial
    reduction = [fmpq(-c, leading) for c in lower]
    return Scalar.power_of(Atom(f"root {expr}", "root", expr, reduction, _by_arb(root.ball)))


def _by_arb(ball: Callable[[], acb]) -> Source:
    """For a function that gives a ball at Arb's current precision."""

    @lru_cache(maxsize=_MOST_KEPT_BALLS)
    def enclose(bits: int) -> acb:
        with arb_precision(bits):
            return ball()

    return Source(enclose)


MINUS = Atom("base -1", "base", as_expr(-1), Scalar.of(-1))
NOUGHT, UNITY = Scalar(), Scalar.of(1)
IMAGINARY = Scalar.power_of(MINUS, HALF)
EXACT_PI = opaque(PI, _by_arb(acb.pi))
EULER = opaque(Symbol("euler"), _by_arb(lambda: acb(arb.const_euler())))
HALF_TURN = IMAGINARY * EXACT_PI
