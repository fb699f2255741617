"""Where a formal computation is valid: inequalities between the integer variables, and what is assumed.

Rewriting a term is valid away from the poles of its gamma factors and denominators. Each such need is recorded
as a linear form that must be at least 0. A sum turns the forms in its index into forms in the outer variables;
at the outermost level they give the index from which a recurrence holds. Conditions on real symbols are handed
outward too: one that has the index becomes one under which it holds throughout the range.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import gcd

from flint import fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant, floor_part, is_integer_valued, is_linear, slope, slopes
from hpeval.core.fields.polynomials import product
from hpeval.core.formulas.assumptions import OTHER_REGIONS, Assumption, Fact, conditions_in, poles_cancel
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.cuts import is_whole
from hpeval.core.formulas.regions.atoms import is_rational_in, parts, primes_of, variables
from hpeval.core.formulas.regions.cells import PRECISIONS, real_roots
from hpeval.core.formulas.regions.given import given
from hpeval.core.formulas.regions.inequalities import (
    holds,
    implies,
    inequality,
    is_impossible,
    linked,
    positive,
    signs_of,
)
from hpeval.core.formulas.regions.ranges import throughout
from hpeval.core.formulas.regions.segments import real_where
from hpeval.core.formulas.symbolic.term import Context
from hpeval.core.formulas.terms import Region
from hpeval.errors import UnsupportedError
from hpeval.syntax import Call, Expr, Number, Pow, Symbol, mul

Bound = RationalFunction | None


class Domain:
    """The outermost variables, all large; or `index` from `first` to `last` inside another domain."""

    def __init__(
        self,
        context: Context,
        outer: Domain | None = None,
        index: str = "",
        first: Bound = None,
        last: Bound = None,
        *,
        interval: tuple[Expr, Expr] | None = None,
    ) -> None:
        """`interval` has the bounds of an integral."""
        self.interval = interval
        self.context, self.outer, self.index, self.first, self.last = context, outer, index, first, last
        self.conditions: dict[RationalFunction, None] = {}
        self.lengths: set[RationalFunction] = (
            set()
        )  # The conditions that keep an inner range from turning back.
        # The conditions past which a factor is 0, while its formula goes on as a polynomial.
        self.jumps: set[RationalFunction] = set()
        self._facts: dict[Fact, None] = {} if outer is None else outer._facts
        # Conditions with the index of a sum. Its bounds differ from `first` and `last` by integers.
        self.along: dict[Condition, None] = {}
        self.has_removable_poles = False  # In the range of an inner sum; see `require_nonzero`.
        # Other lines of poles across this range, if they are gathered to be settled later. Else they are assumed.
        self.poles: dict[RationalFunction, None] | None = None

    def assume_positive(self, value: RationalFunction) -> None:
        """Assume that the real part is positive."""
        if self.is_integer(value.numer()) and value.denominator.is_constant() and self.sign(value) >= 0:
            return self.require(value.numer() - 1)
        self.assume(positive(self.context.to_expr(value)))

    def assume(self, fact: Fact) -> None:
        if not isinstance(fact, Condition):
            self._facts[fact] = None
        elif self.outer is not None:
            if (facts := self._outside(fact)) is None:
                raise UnsupportedError(
                    f"{fact} is needed, but fails inside the range of {self.index}. Split it."
                )
            if self.index in fact.symbols and self.interval is None:
                self.along[fact] = None
            for other in facts:
                self.outer.assume(other)
        elif (start := self._threshold(fact)) is not None:
            self.require(self.context.field.gen(min(fact.symbols)) - start)
        elif fact.symbols or not holds(fact, {}):
            self._facts[fact] = None

    def _threshold(self, condition: Condition) -> int | None:
        """For one on a single integer: a natural number from which on it holds."""
        names = condition.symbols
        primes = primes_of(sign.value for sign in signs_of(condition))
        if len(names) != 1 or not names <= self.context.integers or any(variables(p) - names for p in primes):
            return None
        with arb_precision(PRECISIONS[0]):
            roots = [root for p in primes if variables(p) for root in real_roots(p, min(names), {})]
            start = max([0, *(int(root.upper().fmpq().floor()) + 1 for root in roots)])
        return start if holds(condition, dict.fromkeys(names, fmpq(start))) else None

    def _outside(self, condition: Condition) -> list[Fact] | None:
        """What makes it hold throughout this range; None if nothing does."""
        if self.index not in condition.symbols or self.outer is None:
            return [condition]
        with suppress(Unknown):
            if self.interval is None:
                return list(self._at_both_ends(condition))
            region = throughout(condition, self.index, *self.interval, self.outer.known())
            return region and region.facts()
        template = "{} " + condition.relation + " {} for all {} in the range"
        return [Assumption(template, condition.left, condition.right, Symbol(self.index))]

    def _at_both_ends(self, condition: Condition) -> Iterator[Condition]:
        """For inequalities that are linear in the index of a sum."""
        k = self.index
        for value, relation in signs_of(condition):
            is_linear_in_index = value.is_polynomial(k) and value.degree(k) == 1
            if relation == "!=" or not is_linear_in_index or not is_rational_in(value, k):
                raise Unknown(f"it is not known where {condition} holds.")
            for end, side in ((self.first, -1), (self.last, 1)):
                if end is None:
                    yield inequality(value.derivative(k) * side, ">")
                else:
                    yield inequality(value.substitute({k: end}), relation)

    def complex_segments(self) -> Iterator[Domain]:
        """Those of this domain and the outer ones whose variable is not known to be real."""
        if self.interval and any(real_where(end) is None for end in self.interval):
            yield self
        if self.outer is not None:
            yield from self.outer.complex_segments()

    def known(self) -> list[Condition]:
        """What is given, and the conditions so far. Integers are natural."""
        naturals = (compared(Symbol(name), ">=") for name in sorted(self.context.integers))
        return [*given(), *conditions_in(self._facts), *naturals]

    def is_possible(self, condition: Condition) -> bool:
        """False is a proof that it contradicts what is known."""
        if self.outer is None:
            return not is_impossible([*linked(self.known(), condition.symbols), condition])
        facts = self._outside(condition)
        return facts is not None and all(map(self.outer.is_possible, conditions_in(facts)))

    def choose_sign(self, expr: Expr) -> int:
        """Make it a condition that the real part is positive, or else negative. 0 if it can be neither."""
        expr = self.without_roots(expr)
        signs = [sign for sign in (1, -1) if self.is_possible(positive(sign * expr))]
        if len(signs) > 1:
            self.assume(OTHER_REGIONS)
        if signs:
            self.assume(positive(signs[0] * expr))
        return signs[0] if signs else 0

    def without_roots(self, expr: Expr) -> Expr:
        """Without the factors that are roots of formulas known not to be negative. Those must not be 0."""
        rest = []
        for factor in expr.factors:
            match factor.base if isinstance(factor, Pow) and is_whole(factor.exponent, ()) else factor:
                case Call("sqrt", (z,)) | Pow(z, Number()) if implies(self.known(), compared(z, ">=")):
                    for prime in primes_of([parts(z)[0]]):
                        self.assume(inequality(prime, "!="))
                case _:
                    rest.append(factor)
        return mul(*rest)

    def start(self, variable: str) -> int:
        """The least natural value of the variable that meets the conditions on it alone."""
        forms = (
            form for form in self.conditions if form.symbols() == {variable} and slope(form, variable) > 0
        )
        return max((0, *(int((-floor_part(form) / slope(form, variable)).ceil()) for form in forms)))

    def facts(self, variable: str = "") -> tuple[Fact, ...]:
        """All that is assumed at the outermost level, apart from the start of this variable."""
        show = self.context.to_expr
        open_forms = [
            f for f in self.conditions if not (f.symbols() == {variable} and slope(f, variable) > 0)
        ]
        least = [f for f in open_forms if not any((constant(f - other) or 0) > 0 for other in open_forms)]
        return (
            *(compared(show(form - floor_part(form)), ">=", -floor_part(form)) for form in least),
            *self._facts,
        )

    def is_integer(self, value: RationalFunction) -> bool:
        return is_linear(value) and is_integer_valued(value, self.context.integers)

    def sign(self, form: RationalFunction) -> int:
        """1 or -1 if a linear form has that sign everywhere but near the border, else 0. Zero counts as 1."""
        if (value := constant(form)) is not None:
            return 1 if value >= 0 else -1
        signs = self._trends(form)
        return signs.pop() if len(signs) == 1 else 0

    def _trends(self, form: RationalFunction) -> set[int]:
        """The signs of the directions in which the form grows without bound."""
        if self.outer is None:
            return {1 if slope(form, name) > 0 else -1 for name in form.symbols()}
        rate = slope(form, self.index)
        trends: set[int] = set()
        for end, direction in ((self.first, -1), (self.last, 1)):
            if end is None and rate:
                trends.add(1 if rate * direction > 0 else -1)
            else:
                trends |= self.outer._trends(form.substitute({self.index: end}) if rate else form)
        return trends

    def require(self, form: RationalFunction, is_length: bool = False) -> None:
        """Record that a linear form must be at least 0."""
        value = constant(form)
        if value is None or value < 0:
            self.conditions[form] = None
            if is_length:
                self.lengths.add(form)

    def require_without_jump(self, form: RationalFunction) -> None:
        """As `require`, for a form past whose line the relations are known to fail."""
        self.require(form)
        self.jumps.add(form)

    def require_nonzero(self, value: RationalFunction) -> None:
        """Record that the numerator must not vanish. One with a generic parameter never does.

        A line of zeros may cross the range of a sum. That does no harm if the term is meromorphic in the index k:
        the relation then holds at k + epsilon, and its sum has a limit wherever each term is defined.
        """
        if not self.context.names(value) & self.context.integers:
            return
        for factor, multiplicity in value.factor()[1]:
            if multiplicity > 0 and (form := self._zero_set(factor)) is not None:
                if self.is_integer(form) and (sign := self.sign(form)):
                    self.require(sign * form - 1)
                elif not self._runs(form) and not _keeps_sign(form):
                    self._facts[compared(self.context.to_expr(form), "!=")] = None
                elif self.context.is_meromorphic and self.outer is not None:
                    self.outer.has_removable_poles = True
                elif not _keeps_sign(form):
                    self._cross(form)

    def _cross(self, form: RationalFunction) -> None:
        if self.outer is not None and self.index not in form.symbols():
            self.outer._cross(form)
        elif self.poles is not None and is_linear(form):
            self.poles[form] = None
        else:
            self.assume(poles_cancel(self.context.to_expr(form - floor_part(form))))

    def _runs(self, form: RationalFunction) -> bool:
        """Whether it depends on the index of a sum."""
        return self.outer is not None and (self.index in form.symbols() or self.outer._runs(form))

    def shared_zeros(self, value: RationalFunction, n: str) -> list[RationalFunction]:
        """Polynomials in n and other integers, at whose zeros the value vanishes. It may have powers of q."""
        forms = (self._zero_set(factor) for factor, count in value.factor()[1] if count > 0)
        return [form for form in forms if form is not None and form.symbols() - {n}]

    def _zero_set(self, factor: RationalFunction) -> RationalFunction | None:
        """A polynomial in the integer variables with the same integer zeros; None if there are none."""
        context, names = self.context, set(factor.symbols())
        if names <= context.integers:
            if not is_linear(factor):
                return factor if len(names) > 1 else None
            return None if floor_part(factor) % gcd(*map(int, slopes(factor).values())) else factor
        letters, constants = names & context.integers, {*context.constants.values(), "pi", "e"}
        if letters and names - letters <= constants:
            with suppress(UnsupportedError):
                lines = Region(*letters).hidden_zeros(exact(context.to_expr(factor)).numer())
                return context.field(product(lines)) if lines else None
        monomials = list(factor.numerator.terms())
        if names <= {context.q, *context.q_powers.values()} and len(monomials) == 2:
            (left, a), (right, b) = monomials
            degrees = dict(zip(context.field.names, (int(i - j) for i, j in zip(left, right))))
            form_in_indices = context.field(degrees[str(context.q)])
            for index, name in context.q_powers.items():
                form_in_indices += degrees[name] * context.field.gen(index)
            return form_in_indices if a == -b and constant(form_in_indices) is None else None
        return None


def _keeps_sign(polynomial: RationalFunction) -> bool:
    """Whether the polynomial is plainly nonzero wherever its variables are at least 0."""
    terms = list(polynomial.numerator.terms())
    return len({c > 0 for _, c in terms}) == 1 and not any(terms[-1][0])
