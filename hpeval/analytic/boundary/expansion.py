"""A number as a sum of exact terms and an error, in which equal terms cancel exactly.

The error is bounded by terms too: it is the sum of theta_j * error_j, for some real theta_j in [-1, 1]. There is
at most one real and one imaginary such term, and exact terms that are smaller than these are absorbed in them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from flint import acb, arb, fmpq

from hpeval.analytic.boundary.monomials import BITS, IMAGINARY_TERM, UNIT, Monomial, Term, largest
from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Indeterminate
from hpeval.syntax import Expr, add

SMALL_LOG = -20  # A number below exp(SMALL_LOG) is one to expand in.

_MOST_TERMS = 32
_MERGED_BITS = 2**18  # The longest rational quotient of two terms that are added.
_APART_BITS = 2**12


@dataclass(frozen=True)
class Expansion:
    terms: tuple[Term, ...] = ()
    errors: tuple[Term, ...] = ()

    @staticmethod
    def of(terms: Iterable[Term], errors: Iterable[Term] = ()) -> Expansion:
        terms, errors = _collected(terms), list(errors)
        with arb_precision(BITS):
            real, imaginary = (
                _shortened(
                    *([term for term in some if term.is_imaginary == part] for some in (terms, errors))
                )
                for part in (False, True)
            )
        return Expansion(real.terms + imaginary.terms, real.errors + imaginary.errors)

    @staticmethod
    def constant(value: fmpq | int) -> Expansion:
        return Expansion((Term(fmpq(value)),) if value else ())

    @property
    def is_zero(self) -> bool:
        return not (self.terms or self.errors)

    @property
    def is_real(self) -> bool:
        return not any(term.is_imaginary for term in self.terms + self.errors)

    @property
    def rational(self) -> fmpq | None:
        if self.errors or any(term.monomial for term in self.terms):
            return None
        return sum((term.coefficient for term in self.terms), fmpq(0))

    @property
    def expr(self) -> Expr:
        """The sum of the exact terms."""
        return add(*(term.expr for term in self.terms))

    @property
    def real(self) -> Expansion:
        return Expansion(
            *(tuple(t for t in some if not t.is_imaginary) for some in (self.terms, self.errors))
        )

    @property
    def imag(self) -> Expansion:
        return (self * -IMAGINARY_UNIT).real

    def __add__(self, other: Expansion | fmpq | int) -> Expansion:
        other = _coerced(other)
        return Expansion.of(self.terms + other.terms, self.errors + other.errors)

    def __neg__(self) -> Expansion:
        return Expansion(tuple(term.scaled(-1) for term in self.terms), self.errors)

    def __sub__(self, other: Expansion | fmpq | int) -> Expansion:
        return self + -_coerced(other)

    def __mul__(self, other: Expansion | Term | fmpq | int) -> Expansion:
        other = _coerced(other)
        errors = [a.times(b) for a in self.errors for b in other.terms + other.errors]
        errors += [a.times(b) for a in self.terms for b in other.errors]
        return Expansion.of((a.times(b) for a in self.terms for b in other.terms), errors)

    def bound(self) -> Term:
        """A positive term that is at least the modulus, which must not be exactly zero."""
        with arb_precision(BITS):
            return _bound([term.modulus() for term in self.terms + self.errors])

    def as_error(self, is_real: bool) -> Expansion:
        """Any real, or any complex, number whose modulus is at most this one's."""
        if self.is_zero:
            return self
        bound = self.bound()
        return Expansion((), (bound,) if is_real else (bound, bound.times(IMAGINARY_TERM)))

    def is_below(self, log: arb | int) -> bool:
        """Whether the logarithm of the modulus is proven to be less than this."""
        with arb_precision(BITS):
            return self.is_zero or bool(self.bound().log() < log)

    @property
    def is_small(self) -> bool:
        return self.is_below(SMALL_LOG)

    def ball(self) -> acb:
        with arb_precision(BITS):
            parts = [arb(0), arb(0)]
            for term in self.terms:
                parts[term.is_imaginary] += _exp(term.log()) * (1 if term.coefficient > 0 else -1)
            for error in self.errors:
                parts[error.is_imaginary] += _exp(error.log()) * arb(0, 1)
            return acb(*parts)

    def lead(self) -> Term:
        """The modulus of the largest exact term."""
        if not self.terms:
            raise Indeterminate("an expansion has no exact term left")
        with arb_precision(BITS):
            return largest(self.terms).modulus()

    @property
    def sign(self) -> int:
        """1 or -1 if the number is proven to be real with that sign; otherwise 0."""
        if not (self.terms and self.is_real):
            return 0
        scaled = (self * self.lead().inverse()).ball().real
        return 1 if scaled > 0 else -1 if scaled < 0 else 0

    def split(self, scale: Term = UNIT) -> tuple[Expansion, Expansion]:
        """The exact terms that are not small beside `scale`, and the rest."""
        with arb_precision(BITS):
            head = tuple(term for term in self.terms if not term.log_over(scale) < SMALL_LOG)
        return Expansion(head), Expansion(tuple(term for term in self.terms if term not in head), self.errors)


