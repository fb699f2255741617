"""The equation of a definite sum or integral, from the first relation among its shifts or derivatives.

The certificate g and the equation's operator P satisfy P(f) = g(k+1) - g(k), or P(f) = dg/dt, for the term f.
The right side of the equation is what the boundary gives.
"""

from contextlib import suppress
from dataclasses import replace

from hpeval.core.summation.result import Result
from hpeval.core.symbolic.powers import integer_power
from hpeval.core.symbolic.printing import to_grammar
from hpeval.core.symbolic.term import Term
from hpeval.core.telescoping import functions, progress, sequences
from hpeval.core.telescoping.checks import checked_value, is_elementary
from hpeval.core.telescoping.nesting import NestingRing
from hpeval.core.telescoping.ranges import Relation
from hpeval.core.telescoping.setting import integer_symbols, is_discrete, ring_for
from hpeval.core.telescoping.trigonometric import in_cosine
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import INFINITY, ONE, Call, Expr, Symbol, call, free_symbols, substitute


def definite_sum(term: Expr, index: str, first: Expr | None, last: Expr | None, variable: str) -> Result:
    """A bound that is None is infinite. The equation is in `variable`."""
    return _definite(call("sum", term, Symbol(index), first or -INFINITY, last or INFINITY), variable)


def definite_integral(term: Expr, index: str, first: Expr | None, last: Expr | None, variable: str) -> Result:
    """A bound that is None is infinite. The equation is in `variable`."""
    expr = call("integral", term, Symbol(index), first or -INFINITY, last or INFINITY)
    integers = frozenset([variable] if is_discrete(expr, variable) else [])
    if (rewritten := in_cosine(expr, integers | frozenset(integer_symbols(expr)))) is None:
        return _definite(expr, variable)
    with suppress(UnsupportedError):
        if (result := _definite(expr, variable)).closed_form is not None:
            return result
    result = _definite(rewritten, variable, bool(integers))
    initial = (
        (j, v if is_elementary(v) else substitute(expr, {variable: j})) for j, v in result.initial_values
    )
    remark = f"The certificate is for the same integral with {index} in place of cos({index}): {rewritten}."
    return replace(result, initial_values=tuple(initial), remarks=(*result.remarks, remark))


def _definite(expr: Call, variable: str, discrete: bool | None = None) -> Result:
    index = str(expr.args[1])
    if index == variable or index in free_symbols(expr):
        raise InputError(
            f"{index} runs over the range, so it cannot be in a bound or be the variable. Rename one."
        )
    discrete = is_discrete(expr, variable) if discrete is None else discrete
    ring = ring_for(expr, [variable], ()) if discrete else ring_for(expr, (), [variable])
    normal = ring.normalised(expr)
    if (value := ring.written_out(normal)) is not None:
        relation = Relation([ring.field.one], ring.context.zero, value)
    elif variable not in free_symbols(expr):
        return _constant(expr, variable, discrete)
    else:
        relation = _telescope(ring, normal, variable, discrete)
    weights, certificate, rhs = relation
    if len(weights) == 1:
        inverse = integer_power(ring, ring.context.scalar(weights[0]), -1)
        weights, certificate, rhs = [ring.field.one], certificate * inverse, rhs * inverse
    if discrete:
        rhs = sequences.with_sums_closed(ring, rhs, variable)
    result = Result(
        variable,
        tuple(to_grammar(ring.context.scalar(weight)) for weight in weights),
        to_grammar(rhs),
        differential=not discrete,
        certificate=None
        if value is not None
        else substitute(to_grammar(certificate), {str(normal.args[1]): Symbol(index)}),
    )
    finish = sequences.finished if discrete else functions.finished
    return finish(ring, expr if discrete and value is not None else normal, result, weights, rhs)


def _telescope(ring: NestingRing, expr: Call, variable: str, discrete: bool) -> Relation:
    span = ring.range_of(expr)
    span.check(expr)
    calls, moving = [expr], [ring.context.zero]
    while (relation := span.relation(calls)) is None:
        progress.report(span.index, order := len(calls))
        if discrete:
            following = substitute(expr, {variable: Symbol(variable) + order})
            assert isinstance(following, Call)
            calls.append(following)
        else:
            following, added = ring.leibniz(calls[-1], variable)
            calls.append(following)
            moving.append(ring.derivative(moving[-1], variable) + added)
    rhs: Term = sum((term * weight for term, weight in zip(moving, relation.weights)), relation.boundary)
    return relation._replace(boundary=rhs)


def _constant(expr: Call, variable: str, discrete: bool) -> Result:
    assumptions: dict[str, None] = {}
    if (value := checked_value(expr, ring_for(expr).context.integers, assumptions)) is None:
        raise UnsupportedError(
            f"no closed form was found, and the {expr.name} does not depend on {variable}. For an equation, put a "
            "letter in the term and name it with --in."
        )
    result = Result(variable, (ONE,), value, not discrete, value, 0 if discrete else None)
    return replace(result, assumptions=tuple(assumptions))
