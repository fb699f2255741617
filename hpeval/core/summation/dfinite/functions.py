"""From the differential equation of a sum or integral to its result: its check, its values at 0, its closed form.

The sum or integral is analytic outside its singular set: the real points at which an argument meets a branch point or
a cut, or a singularity enters the range. So its values at a point determine it on the interval that reaches to the
nearest such points. A result with such values, or with a closed form made from them, has that interval as a condition.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant_part, is_linear, slope
from hpeval.core.formulas.assumptions import OTHER_REGIONS, Fact, conditions_in
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.functions.cuts import is_whole
from hpeval.core.formulas.functions.zeros import factors_of
from hpeval.core.formulas.regions.cells import usual_point
from hpeval.core.formulas.regions.given import assuming, given
from hpeval.core.formulas.regions.inequalities import box_of, implies, is_impossible, witness
from hpeval.core.formulas.regions.ranges import lies_in, reach
from hpeval.core.formulas.regions.singular_set import SingularSet, singular_set
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.formulas.symbolic.term import Term
from hpeval.core.solving.first_order import hyperexponential
from hpeval.core.summation.dfinite.checks import confirm, equation_holds, exact_value
from hpeval.core.summation.dfinite.nesting import NestingRing
from hpeval.core.summation.dfinite.origins import derivatives_needed
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.limits.ends import DEPTHS, End
from hpeval.core.summation.limits.expander import Expander, NoExpansion
from hpeval.core.summation.limits.numeric import vanishes
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError
from hpeval.syntax import ZERO, Call, Expr, Pow, Symbol, as_expr, call, mul
from hpeval.syntax.binders import is_infinite

# Where the constant of a closed form is looked for, if not at 0.
_PLACES = (1, -1, 2, -2, fmpq(1, 2), fmpq(-1, 2))


def finished(
    ring: NestingRing, expr: Call, result: Result, weights: Sequence[RationalFunction], rhs: Term
) -> Result:
    result, integers = result.resting_on(ring.domain.facts()), ring.context.integers
    confirm(equation_holds(expr, result, integers), result.facts)
    rate = -weights[0] / weights[1] if len(weights) == 2 and not rhs else None
    plain = result
    if len(weights) > 1:
        with suppress(HpevalError):
            result = _with_values(expr, result, rate, fmpq(0), integers)
    if expr.name == "integral" and result.assumptions != plain.assumptions:  # A known value needs none.
        result = _with_known_value(expr, plain) or result
    if expr.name == "integral" and result.closed_form is None:
        result = _with_known_value(expr, result) or result
    if result.closed_form is None and rate is not None:
        for place in _places(result):
            with suppress(HpevalError):
                return _with_values(expr, result, rate, place, integers)
    return result


def _with_known_value(expr: Call, result: Result) -> Result | None:
    """With the closed form of a known integral, if it is one."""
    facts: dict[Fact, None] = {}
    with suppress(HpevalError), assuming([*given(), *result.conditions]):
        if (value := exact_value(expr, facts)) is not None and _is_consistent([*result.conditions, *facts]):
            return replace(result, closed_form=value).resting_on(facts)
    return None


def _is_consistent(facts: Sequence[Fact]) -> bool:
    return not is_impossible([*given(), *conditions_in(facts)])


def _places(result: Result) -> Iterator[fmpq]:
    inside = (witness([*given(), *result.conditions]) or {}).get(result.variable)
    return iter(dict.fromkeys([*map(fmpq, _PLACES), *([inside] if inside else [])]))


def _with_values(
    expr: Call, result: Result, rate: RationalFunction | None, place: fmpq, integers: frozenset[str]
) -> Result:
    """With its values at 0; and, if y' = rate*y, with the closed form that has its value at the place."""
    x, start, order = result.variable, as_expr(place), len(result.coefficients) - 1
    shape = None if rate is None else hyperexponential(rate, x, place)
    centre = usual_point(sorted(expr.free_variables - integers))
    centre |= witness([*given(), *result.conditions]) or {}
    formulas = [expr, result.rhs, shape or ZERO]
    singular = singular_set(formulas, result.conditions, [x], integers, centre, box_of(given()))
    is_regular = not lies_in(singular, x, start)
    is_determined = is_regular or (derivatives_needed(result, start, centre) or order + 1) <= order
    if not is_determined or (place and not (shape and is_regular)):
        raise Unknown(f"the values at {x} = {place} do not determine the solution.")
    region = _region(singular, result, start)
    with assuming([*given(), *conditions_in(region)]):
        values, facts = _values_at(expr, x, start, order, is_regular)
    if not _is_consistent([*region, *facts]):
        raise Unknown(f"the values at {x} = {place} need other conditions.")
    result = result.resting_on([*region, *facts])
    if not place:
        result = replace(result, initial_values=tuple(enumerate(values)))
    if shape is not None:
        ring = ring_for(expr, (), [x])
        closed = to_grammar(ring.convert(values[0] * shape))
        result = result.resting_on(ring.domain.facts())
        if vanishes([expr, -closed], integers, ZERO, result.facts) is False:
            confirm(False, result.facts)
        result = replace(result, closed_form=closed)
    return result


