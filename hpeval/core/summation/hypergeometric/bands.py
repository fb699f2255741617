"""The recurrence of a sum of hypergeometric terms, with every boundary term accounted for.

The bounds, the poles of the certificate and the places where a factorial's argument changes sign are lines in the
plane of n and k. For large n, lines of one slope form a band of fixed width. Between two bands the term is one
fixed form, free of poles, and its telescoping relation may be summed. Inside a band, the finitely many terms are
added as they are. So the telescoper maps the sum to a form in n, from an index on that the lines determine.
"""

from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, pairwise

from flint import fmpq

from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import bounded_offset
from hpeval.core.fields.polynomials import coefficient, primitive, symbol
from hpeval.core.formulas.assumptions import Assumption, conditions_in
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.regions.inequalities import implies
from hpeval.core.formulas.terms import Form, Kernel, Reader, Region, factored
from hpeval.core.formulas.terms.form import term_ratio
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.recurrences import common_multiple, recurrence
from hpeval.core.summation.closed_forms.fitting import Known, settle
from hpeval.core.summation.closed_forms.terms import applied
from hpeval.core.summation.hypergeometric.series import Series
from hpeval.core.summation.hypergeometric.zeilberger import telescoper
from hpeval.core.summation.limits.convergence import Infinity, domain_of
from hpeval.core.summation.poles import keeps_sign
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import Sum
from hpeval.syntax import Expr, List


@dataclass(frozen=True)
class _Band:
    """The points with low <= k - slope*n <= high."""

    slope: fmpq
    low: fmpq
    high: fmpq

    def indices(self, residue: int) -> range:
        """The k - slope*(n - residue) of its integer points, for n = residue modulo the slope's denominator."""
        first, last = (self.slope * residue + edge for edge in (self.low, self.high))
        return range(int(first.ceil()), int(last.floor()) + 1)


