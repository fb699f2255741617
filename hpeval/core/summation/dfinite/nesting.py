"""Sums, products and integrals inside a term.

Those over one range form a vector space of finite dimension, up to boundary terms, if the terms are holonomic.
Each new one is written with the earlier ones if telescoping finds a relation, and else becomes an atom. So the
shifts and derivatives of a nested sum need no algorithm of their own.
"""

from __future__ import annotations

from collections.abc import Iterable

from hpeval.core import progress
from hpeval.core.errors import Divergent
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import MAX_EXPANSION, floor_part, steps
from hpeval.core.formulas.assumptions import DerivativeInside
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.symbolic.powers import integer_power
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Term
from hpeval.core.summation.dfinite.known_integrals import known_integral
from hpeval.core.summation.dfinite.ranges import IntegralRange, Range, SumRange
from hpeval.core.summation.dfinite.substitutions import is_composite, named_as, substituted
from hpeval.core.summation.support import Linear, least_value, natural_bounds
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import INFINITY, Call, Number, Symbol, call, free_symbols
from hpeval.syntax.binders import is_infinite

# The name of the index for each depth and each kind: True for an integral.
Indices = dict[tuple[int, bool], str]


class NestingRing(Ring):
    def __init__(
        self, domain: Domain, active: Iterable[str], indices: Indices, depth: int = 0, generic: bool = False
    ) -> None:
        super().__init__(domain, active, generic)
        self.indices, self.depth = indices, depth
        self._ranges: dict[tuple[object, ...], Range] = {}

    def anew(self) -> NestingRing:
        return NestingRing(Domain(self.context), self.active, self.indices, self.depth, self.generic)

    def normalised(self, expr: Call) -> Call:
        """With this depth's name for the index, and bounds in normal form."""
        body, index, *bounds = expr.args
        name = self.indices[self.depth, expr.name == "integral"]
        body = body.substitute({str(index): Symbol(name)})
        if expr.name != "integral":
            if bounds[0] == INFINITY or bounds[1] == -INFINITY:
                raise InputError(f"the bounds {bounds[0]}..{bounds[1]} are in the wrong order. Swap them.")
            for bound in bounds:
                if not is_infinite(bound) and not self.domain.is_integer(self.rational(bound, "a bound")):
                    raise UnsupportedError(
                        f"a bound must be linear with integer coefficients, as 2*n + 1 is; not {bound}."
                    )
        if expr.name == "sum":
            bounds = natural_bounds(self.domain, body, name, bounds)
        return call(
            expr.name,
            body,
            Symbol(name),
            *(b if is_infinite(b) else as_formula(self.convert(b)) for b in bounds),
        )

    def written_out(self, expr: Call) -> Term | None:
        """The value of a normalised sum or product of few terms, or of an integral over a point."""
        body, index, first, last = expr.args
        if expr.name == "integral" or is_infinite(first) or is_infinite(last):
            return self.context.zero if first == last else None
        length = self.field(last - first + 1)
        if (count := length.as_integer()) is None and not self.generic and self.domain.sign(length) < 0:
            self.domain.require(-length)
            count = 0
        if count is None or count > MAX_EXPANSION:
            return None
        total = self.context.zero if expr.name == "sum" else self.context.one
        for step in range(count):
            term = self.convert(body.substitute({str(index): first + step}))
            total = total + term if expr.name == "sum" else total * term
        return total

    def range_of(self, expr: Call) -> Range:
        """The range of a normalised sum or integral."""
        index = str(expr.args[1])
        values = [
            None if expr.name == "integral" or is_infinite(end) else self.field(end) for end in expr.args[2:]
        ]
        ends = [None if value is None else value - floor_part(value) for value in values]
        key = expr.args[1:] if expr.name == "integral" else (expr.name, *ends)
        if key not in self._ranges:
            inner = self._inner(expr, *ends)
            self._ranges[key] = (IntegralRange if expr.name == "integral" else SumRange)(self, inner, index)
        return self._ranges[key]

    def _inner(self, expr: Call, first: Linear, last: Linear) -> NestingRing:
        """A new ring for the term of a sum, product or integral."""
        index, interval = str(expr.args[1]), (expr.args[2], expr.args[3]) if expr.name == "integral" else None
        domain = Domain(self.context, self.domain, index, first, last, interval=interval)
        domain.poles = {} if expr.name == "sum" else None
        return NestingRing(domain, self.active | {index}, self.indices, self.depth + 1, self.generic)

    def bound_form(self, call: Call) -> Term:
        if (
            call.name == "integral"
            and is_composite(call)
            and (change := substituted(call, self.context.integers))
        ):
            with named_as(change.variable):
                self.check_all(change.halves)
                return self._bound_form(self.normalised(change.integral))
        return self._bound_form(self.normalised(call))

    def check_all(self, calls: Iterable[Call]) -> None:
        """Refuse a sum or an integral that diverges, and record where they converge."""
        for expr in map(self.normalised, calls):
            self.range_of(expr).check(expr)

    def _bound_form(self, expr: Call) -> Term:
        if (value := self.written_out(expr)) is not None:
            return value
        if expr.name == "product":
            return self._product(expr)
        span = self.range_of(expr)
        if expr.name == "sum" and (value := self._harmonic(span, expr)) is not None:
            return value
        expr = _symmetrised(span, expr)
        if expr in span.atoms:
            return self.context.call(expr)
        progress.report(span.index, len(span.atoms), 2 * progress.MAX_SEARCH_ORDER)
        span.check(expr)
        if (
            expr.name == "integral"
            and (value := known_integral(self, span.inner, expr, span.ends(expr))) is not None
        ):
            return value
        if (relation := span.relation([*span.atoms, expr])) is None:
            span.atoms.append(expr)
            return self.context.call(expr)
        *weights, last = relation.weights
        known = sum((self.context.call(atom) * w for atom, w in zip(span.atoms, weights)), self.context.zero)
        return (relation.boundary - known) * integer_power(self, self.context.scalar(last), -1)

    def _rational_term(self, expr: Call) -> RationalFunction | None:
        """The term, if it is a rational function on all of a finite range. k + binomial(3, k) is k only from 4 on."""
        body, index, first, last = expr.args
        if is_infinite(first) or is_infinite(last) or not self.range_of(expr).inner.convert(body).rational():
            return None
        ends = self.field(first), self.field(last)
        inner = self._inner(expr, *ends)  # The ring of the range also has the conditions of other terms.
        value = inner.convert(body).rational()
        least = [least_value(form, str(index), *ends) for form in inner.domain.conditions]
        if inner.domain.poles or any(form is None or self.domain.sign(form) <= 0 for form in least):
            return None
        for form in filter(None, least):
            self.domain.require(form)
        return value

    def _harmonic(self, span: Range, expr: Call) -> Term | None:
        """The finite sum of c/(k + a), for an integer a that keeps k + a positive."""
        value, (first, last) = self._rational_term(expr), expr.args[2:]
        if not value or not (1 / value).is_polynomial(span.index):
            return None
        low, *high = (1 / value).coefficients(span.index)
        if len(high) != 1 or not self.domain.is_integer(offset := low / high[0]):
            return None
        start = self.field(first) + offset - 1
        if self.domain.sign(start) <= 0:
            return None
        self.domain.require(self.field(last - first + 1), is_length=True)
        return self.convert(
            (call("harmonic", last + offset.to_expr()) - call("harmonic", start.to_expr()))
            / self.context.to_expr(high[0])
        )

    def _product(self, expr: Call) -> Term:
        """Linear factors give rising factorials. Else only the upper bound may vary, and loses its constant."""
        body, index, first, last = expr.args
        if is_infinite(first) or is_infinite(last):
            return self.opaque(expr)
        name, count = str(index), last - first + 1
        self.domain.require(self.field(count), is_length=True)
        value = self._rational_term(expr)
        content, parts = value.factor() if value else (0, [])
        if value and all(
            self.context.q_powers.get(name) not in f.symbols() and f.degree(name) < 2 for f, _ in parts
        ):
            result = self.convert(Number(content) ** count)
            for factor, times in parts:
                start, *rate = map(self.context.to_expr, factor.coefficients(name))
                rising = (
                    rate[0] ** count * call("pochhammer", start / rate[0] + first, count)
                    if rate
                    else start**count
                )
                result *= self.convert(rising, times)
            return result
        if free_symbols(body, first) & self.active:
            raise self.not_finite(expr)
        shift = floor_part(self.field(last))
        base = self.field(last - shift).to_expr()
        self.domain.require(self.field(base - first + 1), is_length=True)
        result = self.context.call(call("product", body, index, first, base))
        for step, sign in steps(shift):
            result *= self.convert(body.substitute({name: base + step + 1}), sign)
        return result

    def leibniz(self, expr: Call, name: str) -> tuple[Call, Term]:
        """The derivative of a normalised sum or integral: that of its term, and what its ends add."""
        body, index, first, last = expr.args
        span, moving = self.range_of(expr), self.context.zero
        term = span.inner.convert(body)
        ends = span.ends(expr)
        for end, sign in zip(ends, (1, -1)):
            if name in end.point.free_symbols:
                moving -= end.limit(term) * self.derivative(self.convert(end.point), name) * sign
        improper = (end for end in ends if expr.name == "integral" or is_infinite(end.point))
        if name in body.free_symbols and not all(
            span.is_analytic_at(body, end.point) or end.is_uniform(term, name) for end in improper
        ):
            sentence = f"derivatives in {{}} may be taken inside the {expr.name} over {{}}"
            self.domain.assume(DerivativeInside(sentence, Symbol(name), index))
        inside = call(expr.name, as_formula(span.inner.derivative(term, name)), index, first, last)
        if isinstance(span, SumRange):
            moving += span.missed_at_ends(expr, inside, name)
        return inside, moving

    def bound_derivative(self, call: Call, name: str) -> Term:
        if call.name == "product":
            raise self.not_finite(call)
        inside, moving = self.leibniz(call, name)
        try:
            return self.convert(inside) + moving
        except Divergent:
            raise UnsupportedError(
                f"the derivatives of {call} diverge if they are taken inside. Ask for its equation with --in {name}."
            ) from None


def _symmetrised(span: Range, expr: Call) -> Call:
    """A q-sum from -n to n, with the mean of its terms at k and -k. That has a far shorter recurrence.

    The idea is P. Paule's.
    """
    body, index, first, last = expr.args
    if (
        expr.name != "sum"
        or span.inner.context.q is None
        or is_infinite(first)
        or is_infinite(last)
        or span.inner.field(first + last)
    ):
        return expr
    mirrored = body.substitute({span.index: -index})
    term, other = span.inner.convert(body), span.inner.convert(mirrored)
    return (
        call("sum", (body + mirrored) / 2, index, first, last)
        if term != other and term.parts.keys() == other.parts.keys()
        else expr
    )