def _region(singular: SingularSet, result: Result, start: Expr) -> list[Fact]:
    """The conditions of the result, and that no singular point lies between the variable and the start."""
    if (region := reach(singular, result.variable, start, result.conditions, given())) is None:
        raise Unknown(f"{result.variable} = {start} is outside the region.")
    known: list[Condition] = [*given(), *result.conditions]
    is_narrower = not all(implies(known, condition) for condition in region.conditions)
    return [*result.conditions, *region.conditions, *[OTHER_REGIONS] * is_narrower]


def _values_at(
    expr: Call, x: str, start: Expr, count: int, is_regular: bool
) -> tuple[list[Expr], list[Fact]]:
    """The first derivatives there, or their limits from above; and what they rest on."""
    ring = ring_for(expr, (), [x])
    expr, values, origin = ring.normalised(expr), [], End(ring, x, start, 1, is_regular)
    facts: dict[Fact, None] = {}
    if expr.name == "sum":
        moved = expr.substitute({x: Symbol(x) + start})
        assert isinstance(moved, Call)
        if (head := _head(ring, moved, x, count)) is None:
            raise Unknown(f"the sum has no known value at {x} = {start}.")
        term = ring.convert(head)
        for _ in range(count):
            values.append(to_grammar(End(ring, x, ZERO, 1).limit(term)))
            term = ring.derivative(term, x)
        origin.check_continuity(expr, values[0])
    else:
        moving = ring.context.zero
        for order in range(count):
            if order:
                expr, added = ring.leibniz(expr, x)
                moving = ring.derivative(moving, x) + added
            if (value := exact_value(expr.substitute({x: start}), facts)) is None:
                raise Unknown(f"the integral has no known value at {x} = {start}.")
            origin.check_continuity(expr, value)
            values.append(to_grammar(ring.convert(value) + origin.limit(moving)))
    return values, [*facts, *origin.facts()]


def _head(ring: NestingRing, expr: Call, x: str, count: int) -> Expr | None:
    """A finite sum with the same first terms at 0: x^k and Bessel's J_k(x) vanish there to the order k."""
    body, index, first, last = expr.args
    if not (is_infinite(first) or is_infinite(last)):
        return expr
    inner, order, others = ring.range_of(expr).inner, ring.field.zero, []
    for factor, sign in factors_of(body):
        match factor:
            case Pow(base, exponent) | Call(_, (exponent, base)) if (
                (isinstance(factor, Pow) or factor.record.is_like_power)
                and sign > 0
                and x in base.free_symbols
                and not ring.substitute(ring.convert(base), {x: ZERO})
            ):
                if is_infinite(first) and (isinstance(factor, Pow) or not is_whole(exponent, [str(index)])):
                    return None
                order += inner.rational(exponent, "an exponent") * _order_at_zero(ring, base, x)
            case _:
                others.append(factor**sign)
    if order.symbols() != {str(index)} or not is_linear(order) or (rate := slope(order, str(index))) <= 0:
        return None
    inner.convert(mul(*others).substitute({x: 0}))
    reach = int(((count + abs(constant_part(order))) / rate).ceil())
    return call(
        "sum", body, index, -reach if is_infinite(first) else first, reach if is_infinite(last) else last
    )


def _order_at_zero(ring: NestingRing, expr: Expr, x: str) -> fmpq:
    """The e for which it behaves as x^e: 1/2 for sqrt(x)."""
    with suppress(NoExpansion):
        series = Expander(ring, x, DEPTHS[1]).expand(expr).parts
        if series and all(s.exponent.is_number() and not (s.growth or s.phase) for s in series):
            return min(scale.exponent.as_number() for scale in series)
    raise Unknown(f"the order of {expr} at {x} = 0 is not known.")
