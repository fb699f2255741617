"""Decide an identity, one symbol at a time.

An integer symbol is settled by induction and a continuous one by a differential equation. Either leaves initial
values, which are identities in fewer symbols. A constant is zero if it reduces to 0, and not zero if it is a
rational function of independent symbols or if a ball around it says so.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import ceil
from typing import Any

from flint import fmpq

from hpeval.core.assumptions import Remark, assumptions_in, conditions_in
from hpeval.core.conditions import INTEGER, Condition, compared, listed, read_conditions
from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.functions.conventions import INTEGER_LETTERS, integer_symbols, preference
from hpeval.core.functions.enclosures import enclosure
from hpeval.core.functions.members import MEMBERS
from hpeval.core.polynomials import leading, symbol
from hpeval.core.proving.cells import decide_on_cells
from hpeval.core.proving.claim import Claim, Encloser
from hpeval.core.proving.points import decide_constant, refute_rational, refuted
from hpeval.core.proving.proof import Proof, Step
from hpeval.core.proving.sequences import Induction, induction, pieces
from hpeval.core.regions.given import (
    assuming,
    check_assumed,
    given_integers,
    settled,
)
from hpeval.core.regions.inequalities import box_of, holds, is_impossible, witness
from hpeval.core.regions.intervals import LINE, is_finite
from hpeval.core.regions.jumps import jumps_excluded
from hpeval.core.regions.steps import at_every_step
from hpeval.core.summation import summation
from hpeval.core.summation.closed_form import MAX_CHECKED_INDEX
from hpeval.core.summation.support import is_natural, linear_form
from hpeval.core.terms import value_at
from hpeval.core.terms.symbols import is_decisive
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import (
    CONSTANTS,
    FUNCTIONS,
    ONE,
    Call,
    Derivative,
    Equation,
    Expr,
    Pow,
    Symbol,
    add,
    as_expr,
    free_symbols,
    parse,
    split_sides,
    substitute,
    walk,
)
from hpeval.syntax.indices import with_plain_indices

_FIRST_LOOK = 6  # Indices tried before a proof is looked for.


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
    for node in walk(left - right):
        if isinstance(node, Derivative) or (isinstance(node, Call) and node.name not in FUNCTIONS):
            raise InputError(f"{node} is an unknown function. To solve for it, use hpeval solve.")
    check_assumed(assumed := read_conditions(assume), left - right)
    claim = Claim(left, right, enclose, {}, _integers(left - right, variable), assumed)
    if variable is not None and variable not in claim.symbols:
        raise InputError(f"{variable} does not occur in the identity. Leave out --in.")
    with assuming(assumed):
        if declared := given_integers() - claim.integers:
            with suppress(UnsupportedError):  # Else it may hold for all real values.
                return _concluded(
                    replace(claim, facts={}, integers=claim.integers | declared), variable, first
                )
        return _concluded(claim, variable, first)


def _concluded(claim: Claim, variable: str | None, first: int) -> Proof:
    """With its conditions. That n is an integer from `valid_from` on is listed only if more is assumed of it."""
    if not (proof := _decide(claim, variable, first)).holds:
        return _allowed(claim, proof)
    integers = claim.symbols & claim.integers
    signed, refutation = _at_negative_integers(claim, sorted(given_integers() & integers), variable, first)
    if refutation:
        return refutation
    counter = None if proof.valid_from is None else _counter(claim, variable)
    conditions, implicit = list[Condition](), list[Condition]()
    for name in sorted(integers):
        start = compared(Symbol(name), ">=", (proof.valid_from or 0) if name == counter else 0)
        is_plain = name == counter == "n" and not any(name in c.symbols for c in claim.assumed)
        (implicit if is_plain else conditions).extend(
            [Condition(Symbol(name), INTEGER), *[start] * (name not in signed)]
        )
    conditions += conditions_in(claim.facts)
    conditions += jumps_excluded(claim.difference, claim.integers, [*claim.assumed, *conditions])
    return replace(
        proof,
        valid_from=None if counter in signed else proof.valid_from,
        conditions=settled(conditions, claim.assumed, implicit),
        assumptions=assumptions_in(claim.facts),
        remarks=tuple(fact for fact in claim.facts if isinstance(fact, Remark)),
    )


def _allowed(claim: Claim, proof: Proof) -> Proof:
    """The refutation, if its point can be completed to one that meets the conditions."""
    small = {"epsilon": ONE / 10**60}
    point = {name: substitute(value, small) for name, value in proof.counterexample}
    if (rest := witness(condition.at(point) for condition in claim.assumed)) is None:
        raise UnsupportedError(
            f"the identity is false at {proof.to_json()['counterexample']}, and could not be decided for "
            f"{listed(claim.assumed)} alone. Put a number in place of a symbol."
        )
    return replace(proof, counterexample=(*proof.counterexample, *((x, as_expr(v)) for x, v in rest.items())))


def _at_negative_integers(
    claim: Claim, names: list[str], variable: str | None, first: int
) -> tuple[set[str], Proof | None]:
    """For a single symbol that is declared an integer: whether the claim holds below 0 too, or else a refutation."""
    if len(names) != 1 or first or is_impossible([*claim.assumed, compared(Symbol(names[0]), "<=", -1)]):
        return set(), None
    name = names[0]
    mirrored = replace(claim, facts={}, assumed=tuple(c for c in claim.assumed if name not in c.symbols))
    with suppress(HpevalError):
        proof = _decide(mirrored.at({name: -Symbol(name)}), variable)
        if not proof.holds:
            point = tuple((x, -value if x == name else value) for x, value in proof.counterexample)
            return set(), _allowed(claim, replace(proof, counterexample=point, conditions=()))
        if not proof.valid_from and mirrored.facts.keys() <= claim.facts.keys():
            return {name} if all(name not in c.symbols for c in conditions_in(claim.facts)) else set(), None
    return set(), None


def _counter(claim: Claim, variable: str | None) -> str:
    """The integer symbol of the outermost induction."""
    integers = claim.symbols & claim.integers
    return variable if variable is not None and variable in integers else min(integers, key=preference)


def _integers(expr: Expr, variable: str | None) -> frozenset[str]:
    """The symbols in bounds and in indices, and the usual letters of integers in exponents and factorials."""
    certain, likely = set(integer_symbols(expr)), set[str]()
    for node in walk(expr):
        match node:
            case Call(name, args) if name in MEMBERS and name != "zeta":
                certain |= free_symbols(args[MEMBERS[name][0]])
            case Call("binomial" | "pochhammer" | "factorial" | "gamma") | Pow():
                likely |= free_symbols(node.exponent if isinstance(node, Pow) else node)
    names = free_symbols(expr) - CONSTANTS
    return names & (certain | {"n"} | likely.intersection([*INTEGER_LETTERS, variable]))


def _decide(claim: Claim, variable: str | None = None, first: int = 0) -> Proof:
    integers = claim.symbols & claim.integers
    if variable in integers or (integers and variable is None):
        return _by_induction(claim, _counter(claim, variable), first)
    with suppress(NotHypergeometric):
        if not (difference := claim.exact(claim.difference)):
            return Proof(True, (("The difference of the two sides reduces to 0 by exact arithmetic.",),))
        if is_decisive(difference):
            return refute_rational(claim, difference.as_rational())
    if not claim.symbols:
        return decide_constant(claim)
    try:
        return decide_on_cells(claim, variable or min(claim.symbols, key=preference), _decide)
    except UnsupportedError:
        if not integers:
            raise
    return _by_induction(claim, _counter(claim, None), first)


def _instances(claim: Claim, n: str, indices: range) -> Iterator[tuple[int, Proof | None]]:
    """None where a side is undefined."""
    for j in indices:
        try:
            instance = replace(claim, assumed=tuple(c for c in claim.assumed if n not in c.symbols)).at(
                {n: j}
            )
            with assuming(instance.assumed):
                proof = _decide(instance)
        except Undefined:
            yield j, None
        else:
            if proof.valid_from:
                claim.facts[compared(Symbol(_counter(instance, None)), ">=", proof.valid_from)] = None
            yield j, replace(proof, counterexample=((n, as_expr(j)), *proof.counterexample), conditions=())


def _first_look(claim: Claim, n: str, first: int) -> Proof | None:
    """A counterexample among small integers, by exact arithmetic and enclosures alone."""
    names = [n, *sorted(claim.symbols & claim.integers - {n})][:4]
    for values in product(range(first, first + _FIRST_LOOK), *[range(4)] * (len(names) - 1)):
        instance = replace(claim, facts={}).at(dict(zip(names, values)))
        if is_impossible(instance.assumed):
            continue
        with suppress(Undefined, NotHypergeometric):
            if difference := instance.exact(instance.difference):
                if is_decisive(difference) and instance.symbols:
                    proof = refute_rational(instance, difference.as_rational())
                    point = (*zip(names, map(as_expr, values)), *proof.counterexample)
                    return replace(proof, counterexample=point)
                if is_decisive(difference) or (not instance.symbols and instance.differs()):
                    return refuted(instance, dict(zip(names, values)))
                if len(names) == 1 and instance.symbols:
                    return None  # A later counterexample might not be the first.
    return None


def _by_induction(claim: Claim, n: str, first: int) -> Proof:
    if is_finite(least := box_of(claim.assumed).get(n, LINE)[0]):
        first = max(first, ceil(least)) if least >= 0 or first < 0 else first
        first += any(holds(c, {n: fmpq(first)}) is False for c in claim.assumed if c.symbols == {n})
    if refutation := _first_look(claim, n, first):
        return refutation
    closing = _with_sums_closed(claim, n) if claim.symbols & claim.integers - {n} else None
    own = replace(closing[0] if closing else claim, facts={})
    try:
        found = induction(own, n)
    except UnsupportedError:
        looks = (proof for _, proof in _instances(claim, n, range(first, first + 2 * _FIRST_LOOK)))
        with suppress(UnsupportedError):
            if refutation := next((proof for proof in looks if proof and not proof.holds), None):
                return refutation
        raise
    claim.facts.update(own.facts)
    if found.stop > found.start:
        claim.facts.update(dict.fromkeys(at_every_step(conditions_in(own.facts), n, max(first, found.start))))
    stop, start = max(found.stop, first + found.stop - found.start), first
    for j, proof in _instances(claim, n, range(first, min(stop, MAX_CHECKED_INDEX))):
        if proof is None and j >= found.start:
            raise InputError(f"a side is undefined at {n} = {j}. Start later, with --from.")
        if proof is not None and not proof.holds:
            return proof
        start = j + 1 if proof is None else start
    if stop > MAX_CHECKED_INDEX:
        raise UnsupportedError(
            f"the proof needs the values up to {n} = {stop - 1:,}, past the limit of {MAX_CHECKED_INDEX:,}."
        )
    if refutation := _past_singularities(claim, n, found, range(start, stop)):
        return refutation
    claim.facts.update(dict.fromkeys(_continuity(claim, n)))
    steps = [*(closing[1] if closing else ()), *found.steps]
    if start < stop:
        span = f"{n} = {start}" if stop == start + 1 else f"{start} <= {n} <= {stop - 1}"
        steps.append((f"The two sides agree for {span}, and so for all {n} >= {start}.",))
    return Proof(True, tuple(steps), found.certificate, valid_from=start)


def _continuity(claim: Claim, n: str) -> Iterator[Condition]:
    """The other integers were generic, and binomial(a, b) jumps where a and b are integers and a is negative."""
    others = claim.symbols & claim.integers - {n}
    for node in walk(claim.difference):
        match node:
            case Call("binomial", (top, bottom)) if (
                free_symbols(top) & others and free_symbols(bottom) & others
            ):
                if (form := linear_form(top)) is None or not is_natural(form):
                    yield compared(top, ">=")


def _past_singularities(claim: Claim, n: str, found: Induction, checked: range) -> Proof | None:
    """If the initial values agree only for integer parameters, these may make the leading coefficient vanish.

    The value that the recurrence then leaves open is one more identity, in fewer symbols.
    """
    others, order = claim.symbols & claim.integers - {n}, found.stop - found.start
    if not order or not others or not any(claim.exact(claim.at({n: j}).difference) for j in checked):
        return None
    for prime, _ in found.divisor.factor()[1] if found.divisor else ():
        if (
            not prime.symbols() & others
            or prime.symbols() - others - {n}
            or min(prime.numerator.coeffs()) > 0
        ):
            continue
        name = n if n in prime.symbols() else min(prime.symbols())
        root = symbol(name) - prime / leading(prime, name) + order * (name == n)
        if prime.numerator.total_degree() == 1 and root.denominator.is_one():
            if (proof := _decide(claim.at({name: root.to_expr()}), first=checked.start * (name != n))).holds:
                continue
            place = (
                value_at(substitute(root.to_expr(), dict(proof.counterexample))).as_rational().as_integer()
            )
            if place is not None and place >= checked.start * (name == n):
                return replace(proof, counterexample=((name, as_expr(place)), *proof.counterexample))
        raise UnsupportedError(
            f"the induction does not get past {prime} = 0. Put numbers in place of {', '.join(sorted(others))}."
        )
    return None


def _with_sums_closed(claim: Claim, n: str) -> tuple[Claim, list[Step]] | None:
    """Sums whose range depends on other integers are replaced by their closed forms."""
    steps: list[Step] = []

    def closed(piece: Expr) -> Expr:
        match piece:
            case Call("sum", (term, Symbol(index), first, last)):
                result = summation(term, index, first, last, n)
                if result.closed_form is not None and any(c.relation == INTEGER for c in result.conditions):
                    claim.facts.update(dict.fromkeys(result.facts))
                    if result.valid_from:
                        claim.facts[compared(Symbol(n), ">=", result.valid_from)] = None
                    reason = (
                        () if result.certificate is None else (", by the certificate ", result.certificate)
                    )
                    steps.append((Equation(piece, result.closed_form), *reason, "."))
                    return result.closed_form
        return piece

    left, right = (add(*map(closed, pieces(side))) for side in (claim.left, claim.right))
    return (replace(claim, left=left, right=right), steps) if steps else None
