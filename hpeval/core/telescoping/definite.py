"""The equation of a definite sum or integral, from the first relation among its shifts or derivatives.

The certificate g and the equation's operator P satisfy P(f) = g(k+1) - g(k), or P(f) = dg/dt, for the term f.
The right side of the equation is what the boundary gives.
"""

from dataclasses import replace

from hpeval.core.summation.result import Result
from hpeval.core.symbolic.powers import integer_power
from hpeval.core.symbolic.printing import to_grammar
from hpeval.core.symbolic.term import Term
from hpeval.core.telescoping import functions, progress, sequences
from hpeval.core.telescoping.checks import confirm, exact_value, vanishes
from hpeval.core.telescoping.nesting import NestingRing
from hpeval.core.telescoping.ranges import Relation
from hpeval.core.telescoping.setting import is_discrete, ring_for
from hpeval.errors import InputError
from hpeval.syntax import INFINITY, ONE, ZERO, Call, Expr, Symbol, call, free_symbols, substitute


def definite_sum(term: Expr, index: str, first: Expr | None, last: Expr | None, variable: str) -> Result:
    """A bound that is None is infinite. The equation is in `variable`."""
    return _definite(call("sum", term, Symbol(index), first or -INFINITY, last or INFINITY), variable)


def definite_integral(term: Expr, index: str, first: Expr | None, last: Expr | None, variable: str) -> Result:
    """A bound that is None is infinite. The equation is in `variable`."""
    return _definite(call("integral", term, Symbol(index), first or -INFINITY, last or INFINITY), variable)


def _definite(expr: Call, variable: str) -> Result:
    index = str(expr.args[1])
    if index == variable or index in free_symbols(expr):
        raise InputError(
            f"{index} runs over the range, so it cannot be in a bound or be the variable. Rename one."
        )
    discrete = is_discrete(expr, variable) and not (
        expr.name == "integral" and variable in free_symbols(expr.args[2] + expr.args[3])
    )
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
    value = exact_value(expr, assumptions)
    coefficients = (-ONE if discrete else ZERO, ONE)
    remark = f"It does not depend on {variable}. For an equation in another symbol, name that with --in."
    result = Result(
        variable,
        coefficients,
        differential=not discrete,
        valid_from=0 if discrete else None,
        remarks=(remark,),
    )
    if value is not None:
        confirm(vanishes([expr, -value], ring_for(expr).context.integers, ONE), tuple(assumptions))
    return replace(result, closed_form=value, assumptions=tuple(assumptions))
