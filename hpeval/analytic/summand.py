"""Read a summand as a sum of hypergeometric terms a(k)/d(k) * H(k), where H(k+1)/H(k) = p(k)/q(k).

H is a product of atoms: powers z^k, factorials, binomials, Pochhammer symbols and products. Each is a
quotient of values gamma(s k + t), and its ratio holds except where such an argument crosses zero. Those
places are its breaks: between two of them, the atom is zero, undefined or true to its ratio throughout.
"""

from dataclasses import dataclass, field

from flint import fmpq, fmpq_poly

from hpeval.analytic.exact import MAX_EXACT_BITS, as_integer, exact_value
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Add, Call, Expr, Mul, Pow, Symbol

MAX_DEGREE = 2000

_MOST_TERMS = 64
_MOST_EMPTY_PRODUCTS = 1000
_UNIT, _K = fmpq_poly([1]), fmpq_poly([0, 1])

Atoms = frozenset[tuple[Expr, int]]  # Each with its exponent.
Fraction = tuple[fmpq_poly, fmpq_poly]
Terms = dict[Atoms, Fraction]


class NotHypergeometric(Exception):
    """The summand is not a sum of hypergeometric terms over the rationals."""


class Periodic(NotHypergeometric):
    """The summand may be hypergeometric on each residue class of k modulo `period`, as (k/2)! is."""

    def __init__(self, period: int) -> None:
        self.period = period


@dataclass
class Ratio:
    """H(k+1)/H(k) = p(k)/q(k), unless k is among the breaks."""

    p: fmpq_poly = field(default_factory=lambda: _UNIT)
    q: fmpq_poly = field(default_factory=lambda: _UNIT)
    breaks: frozenset[int] = frozenset()

    def times(self, other: "Ratio", exponent: int = 1) -> "Ratio":
        p, q = _raised((other.p, other.q), exponent)
        _check_degree(max(self.p.degree() + p.degree(), self.q.degree() + q.degree()))
        return Ratio(self.p * p, self.q * q, self.breaks | other.breaks)


def polynomial_sum(polynomial: fmpq_poly, start: int, stop: int) -> fmpq:
    """By the Bernoulli polynomials, for which B(n+1, k+1) - B(n+1, k) = (n+1) k^n."""
    terms = (c / n * fmpq_poly.bernoulli_poly(n) for n, c in enumerate(polynomial.coeffs(), 1) if c)
    antidifference = sum(terms, fmpq_poly())
    return antidifference(stop) - antidifference(start)


def integer_roots(polynomial: fmpq_poly) -> set[int]:
    if polynomial.degree() < 1:
        return set()
    return {int(root.p) for root, _ in polynomial.roots() if root.q == 1}


def _check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise UnsupportedError(f"the term's ratio has a degree past the limit of {MAX_DEGREE}.")


def _raised(fraction: Fraction, exponent: int) -> Fraction:
    top, bottom = fraction if exponent >= 0 else fraction[::-1]
    _check_degree(max(top.degree(), bottom.degree()) * abs(exponent))
    if abs(exponent) > MAX_DEGREE:
        raise NotHypergeometric
    if any(
        part.degree() > 0 and part.numer().height_bits() * abs(exponent) > MAX_EXACT_BITS for part in fraction
    ):
        raise UnsupportedError(
            f"a power in the term has coefficients past the limit of {MAX_EXACT_BITS:,} bits."
        )
    return top ** abs(exponent), bottom ** abs(exponent)


