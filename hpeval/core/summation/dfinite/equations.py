"""The homogeneous equation of an expression in one variable: the first relation among its shifts or derivatives."""

from hpeval.core.fields.vectors import Vector, first_relation
from hpeval.core.formulas.functions.conventions import is_discrete
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.summation.dfinite.checks import Values, confirm, confirm_at_integers, equation_holds
from hpeval.core.summation.dfinite.ranges import action_on
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.result import Result
from hpeval.syntax import Expr


def equation_of(expr: Expr, variable: str, discrete: bool | None = None) -> Result:
    """A recurrence, proven from `valid_from` on, or a differential equation. By default the expression decides."""
    discrete = is_discrete(expr, variable) if discrete is None else discrete
    ring = ring_for(expr, [variable], ()) if discrete else ring_for(expr, (), [variable])
    action, start = action_on(ring, variable, discrete), ring.convert(expr).parts
    action.blocks(start)  # Refuses a module whose dimension is past the limit.
    power, q = ring.context.q_powers.get(variable), ring.context.q

    def step(vector: Vector) -> Vector:
        if discrete and power and q:
            vector = {
                key: c.substitute({power: ring.field.gen(power) * ring.field.gen(q)})
                for key, c in vector.items()
            }
        return action(vector)

    _, weights = first_relation(start, step)
    result = Result(
        variable,
        tuple(to_grammar(ring.context.scalar(weight)) for weight in weights),
        differential=not discrete,
        valid_from=ring.domain.start(variable) if discrete else None,
    ).resting_on(ring.domain.facts(variable))
    if result.assumptions or (result.conditions and discrete):
        values = Values(expr, variable, ring.context.integers, result.facts)
        confirm(
            values.obey(result) if discrete else equation_holds(expr, result, values.integers), result.facts
        )
    if discrete:
        confirm_at_integers(expr, result, ring.context.integers)
    return result


def derivative_of(expr: Expr, variable: str) -> Expr:
    ring = ring_for(expr, (), [variable])
    return to_grammar(ring.derivative(ring.convert(expr), variable))
