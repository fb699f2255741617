"""Identities with an integral of abs or sign: one identity for each order of the points at which it is split."""

from dataclasses import replace

from hpeval.core.formulas.assumptions import OTHER_REGIONS
from hpeval.core.formulas.regions.given import assuming
from hpeval.core.proving.claim import Claim, Decide
from hpeval.core.proving.points import allowed
from hpeval.core.proving.proof import Proof
from hpeval.core.summation.dfinite.kinks import splits
from hpeval.errors import UnsupportedError
from hpeval.syntax import Call, Equation, Expr, add


def decide_in_pieces(claim: Claim, integral: Expr, decide: Decide) -> Proof:
    """A counterexample in any region; or else a proof in the first one that has a proof."""
    if not isinstance(integral, Call) or not integral.free_symbols <= claim.difference.free_symbols:
        raise UnsupportedError("an integral of abs or sign may not depend on an outer index. Do it first.")
    with assuming(claim.assumed):
        regions = list(splits(integral))
    found, failure = None, UnsupportedError("no values of the parameters were found.")
    for pieces, conditions in regions:
        left, right = (side.replace_parts({integral: add(*pieces)}) for side in (claim.left, claim.right))
        part = replace(claim, left=left, right=right, facts={}, assumed=(*claim.assumed, *conditions))
        try:
            with assuming(part.assumed):
                proof = decide(part)
        except UnsupportedError as error:
            failure = error
            continue
        if not proof.holds:
            return allowed(part, replace(proof, conditions=()))
        steps = ((Equation(integral, add(*pieces)), "."), *proof.steps)
        found = found or (replace(proof, steps=steps), [*conditions, *part.facts])
    if found is None:
        raise failure
    claim.rest_on([*found[1], *[OTHER_REGIONS] * (len(regions) > 1)])
    return found[0]
