"""Identities with floors: one identity without them for each residue class of the integer symbols."""

from collections.abc import Callable
from dataclasses import replace

from hpeval.core.formulas.assumptions import Fact
from hpeval.core.formulas.conditions import INTEGER, Condition
from hpeval.core.formulas.regions.given import assuming
from hpeval.core.formulas.regions.inequalities import is_impossible
from hpeval.core.formulas.rounding import MAX_MODULUS, NeedsClasses, without_floors
from hpeval.core.proving.claim import Claim
from hpeval.core.proving.proof import Proof, Step
from hpeval.errors import UnsupportedError
from hpeval.syntax import Expr, Number, Symbol, as_expr

DecideFrom = Callable[[Claim, int], Proof]  # For the indices from a first one on.


def decide_by_classes(
    claim: Claim, n: str | None, first: int, decide: DecideFrom, whole_bounds: bool, count: int = 1
) -> Proof:
    """`n` is the symbol of the outermost induction, and `count` the number of classes so far."""
    try:
        plain = claim.with_sides(lambda side: without_floors(side, sorted(claim.counters), whole_bounds))
    except NeedsClasses as need:
        name, modulus = need.name, need.factor
    else:
        return decide(plain, first)
    if count * modulus > 2 * MAX_MODULUS:
        raise UnsupportedError(f"the floors need more residue classes than the limit of {2 * MAX_MODULUS}.")
    x, steps, starts, refutations = Symbol(name), list[Step](), [], []
    for residue in range(modulus):
        place = modulus * x + residue
        kept = tuple(c for c in claim.assumed if c != Condition(x, INTEGER))
        part = replace(claim, facts={}, assumed=kept).at({name: place})
        if is_impossible([*part.assumed, Condition(x, INTEGER)]):
            continue
        least = -((residue - first) // modulus) if name == n else first
        with assuming(part.assumed):
            proof = decide_by_classes(part, n, least, decide, whole_bounds, count * modulus)
        if not proof.holds:
            point = {name: as_expr(least if name == n else 0), **dict(proof.counterexample)}
            point[name] = place.substitute({name: point[name]})
            refutations.append(replace(proof, counterexample=tuple(point.items()), conditions=()))
            continue
        facts = (fact for fact in part.facts if fact != Condition(x, INTEGER))
        claim.rest_on(_in_whole(fact, name, (x - residue) / modulus) for fact in facts)
        steps += [("With ", place, f" in place of {name}:"), *(("  ", *step) for step in proof.steps)]
        start = max(least, 0) if proof.valid_from is None else proof.valid_from
        starts.append(modulus * (start - 1) + residue + 1 if name == n else start)
    if refutations:
        return min(refutations, key=lambda proof: _size(dict(proof.counterexample).get(n or name)))
    return Proof(True, tuple(steps), valid_from=max([first, *starts]))


def _in_whole(fact: Fact, name: str, meaning: Expr) -> Fact:
    """What one class needs is asked of all values."""
    if isinstance(fact, Condition) and fact.relation == INTEGER and name in fact.symbols:
        raise UnsupportedError(f"a residue class of {name} needs {fact}. Put a number in place of a symbol.")
    return fact.at({name: meaning})


def _size(value: Expr | None) -> int:
    return int(value.value.floor()) if isinstance(value, Number) else 0
