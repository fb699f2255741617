"""The annihilator of a formula: the relations among its images in the normal form of formulas."""

from collections.abc import Mapping

from hpeval.core.fields.polynomials import symbol
from hpeval.core.fields.vectors import Vector
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Monomial
from hpeval.core.operators.action import Action
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.generator import Generator
from hpeval.core.solving.groebner.fglm import annihilating_basis
from hpeval.core.solving.groebner.ideal import Ideal
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Call, Expr, Pow, Symbol


def annihilator(algebra: OreAlgebra, expr: Expr, exponents: Mapping[str, str] | None = None) -> Ideal:
    """`exponents={"x": "n"}` says that the variable x of a q-shift is q^n.

    A variable named qn says so itself, and so does a variable n that the expression has as an exponent or a length.
    """
    q_shifts = {
        g.variable: g.image / algebra.field.gen(g.variable)
        for g in algebra.generators
        if g.kind in tuple("QGJ")
    }
    q = next((str(value) for value in q_shifts.values() if str(value).isidentifier()), None)
    implied = {x: x[1:] for x in q_shifts if x[0] == q and x[1:] in expr.free_symbols}
    own = {x: x + "_exponent" for x in q_shifts if q and _is_exponent(expr, x)}
    expr = expr.substitute({x: Symbol(n) for x, n in own.items()})
    exponents = implied | own | dict(exponents or {})
    if exponents and (q is None or not exponents.keys() <= q_shifts.keys()):
        raise InputError('exponents are for the variables of q-shifts, as in exponents={"x": "n"} with Qx.')
    expr = expr.substitute({x: Symbol(str(q)) ** Symbol(n) for x, n in exponents.items()})
    discrete = [
        exponents.get(g.variable, g.variable)
        for g in algebra.generators
        if g.kind in ("S", "F") or g.variable in exponents
    ]
    continuous = [x for x in algebra.variables if x not in discrete and x not in exponents]
    ring = ring_for(
        expr,
        discrete,
        continuous,
        {n: x for x, n in exponents.items()},
        q if q_shifts else None,
        generic=True,
    )
    actions = [
        _action(ring, generator, exponents.get(generator.variable)) for generator in algebra.generators
    ]
    start = ring.convert(expr).parts
    for action in actions:
        action.blocks(start)
    operators = annihilating_basis(algebra, actions, start)
    varying = {*exponents.values(), *ring.context.q_powers.values()}.difference(algebra.field.names)
    if names := varying.intersection(name for operator in operators for name in operator.algebra.field.names):
        culprit = ring.context.to_expr(ring.field.gen(min(names)))
        raise UnsupportedError(
            f"the equations have {culprit} in their coefficients. For q-terms, use q-shifts: Qqn."
        )
    constants = {name: symbol(str(value)) for value, name in ring.context.constants.items()}
    terms = [
        {key: value.substitute(constants) for key, value in operator.terms.items()} for operator in operators
    ]
    algebra = algebra.with_symbols_of(value for part in terms for value in part.values())
    return Ideal(algebra, map(algebra.from_terms, terms))


def _is_exponent(expr: Expr, name: str) -> bool:
    for node in expr.walk():
        match node:
            case Pow(_, place) | Call("qpochhammer", (_, _, place)) if name in place.free_symbols:
                return True
            case Call("qbinomial", (n, k, _)) if name in (n + k).free_symbols:
                return True
    return False


def _action(ring: Ring, generator: Generator, exponent: str | None) -> Action:
    name, step = generator.variable, generator.step

    def image(monomial: Monomial) -> Vector:
        term = ring.single(monomial)
        if generator.is_derivation:
            return (ring.derivative(term, name) * generator.slope).parts
        if exponent is None:
            moved = ring.shifted(monomial, name, generator.image.to_expr())
        else:
            moved = ring.shifted(monomial, exponent, Symbol(exponent) + 1)
        return ((moved - term) * (generator.slope / step) if generator.slope else moved).parts

    return Action(generator, ring.field, image)
