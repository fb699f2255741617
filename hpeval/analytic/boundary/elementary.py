"""Powers, exp and log of expansions, and the hypergeometric series by which they go.

Write x = h (1 + u), where h is the one term that stands for all the large terms of x, and u is small. Then

    x^t = h^t 1F0(-t;; -u),    log(x) = log(h) + u 2F1(1, 1; 2; -u),

for h > 0. In exp(x), each large term c m of x gives the power exp(m)^c of an atom, and the rest r gives 0F0(;; r).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import prod

from flint import arb, fmpq

from hpeval.analytic.boundary.expansion import IMAGINARY_UNIT, ONE, Expansion
from hpeval.analytic.boundary.monomials import BITS, Atom, Term
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, to_arb
from hpeval.bigint.ball import Ball, Indeterminate
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import PI, Call, Expr, as_expr, call

_MOST_FACTORS = 16  # Up to this exponent, a power is multiplied out.
_LONGEST_SERIES = 64
_FACTORED_BITS = 2**13
_SMALL_PRIME_BITS = 12
_SIGN_BITS = 2**11
_EXACT_BITS = 2**16


class TooCostly(Exception):
    """The time for expansions is up."""


class Elementary(ABC):
    """Series are cut after `order` terms. `is_late` says when to give up."""

    def __init__(self, evaluator: Evaluator, order: int, is_late: Callable[[], bool]) -> None:
        self.evaluator, self.order, self._is_late = evaluator, order, is_late
        self._atoms: dict[Expr, Atom] = {}
        self._exponents: dict[Atom, Term] = {}  # The m of each atom exp(m).

    @abstractmethod
    def expand(self, expr: Expr) -> Expansion:
        """The expansion of any constant expression."""

    def require_time(self) -> None:
        if self._is_late():
            raise TooCostly

    def _atom(self, expr: Expr, log: Callable[[], arb]) -> Atom:
        if expr not in self._atoms:
            with arb_precision(BITS):
                if not (value := log()).is_finite():
                    raise Indeterminate("a number is too large to expand")
            self._atoms[expr] = Atom(len(self._atoms) + 1, expr, value)
        return self._atoms[expr]

    def opaque(self, expr: Expr) -> Expansion:
        """The expression as an atom, or as two if it is not real."""
        value = rough_value(self.evaluator, expr, _SIGN_BITS)
        if value.imag.is_zero:
            return self._signed_atom(expr, value.real)
        real = self._signed_atom(call("real_part", expr), value.real)
        return real + self._signed_atom(call("real_part", -I * expr), value.imag) * IMAGINARY_UNIT

    def _signed_atom(self, expr: Expr, value: Ball) -> Expansion:
        if not value.rad and abs(value.exp) < _EXACT_BITS:
            return Expansion.constant(int(value.mid) * fmpq(2) ** value.exp)
        if not value.sign:
            raise Indeterminate("a part of an expansion cannot be told from zero")
        atom = self._atom(value.sign * expr, lambda: abs(to_arb(value)).log())
        return Expansion((Term(fmpq(value.sign), ((atom, fmpq(1)),)),))

    def _exponents_of(self, term: Term) -> dict[Atom, fmpq]:
        """A positive term as a product of powers of atoms, with its coefficient split into small primes."""
        exponents = dict(term.monomial)
        for whole, sign in ((term.coefficient.p, 1), (term.coefficient.q, -1)):
            is_short = whole.bit_length() <= _FACTORED_BITS
            for base, count in whole.factor_smooth(_SMALL_PRIME_BITS) if is_short else [(whole, 1)]:
                atom = self._atom(as_expr(base), lambda base=base: arb(base).log())  # type: ignore[misc]
                exponents[atom] = exponents.get(atom, fmpq(0)) + sign * count
        return exponents

    def factored(self, x: Expansion) -> tuple[Term, Expansion]:
        """h and u, for an x whose large terms are real."""
        lead = x.lead()
        head, rest = x.split(lead)
        if not head.is_real:
            raise Indeterminate("an expansion is not near the real axis")
        if len(head.terms) > 1:
            head = self.opaque((head * lead.inverse()).expr) * lead
        if len(head.terms) != 1 or not head.is_real:
            raise Indeterminate("the large terms of an expansion cancel")
        return head.terms[0], rest * head.terms[0].inverse()

    def inverse(self, x: Expansion) -> Expansion:
        if not x.is_real:
            real, imag = x.real, x.imag
            return (real - imag * IMAGINARY_UNIT) * self.inverse(real * real + imag * imag)
        head, u = self.factored(x)
        return self.series([ONE], [], -u) * head.inverse()

    def power(self, x: Expansion, t: fmpq) -> Expansion:
        """The principal value."""
        if t.q == 1 and abs(t) <= _MOST_FACTORS:
            return prod([x if t >= 0 else self.inverse(x)] * abs(int(t.p)), start=ONE)
        if x.is_zero and t > 0:
            return x
        head, u = self.factored(x)
        if head.coefficient < 0 and (t.q == 1 or x.is_real):
            return self.power(-x, t) * self.expand(call("exp", I * PI * (t - 2 * (t / 2).floor())))
        if head.coefficient < 0:
            raise Indeterminate("an expansion is near a branch cut")
        raised = Term.of(fmpq(1), {atom: t * e for atom, e in self._exponents_of(head).items()})
        if abs(t) <= _MOST_FACTORS:
            return self.series([Expansion.constant(-t)], [], -u) * raised
        return self.exp(self._log_near_one(u) * t) * raised

    def _log_near_one(self, u: Expansion) -> Expansion:
        return u * self.series([ONE, ONE], [ONE + 1], -u)

    def log(self, x: Expansion) -> Expansion:
        head, u = self.factored(x)
        if head.coefficient < 0:
            if not x.is_real:
                raise Indeterminate("an expansion is near a branch cut")
            return self.log(-x) + self.expand(I * PI)
        logs = (self._log_of_atom(atom) * e for atom, e in self._exponents_of(head).items())
        return sum(logs, self._log_near_one(u))

    def _log_of_atom(self, atom: Atom) -> Expansion:
        if atom in self._exponents:
            return Expansion((self._exponents[atom],))
        return self.opaque(call("log", atom.expr))

    def exp(self, x: Expansion) -> Expansion:
        head, rest = x.split()
        value = prod(map(self._exp_of_term, head.real.terms), start=self.series([], [], rest))
        if head.is_real:
            return value
        cosine, sine = (self.expand(call(name, head.imag.expr)) for name in ("cos", "sin"))
        return value * (cosine + sine * IMAGINARY_UNIT)

    def _exp_of_term(self, term: Term) -> Expansion:
        match term.monomial:
            case ((Atom(_, Call("log", (base,)), _), exponent),) if exponent == 1:
                return self.power(self.expand(base), term.coefficient)
        m = Term(fmpq(1), term.monomial)
        atom = self._atom(call("exp", m.expr), lambda: m.log().exp())
        self._exponents[atom] = m
        return Expansion((Term(fmpq(1), ((atom, term.coefficient),)),))

    def series(self, upper: Sequence[Expansion], lower: Sequence[Expansion], z: Expansion) -> Expansion:
        """pFq(upper; lower; z). It must end soon, or its terms t_k must come to halve at each step.

        What follows t_(n-1) is then at most 2 |t_n|.
        """
        lower = [*lower, ONE]
        total = term = ONE
        may_be_cut = z.is_small or not any(map(ends_series, upper))
        for n in range(1, _LONGEST_SERIES):
            self.require_time()
            term = prod((a + (n - 1) for a in upper), start=term * z)
            if term.is_zero:
                return total
            term *= self.inverse(prod((b + (n - 1) for b in lower), start=ONE))
            if may_be_cut and n >= self.order and _halves_from(n, upper, lower, z):
                return total + (term * 2).as_error(all(x.is_real for x in (*upper, *lower, z)))
            total += term
        raise Indeterminate("a series does not fall quickly")


def ends_series(parameter: Expansion) -> bool:
    """Whether this upper parameter makes a series a short polynomial."""
    value = parameter.rational
    return value is not None and value.q == 1 and -_LONGEST_SERIES // 2 < value <= 0


def _halves_from(n: int, upper: Sequence[Expansion], lower: Sequence[Expansion], z: Expansion) -> bool:
    """Whether |z prod(a + k)/prod(b + k)| < 1/2 for all k >= n, where a runs over `upper` and b over `lower`.

    For Re b + n > 0, |1/(b + k)| <= 1/(Re b + n), and so |(a + k)/(b + k)| <= 1 + |a - b|/(Re b + n).
    """
    with arb_precision(BITS):
        tops, bottoms = ([x.ball() for x in some] for some in (upper, lower))
        if len(tops) > len(bottoms) or not all(b.real + n > 0 for b in bottoms):
            return False
        ratio = arb(1)
        for place, b in enumerate(bottoms):
            least = b.real + n
            ratio *= 1 + abs(tops[place] - b) / least if place < len(tops) else 1 / least
        return z.is_below(-(2 * ratio).upper().log())
