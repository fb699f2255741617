"""The equation of a definite sum or integral, from the first relation among its shifts or derivatives.

The certificate g and the equation's operator P satisfy P(f) = g(k+1) - g(k), or P(f) = dg/dt, for the term f.
The right side of the equation is what the boundary gives.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from hpeval.core import progress
from hpeval.core.formulas.assumptions import OTHER_REGIONS, Fact
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.functions.conventions import integer_symbols, is_discrete
from hpeval.core.formulas.regions.given import assuming, given, given_integers, naturals, settled
from hpeval.core.formulas.symbolic.powers import integer_power
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.formulas.symbolic.term import Term
from hpeval.core.formulas.waves import waves_cancel
from hpeval.core.summation.closed_forms.fitting import NONE_FOUND
from hpeval.core.summation.dfinite import functions, sequences
from hpeval.core.summation.dfinite.checks import exact_value
from hpeval.core.summation.dfinite.equations import equation_of
from hpeval.core.summation.dfinite.kinks import has_kinks, splits
from hpeval.core.summation.dfinite.nesting import NestingRing
from hpeval.core.summation.dfinite.ranges import Relation
from hpeval.core.summation.dfinite.sequences import Summation
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.dfinite.substitutions import Change, named_as, substituted, with_fixed_ends
from hpeval.core.summation.poles import poles_excluded
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import Sum
from hpeval.errors import UnsupportedError
from hpeval.syntax import Call, Symbol, add
from hpeval.syntax.binders import is_closed, is_elementary


def telescoped(expr: Call, variable: str, summation: Summation) -> Result:
    """An integral that fails as it stands is tried in a new variable. `summation` closes the sums on the right side."""
    if has_kinks(expr):
        return replace(_in_pieces(expr, variable, summation), subject=expr)
    discrete = is_discrete(expr, variable)
    integers = frozenset(integer_symbols(expr)) | given_integers() | ({variable} if discrete else set())
    is_integral = expr.name == "integral"
    change, scaled = (substituted(expr, integers), with_fixed_ends(expr)) if is_integral else (None, None)
    try:
        result = _definite(expr, variable, discrete, summation)
        if (
            scaled is not None
        ):  # The conditions contradict each other if an end such as sqrt(x) is a singular point.
            settled(result.conditions, given())
        return result
    except UnsupportedError as error:
        failure = error
    for each in filter(None, (change, scaled)):
        try:
            return _in_new_variable(expr, each, variable, discrete, summation)
        except UnsupportedError as error:
            failure = error if each is change else failure
    raise failure


def _in_new_variable(
    expr: Call, change: Change, variable: str, discrete: bool, summation: Summation
) -> Result:
    with named_as(change.variable):
        result = _definite(change.integral, variable, discrete, summation, change.halves)
    initial = (
        (j, v if is_elementary(v) else expr.substitute({variable: j})) for j, v in result.initial_values
    )
    remark = (
        f"The certificate is for the same integral with {change.variable} as its variable: {change.integral}."
    )
    return replace(result, initial_values=tuple(initial), remarks=(*result.remarks, remark))


def _in_pieces(expr: Call, variable: str, summation: Summation) -> Result:
    """An integral with abs or sign, in the first region of its parameters."""
    (pieces, conditions), *others = islice(splits(expr), 2)
    facts: list[Fact] = [*conditions, *[OTHER_REGIONS] * len(others)]
    discrete = is_discrete(expr, variable)
    with assuming([*given(), *conditions]):
        if len(pieces) == 1:
            return telescoped(pieces[0], variable, summation).resting_on(facts)
        results = [telescoped(piece, variable, summation) for piece in pieces]
        facts += (fact for result in results for fact in result.facts)
        total = add(*(result.closed_form or piece for result, piece in zip(results, pieces)))
        start = max(result.valid_from or 0 for result in results)
        if is_closed(total):
            ring = ring_for(total, [variable], ()) if discrete else ring_for(total)
            result = Result.of_value(variable, to_grammar(ring.convert(total)), not discrete)
            result, start = (
                result.resting_on(ring.domain.facts(variable)),
                max(start, ring.domain.start(variable)),
            )
        else:
            result = replace(equation_of(total, variable, discrete), remarks=(NONE_FOUND,))
    return replace(result, valid_from=max(start, result.valid_from or 0) if discrete else None).resting_on(
        facts
    )


def _definite(
    expr: Call, variable: str, discrete: bool, summation: Summation, halves: Sequence[Call] = ()
) -> Result:
    """The `halves` must converge too."""
    ring = ring_for(expr, [variable], ()) if discrete else ring_for(expr, (), [variable])
    normal = ring.normalised(expr)
    ring.check_all(halves)
    if (value := ring.written_out(normal)) is not None:
        relation = Relation([ring.field.one], ring.context.zero, value)
    elif variable not in expr.free_symbols:
        return _constant(expr, variable, discrete).resting_on(ring.domain.facts())
    else:
        relation = _telescope(ring, normal, variable, discrete)
    weights, certificate, rhs = relation
    if len(weights) == 1:
        inverse = integer_power(ring, ring.context.scalar(weights[0]), -1)
        weights, certificate, rhs = [ring.field.one], certificate * inverse, rhs * inverse
    if discrete:
        rhs = sequences.with_sums_closed(ring, rhs, variable, summation)
        rhs = ring.context.zero if waves_cancel(to_grammar(rhs), ring.context.integers) else rhs
    result = Result.of_value(variable, to_grammar(rhs), not discrete)
    if len(weights) > 1:
        coefficients = tuple(to_grammar(ring.context.scalar(weight)) for weight in weights)
        result = replace(result, coefficients=coefficients, closed_form=None)
    if value is None:
        result = replace(
            result, certificate=to_grammar(certificate).substitute({str(normal.args[1]): expr.args[1]})
        )
    finish = sequences.finished if discrete else functions.finished
    result = finish(ring, expr if discrete and value is not None else normal, result, weights, rhs)
    result = replace(result, subject=normal).resting_on(_integers(ring, expr, variable if discrete else ""))
    if expr.name == "sum" and ring.domain.has_removable_poles:
        known = [*ring.domain.known(), *result.conditions]
        return result.resting_on(poles_excluded(Sum.of(expr), ring.context.integers, known))
    return result


def _integers(ring: NestingRing, expr: Call, variable: str) -> list[Condition]:
    return naturals(ring.context.integers & expr.free_symbols - {variable})


def _telescope(ring: NestingRing, expr: Call, variable: str, discrete: bool) -> Relation:
    span = ring.range_of(expr)
    span.check(expr)
    calls, moving = [expr], [ring.context.zero]
    while (relation := span.relation(calls)) is None:
        progress.report(span.index, order := len(calls))
        if discrete:
            following = expr.substitute({variable: Symbol(variable) + order})
            assert isinstance(following, Call)
            calls.append(following)
        else:
            following, added = ring.leibniz(calls[-1], variable)
            calls.append(following)
            moving.append(ring.derivative(moving[-1], variable) + added)
    rhs: Term = sum((term * weight for term, weight in zip(moving, relation.weights)), relation.boundary)
    return relation._replace(boundary=rhs)


def _constant(expr: Call, variable: str, discrete: bool) -> Result:
    facts: dict[Fact, None] = {}
    if (value := exact_value(expr, facts)) is None:
        raise UnsupportedError(
            f"no closed form was found, and the {expr.name} does not depend on {variable}. For an equation, put a "
            "letter in the term and name it with --in."
        )
    result = Result.of_value(variable, value, not discrete)
    return result.resting_on([*facts, *_integers(ring_for(expr), expr, variable)])
