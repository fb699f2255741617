"""The homogeneous equation of an expression in one variable: the first relation among its shifts or derivatives."""

from hpeval.core.linear import Dependence
from hpeval.core.solving.systems import MAX_DIMENSION
from hpeval.core.summation.result import Result
from hpeval.core.symbolic.printing import to_grammar
from hpeval.core.telescoping.setting import is_discrete, ring_for
from hpeval.syntax import Expr, Symbol, substitute


def equation_of(expr: Expr, variable: str, discrete: bool | None = None) -> Result:
    """A recurrence, proven from `valid_from` on, or a differential equation. By default the expression decides."""
    discrete = is_discrete(expr, variable) if discrete is None else discrete
    ring = ring_for(expr, [variable], ()) if discrete else ring_for(expr, (), [variable])
    dependence, term = Dependence(), ring.convert(expr)
    monomials = set(term.parts)
    while (weights := dependence.add(term.parts)) is None:
        if discrete:
            term = ring.convert(substitute(expr, {variable: Symbol(variable) + len(dependence.vectors)}))
        else:
            term = ring.derivative(term, variable)
        if (
            len(monomials := monomials | term.parts.keys()) > MAX_DIMENSION
            or len(dependence.vectors) > MAX_DIMENSION // 2
        ):
            raise ring.not_finite(expr)
    return Result(
        variable,
        tuple(to_grammar(ring.context.scalar(weight)) for weight in weights),
        differential=not discrete,
        valid_from=ring.region.start(variable) if discrete else None,
        assumptions=ring.region.sentences(variable),
    )


def derivative_of(expr: Expr, variable: str) -> Expr:
    ring = ring_for(expr, (), [variable])
    return to_grammar(ring.derivative(ring.convert(expr), variable))
