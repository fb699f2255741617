"""An identity in real symbols, on each of the cells into which its branch points and cuts divide their values.

Both sides are analytic on a cell. So they agree throughout it if they agree near one of its points, and a point at
which they differ is a counterexample. The result holds on the cells that are proven, and on a boundary between them
if it is continuous there or is proven there too.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, permutations

from flint import fmpq

from hpeval.core.errors import Undefined, Unknown
from hpeval.core.formulas.assumptions import OTHER_REGIONS, Fact, Remark, assumptions_in
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.functions.conventions import preference
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.formulas.functions.enclosures import enclosure, is_apart
from hpeval.core.formulas.regions.atoms import Point, formula_of, parts, variables
from hpeval.core.formulas.regions.cells import usual_point
from hpeval.core.formulas.regions.description import Region, describe
from hpeval.core.formulas.regions.given import assuming, given_integers, naturals
from hpeval.core.formulas.regions.inequalities import all_hold, box_of, holds, implies, is_impossible, witness
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.singular_set import SingularSet, singular_set
from hpeval.core.formulas.regions.singularities import half_planes
from hpeval.core.proving.claim import Claim, Decide
from hpeval.core.proving.functions import BY_RELATIONS, LocalProver
from hpeval.core.proving.points import refuted
from hpeval.core.proving.proof import Proof
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import Call, Expr, Pow, call
from hpeval.syntax.binders import is_elementary

MAX_PROVEN_CELLS = 120

_CELLS_AFTER_REFUTATION = 20
_UNDECIDED = "The conditions are where the proof ends: elsewhere the identity was neither proven nor refuted."
_MOST_ROUNDS = 8
_MOST_FAR_POINTS = 150
_FAR_SAMPLES = tuple(
    side * fmpq(size, 5) for size in (7, 16, 36, 56, 506, 5006, 5 * 10**6 + 1) for side in (1, -1)
)


class _NewConditions(Exception):
    """An equation has conditions that the cells do not yet respect."""


@dataclass
class _Search:
    claim: Claim
    prover: LocalProver
    centre: Point
    proofs: list[tuple[Point, Proof, list[Fact]]] = field(default_factory=list)
    refutations: list[Proof] = field(default_factory=list)
    failures: list[HpevalError] = field(default_factory=list)
    _verdicts: dict[tuple[tuple[str, fmpq], ...], bool] = field(default_factory=dict)

    def completed(self, point: Point) -> Point:
        """With a value for each symbol, and none for an atom."""
        names = sorted(self.claim.symbols, key=preference)
        free = [name for name in names if name not in point and name not in self.centre]
        usual = usual_point(free, len(point))
        return {name: point.get(name, self.centre.get(name, usual.get(name))) for name in names}

    def is_counterexample(self, point: Point) -> bool:
        """Whether the sides differ there. If the point is allowed, it is kept."""
        instance = self.claim.at(point)
        quick = enclosure(instance.difference)
        if (quick is not None and quick.contains(0)) or not instance.differs():
            return False
        if all_hold(self.claim.assumed, point):
            self.refutations.append(refuted(instance, point))
        elif whole := {name for name in given_integers() & point.keys() if point[name].q != 1}:
            for rounded in (fmpq.floor, fmpq.ceil):
                self.is_counterexample({**point, **{name: fmpq(rounded(point[name])) for name in whole}})
        return True

    def is_proven(self, point: Point, singular: SingularSet) -> bool:
        point = self.completed(point)
        if (key := tuple(point.items())) not in self._verdicts:
            known = len(self.prover.conditions)
            self._verdicts[key] = not self.is_counterexample(point) and self._is_true_near(point)
            if len(self.prover.conditions) > known:
                raise _NewConditions
        return self._verdicts[key] and all_hold(singular.window, point)

    def _continues_to(self, point: Point) -> bool:
        """Whether a proof on the same line passes round the branch points, through a half-plane."""
        x, difference = self.prover.x, self.claim.difference
        if self.prover.conditions or self.claim.counters:
            return False
        for other, proof, facts in self.proofs:
            is_in_line = all(value == other[name] for name, value in point.items() if name != x)
            if is_in_line and half_planes(difference, x, point) & half_planes(difference, x, other):
                self.proofs.append((point, proof, facts))
                return True
        return False

    def _is_true_near(self, point: Point) -> bool:
        try:
            if self._continues_to(point):
                return True
            if len(self._verdicts) > (_CELLS_AFTER_REFUTATION if self.refutations else MAX_PROVEN_CELLS):
                raise Unknown(f"the symbols have more than the limit of {MAX_PROVEN_CELLS} regions.")
            proof, facts = self.prover.near({x: v for x, v in point.items() if x not in self.claim.integers})
        except (UnsupportedError, Undefined) as error:
            self.failures.append(error)
            return False
        if proof.holds:
            self.proofs.append((point, proof, facts))
        elif all_hold(self.claim.conditions_at(proof), point):
            self.refutations.append(replace(proof, assumptions=assumptions_in(facts)))
        else:
            self.failures.append(
                Unknown("the sides differ as functions, but no point was found that shows it.")
            )
        return proof.holds

    def region(self) -> tuple[Region | None, SingularSet]:
        claim = self.claim
        for _ in range(_MOST_ROUNDS):
            centre, box = self.completed({}), box_of(claim.assumed)
            singular = singular_set(
                [claim.difference], self.prover.conditions, claim.symbols, claim.integers, centre, box
            )
            with suppress(_NewConditions):
                found = describe(
                    singular.polynomials, partial(self.is_proven, singular=singular), claim.assumed, True
                )
                return found, singular
        raise Unknown("the regions of the symbols could not be found.")

    def try_far_points(self) -> None:
        """Look for a counterexample outside the box in which the singular set is known."""
        names, centre = sorted(self.claim.symbols - self.claim.integers, key=preference), self.completed({})
        changes = [{name: sample} for name in names for sample in _FAR_SAMPLES]
        for pair in combinations(names, 2):
            changes += (dict(zip(pair, values)) for values in permutations(_FAR_SAMPLES[:6], 2))
        for point in ({**centre, **change} for change in changes[:_MOST_FAR_POINTS]):
            is_quick = (
                max(map(abs, point.values())) < 200 or enclosure(self.claim.at(point).difference) is not None
            )
            if not self.refutations and is_quick and all_hold(self.claim.assumed, point):
                self.is_counterexample(point)


def decide_on_cells(claim: Claim, x: str, decide: Decide) -> Proof:
    """The conditions of a proof join the claim's facts. Those of a refutation say where the claim does hold."""
    centre = witness([*claim.assumed, *naturals(claim.counters)])
    if centre is None:
        raise Unknown("no values were found that meet the conditions.")
    search = _Search(claim, LocalProver(claim, x, decide), centre)
    search.is_counterexample(search.completed({}))
    with suppress(UnsupportedError, Undefined):
        if not search.refutations:
            equation, is_only = search.prover.first_equation()
            # The points that a condition p != 0 leaves out are decided below, with the cells.
            is_only &= all(condition.relation != "!=" for condition in equation.conditions)
            if (
                len(equation.coefficients) == 1
                and is_only
                and not is_impossible([*claim.assumed, *equation.conditions])
            ):
                claim.rest_on(equation.facts)
                return BY_RELATIONS
    region = None
    try:
        region, singular = search.region()
        if singular.window:
            search.try_far_points()
    except Unknown as error:
        search.failures.append(error)
        search.try_far_points()
    conditions = [] if region is None else list(_with_boundaries_decided(search, region.conditions, decide))
    used = [row for row in search.proofs if not any(holds(c, row[0]) is False for c in conditions)]
    facts = [fact for _, _, own in used for fact in own]
    if search.refutations:
        is_known = region is not None and not facts and not claim.counters
        return replace(search.refutations[0], conditions=(*claim.assumed, *conditions) if is_known else ())
    if region is None:
        failures = sorted(search.failures, key=lambda error: isinstance(error, Undefined))
        raise failures[0] if failures else Unknown("no region of the symbols was found.")
    claim.rest_on([*conditions, *facts, *[OTHER_REGIONS] * region.has_others])
    if not all(implies(claim.assumed, condition) for condition in conditions):
        if undecided := next((e for e in search.failures if not isinstance(e, Undefined)), None):
            claim.rest_on([Remark(f"{_UNDECIDED} Beyond them, {undecided}")])
        elif singular.window:
            claim.rest_on([Remark(f"{_UNDECIDED} The branch points beyond them are not known.")])
    steps = tuple(dict.fromkeys(step for _, proof, _ in used for step in proof.steps))
    if steps == BY_RELATIONS.steps:
        return BY_RELATIONS
    return Proof(
        True, (*steps, ("Both sides are analytic between their branch points, so they agree there.",))
    )


