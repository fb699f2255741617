"""An identity between functions near one real point: a common differential equation, and enough derivatives.

The derivatives may be taken anywhere on the interval of the line through the point on which both sides are analytic,
and as limits at its ends. Each is an identity in fewer symbols, which must hold near the point too.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from flint import fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.assumptions import OTHER_REGIONS, BareClaim, Fact, assumptions_in, conditions_in
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.reading import GAMMAS
from hpeval.core.formulas.regions.atoms import Point, ball, parts, primes_of
from hpeval.core.formulas.regions.cells import sign_at
from hpeval.core.formulas.regions.given import assuming, naturals
from hpeval.core.formulas.regions.inequalities import all_hold, implies
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.ranges import is_unobstructed, lies_in, linear_roots
from hpeval.core.formulas.regions.singular_set import SingularSet, singular_set
from hpeval.core.formulas.regions.singularities import branchings
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.proving.claim import Claim, Decide, counter_of
from hpeval.core.proving.proof import Proof, Step
from hpeval.core.summation.dfinite.checks import confirm
from hpeval.core.summation.dfinite.equations import equation_of
from hpeval.core.summation.dfinite.origins import derivatives_needed
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.limits.ends import End
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import BINDERS, ZERO, Call, Equation, Expr, Symbol, as_expr
from hpeval.syntax.binders import is_elementary

BY_RELATIONS = Proof(
    True, (("The difference of the two sides reduces to 0 by the relations of its functions.",),)
)

_PLACES = (0, 1, fmpq(1, 2), 2, -1, fmpq(-1, 2), -2)
_NEAR = fmpq(1, 2**40)


def _around(point: Point) -> list[Condition]:
    return [
        compared(Symbol(name), relation, value + side * _NEAR)
        for name, value in point.items()
        for relation, side in ((">", -1), ("<", 1))
    ]


def _with_quotients(expr: Expr) -> Expr:
    match expr := expr.map_children(_with_quotients):
        case Call("tan" | "tanh" as name, args):
            return Call(name.replace("tan", "sin"), args) / Call(name.replace("tan", "cos"), args)
    return expr


def _arguments(expr: Expr) -> list[RationalFunction]:
    """Polynomials at whose zeros the argument of a function is 0, where most have known values."""
    calls = (node for node in expr.calls() if node.name not in BINDERS)
    values = [parts(node.args[-1])[0] for node in calls if bounds(node.args[-1], {})]
    return [p for p in primes_of(values) if p.symbols() <= expr.free_symbols]


@dataclass
class LocalProver:
    """Decides the claim near points of its real symbols, by an equation in x. `decide` takes the initial values.

    `conditions` gathers those of the equations: each holds, and is analytic, where its own are met.
    """

    claim: Claim
    x: str
    decide: Decide
    conditions: dict[Condition, None] = field(default_factory=dict)
    _equations: list[tuple[Expr, Result]] = field(default_factory=list)
    _only: tuple[Expr, Result] | None = None
    _failure: UnsupportedError | None = None

    def _integers(self) -> list[Condition]:
        """The normal forms must know them: a form for generic values may have no value at integers."""
        return naturals(self.claim.counters)

    def first_equation(self) -> tuple[Result, bool]:
        """The one for all that the claim assumes, and whether it was found without a choice between regions."""
        with assuming([*self.claim.assumed, *self._integers()]):
            pair = self.equation()
        self._only = None if OTHER_REGIONS in pair[1].facts else pair
        return pair[1], self._only is not None

    def equation(self) -> tuple[Expr, Result]:
        """The difference of the sides or its numerator, and its equation under the conditions that are given."""
        difference = self.claim.difference
        if self._failure is not None:
            raise self._failure
        try:
            return self._found_equation(difference)
        except UnsupportedError as error:
            self._failure = error if is_elementary(difference) else None  # No region would give another.
            raise

    def _found_equation(self, difference: Expr) -> tuple[Expr, Result]:
        try:
            result = equation_of(difference, self.x, discrete=False)
        except UnsupportedError:
            if self._integers() and difference.has_call(*GAMMAS):
                raise
            numerator = self.claim.exact(_with_quotients(difference)).as_rational().numer().to_expr()
            difference, result = numerator, equation_of(numerator, self.x, discrete=False)
        name = next((name for name in "yfgw" if name not in self.claim.symbols), None)
        self._equations.append((difference, replace(result, name=name)))
        self.conditions |= dict.fromkeys(self._real(result.facts))
        return self._equations[-1]

    def _real(self, facts: Sequence[Fact]) -> list[Condition]:
        """Conditions on the real symbols alone, which are enough for all natural values of the others."""
        integers, found = self.claim.counters, []
        for condition in conditions_in(facts):
            if not condition.symbols or not condition.symbols <= integers:
                found.append(least := condition.at(dict.fromkeys(integers, 0)))
                if least != condition and not implies([least, *naturals(integers)], condition):
                    raise Unknown(f"it is not known where {condition} holds for all integers.")
        return found

    def near(self, point: Point) -> tuple[Proof, list[Fact]]:
        """A verdict that is valid in a neighbourhood, and what it rests on besides conditions that hold there."""
        with assuming([*_around(point), *self._integers()]):
            usable = (pair for pair in self._equations if all_hold(self._real(pair[1].facts), point))
            difference, equation = next(usable, None) or self._only or self.equation()
            if not all_hold(conditions := self._real(equation.facts), point):
                raise Unknown(f"a sum or integral is known only for {', '.join(map(str, conditions))}.")
            if len(equation.coefficients) == 1:
                return BY_RELATIONS, self._rest(equation.facts)
            integers = self.claim.integers
            singular = singular_set(
                [self.claim.difference], conditions, self.claim.symbols, integers, point, {}
            )
            is_real = all(p.symbols().isdisjoint(integers) for p in singular.polynomials)
            if (
                is_real
                and all(sign_at(p, point) for p in singular.polynomials)
                and all_hold(singular.window, point)
            ):
                for end in self._ends(difference, singular, point):
                    with suppress(HpevalError):
                        return self._from(end, difference, equation, point)
        raise UnsupportedError(
            f"the difference of the sides satisfies {equation.left_side()} = 0, but its initial values could not be "
            "decided. Compare the sides with hpeval compute."
        )

    def _rest(self, facts: Sequence[Fact]) -> list[Fact]:
        on_integers = (c for c in conditions_in(facts) if c.symbols and c.symbols <= self.claim.integers)
        return [*assumptions_in(facts), *on_integers]

    def _ends(self, difference: Expr, singular: SingularSet, point: Point) -> Iterator[End]:
        """The places from which the point is reached without crossing the singular set, the likeliest first."""
        x, here = self.x, point[self.x]
        places = [
            *map(as_expr, _PLACES),
            *linear_roots([*singular.polynomials, *_arguments(difference)], x),
            as_expr(here.floor()),
            as_expr(here),
        ]
        if not is_elementary(difference):
            places.sort(key=lambda place: lies_in(singular, x, place))
        for place in dict.fromkeys(places):
            with suppress(Unknown, ZeroDivisionError):
                start = parts(place)[0]
                values = (p.substitute({x: start}) for p in singular.polynomials)
                if all(sign_at(v, point) for v in values if v) and is_unobstructed(singular, x, start, point):
                    is_regular = not lies_in(singular, x, place)
                    if is_regular or self._is_continuous(place, point):
                        side = 1 if is_regular else sign_at(here - start, point)
                        yield End(ring_for(difference, (), [x]), x, place, side, is_regular)

    def _is_continuous(self, place: Expr, point: Point) -> bool:
        """Whether no argument comes to a cut from off the real axis there."""
        with arb_precision(128):
            for found in branchings(self.claim.difference, self.claim.integers):
                value = ball(found.argument.substitute({self.x: place}), point)
                is_singular = not value.is_finite() or any(map(value.contains, found.cut.points))
                if not (
                    is_singular or found.is_avoided_by(value) or ball(found.argument, point).imag.is_zero()
                ):
                    return False
        return True

    def _from(self, end: End, difference: Expr, equation: Result, point: Point) -> tuple[Proof, list[Fact]]:
        x, ring, facts = self.x, end.ring, list(equation.facts)
        if (count := derivatives_needed(equation, end.point, point)) is None:
            raise Unknown(f"{x} = {end.point} is an irregular singular point.")
        step: Step = ("The difference of the two sides satisfies ", Equation(equation.left_side(), ZERO), ".")
        others, term = {name: value for name, value in point.items() if name != x}, ring.convert(difference)
        for order in range(count):
            term = ring.derivative(term, x) if order else term
            value = to_grammar(end.limit(term))
            if new := [fact for fact in end.facts() if isinstance(fact, BareClaim) and fact not in facts]:
                confirm(end.seems_to_reach(to_grammar(term), value), new)
            initial = replace(self.claim, left=value, right=ZERO, facts={}, assumed=tuple(_around(others)))
            with assuming(initial.assumed):
                proof = self.decide(initial)
            facts += [*end.facts(), *initial.facts]
            if proof.valid_from:  # The value is undefined at the first integers.
                facts.append(compared(Symbol(counter_of(initial, None)), ">=", proof.valid_from))
            if not all_hold(self._real(facts), point):
                raise Unknown(f"the values at {x} = {end.point} are not known near the point.")
            if not proof.holds and self._integers():
                raise Unknown("the normal form is that for large integers, so it gives no counterexample.")
            if not proof.holds:
                reason = f"Its derivative of order {order} at {x} = {end.point} is not 0, but "
                steps = (
                    step,
                    (reason, value, "."),
                    (f"So the sides differ for all small {self.claim.epsilon} > 0.",),
                )
                if difference != self.claim.difference and self.claim.difference.has_call(*GAMMAS):
                    raise Unknown("the numerator is not 0, but the denominator may have gamma at a pole.")
                beside = ((x, end.point + end.side * self.claim.epsilon), *proof.counterexample)
                return Proof(False, steps, counterexample=beside), self._rest(facts)
        zeros = f"Its derivatives of order below {count} vanish at {x} = {end.point}, so it is 0."
        return Proof(True, (step, (zeros,))), self._rest(facts)
