"""From a typed identity and what is assumed of its symbols to a proof with its conditions, or a counterexample."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from hpeval.core.fields.indices import slope
from hpeval.core.formulas.assumptions import Remark, assumptions_in, conditions_in, confined
from hpeval.core.formulas.conditions import INTEGER, Condition, compared, read_conditions
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS, integer_symbols
from hpeval.core.formulas.functions.enclosures import enclosure
from hpeval.core.formulas.functions.members import MEMBERS
from hpeval.core.formulas.regions.given import assuming, check_assumed, given_integers, settled
from hpeval.core.formulas.regions.inequalities import box_of, is_impossible
from hpeval.core.formulas.regions.intervals import Box, bounds
from hpeval.core.formulas.regions.jumps import jumps_excluded, reciprocals_defined
from hpeval.core.proving.claim import Claim, Encloser, counter_of
from hpeval.core.proving.decision import decide
from hpeval.core.proving.points import allowed
from hpeval.core.proving.proof import Proof
from hpeval.core.summation.hypergeometric.products import with_products_closed
from hpeval.core.summation.support import linear_form
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import FUNCTIONS, Call, Derivative, Expr, Pow, Symbol, call, parse, split_sides
from hpeval.syntax.indices import with_plain_indices


def prove(
    identity: str,
    variable: str | None = None,
    first: int = 0,
    enclose: Encloser = enclosure,
    assume: Any = None,
) -> Proof:
    """A proof for all integers from `first` on, and all real values that meet its conditions; or a counterexample.

    `assume` has conditions, such as "x > 0", to which the claim is restricted.

    >>> prove("sum(binomial(n,k), k, 0, 40) = 2^n").to_json()["counterexample"]
    'n = 41'
    """
    sides = split_sides(identity)
    if len(sides) != 2:
        raise InputError('an identity has two sides and one "=", as in "sum(k, k, 1, n) = n*(n+1)/2".')
    left, right = (with_plain_indices(parse(side)) for side in sides)
    for node in (left - right).walk():
        if isinstance(node, Derivative) or (isinstance(node, Call) and node.name not in FUNCTIONS):
            raise InputError(f"{node} is an unknown function. To solve for it, use hpeval solve.")
    check_assumed(assumed := read_conditions(assume), left - right)
    integers = _integers(left - right, variable)
    letters = (Symbol(f"epsilon{j or ''}") for j in count())
    epsilon = next(letter for letter in letters if letter not in (left - right).walk())
    plain = (_with_roots_for_abs(side, integers, box_of(assumed)) for side in (left, right))
    (left_side, needs), (right_side, more) = map(with_products_closed, plain)
    assumed = (*assumed, *needs, *more)
    claim = Claim(left_side, right_side, enclose, {}, integers, assumed, epsilon)
    if variable is not None and variable not in (left - right).free_variables:
        raise InputError(f"{variable} does not occur in the identity. Leave out --in.")
    with assuming(assumed):
        if declared := given_integers() - claim.integers:
            with suppress(UnsupportedError):  # Else it may hold for all real values.
                return _concluded(replace(claim.apart(), integers=integers | declared), variable, first)
        return _concluded(claim, variable, first)


def _with_roots_for_abs(expr: Expr, integers: frozenset[str], box: Box) -> Expr:
    """With sqrt(u^2) for abs(u), where u is a real function of the real symbols. Sums and integrals keep theirs."""
    if expr.bound_parts:
        return expr
    match expr := expr.map_children(lambda child: _with_roots_for_abs(child, integers, box)):
        case Call("abs", (u,)) if not u.is_constant and not u.free_symbols & integers and bounds(u, box):
            return call("sqrt", u**2)
    return expr


def _concluded(claim: Claim, variable: str | None, first: int) -> Proof:
    """With its conditions. That n is an integer from `first` on is listed only if more is assumed of it."""
    if not (proof := decide(claim, variable, first)).holds:
        return allowed(claim, proof)
    if refutation := _at_excluded_integers(claim, first):
        return refutation
    signed, refutation = _at_negative_integers(claim, variable, first)
    if refutation:
        return refutation
    counter = None if proof.valid_from is None else counter_of(claim, variable)
    conditions, implicit = list[Condition](), list[Condition]()
    for name in sorted(claim.counters):
        start = compared(Symbol(name), ">=", (proof.valid_from or 0) if name == counter else 0)
        is_plain = name == counter == "n" and not any(name in c.symbols for c in claim.assumed)
        (implicit if is_plain else conditions).append(Condition(Symbol(name), INTEGER))
        if name not in signed:
            (implicit if is_plain and proof.valid_from == first else conditions).append(start)
    facts = confined([*claim.facts, *reciprocals_defined(claim.difference)], claim.symbols)
    conditions += conditions_in(facts)
    conditions += jumps_excluded(claim.difference, claim.integers, [*claim.assumed, *conditions])
    return replace(
        proof,
        valid_from=None if counter in signed else proof.valid_from,
        conditions=settled(conditions, claim.assumed, implicit),
        assumptions=assumptions_in(facts),
        remarks=tuple(fact for fact in claim.facts if isinstance(fact, Remark)),
    )


def _at_excluded_integers(claim: Claim, first: int) -> Proof | None:
    """A counterexample among the least integers that a linear condition such as n != m + 20 leaves out."""
    integers = sorted(claim.counters)
    for condition in conditions_in(claim.facts):
        form = linear_form(condition.left - condition.right)
        if condition.relation != "!=" or not form or not form.symbols() <= set(integers):
            continue
        for name in sorted(form.symbols()):
            point = dict.fromkeys(integers, max(first, 0))
            place = point[name] - form.substitute(point).as_number() / slope(form, name)
            if place.q == 1 and place >= point[name]:
                with suppress(HpevalError):
                    if not (proof := claim.apart().decided_at({**point, name: int(place)}, decide)).holds:
                        return allowed(claim, proof)
    return None


def _at_negative_integers(claim: Claim, variable: str | None, first: int) -> tuple[set[str], Proof | None]:
    """For a single symbol that is declared an integer: whether the claim holds below 0 too, or else a refutation."""
    names = sorted(given_integers() & claim.counters)
    if len(names) != 1 or first or is_impossible([*claim.assumed, compared(Symbol(names[0]), "<=", -1)]):
        return set(), None
    name = names[0]
    mirrored = replace(claim, facts={}, assumed=tuple(c for c in claim.assumed if name not in c.symbols))
    with suppress(HpevalError), assuming([*mirrored.assumed, Condition(Symbol(name), INTEGER)]):
        proof = decide(mirrored.at({name: -Symbol(name)}), variable)
        if not proof.holds:
            point = tuple((x, -value if x == name else value) for x, value in proof.counterexample)
            return set(), allowed(claim, replace(proof, counterexample=point, conditions=()))
        if not proof.valid_from and mirrored.facts.keys() <= claim.facts.keys():
            return {name} if all(name not in c.symbols for c in conditions_in(claim.facts)) else set(), None
    return set(), None


def _integers(expr: Expr, variable: str | None) -> frozenset[str]:
    """The symbols in bounds and in indices, and the usual letters of integers in exponents and factorials."""
    certain, likely = set(integer_symbols(expr)), set[str]()
    for node in expr.walk():
        match node:
            case Call(name, args) if name in MEMBERS and name != "zeta":
                certain |= args[MEMBERS[name][0]].free_symbols
            case Call("binomial" | "pochhammer" | "factorial" | "gamma" | "floor") | Pow():
                likely |= (node.exponent if isinstance(node, Pow) else node).free_symbols
    names = expr.free_variables
    return names & (certain | {"n"} | likely.intersection([*INTEGER_LETTERS, variable]))
