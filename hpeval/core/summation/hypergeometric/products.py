"""Infinite products of rational functions, as quotients of values of gamma.

For a monic polynomial p, let G(p) be the product of gamma(-r) over its roots r. If p and q are monic, and have the same
degree and the same sum of roots, then the product of p(k)/q(k) over k >= 0 is G(q)/G(p), by Gauss's limit for gamma.
Since G(p(k + 1)) = p(0) G(p), factors that are shifts of each other cancel, and their roots are not needed.
Where a parameter makes a leading coefficient 0, the degrees fall and the value may jump, so that is excluded.
"""

from collections import Counter
from contextlib import suppress

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.fields.indices import excess, steps
from hpeval.core.fields.polynomials import canonical, coefficient, factors, leading, product, symbol
from hpeval.core.fields.radicals import roots
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.regions.inequalities import nonzero
from hpeval.core.formulas.terms import expanded, factored
from hpeval.syntax import CONSTANTS, INFINITY, Call, Expr, Number, Symbol, call, mul


def with_products_closed(expr: Expr) -> tuple[Expr, list[Condition]]:
    """With each convergent product of a rational function up to infinity replaced by its value; and what that needs.

    >>> from hpeval.syntax import parse
    >>> print(*with_products_closed(parse("product(1 - 1/(4*k^2), k, 1, oo)")))
    1/(gamma(1/2)*gamma(3/2)) []
    """
    conditions: list[Condition] = []

    def closed(node: Expr, free: frozenset[str]) -> Expr:
        inner = free - {parts[1]} if (parts := node.bound_parts) else free
        match node := node.map_children(lambda child: closed(child, inner)):
            case Call("product", (term, Symbol(k), Number(first), last)) if last == INFINITY:
                with suppress(NotRational):
                    factor = rational(term).substitute({k: symbol(k) + first.ceil()})
                    top = factored(leading(factor.denom(), k))
                    if top.free_symbols <= free and (value := _value(factor, k)) is not None:
                        conditions.extend([nonzero(top)] * bool(top.free_variables))
                        return value
        return node

    return closed(expr, expr.free_symbols), conditions


def _value(term: RationalFunction, k: str) -> Expr | None:
    """None if the product does not converge, or its roots cannot be written."""
    if not term or "i" in term.symbols() & CONSTANTS:
        return None
    if any(root >= 0 for root in term.denom().integer_roots(k)):
        raise Undefined("a factor of an infinite product divides by zero. Start it later.")
    if (term - 1) and (term - 1).degree(k) > -2:
        return None
    gammas, scale, classes = [], rational(1), Counter[RationalFunction]()
    for prime, count in factors(term, k):
        degree, monic = prime.degree(k), prime / leading(prime, k)
        if degree == 1:
            if (offset := coefficient(monic, k, 0)) != 1:
                gammas.append(call("gamma", expanded(offset)) ** -count)
            continue
        shift = excess(coefficient(monic, k, degree - 1) / degree + 1)
        start = canonical(monic.shift(k, -shift))
        scale /= product(start.substitute({k: j}) ** sign for j, sign in steps(shift)) ** count
        classes[start] += count
    for start, count in classes.items():
        if count:
            if (zeros := roots(start, k)) is None:
                return None
            gammas += (call("gamma", expanded(-zero)) ** -count for zero in zeros)
    return mul(factored(scale), *gammas)