class Summand:
    """`terms` maps the atoms of each H to its a/d. At the `poles`, the summand as typed divides by zero."""

    def __init__(self, expr: Expr, index: str) -> None:
        self.index = index
        self.poles: set[int] = set()
        self.terms = self._read(expr)

    def _read(self, expr: Expr) -> Terms:
        is_constant = self.index not in expr.free_symbols
        if is_constant and (value := exact_value(expr)) is not None:
            return {frozenset(): (_UNIT * value, _UNIT)}
        match expr:
            case _ if is_constant:
                pass
            case Symbol():
                return {frozenset(): (_K, _UNIT)}
            case Add(terms):
                return _collected([item for term in terms for item in self._read(term).items()])
            case Mul(factors):
                result = self._read(factors[0])
                for factor in factors[1:]:
                    result = _multiplied(result, self._read(factor))
                return result
            case Pow(base, exponent) if self.index not in exponent.free_symbols:
                return self._power(self._read(base), as_integer(exact_value(exponent)))
        return {frozenset({(expr, 1)}): (_UNIT, _UNIT)}

    def _power(self, base: Terms, times: int | None) -> Terms:
        if times is None or (len(base) > 1 and not 0 < times <= _MOST_TERMS):
            raise NotHypergeometric
        if times == 0 and any(base):  # An atom with the exponent 0 stands for H/H, but 0^0 is 1.
            raise NotHypergeometric
        if len(base) > 1:
            return _multiplied(base, self._power(base, times - 1)) if times > 1 else base
        ((atoms, fraction),) = base.items()
        if times < 0:
            if fraction[0] == 0:
                raise InputError("division by zero.")
            self.poles |= integer_roots(fraction[0])
        return {frozenset((atom, count * times) for atom, count in atoms): _raised(fraction, times)}

    @property
    def is_rational(self) -> bool:
        return list(self.terms) == [frozenset()]

    def rational_function(self) -> Fraction:
        if not self.is_rational:
            raise NotHypergeometric
        return self.terms[frozenset()]

    def ratio(self, atoms: Atoms, start: int) -> Ratio:
        """The ratio of the product of these atoms, for k >= start."""
        result = Ratio()
        for atom, count in atoms:
            if self.index in atom.free_symbols:
                result = result.times(self._atom_ratio(atom, start), count)
        return result

    def _line(self, expr: Expr) -> fmpq_poly:
        """An argument s k + t, where s must be an integer."""
        top, bottom = Summand(expr, self.index).rational_function()
        if top.degree() > 1 or bottom.degree() > 0:
            raise NotHypergeometric
        line = top / bottom[0]
        if line[1].q != 1:
            raise Periodic(int(line[1].q))
        return line

    def _atom_ratio(self, atom: Expr, start: int) -> Ratio:
        match atom:
            case Pow(base, exponent) if self.index not in base.free_symbols:
                return _geometric_ratio(base, self._line(exponent))
            case Call("factorial" | "gamma" as name, (argument,)):
                return _gamma_ratio(self._line(argument) + int(name == "factorial"))
            case Call("pochhammer", (first, count)):
                a, n = self._line(first), self._line(count)
                return _gamma_ratio(a + n).times(_gamma_ratio(a), -1)
            case Call("binomial", (top, bottom)):
                n, m = self._line(top), self._line(bottom)
                return _gamma_ratio(n + 1).times(_gamma_ratio(m + 1), -1).times(_gamma_ratio(n - m + 1), -1)
            case Call("product", (factor, Symbol(index), first, last)):
                if self.index not in factor.free_symbols - {index}:
                    return _product_ratio(Summand(factor, index), self._line(first), self._line(last), start)
        raise NotHypergeometric


def _collected(items: list[tuple[Atoms, Fraction]]) -> Terms:
    terms: Terms = {}
    for atoms, (top, bottom) in items:
        if atoms in terms:
            other_top, other_bottom = terms[atoms]
            top, bottom = top * other_bottom + other_top * bottom, bottom * other_bottom
        common = top.gcd(bottom) if bottom.degree() > 0 else _UNIT
        terms[atoms] = top // common, bottom // common
        _check_degree(max(part.degree() for part in terms[atoms]))
    if len(terms) > _MOST_TERMS:
        raise NotHypergeometric
    return terms


def _multiplied(left: Terms, right: Terms) -> Terms:
    items = []
    for atoms, (top, bottom) in left.items():
        for other_atoms, (other_top, other_bottom) in right.items():
            counts = dict(atoms)
            for atom, count in other_atoms:
                counts[atom] = counts.get(atom, 0) + count
            items.append((frozenset(counts.items()), (top * other_top, bottom * other_bottom)))
    return _collected(items)


def _geometric_ratio(base: Expr, exponent: fmpq_poly) -> Ratio:
    if exact_value(base) == 0 and exponent[1] != 0:
        crossing = int((-exponent[0] / exponent[1]).floor())
        return Ratio(breaks=frozenset({crossing - 1, crossing}))
    step = exact_value(base ** exponent[1])
    if step is None or step == 0:
        raise NotHypergeometric
    return Ratio(_UNIT * step.p, _UNIT * step.q)


def _gamma_ratio(argument: fmpq_poly) -> Ratio:
    slope = int(argument[1].p)
    _check_degree(abs(slope))
    rising = _UNIT
    for j in range(min(slope, 0), max(slope, 0)):
        rising *= argument + j
    breaks = frozenset(integer_roots(rising))
    return Ratio(rising, _UNIT, breaks) if slope >= 0 else Ratio(_UNIT, rising, breaks)


def _product_ratio(factor: Summand, first: fmpq_poly, last: fmpq_poly, start: int) -> Ratio:
    """The product of f(j) from `first` to `last` gains factors at its end, and loses some at its start."""
    top, bottom = factor.rational_function()
    length = last - first + 1
    if top == 0 or length[1] < 0 or (length[1] == 0 and length[0] < 0) or first[1] < 0:
        raise NotHypergeometric
    _check_degree(int(last[1].p))
    full_from = int((-length[0] / length[1]).ceil()) if length[1] != 0 else start
    if full_from - start > _MOST_EMPTY_PRODUCTS:
        raise NotHypergeometric
    ratio = Ratio(breaks=frozenset(range(start, full_from)))
    for end, sign in ((last + 1, 1), (first, -1)):
        for j in range(int(end[1].p)):
            p, q = top(end + j), bottom(end + j)
            breaks = integer_roots(p).union(*(integer_roots(end + j - pole) for pole in factor.poles))
            ratio = ratio.times(Ratio(p, q, frozenset(breaks)), sign)
    return ratio