def _is_continuous(claim: Claim) -> bool:
    """Whether each side is, wherever it is defined: each function with a cut has a real argument and fixed indices.

    A constant argument may have any indices, unless it is a branch point, as in 0^x.
    """
    box = box_of(claim.assumed)
    for node in claim.difference.walk():
        for argument, cut in cuts_of(node, claim.integers):
            others = (node.exponent,) if isinstance(node, Pow) else node.children[:-1]
            is_turned = isinstance(node, Call) and node.name in ("atan", "asinh")
            is_real = bounds(node.children[-1] if is_turned else argument, box)
            is_fixed = all(other.is_constant for other in others)
            if argument.is_constant:
                is_safe = is_fixed or all(is_apart(argument - point) for point in cut.points)
            else:
                is_safe = is_fixed and is_real is not None
            if cut.segments and not is_safe:
                return False
    return is_elementary(claim.difference)


def _with_boundaries_decided(
    search: _Search, conditions: list[Condition], decide: Decide
) -> Iterator[Condition]:
    """Without each p != 0 for which the claim holds at p = 0 as well, or is undefined there."""
    is_continuous = _is_continuous(search.claim)
    signs = [condition for condition in conditions if condition.relation != "!="]
    for condition in conditions:
        if condition in signs or not (is_continuous or _holds_on_boundary(search, condition, signs, decide)):
            yield condition