class HypergeometricSum:
    """`known` is the sum as a sequence in the variable. Raises NotHypergeometric for other terms.

    `facts` are what it rests on. They grow as its values are computed.
    """

    def __init__(self, given: Sum, variable: str, natural: bool = False) -> None:
        self.term, self.index, self.variable = given.term, given.index, variable
        self.series, self._domain = Series(given, natural=natural), domain_of(variable)
        self._plane, self._line, self._start = Region(self.index, variable), Region.beyond(variable), 0
        self._telescoper = cache(partial(telescoper, index=self.index, variable=variable))
        self._terms: dict[tuple[fmpq, int, int], tuple[Form, set[RationalFunction]]] = {}
        self.formal = Reader(self._plane).form(self.term)
        self._inside = [  # Forms that are at least 0 within the bounds.
            (sign * (symbol(self.index) - Reader(self._plane).form(bound).as_rational())).numer()
            for sign, bound in ((1, given.first), (-1, given.last))
            if bound is not None
        ]
        if not all(map(self._plane.is_integer, self._inside)):
            raise NotHypergeometric(f"a bound is not linear in {variable}.")
        self._plane.critical.update(self._inside)
        self.known = self._derive()
        self.facts = list(self._domain.facts(variable))

    def result(self) -> Result:
        result, multiplier = settle(self.known)
        operator = recurrence(self.variable, [multiplier]) * self.known.operator
        result = replace(result, certificate=self.certificate(operator))
        return result.resting_on(self.facts)

    def _value(self, index: int) -> Form:
        """A series that ends for large n need not end at this index, and then has conditions of its own."""
        point, self.series.domain = {self.variable: index}, domain_of()
        value, known = self.series.at(point), [fact.at(point) for fact in self.facts]
        for fact in self.series.domain.facts():
            if not (implies(conditions_in(known), fact) if isinstance(fact, Condition) else fact in known):
                self.facts.append(fact)
        return value

    def certificates(self, operator: Operator) -> list[RationalFunction] | None:
        """For each of the summand's dissimilar terms F, the R with operator(F) = R(k+1) F(k+1) - R(k) F(k)."""
        if not self.formal or any(
            operator.quo_rem(self._telescoper(*term).operator)[1] for term in self.formal
        ):
            return None  # A term vanishes throughout the range.
        terms = [Form([term]) for term in self.formal]
        return [(self._antidifference(operator, term) / term).as_rational() for term in terms]

    def certificate(self, operator: Operator) -> Expr | None:
        found = tuple(map(factored, self.certificates(operator) or ()))
        return List(found) if len(found) > 1 else next(iter(found), None)

    def _antidifference(self, operator: Operator, form: Form) -> Form:
        total = Form()
        for kernel, value in form:
            own = self._telescoper(kernel, value)
            total += applied(operator.quo_rem(own.operator)[0], Form([(kernel, value * own.certificate)]))
        return total

    def _derive(self) -> Known:
        n, slopes = self.variable, sorted({slope for slope, _ in self._lines()} | {fmpq(0)})
        rays = [slopes[0] - 1, *((low + high) / 2 for low, high in pairwise(slopes)), slopes[-1] + 1]
        forms = [self._between(ray) for ray in rays]
        operator = common_multiple(n, (self._telescoper(*term).operator for form in forms for term in form))
        primitives = [self._antidifference(operator, form) for form in forms]
        for kernel, value in (term for form in (*forms, *primitives) for term in form):
            self._plane.avoid_zeros(value.denom())
            self._plane.critical.update(factor.count() for factor, _ in kernel.risings)
        bands = self._bands(operator.order())
        self.is_infinite = bool(forms[0] or forms[-1])
        rhs = self._at_infinity(forms[-1], primitives[-1], 1) - self._at_infinity(forms[0], primitives[0], -1)
        periodic = []
        for band in bands:
            below = primitives[sum(slope < band.slope for slope in slopes)]
            above = primitives[sum(slope <= band.slope for slope in slopes)]
            for residue in range(int(band.slope.q)):
                part = self._contribution(operator, band, residue, below, above)
                if band.slope.q == 1:
                    rhs += part
                else:
                    periodic += [self._annihilator(term, int(band.slope.q), residue) for term in part]
        return self._known(operator, rhs, common_multiple(n, periodic))

    def _known(self, operator: Operator, rhs: Form, left: Operator) -> Known:
        """Boundary terms that depend on n modulo a number are removed by a further left factor."""
        n, k = self.variable, self.index
        operator, rhs = left * operator, applied(left, rhs)
        scale = primitive(operator.coefficients())[-1] / operator.leading_coefficient()
        operator, rhs = recurrence(n, [scale]) * operator, rhs * scale
        self._line.avoid_zeros(scale.denom())
        self._line.avoid_poles(rhs)
        start = max(self._start, self._plane.horizon(n), self._line.horizon(n), self._domain.start(n))
        # Inside a band the terms were read as functions of n. The other points lie strictly between the bounds.
        between = [compared(form.to_expr(), ">=", 1) for form in (*self._inside, symbol(n) - start + 1)]
        for curve in sorted(self._plane.critical, key=str):
            is_curved = curve.symbols() == {n, k} and curve.numerator.total_degree() > 1
            if is_curved and not keeps_sign(curve, between):
                self._domain.assume(Assumption("{} has no integer zero in the range", curve.to_expr()))
        return Known(operator, rhs, self._value, start)

    def _lines(self) -> list[tuple[fmpq, fmpq]]:
        """The slope and offset of each line k = slope*n + offset on which the form of the term may change."""
        n, k = self.variable, self.index
        lines = (p for p in self._plane.critical if k in p.symbols() and p.numerator.total_degree() == 1)
        heights = (symbol(k) - p / coefficient(p, k, 1) for p in lines)
        return [(coefficient(h, n, 1).as_number(), coefficient(h, n, 0).as_number()) for h in heights]

    def _between(self, slope: fmpq) -> Form:
        """The term near a ray that lies in no band; zero outside the bounds."""
        region = Region(self.index, self.variable, ray={self.variable: 1, self.index: slope})
        if any(map(region.is_negative, self._inside)):
            return Form()
        form = self._read(Reader(region, natural=self.series.natural), "in a whole part of the range")
        self._plane.critical |= region.critical
        return form

    def _read(self, reader: Reader, where: str) -> Form:
        try:
            return reader.form(self.term)
        except Undefined as error:
            hint = ""
            if self.term.has_call("binomial"):
                hint = f"; --over {self.index} leaves out the terms in which a binomial vanishes"
            raise Undefined(f"the term is undefined {where}: {error}\nChoose other bounds{hint}.") from None

    def _bands(self, order: int) -> list[_Band]:
        """Each holds its lines for n, ..., n + order, and one more point on each side."""
        offsets: dict[fmpq, list[fmpq]] = {fmpq(0): [fmpq(0)]}
        for slope, offset in self._lines():
            offsets.setdefault(slope, []).extend([offset, offset + slope * order])
        bands = [_Band(slope, min(found) - 1, max(found) + 1) for slope, found in sorted(offsets.items())]
        for lower, upper in combinations(bands, 2):
            apart_from = (lower.high - upper.low + 1) / (upper.slope - lower.slope)
            self._start = max(self._start, int(apart_from.ceil()))
        return bands

    def _contribution(self, operator: Operator, band: _Band, residue: int, below: Form, above: Form) -> Form:
        """The band's own terms, and the boundary terms of the ranges on its two sides, at period*n + residue."""
        n, k, period = self.variable, self.index, int(band.slope.q)
        region, indices = Region.beyond(n), band.indices(residue)
        row, base = period * symbol(n) + residue, int(band.slope.p) * symbol(n)
        bounded_offset(len(indices))
        total = below.substitute({n: row, k: base + indices.start})
        total -= above.substitute({n: row, k: base + indices.stop})
        for j, c in enumerate(operator.coefficients()):
            own = (self._term_near(band.slope, residue + j, offset, region) for offset in indices)
            total += Form(term for form in own for term in form) * c.substitute({n: row})
        region.avoid_poles(total)
        self._start = max(self._start, period * region.horizon(n) + residue - period + 1)
        return total

    def _term_near(self, slope: fmpq, row: int, offset: int, region: Region) -> Form:
        """At (q*n + row, p*n + offset), for the slope p/q. The residues of a band share most of their points."""
        n, k = self.variable, self.index
        if (key := (slope, row, offset)) not in self._terms:
            point = {n: int(slope.q) * symbol(n) + row, k: int(slope.p) * symbol(n) + offset}
            own, form = Region.beyond(n), Form()
            if not any(own.is_negative(inside.substitute(point)) for inside in self._inside):
                place = slope * (symbol(n) - row) + offset
                form = self._read(Reader(own, point, self.series.natural), f"at {k} = {place}")
            self._terms[key] = form, own.critical
        form, critical = self._terms[key]
        region.critical |= critical
        return form

    def _annihilator(self, term: tuple[Kernel, RationalFunction], period: int, residue: int) -> Operator:
        """It annihilates the sequence that is the term at period*n + residue, and zero elsewhere."""
        n = self.variable
        ratio = term_ratio(*term, n).substitute({n: (symbol(n) - residue) / period})
        return recurrence(n, [-ratio, *[rational(0)] * (period - 1), 1])

    def _at_infinity(self, form: Form, primitive: Form, sign: int) -> Form:
        infinity = Infinity(self.index, sign, self._domain)
        infinity.require_convergence(form)
        return sum((infinity.limit(*term) for term in primitive), Form())
