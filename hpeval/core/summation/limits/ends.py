"""A term at an end of its range, from its asymptotic expansion: its limit, and its size for the test of convergence.

Where a term A*exp(i*phi) of the expansion has a phase that grows like a power, each integration by parts splits off a
boundary term of the same kind and leaves an integrand that is smaller by that power. So define the integral as the
limit that remains when these boundary terms are left out. That is the usual integral wherever this converges. After
enough steps the remainder converges uniformly, with any given number of its derivatives in a parameter. So the
definition commutes with those derivatives, even where they diverge inside the integral, as they do for sin(x*t)/t.
By it, the integral of the derivative of a certificate is the certificate without its oscillating terms.
"""

from contextlib import suppress
from dataclasses import dataclass

from flint import acb, fmpq

from hpeval.core.errors import DivergentEnd, Undefined, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant
from hpeval.core.formulas.assumptions import MEAN_VALUE, BareClaim, Convergence, Fact, LimitInside
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.formulas.functions.enclosures import enclosure, may_be_integer, real_sign
from hpeval.core.formulas.functions.zeros import factors_of
from hpeval.core.formulas.regions.atoms import formula_of, parts
from hpeval.core.formulas.regions.cells import usual_point
from hpeval.core.formulas.regions.inequalities import is_impossible, nonzero, positive
from hpeval.core.formulas.symbolic import contiguity
from hpeval.core.formulas.symbolic.powers import exponential
from hpeval.core.formulas.symbolic.printing import as_formula, to_grammar
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Atom, Term
from hpeval.core.summation.limits.continuity import is_continuous, passes_abels_test
from hpeval.core.summation.limits.convergence import decays, is_imaginary, is_positive
from hpeval.core.summation.limits.expander import Expander, NoExpansion, has_known_waves, limit_inside
from hpeval.core.summation.limits.expansion import Expansion, Scale
from hpeval.core.summation.limits.numeric import vanishes
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import BINDERS, INFINITY, ONE, PI, Add, Call, Expr, Symbol, call, free_symbols
from hpeval.syntax.binders import is_elementary, is_infinite

# The numbers of terms of each series with which a limit is tried.
DEPTHS = (1, 3, 6, 12)


# The distance from an end at which a sum or integral must be close to its limit.
_NEAR = fmpq(1, 2**24)


