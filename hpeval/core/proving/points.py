"""Identities at single points: counterexamples, and equalities of constants."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from flint import fmpq

from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.assumptions import conditions_in
from hpeval.core.formulas.conditions import listed
from hpeval.core.formulas.regions.given import settled
from hpeval.core.formulas.regions.inequalities import all_hold, nonzero, witness
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.proving.claim import Claim
from hpeval.core.proving.proof import Proof, Step
from hpeval.core.proving.separation import is_zero_by_separation
from hpeval.core.proving.sequences import pieces
from hpeval.core.summation.dfinite.checks import confirm, exact_value
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.errors import UnsupportedError
from hpeval.syntax import add, as_expr

_SCALES = (fmpq(1), fmpq(1, 2), fmpq(1, 10), fmpq(10), fmpq(-1, 2), fmpq(-10), fmpq(1, 1000), fmpq(1000))
_LONGEST_VALUE = 200


def refuted(claim: Claim, point: Mapping[str, Any]) -> Proof:
    """For the instance of an identity at this point."""
    try:
        left, right = (claim.exact(side).to_expr() for side in (claim.left, claim.right))
    except (UnsupportedError, Undefined):
        left, right = claim.left, claim.right
    is_short = len(str(left) + str(right)) <= _LONGEST_VALUE
    step: Step = ("The left side is ", left, " and the right side is ", right, ".")
    return Proof(False, (step if is_short else ("The two sides differ.",),)).at(point)


def refute_rational(claim: Claim, difference: RationalFunction) -> Proof:
    """For a difference that is a nonzero rational function: at small integers, or else where its sums converge."""
    points = []
    for scale in _SCALES:
        point, rest = {}, difference.numer() * difference.denom()
        for name in sorted(claim.symbols):
            point[name] = next(j * scale for j in count(1) if rest.substitute({name: j * scale}))
            rest = rest.substitute({name: point[name]})
        points.append(point)
    needs = [
        *claim.assumed,
        *conditions_in(claim.facts),
        nonzero((difference.numer() * difference.denom()).to_expr()),
    ]
    if (inside := witness(needs)) is not None:
        points.append(points[0] | inside)
    for point in (point for point in points if all_hold(claim.assumed, point)):
        instance = claim.at(point)
        with suppress(Undefined, NotHypergeometric):
            if instance.exact(instance.difference):
                return refuted(instance, point)
    settled(conditions_in(claim.facts), claim.assumed)
    raise UnsupportedError(
        f"the sides differ by {difference}, but no point was found at which both are defined."
    )


def decide_constant(claim: Claim) -> Proof:
    if claim.differs():
        return refuted(claim, {})

    with suppress(UnsupportedError):
        total = add(*(exact_value(piece, claim.facts) or piece for piece in pieces(claim.difference)))
        ring = ring_for(total)
        if not claim.exact(to_grammar(ring.convert(total))):
            confirm(None, ring.domain.facts())
            claim.rest_on(ring.domain.facts())
            return Proof(True, (("The difference of the two sides reduces to 0 by known values.",),))
    if is_zero_by_separation(claim.difference):
        reason = "The sides, or their exponentials, are algebraic and closer than Liouville's bound allows."
        return Proof(True, ((reason,),))
    agreement = (
        "" if claim.enclose(claim.difference) is None else " They agree numerically, which is no proof."
    )
    raise UnsupportedError(
        f"cannot decide whether {claim.left} equals {claim.right}.{agreement} Compare them with hpeval compute."
    )


def allowed(claim: Claim, proof: Proof) -> Proof:
    """The refutation, if its point can be completed to one that meets the conditions."""
    if (rest := witness(claim.conditions_at(proof))) is None:
        raise UnsupportedError(
            f"the identity is false at {proof.to_json()['counterexample']}, and could not be decided for "
            f"{listed(claim.assumed)} alone. Put a number in place of a symbol."
        )
    return replace(proof, counterexample=(*proof.counterexample, *((x, as_expr(v)) for x, v in rest.items())))