IMAGINARY_UNIT = Expansion((IMAGINARY_TERM,))
ONE = Expansion.constant(1)


def _coerced(value: Expansion | Term | fmpq | int) -> Expansion:
    if isinstance(value, Expansion):
        return value
    return Expansion((value,)) if isinstance(value, Term) else Expansion.constant(value)


def _exp(log: arb) -> arb:
    """Arb's own bound is of no use for a wide ball far to the left."""
    return arb(0, arb(-2 * BITS).exp().upper()) if log < -2 * BITS else log.exp()


def _collected(terms: Iterable[Term]) -> list[Term]:
    """Like terms added up. Their monomials may differ by whole powers of integers."""
    groups: dict[Monomial, list[Term]] = {}
    for term in terms:
        exponents = ((atom, e if atom.integer is None else e - e.floor()) for atom, e in term.monomial)
        _insert(term, groups.setdefault(tuple((atom, e) for atom, e in exponents if e), []))
    return [term for group in groups.values() for term in group]


def _insert(term: Term, group: list[Term]) -> None:
    """Terms of very different sizes stay apart, so that the smaller can be expanded in."""
    if not term.coefficient:
        return
    for place, other in enumerate(group):
        if (ratio := _rational_quotient(term.monomial, other.monomial)) is not None:
            size = term.coefficient * ratio / other.coefficient
            if ratio == 1 or abs(size.p.bit_length() - size.q.bit_length()) < _APART_BITS:
                return _insert(group.pop(place).scaled(1 + size), group)
    group.append(term)


def _rational_quotient(a: Monomial, b: Monomial) -> fmpq | None:
    ratio, rest = (fmpq(1), ()) if a == b else Term(fmpq(1), a).times(Term(fmpq(1), b).inverse())
    for atom, exponent in rest:
        if (
            (base := atom.integer) is None
            or exponent.q != 1
            or abs(exponent) * base.height_bits() > _MERGED_BITS
        ):
            return None
        ratio *= base ** int(exponent.p)
    return ratio


def _shortened(terms: list[Term], errors: list[Term]) -> Expansion:
    """Of terms that are all real or all imaginary."""
    if len(terms) > _MOST_TERMS:
        terms = sorted(terms, key=lambda term: term.log().mid(), reverse=True)
        terms, errors = terms[:_MOST_TERMS], errors + terms[_MOST_TERMS:]
    if not errors:
        return Expansion(tuple(terms))
    level, kept = largest(errors), list[Term]()
    for term in terms:
        (errors if term.log_over(level) < 0 else kept).append(term)
    return Expansion(tuple(kept), (_bound(errors),))


def _bound(terms: list[Term]) -> Term:
    """A multiple of the largest term, whose modulus is at least the sum of all the moduli."""
    lead = largest(terms)
    factor = sum((_exp(term.log_over(lead)) for term in terms), arb(0))
    if not factor < 2**32:
        raise Indeterminate("the terms of an expansion cannot be compared")
    multiple = fmpq((16 * factor).upper().ceil().unique_fmpz(), 16) if len(terms) > 1 else 1
    return Term(abs(lead.coefficient) * multiple, lead.monomial)