@dataclass(frozen=True)
class End:
    """The variable `index` tends to `point`: from above if `side` is 1, from below if it is -1.

    Another side is a direction in the plane. `is_regular` says that all terms are known to be analytic at the point,
    and `is_discrete` that the variable is an integer.
    """

    ring: Ring
    index: str
    point: Expr
    side: int | Expr
    is_regular: bool = False
    is_discrete: bool = False

    def __str__(self) -> str:
        return f"as {self.index} tends to {self.point}"

    def facts(self) -> list[Fact]:
        """What the ring rests on. At a regular point, limits are taken inside sums and integrals with a proof."""
        facts = self.ring.domain.facts()
        own = [f for f in facts if isinstance(f, LimitInside) and f.formulas[0] == Symbol(self.index)]
        return [fact for fact in facts if not (self.is_regular and fact in own)]

    def _expander(self, depth: int, is_coarse: bool = False, has_exponentials: bool = False) -> Expander:
        return Expander(self.ring, self.index, depth, is_coarse, is_infinite(self.point), has_exponentials)

    def expand(self, term: Term | Expr, expander: Expander) -> Expansion:
        h = Symbol(self.index)
        place = (
            (1 if self.point == INFINITY else -1) / h
            if is_infinite(self.point)
            else self.point + self.side * h
        )
        formula = as_formula(term) if isinstance(term, Term) else term
        return expander.expand(formula.substitute({self.index: place}))

    def limit(self, term: Term, in_the_mean: bool = False) -> Term:
        """With `in_the_mean`, terms that oscillate count as 0, as they do in the boundary term of a certificate."""
        value = self._limit(term, in_the_mean)
        self.check_continuity(to_grammar(term), to_grammar(value))
        return value

    def seems_to_reach(self, expr: Expr, value: Expr) -> bool | None:
        """Whether a numerical value near a finite end is close to this limit; None if none can be computed."""
        near = expr.substitute({self.index: self.point + self.side * _NEAR})
        return vanishes([near, -value], self.ring.context.integers, ONE, self.ring.domain.facts())

    def check_continuity(self, expr: Expr, value: Expr) -> None:
        """An integral or a series may jump at a finite point, where its terms do not.

        Unless it is known to be analytic there, continuity is assumed. The result is refused unless a numerical value
        near the point is close to the limit.
        """
        endless = [
            node
            for node in expr.calls(*BINDERS)
            if not is_elementary(node)
            if self.index in node.free_symbols & node.args[0].free_symbols
        ]
        if self.is_regular or is_infinite(self.point):
            return
        is_expanded = any(limit_inside(self.index, node) in self.ring.domain.facts() for node in endless)
        if not is_expanded and all(
            is_continuous(z) or passes_abels_test(self.ring, z, self.index, self.point, self.side)
            for z in endless
        ):
            return
        if not self.seems_to_reach(expr, value):
            raise UnsupportedError(
                f"{brief(expr, 100)} could not be shown to be continuous {self}. Try other bounds."
            )
        for node in endless:
            self.ring.domain.assume(limit_inside(self.index, node))

    def _limit(self, term: Term, in_the_mean: bool) -> Term:
        exponents = (e for monomial in term.parts for atom, e in monomial if atom.base is not None)
        is_plain = all(
            e.symbols() <= self.ring.context.integers or self.index in e.symbols() for e in exponents
        )
        if is_plain and not is_infinite(self.point):
            with suppress(Undefined):
                if not any(map(self._may_be_infinite, term.atoms())):
                    return self.ring.substitute(term, {self.index: self.point})
        if self._decays_coarsely(term):
            return self.ring.context.zero
        for depth in DEPTHS:
            expander, series, unknown = self._expander(depth), Expansion(), False
            for monomial, coefficient in term.monomials():
                try:
                    series += self.expand(self.ring.single(monomial) * coefficient, expander)
                except NoExpansion:
                    unknown = True
            if depth == DEPTHS[0] and any(not scale.exponent.is_number() for scale in series.parts):
                continue  # More terms may cancel, and then less has to be assumed.
            left = {scale: c for scale, c in series.parts.items() if not self._vanishes(scale, in_the_mean)}
            if None in left.values() or (unknown and depth < DEPTHS[1]):
                continue
            if left.keys() - {expander.unit}:
                break
            value = left.get(expander.unit) or self.ring.context.zero
            if unknown:
                if (
                    not is_infinite(self.point)
                    and self.seems_to_reach(to_grammar(term), to_grammar(value)) is False
                ):
                    break
                what = " where its size is not known," if left else ""
                self.ring.domain.assume(BareClaim(f"the boundary term vanishes{what} {self}"))
            return value
        shown = brief(to_grammar(term), 100)
        raise UnsupportedError(
            f"the limit of the boundary term {shown} {self} could not be found. Try other bounds."
        )

    def _may_be_infinite(self, atom: Atom) -> bool:
        """Whether it is a function at a branch point, where its limit may not be what substitution gives.

        polylog(s, 1) is zeta(s) for every s, but that is the limit only for s > 1. So with indices, an expansion at
        the point comes first, and without one the value must be a finite number.
        """
        if not isinstance(node := atom.expr, Call) or self.index not in atom.names:
            return False
        record, there = node.record, {self.index: self.point}

        def at_point(argument: Expr) -> RationalFunction | None:
            return self.ring.convert(argument.substitute(there)).rational()

        if node.name in contiguity.NAMES:
            s = contiguity.excess(node)
            return s is not None and at_point(node.args[-1]) == 1 and real_sign(s) != 1
        if record.infinite_at and at_point(node.args[-1]) in record.infinite_at:
            return True
        cuts = cuts_of(node, self.ring.context.integers) if record.cuts and node.args[1:] else ()
        points = [point for z, cut in cuts for point in cut.points if at_point(z) == point]
        if not points or any(map(record.expansion, points)):
            return bool(points)
        return _sample(node.substitute(there)) is None

    def _decays_coarsely(self, term: Term) -> bool:
        """Whether an exponential factor decays, whatever the signs in the arguments of bounded functions are."""
        orders = [bound[1] for node in as_formula(term).walk() if (bound := node.record.on_line)]
        if not is_infinite(self.point) or not orders:
            return False
        with suppress(NoExpansion):
            scales = self.expand(term, self._expander(DEPTHS[0], is_coarse=True)).parts
            rates = [_real_growth(scale) for scale in scales]
            if all(decay and decay[0] <= -max(orders) for decay in rates):
                needs = [positive(-to_grammar(decay[1])) for decay in rates if decay]
                is_possible = not is_impossible([*self.ring.domain.known(), *needs])
                return (
                    is_possible
                    and all(self._vanishes(scale) for scale in scales)
                    and not any(map(self._oscillation, scales))
                )
        return False

    def check_convergence(self, term: Term, kind: str, typed: Expr | None = None) -> None:
        """Refuse a sum or integral that diverges here, and record where it converges.

        The `typed` form of the term may have one wave where the normal form has several. Last, waves are written as
        exponentials, whose coefficients are known. In a sum, those of angles that differ by 2*pi*k could cancel.
        """
        if self._decays_coarsely(term):
            return
        verdicts = [self._converges(formula := as_formula(term), kind)]
        with suppress(UnsupportedError):
            if typed is not None and True not in verdicts:
                verdicts.append(self._converges(typed, kind))
        if True in verdicts:
            return
        may_coincide = self.is_discrete and PI in formula.walk()
        oscillates = formula.has_call("sin", "cos") or any(map(has_known_waves, formula.calls()))
        has_waves = False in verdicts or (oscillates and not may_coincide)
        with suppress(UnsupportedError):
            if has_waves and self._converges(formula, kind, has_exponentials=True):
                return
        if False in verdicts:
            raise UnsupportedError(
                f"the {kind} could not be shown to converge or to diverge {self}. Try other bounds."
            )
        self.ring.domain.assume(Convergence(f"the {kind} converges {self}"))

    def _converges(self, expr: Expr, kind: str, has_exponentials: bool = False) -> bool | None:
        """With h the distance to the end, or its inverse, the term times |dt/dlog(h)| must tend to 0.

        Divergence is an error. False if it has parts that are too large unless they cancel; None if nothing is known.
        """
        weight, verdict = Scale(self.ring.field(-1 if is_infinite(self.point) else 1)), None
        for depth in DEPTHS[:3]:
            try:
                series = self.expand(expr, self._expander(depth, has_exponentials=has_exponentials))
            except NoExpansion:
                break
            left = {}
            for scale, coefficient in series.parts.items():
                # Oscillation gains what one integration, or summation, by parts gains.
                gain = Scale(self.ring.field(-self._oscillation(scale)))
                if not self._vanishes(scale.times(weight).times(gain)):
                    left[scale] = coefficient
            if not left:
                return True
            is_zero = {scale: self._seems_zero(c) for scale, c in left.items() if c is not None}
            known = [scale for scale in is_zero if is_zero[scale] is False]
            errors = [scale for scale, c in left.items() if c is None]
            has_waves = depth > 1 and not has_exponentials and self._has_only_waves(expr, series)
            sure = [scale for scale in known if not any(_may_cancel(error, scale) for error in errors)]
            sure = [scale for scale in sure if not any(self._may_coincide(scale, other) for other in left)]
            for scale in errors if has_waves and self._is_sharp(expr) else sure:
                # In a sum, the gain of a phase such as k^2 is not known. It may be enough for terms that tend to 0.
                if not (self.is_discrete and (scale.phase or scale.growth) and self._vanishes(scale)):
                    raise DivergentEnd(kind, self.index, self.point)
            verdict = None if all(is_zero.values()) and not has_waves else False
        return verdict

    def _seems_zero(self, coefficient: Term) -> bool | None:
        """It may be 0 by a relation that the normal form does not know, as cos(2) - 2*cos(1)^2 + 1 is.

        None if it has a series or an integral whose value could not be computed, or is 0 at only some integers.
        """
        if coefficient.rational() is not None:
            return False
        if not is_elementary(formula := as_formula(coefficient)):
            return vanishes(formula.terms, self.ring.context.integers, ONE, self.ring.domain.facts())
        integers = sorted(formula.free_symbols & self.ring.context.integers)
        points = ({name: size + 2 * j for j, name in enumerate(integers)} for size in (7, 8))
        values = (_sample(formula.substitute(point)) for point in points)
        is_zero = {value is not None and value.contains(0) for value in values}
        return is_zero.pop() if len(is_zero) == 1 else None

    def _may_coincide(self, scale: Scale, other: Scale) -> bool:
        """Whether they look unrelated, but may differ by a whole power of h, as 2^k and (sin(1)^2 + cos(1)^2 + 1)^k."""
        if scale.distance(other) is not None or scale.phase != other.phase:
            return False
        gap = self.ring.context.to_expr(scale.exponent - other.exponent)
        return may_be_integer(gap) and all(self._seems_zero(c) for _, c in scale.relative_growth(other))

    def _has_only_waves(self, expr: Expr, series: Expansion) -> bool:
        """Whether it is one wave, or a product of waves. A hypergeometric function may be far below its bound."""
        is_product = len(series.parts) == 2 or not (_has_sum_of_calls(expr) or self.is_discrete)
        return is_product and all(s.phase for s in series.parts) and not expr.has_call(*contiguity.NAMES)

    def _is_sharp(self, expr: Expr) -> bool:
        """Whether its waves reach their bounds.

        The terms of a sum may cancel. For a function of a large index, or an inner sum, the size is only a bound.
        """
        calls = (node for node in expr.calls() if self.index in node.free_symbols)
        return not _has_sum_of_calls(expr) and not any(
            node.name in BINDERS or self.index in free_symbols(*node.args[:-1]) for node in calls
        )

    def is_uniform(self, term: Term, name: str) -> bool:
        """Whether derivatives in the name may be taken inside, as far as this end is concerned.

        Convergence is uniform, for complex values of the name near each real one, if the term decays exponentially,
        or if the name enters only the coefficients and exponents of its series. It may also enter the phase of a term
        of an integrand, if the frequency is not 0; the opening of this module has the reason.
        """
        if self._decays_coarsely(term):
            return True
        try:
            scales = self.expand(term, self._expander(DEPTHS[1])).parts
        except NoExpansion:
            return False
        calls = (node for node in as_formula(term).calls() if node.args[1:])
        is_bounded_only = any({self.index, name} <= node.free_symbols for node in calls) and self.is_discrete
        return all(
            _real_growth(scale)
            or (not self.is_discrete and self._oscillation(scale))
            or not (is_bounded_only or any(name in c.names() for _, c in (*scale.growth, *scale.phase)))
            for scale in scales
        )

    def _oscillation(self, scale: Scale) -> fmpq:
        """The exponent of h in the fastest phase, or 0 if a real exponential of that order outweighs it.

        That the frequency is not 0 becomes a condition, as a result need not be analytic where it is.
        """
        phases: dict[tuple[fmpq, int], RationalFunction] = {}
        for part, terms in enumerate((scale.phase, scale.growth)):
            for size, c in terms:
                is_alone = not part and size not in dict(scale.growth) and not self.is_discrete
                rate = self.ring.domain.without_roots(as_formula(c)) if is_alone else as_formula(c)
                phases[size] = parts(rate)[part] + phases.get(size, 0)
        order = min((size for size, c in phases.items() if c), default=None)
        if order is None or ((decay := _real_growth(scale)) and (self.is_discrete or decay[0] <= order[0])):
            return fmpq(0)
        frequency = formula_of(phases[order])
        frequency = call("sin", frequency / 2) if self.is_discrete else frequency
        if (self.is_discrete and order != (-1, 0)) or real_sign(frequency) == 0:
            return fmpq(0)
        self.ring.domain.assume(nonzero(frequency))
        return order[0]

    def _vanishes(self, scale: Scale, in_the_mean: bool = False) -> bool:
        """Where that depends on parameters, it becomes a condition."""
        if (decay := _real_growth(scale)) is not None:
            if (value := (rate := decay[1]).rational()) is not None:
                return is_positive(self.ring.domain, -value)
            is_log = all(isinstance(atom.expr, Call) and atom.expr.name == "log" for atom in rate.atoms())
            base = to_grammar(exponential(self.ring, rate)) if is_log else None
            return decays(self.ring.domain, to_grammar(rate), base)
        # A wave in an integral needs no condition on its exponent, which could contradict that of the other end.
        is_free = (
            in_the_mean and not self.is_discrete and scale.exponent.symbols() - self.ring.context.integers
        )
        if not (is_free and self._oscillation(scale)) and is_positive(self.ring.domain, scale.exponent):
            return True
        if in_the_mean and self._oscillation(scale):
            self.ring.domain.assume(MEAN_VALUE)
            return True
        return False

    def is_smooth(self, term: Term) -> bool:
        """For a term with no branch point here: whether it has no pole, or else vanishes to every order."""
        domain = self.ring.domain
        with suppress(NoExpansion, HpevalError):
            for depth in DEPTHS[:3]:
                scales = self.expand(term, self._expander(depth)).parts
                orders = [None if s.growth or s.phase or s.logs else constant(s.exponent) for s in scales]
                has_no_pole = all(order is not None and order >= 0 for order in orders)
                if has_no_pole or all(_real_growth(scale) and self._vanishes(scale) for scale in scales):
                    return all(isinstance(f, Condition) and f.relation == "!=" for f in domain.facts())
                if any(c and (order or 0) < 0 for c, order in zip(scales.values(), orders)):
                    break
        return False


def _sample(expr: Expr) -> acb | None:
    """An enclosure at some values of its symbols."""
    return enclosure(expr.substitute(usual_point(sorted(expr.free_variables))))


def _may_cancel(error: Scale, scale: Scale) -> bool:
    """Whether an error that grows or oscillates in another way may hold a term of this scale.

    A wave may hold exp(i*t), and the bound exp(sqrt(k)) on chebyshevt(k, x)^2 holds its mean value 1/2.
    """
    quotient = error._replace(growth=error.relative_growth(scale))
    if (rate := _real_growth(quotient)) is None:
        return bool(quotient.growth and error.phase)
    return bool(error.growth) and real_sign(as_formula(rate[1])) != -1


def _has_sum_of_calls(expr: Expr) -> bool:
    return any(isinstance(z, Add) and z.has_call() for z, _ in factors_of(expr))


def _real_growth(scale: Scale) -> tuple[fmpq, Term] | None:
    """The exponent of h in the largest term of the growth that has a real part, and its coefficient."""
    for (exponent, logs), c in sorted(scale.growth, key=lambda part: (part[0][0], -part[0][1])):
        if not is_imaginary(as_formula(c)):
            return exponent, c * (-1) ** logs
    return None