def _solutions(boundary: Condition, names: frozenset[str]) -> list[dict[str, Expr]]:
    """Substitutions for all points with p = 0, if p is linear in a symbol or is a quadratic in one alone."""
    polynomial = parts(boundary.left - boundary.right)[0]
    for name in sorted(variables(polynomial) & names, key=preference):
        low, *high = polynomial.coefficients(name)
        if any(name in formula_of(c).free_symbols for c in (low, *high)):
            continue
        if len(high) == 1 and high[0].is_number():
            return [{name: formula_of(-low / high[0])}]
        if len(high) == 2 and polynomial.symbols() == {name}:
            middle = -high[0] / (2 * high[1])
            root = call("sqrt", formula_of(middle**2 - low / high[1]))
            return [{name: formula_of(middle) + side * root} for side in (1, -1)] if bounds(root, {}) else []
    return []


def _holds_on_boundary(search: _Search, boundary: Condition, signs: list[Condition], decide: Decide) -> bool:
    verdicts = []
    for root in _solutions(boundary, search.claim.symbols):
        instance = replace(search.claim, facts={}, assumed=(*search.claim.assumed, *signs)).at(root)
        try:
            with assuming(instance.assumed):
                proof = BY_RELATIONS if is_impossible(instance.assumed) else decide(instance)
        except HpevalError as error:
            verdicts.append(isinstance(error, Undefined))
            continue
        integrals = instance.difference.calls("integral")
        # The integrand of an integral over a single point may have no value.
        is_degenerate = any(node.args[2] == node.args[3] for node in integrals)
        if not proof.holds and not is_degenerate and instance.at(dict(proof.counterexample)).differs():
            values = {name: value.substitute(dict(proof.counterexample)) for name, value in root.items()}
            search.refutations.append(proof.at(values))
        verdicts.append(proof.holds and not instance.facts)
    return bool(verdicts) and all(verdicts)
