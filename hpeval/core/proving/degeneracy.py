"""The indices at which the leading coefficient of a recurrence vanishes by a relation among its symbols.

A recurrence is found for independent symbols, such as log(x*y), log(x) and log(y). If its initial values vanish for
independent symbols too, the identity holds for all of their values by continuity. If those need a relation, the same
relation may make the leading coefficient p(n) vanish. Each p(j) is analytic on a cell of the real symbols, so it can
vanish throughout the cell only if it does at one chosen point. Its other zeros are passed by continuity.
"""

from collections.abc import Iterator

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import leading
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.regions.cells import PRECISIONS, real_roots, usual_point
from hpeval.core.formulas.regions.inequalities import all_signs, box_of, cells, linked, widened
from hpeval.core.formulas.regions.singular_set import singular_set
from hpeval.core.formulas.symbols import check_nonzero
from hpeval.core.proving.claim import Claim


def possible_zeros(claim: Claim, prime: RationalFunction, n: str) -> Iterator[int]:
    """All integers n at which the polynomial vanishes on a whole cell of the claim's real symbols, and perhaps more."""
    formula = prime.to_expr()
    names = formula.free_variables - {n}
    usual = usual_point(sorted(names))
    singular = singular_set([formula], (), names, claim.integers, usual, box_of(claim.assumed))
    if singular.window or names & claim.integers:
        raise Unknown(f"cannot tell where {brief(formula)} vanishes. Write these constants in one form.")
    signs = widened(all_signs(linked(claim.assumed, names)), keeps_regular=True)
    for cell in cells(signs, singular.polynomials)[1]:
        polynomial = exact(formula.substitute({name: cell.get(name, usual[name]) for name in names}))
        with arb_precision(PRECISIONS[0]):
            roots = real_roots(polynomial, n, {})
            places = [int(root.upper().fmpq().floor()) for root in roots if root.contains_integer()]
        check_nonzero(leading(polynomial, n))
        yield from places
