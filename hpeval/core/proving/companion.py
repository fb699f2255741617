"""The companion of an identity that has a WZ proof (H. Wilf and D. Zeilberger).

If the sum of t(n,k) over k is r(n), let F = t/r. A WZ proof is a G = R F with a rational R and
F(n+1,k) - F(n,k) = G(n,k+1) - G(n,k). Summing that over n >= n0 and k0 <= j < k gives the companion:

    the sum of G(n,k0) - G(n,k) over n >= n0  =  the sum of F(n0,j) - f(j) over k0 <= j < k,

where f(j) is the limit of F(n,j). The equation of F and G is one of meromorphic functions. It holds at the integers
n >= n0 and k >= k0 once both are written with no gamma above the bar, and no polynomial below it, that can vanish or
be negative there. Stirling's formula gives the limit. What parameters must satisfy for all this is listed.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from math import prod

from flint import fmpq

from hpeval.core.errors import Divergent, NotHypergeometric, Unknown
from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.fields.indices import finite_rising
from hpeval.core.fields.polynomials import leading, product, symbol, valuation
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.conditions import Condition, compared, listed
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.regions.given import settled
from hpeval.core.formulas.terms import expanded, factored
from hpeval.core.solving.gosper import parametrised_gosper
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import (
    INFINITY,
    ONE,
    PI,
    Call,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    call,
    free_symbols,
    instance,
    parse_equation,
    to_latex,
)
from hpeval.syntax.indices import fresh_index

_STARTS = range(4)  # The n0 that are tried.
_LONGEST_SUM = 30  # On the right side, no more terms are added up.


@dataclass(frozen=True)
class Companion:
    """left = right, for the integers `variable` >= `valid_from` that meet the conditions."""

    left: Expr
    right: Expr
    variable: str
    valid_from: int
    conditions: tuple[Condition, ...] = ()

    def __repr__(self) -> str:
        where = listed([compared(Symbol(self.variable), ">=", self.valid_from), *self.conditions])
        return f"{self.left} = {self.right} for {where}"

    def _repr_latex_(self) -> str:
        return f"${to_latex(self.left)} = {to_latex(self.right)}$"

    def to_json(self) -> dict[str, object]:
        return {
            "identity": f"{self.left} = {self.right}",
            "variable": self.variable,
            "valid_from": self.valid_from,
            "conditions": list(map(str, self.conditions)),
        }


def companion_identity(identity: str, variable: str = "n") -> Companion:
    """The companion of "sum(t, k, a, b) = r", for hypergeometric terms t and r in the variable.

    It is a sum over the variable, for each k. It is proven by itself, and UnsupportedError says why there is none.

    >>> companion_identity("sum(binomial(n,k), k, 0, n) = 2^n")
    sum(binomial(n,k-1)/(2*2^n),n,0,oo) = 1 for k >= 1
    """
    equation = parse_equation(identity)
    for one, other in ((equation.left, equation.right), (equation.right, equation.left)):
        if isinstance(one, Call) and one.name == "sum" and variable in free_symbols(other, one):
            term, index, first, _ = one.args
            lowest = first.as_integer() or 0
            return _Pair(term, other, variable, str(index), lowest).companion()
    raise InputError(
        f'a companion needs a sum in {variable} on one side, as in "sum(binomial(n,k), k, 0, n) = 2^n".'
    )


@dataclass(frozen=True)
class _Term:
    """value * the product of base^exponent over `powers` * the product of gamma(argument)^count over `gammas`.

    A `Form` would not do: it shifts and reflects the arguments, which moves the poles that the proof is about.
    """

    value: RationalFunction
    powers: tuple[tuple[RationalFunction, RationalFunction], ...] = ()
    gammas: tuple[tuple[RationalFunction, int], ...] = ()

    def __mul__(self, other: _Term) -> _Term:
        powers, gammas = combined(self.powers + other.powers), combined(self.gammas + other.gammas)
        return _Term(self.value * other.value, tuple(powers.items()), tuple(gammas.items()))

    def __pow__(self, count: int) -> _Term:
        powers = tuple((base, exponent * count) for base, exponent in self.powers)
        return _Term(self.value**count, powers, tuple((a, c * count) for a, c in self.gammas))

    def ratio(self, name: str) -> RationalFunction:
        powers = (base ** _slope(exponent, name) for base, exponent in self.powers)
        gammas = (finite_rising(a, _slope(a, name)) ** count for a, count in self.gammas)
        return self.value.shift(name) / self.value * product(powers) * product(gammas)

    def at(self, name: str, place: int) -> _Term:
        there = {name: place}
        term = _Term(self.value.substitute(there), tuple((b, e.substitute(there)) for b, e in self.powers))
        return prod((_gamma(a.substitute(there)) ** count for a, count in self.gammas), start=term)

    def lowered(self, name: str) -> _Term:
        """With (a - 1)/gamma(a) as 1/gamma(a - 1), where a depends on this index alone."""
        for a, count in self.gammas:
            if count < 0 and a.symbols() == {name} and _multiplicity(self.value, a - 1) > 0:
                return (self * _Term(1 / (a - 1)) * _gamma(a) * _gamma(a - 1) ** -1).lowered(name)
        return self

    def merged(self) -> _Term:
        """With one gamma for the arguments that differ by integers, and none at an integer."""
        term = _Term(self.value, self.powers)
        for a, count in self.gammas:
            gap = max((a - b).as_integer() or 0 for b in (*dict(self.gammas), rational(1)))
            least = _Term(rational(1)) if a - gap == 1 else _gamma(a - gap)
            term = term * (_Term(finite_rising(a - gap, gap)) * least) ** count
        return term

    def formula(self, others: tuple[Expr, ...]) -> Expr:
        value, above, below = self.value, list(others), []
        for base, exponent in self.powers:
            if (whole := exponent.as_integer()) is not None:
                value *= base**whole
            elif exponent.numerator.leading_coefficient() > 0:
                above.append(factored(base) ** expanded(exponent))
            else:
                below.append((factored(base) ** expanded(-exponent)) ** -1)
        for a, count in self.gammas:
            gamma = call("factorial", expanded(a - 1)) if a.denom() == 1 else call("gamma", expanded(a))
            (above if count > 0 else below).append(gamma**count)
        return factored(value, tuple(above), tuple(below))

    @property
    def is_zero(self) -> bool:
        return not self.value or any(
            c < 0 and (k := a.as_integer()) is not None and k <= 0 for a, c in self.gammas
        )


def _gamma(argument: RationalFunction) -> _Term:
    return _Term(rational(1), gammas=((argument, 1),))


def _multiplicity(value: RationalFunction, form: RationalFunction) -> int:
    return valuation(value, form.factor()[1][0][0]) if value and not form.is_number() else 0


def _slope(form: RationalFunction, name: str) -> int:
    if (slope := form.derivative(name).as_integer()) is None:
        raise NotHypergeometric(f"{form} is not linear in {name} with an integer slope.")
    return slope


def _read(expr: Expr, indices: set[str]) -> _Term:
    match expr:
        case Mul(parts):
            return prod((_read(part, indices) for part in parts), start=_Term(rational(1)))
        case Pow(base, Number(count)) if count.q == 1:
            return _read(base, indices) ** int(count.p)
        case Pow(base, exponent) if not indices & base.free_symbols:
            return _Term(rational(1), ((rational(base), rational(exponent)),))
        case Call("gamma" | "factorial" as name, (argument,)):
            return _gamma(rational(argument) + int(name == "factorial"))
        case Call("pochhammer", (start, _)) if any(_slope(rational(start), name) < 0 for name in indices):
            return _read(instance(expr.record.reflection, expr), indices)
        case Call("binomial" | "pochhammer"):
            return _read(instance(expr.record.definition, expr), indices)
    return _Term(rational(expr))


class _Pair:
    def __init__(self, term: Expr, total: Expr, n: str, k: str, lowest: int) -> None:
        self.n, self.k, self.corner = n, k, {n: 0, k: lowest}
        try:
            self.f = _read(term, {n, k}) * _read(total, {n, k}) ** -1
        except (NotRational, ZeroDivisionError):
            raise NotHypergeometric(
                "a companion needs one nonzero hypergeometric term on each side."
            ) from None
        solutions = parametrised_gosper(self.f.ratio(k), [self.f.ratio(n) - 1], k) if self.f.value else []
        if not solutions:
            raise UnsupportedError("the identity has no WZ certificate, so it has no companion.")
        self.g = self.f * _Term(solutions[0][0] / solutions[0][1][0])
        self.conditions: list[Condition] = []

    def companion(self) -> Companion:
        for start in _STARTS:
            self.corner[self.n], self.conditions = start, []
            with suppress(Unknown):
                f, g = self._regular(self.f), self._regular(self.g)
                break
        else:
            raise UnsupportedError(
                "the WZ pair may have poles at the integers, so its companion is not proven."
            )
        n, k, lowest = self.n, self.k, self.corner[self.k]
        right, first = self._partial_sums(f.at(n, start))
        if (limit := self._sum_of_limits(f)) is not None:
            right = right - limit
        self.corner[k] = first
        term = self._formula(g.lowered(k) * _Term(rational(-1)))
        term = term if (edge := g.at(k, lowest)).is_zero else term + self._formula(edge)
        left = call("sum", term, Symbol(n), start, INFINITY)
        try:
            conditions = settled(self.conditions, (), [compared(Symbol(k), ">=", first)])
        except Divergent:
            raise UnsupportedError("the companion's sum is not known to converge for any k.") from None
        return Companion(left, right, k, first, conditions)

    def _is_positive(self, form: RationalFunction) -> bool:
        """On the quadrant; or it is so under a condition on the parameters."""
        slopes = [form.derivative(name) for name in (self.n, self.k)]
        if not all(slope.is_number() and slope.as_number() >= 0 for slope in slopes):
            return False
        return not (corner := form.substitute(self.corner)).is_number() or corner.as_number() > 0

    def _regular(self, term: _Term) -> _Term:
        """With each linear factor that continues a gamma below the bar taken into it; and checked."""
        while found := [a for a, count in term.gammas if count < 0 and _multiplicity(term.value, a) < 0]:
            a = found[0]
            term = term * _Term(a) * _gamma(a) * _gamma(a + 1) ** -1
        primes = [prime for prime, _ in term.value.denom().factor()[1]]
        varying = [prime for prime in primes if prime.symbols() & {self.n, self.k}]
        self.conditions += [compared(expanded(prime), "!=") for prime in primes if prime not in varying]
        self.conditions += [compared(expanded(base), "!=") for base, _ in term.powers if not base.is_number()]
        signed = [prime if self._is_positive(prime) else -prime for prime in varying]
        for form in (*signed, *(a for a, count in term.gammas if count > 0)):
            if not self._is_positive(form):
                raise Unknown(f"{form} may vanish.")
            self._require(form.substitute(self.corner), ">")
        return term

    def _require(self, value: RationalFunction, relation: str) -> None:
        if not value.is_number():
            self.conditions.append(compared(expanded(value), relation))
        elif not (value.as_number() > 0 if relation == ">" else value.as_number() < 0):
            raise UnsupportedError(
                "no limit of the terms of the WZ pair was found, so the companion's sum may diverge."
            )

    def _sum_of_limits(self, f: _Term) -> Expr | None:
        """Of the f(j) for j < k; None for 0. F is at most of the size n!^kappa rho^n n^alpha."""
        n, k = self.n, self.k
        moving = [(a, count, slope) for a, count in f.gammas if (slope := _slope(a, n))]
        kappa = sum(count * slope for _, count, slope in moving)
        if kappa < 0:
            return None
        self._require(rational(kappa - fmpq(1, 2)), "<")
        rho = leading(f.ratio(n), n)
        if rho not in (1, -1):
            if rho.is_number():
                self._require(rho * rho - 1, "<")
            else:
                self.conditions.append(compared(call("abs", factored(rho)), "<", 1))
            return None
        offsets = [(a - slope * symbol(n) - fmpq(1, 2), count, slope) for a, count, slope in moving]
        alpha = sum((offset * count for offset, count, _ in offsets), rational(f.value.degree(n)))
        first = alpha.substitute({k: self.corner[k]})
        if first or _slope(alpha, k) > 0 or rho != 1 or any(slope < 0 for _, _, slope in moving):
            self._require(first, "<")
            if _slope(alpha, k) > 0:
                self._require(alpha.shift(k, -1), "<")
            return None
        rest = _Term(
            leading(f.value, n),
            tuple((base, exponent.substitute({n: 0})) for base, exponent in f.powers),
            tuple((a, count) for a, count in f.gammas if not _slope(a, n)),
        )
        stirling = (
            _Term(rational(1), ((rational(slope), offset * count),)) for offset, count, slope in offsets
        )
        halves = fmpq(sum(count for _, count, _ in moving), 2)
        limit, constant = prod(stirling, start=rest), (2 * PI) ** halves if halves else ONE
        if not alpha:
            return self._sum(constant * self._formula(limit))
        return None if (limit := limit.at(k, self.corner[k])).is_zero else constant * self._formula(limit)

    def _partial_sums(self, f: _Term) -> tuple[Expr, int]:
        """The sum of a term in k from the lowest k up to k - 1, and the k from which that formula holds."""
        k, lowest = self.k, self.corner[self.k]
        ends = [
            a
            for a, count in f.gammas
            if count < 0 and _slope(a, k) < 0 and a.symbols() == {k} and a.denom() == 1
        ]
        for stop in range(lowest + 1, lowest + _LONGEST_SUM):
            if any(a.substitute({k: stop}).as_number() <= 0 for a in ends):
                terms = (f.at(k, j) for j in range(lowest, stop))
                total = add(*(self._formula(term) for term in terms if not term.is_zero))
                with suppress(UnsupportedError):
                    total = factored(exact(total))
                return total, stop
        return self._sum(self._formula(f)), lowest + 1

    def _sum(self, term: Expr) -> Expr:
        j = Symbol(fresh_index(term.free_symbols | {self.n, self.k}))
        return call("sum", term.substitute({self.k: j}), j, self.corner[self.k], Symbol(self.k) - 1)

    def _formula(self, term: _Term) -> Expr:
        """A gamma below the bar that may have a pole goes into a binomial, which is then 0."""
        binomials: Counter[Expr] = Counter()
        while doubtful := [a for a, count in term.gammas if count < 0 and not self._is_positive(a)]:
            a = doubtful[0]
            partners = [b for b, count in term.gammas if count < 0 and self._is_positive(a + b - 1)]
            if not partners:
                raise UnsupportedError(f"cannot write the companion, whose terms have 1/gamma({a}).")
            b = min(partners, key=lambda b: len((a + b).symbols()))
            self._require((a + b - 1).substitute(self.corner), ">")
            binomials[call("binomial", expanded(a + b - 2), expanded(b - 1))] += 1
            term = term * _gamma(a) * _gamma(b) * _gamma(a + b - 1) ** -1
        return term.merged().formula(tuple(binomial**count for binomial, count in binomials.items()))
