"""Decide an identity, one symbol at a time.

An integer symbol is settled by induction and a continuous one by a differential equation. Either leaves initial
values, which are identities in fewer symbols. A constant is zero if it reduces to 0, and not zero if it is a
rational function of independent symbols or if a ball around it says so.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from math import ceil

from flint import fmpq

from hpeval.core.errors import NotHypergeometric, Undefined, Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant_part, is_linear
from hpeval.core.fields.polynomials import leading, symbol
from hpeval.core.formulas.assumptions import Remark, conditions_in
from hpeval.core.formulas.conditions import INTEGER, Condition, compared
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.conventions import integer_symbols, preference
from hpeval.core.formulas.regions.given import assuming, given_integers, naturals
from hpeval.core.formulas.regions.inequalities import (
    box_of,
    holds,
    is_impossible,
    witness,
)
from hpeval.core.formulas.regions.intervals import LINE, is_finite
from hpeval.core.formulas.regions.jumps import integer_jumps
from hpeval.core.formulas.regions.steps import at_every_step
from hpeval.core.formulas.rounding import has_fractional_bound, is_rounded
from hpeval.core.formulas.symbols import is_decisive
from hpeval.core.proving.cells import decide_on_cells
from hpeval.core.proving.claim import Claim, counter_of
from hpeval.core.proving.degeneracy import possible_zeros
from hpeval.core.proving.gammas import by_gamma_relations
from hpeval.core.proving.kinks import decide_in_pieces
from hpeval.core.proving.points import allowed, decide_constant, refute_rational, refuted
from hpeval.core.proving.proof import Proof, Step
from hpeval.core.proving.residues import decide_by_classes
from hpeval.core.proving.rewriting import (
    has_hidden_integer,
    has_large_numbers,
    has_real_exponent,
    with_all_sums_closed,
    with_exponentials,
    with_sums_closed,
)
from hpeval.core.proving.sequences import Induction, induction, pieces
from hpeval.core.summation import Result
from hpeval.core.summation.closed_forms.fitting import MAX_CHECKED_INDEX
from hpeval.core.summation.dfinite.kinks import has_kinks
from hpeval.core.summation.support import Sum, support
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Call, Expr, Symbol, as_expr

_FIRST_LOOK = 6  # Indices tried before a proof is looked for.

Rewrite = Callable[[Claim], tuple[Claim, list[Step]]]
Method = Callable[[Claim, str | None, int], Proof]


def decide(claim: Claim, variable: str | None = None, first: int = 0) -> Proof:
    n = counter_of(claim, variable) if claim.counters else None

    def plain(part: Claim, start: int) -> Proof:
        return _for_form(claim, part, _in_some_form, variable, start)

    if kinked := next(filter(has_kinks, claim.difference.walk()), None):
        return decide_in_pieces(claim, kinked, lambda part: decide(part, variable, first))
    if not is_rounded(claim.difference, claim.counters) and not has_fractional_bound(claim.difference):
        return plain(claim, first)
    with suppress(UnsupportedError):  # Hypergeometric sums take bounds such as n/2, with fewer classes.
        proof = decide_by_classes(own := claim.apart(), n, first, plain, whole_bounds=False)
        claim.rest_on(own.facts)
        return proof
    return decide_by_classes(claim, n, first, plain, whole_bounds=True)


def _for_form(claim: Claim, form: Claim, method: Method, variable: str | None, first: int) -> Proof:
    """The verdict on another form of the claim, which may have lost the integer that starts at `first`."""
    is_lost = claim.counters and counter_of(claim, variable) not in form.symbols
    proof = method(form, variable if variable in form.symbols else None, 0 if is_lost else first)
    if not is_lost or not proof.holds:
        return proof
    if proof.valid_from:
        form.rest_on([compared(Symbol(counter_of(form, variable)), ">=", proof.valid_from)])
    return replace(proof, valid_from=first)


def _in_some_form(claim: Claim, variable: str | None, first: int) -> Proof:
    """As it stands; or else with exponentials for its sines, or with closed forms for its sums and integrals."""
    with_closed_forms = partial(with_all_sums_closed, variable=variable, first=first)
    if has_large_numbers(claim, variable):
        with suppress(UnsupportedError, Undefined):
            own, steps = with_closed_forms(claim.apart())
            if steps and not own.facts:
                proof = _for_form(claim, replace(own, facts=claim.facts), _decide, variable, first)
                return replace(proof, steps=(*steps, *proof.steps))
    if has_real_exponent(claim, variable) and (
        found := _rewritten(claim, with_closed_forms, variable, first)
    ):
        return found
    if has_hidden_integer(claim) and (found := _rewritten(claim, with_exponentials, variable, first)):
        return found
    try:
        return _decide(claim, variable, first)
    except UnsupportedError:
        for rewrite in (with_exponentials, with_closed_forms):
            if found := _rewritten(claim, rewrite, variable, first):
                return found
        raise


def _rewritten(claim: Claim, rewrite: Rewrite, variable: str | None, first: int) -> Proof | None:
    """The verdict on another form of the claim. A counterexample counts if it meets all that the form rests on."""
    with suppress(UnsupportedError, Undefined):
        own, steps = rewrite(claim.apart())
        if own.difference != claim.difference:
            is_exact = all(fact in own.assumed or isinstance(fact, Remark) for fact in own.facts)
            if (proof := _for_form(claim, own, _decide, variable, first)).holds:
                claim.rest_on(own.facts)
            elif is_exact:
                proof = allowed(own, proof)
            else:
                return None
            return replace(proof, steps=(*steps, *proof.steps))
    return None


def _decide(claim: Claim, variable: str | None, first: int) -> Proof:
    if not claim.counters:
        return _without_induction(claim, variable)
    n = counter_of(claim, variable)
    if variable not in (None, n):
        own = replace(claim.apart(), assumed=(*claim.assumed, *_integer_ranges(claim, n, first)))
        with suppress(UnsupportedError), assuming(own.assumed):
            if not (proof := _without_induction(own, variable)).holds:
                return allowed(own, proof)
            claim.rest_on(own.facts)
            return replace(proof, valid_from=first) if first > 0 else proof
    return _by_induction(claim, n, first)


def _integer_ranges(claim: Claim, n: str, first: int) -> Iterator[Condition]:
    """The values of the integers that a counterexample may have. One that the user declares may be negative."""
    for name in sorted(claim.counters):
        yield Condition(Symbol(name), INTEGER)
        if (least := first * (name == n)) or name not in given_integers():
            yield compared(Symbol(name), ">=", least)


def _without_induction(claim: Claim, variable: str | None) -> Proof:
    """A proof covers the natural values of the integers."""
    with suppress(NotHypergeometric):
        if not (difference := claim.exact(claim.difference)):
            if _continuity(claim, None):
                raise Unknown("the sides agree for generic values, but may jump at the integers.")
            return Proof(True, (("The difference of the two sides reduces to 0 by exact arithmetic.",),))
        if is_decisive(difference):
            return refute_rational(claim, difference.as_rational())
        if not claim.counters and (proof := by_gamma_relations(claim, difference.as_rational(), decide)):
            return proof
    if not claim.symbols:
        return decide_constant(claim)
    return decide_on_cells(claim, variable or min(claim.symbols, key=preference), decide)


def _instances(claim: Claim, n: str, indices: Iterable[int]) -> Iterator[tuple[int, Proof | None]]:
    """None where a side is undefined."""
    for j in indices:
        try:
            others = tuple(c for c in claim.assumed if n not in c.symbols)
            instance = replace(claim, assumed=others).at({n: j})
            with assuming(instance.assumed):
                proof = decide(instance)
        except Undefined:
            yield j, None
        else:
            if proof.valid_from:
                claim.rest_on([compared(Symbol(counter_of(instance, None)), ">=", proof.valid_from)])
            yield j, proof.at({n: j})


def _first_look(claim: Claim, n: str, first: int) -> Proof | None:
    """A counterexample among small integers, by exact arithmetic and enclosures alone."""
    names = [n, *sorted(claim.counters - {n})][:4]
    close: list[tuple[Claim, dict[str, int]]] = []  # Their sides may differ by very little.
    for values in product(range(first, first + _FIRST_LOOK), *[range(4)] * (len(names) - 1)):
        instance = claim.apart().at(point := dict(zip(names, values)))
        if is_impossible(instance.assumed):
            continue
        with suppress(Undefined, NotHypergeometric):
            if difference := instance.exact(instance.difference):
                if is_decisive(difference) and instance.symbols:
                    return refute_rational(instance, difference.as_rational()).at(point)
                if is_decisive(difference) or (not instance.symbols and instance.differs(quickly=True)):
                    earlier = (pair for pair in close if pair[0].differs())
                    return refuted(*next(earlier, (instance, point)))
                if len(names) == 1 and instance.symbols:
                    return None  # A later counterexample might not be the first.
                close.append((instance, point))
    return None


def _by_induction(claim: Claim, n: str, first: int) -> Proof:
    if is_finite(least := box_of(claim.assumed).get(n, LINE)[0]):
        first = max(first, ceil(least)) if least >= 0 or first < 0 else first
        first += any(holds(c, {n: fmpq(first)}) is False for c in claim.assumed if c.symbols == {n})
    if refutation := _first_look(claim, n, first):
        return refutation
    # The closed forms give only the recurrence, which starts at n >= 0. The first values are those of the sums.
    closed, closing = with_sums_closed(claim, n, 0, _needs_integers) if claim.counters - {n} else (claim, [])
    own = closed.apart()
    try:
        found = induction(own, n)
    except UnsupportedError:
        looks = (proof for _, proof in _instances(claim, n, range(first, first + 2 * _FIRST_LOOK)))
        with suppress(UnsupportedError):
            if refutation := next((proof for proof in looks if proof and not proof.holds), None):
                return refutation
        raise
    if closing and found.stop > found.start and any(n in c.symbols for c in conditions_in(claim.facts)):
        verdict = _on_closed_forms(claim, closed, n, first)
        return replace(verdict, steps=(*closing, *verdict.steps))
    claim.rest_on(own.facts)
    if found.stop > found.start:
        claim.rest_on(at_every_step(conditions_in(own.facts), n, max(first, found.start)))
    stop, start = max(found.stop, first + found.stop - found.start), first
    for j, proof in _instances(claim, n, range(first, min(stop, MAX_CHECKED_INDEX))):
        if proof is None and j >= found.start:
            raise _undefined(n, j)
        if proof is not None and not proof.holds:
            return proof
        start = j + 1 if proof is None else start
    _check_reach(n, stop)
    for passing in (_past_singularities, _past_relations):
        if refutation := passing(claim, n, found, range(start, stop)):
            return refutation
    needs = _continuity(closed, n, found.general)
    if is_impossible([*naturals(claim.counters), *needs]):
        raise UnsupportedError(
            "a binomial or a Pochhammer symbol jumps inside a sum. Give it narrower bounds."
        )
    claim.rest_on(needs)
    steps = [*closing, *found.steps]
    if start < stop:
        span = f"{n} = {start}" if stop == start + 1 else f"{start} <= {n} <= {stop - 1}"
        steps.append((f"The two sides agree for {span}, and so for all {n} >= {start}.",))
    return Proof(True, tuple(steps), found.certificate, valid_from=start)


def _on_closed_forms(claim: Claim, closed: Claim, n: str, first: int) -> Proof:
    """The closed forms may differ from their sums at the first indices, so the induction must start from theirs."""
    known = [*claim.assumed, *conditions_in(claim.facts), compared(Symbol(n), ">=", max(first, 0))]
    own, least = closed.apart(), box_of([c for c in known if c.symbols == {n}])[n][0]
    if (proof := _by_induction(own, n, ceil(least))).holds:
        claim.rest_on(own.facts)
        return proof
    integers = sorted(claim.counters)
    if point := witness([*known, *naturals(integers)]):
        for step in range(_FIRST_LOOK):
            values = {name: int(point[name].p) + step * (name == n) for name in integers}
            with suppress(Undefined):
                if not (proof := claim.apart().decided_at(values, decide)).holds:
                    return proof
    raise UnsupportedError(
        f"the closed forms of the sums differ, but hold only for some {n}. Put numbers in place of the other integers."
    )


def _continuity(claim: Claim, n: str | None, general: Sequence[Expr] = ()) -> list[Condition]:
    """Where the claim is continuous in the integers that were read as generic symbols: all but n.

    The method for the `general` pieces also knows those that their own formulas, or the user, make integers.
    """
    integers, conditions = claim.counters, list[Condition]()
    for piece in (*pieces(claim.left), *pieces(claim.right)):
        known = {n, *([*integer_symbols(piece), *given_integers()] if piece in general else ())}
        if isinstance(piece, Call) and piece.name == "sum" and n is not None:
            narrow, used = support(Sum.of(piece), n)
            piece = narrow.to_expr() if used <= integers else piece
        conditions += integer_jumps(piece, integers, claim.symbols - known)
    return conditions


def _past_singularities(claim: Claim, n: str, found: Induction, checked: range) -> Proof | None:
    """If the initial values agree only for integer parameters, these may make the leading coefficient vanish.

    The value that the recurrence then leaves open is one more identity, in fewer symbols.
    """
    others, order = claim.counters - {n}, found.stop - found.start
    if not order or not others:
        return None
    has_jumps = any(integer_jumps(piece, others | {n}, claim.symbols - {n}) for piece in found.general)
    if not has_jumps and _agree_exactly(claim, n, checked):
        return None
    for prime, _ in found.divisor.factor()[1] if found.divisor else ():
        if not prime.symbols() & others or prime.symbols() - others - {n}:
            continue
        if min(prime.numerator.coeffs()) > 0:
            if refutation := _past_origin(claim, n, found, prime, checked.start):
                return refutation
            continue
        name = n if n in prime.symbols() else min(prime.symbols())
        root = symbol(name) - prime / leading(prime, name) + order * (name == n)
        if prime.numerator.total_degree() == 1 and root.denominator.is_one():
            if (proof := _decided_at(claim, {name: root.to_expr()}, n, checked.start)).holds:
                continue
            place = exact(root.to_expr().substitute(dict(proof.counterexample))).as_integer()
            if place is not None and place >= checked.start * (name == n):
                return proof.at({name: place})
        raise UnsupportedError(
            f"the induction does not get past {prime} = 0. Put numbers in place of {', '.join(sorted(others))}."
        )
    return None


def _past_origin(claim: Claim, n: str, found: Induction, prime: RationalFunction, first: int) -> Proof | None:
    """With positive coefficients, the prime vanishes only where a symbol is 0; if it is linear, where all are."""
    if constant_part(prime.substitute({n: found.start})):
        return None
    corner = {name: as_expr(found.stop if name == n else 0) for name in sorted(prime.symbols())}
    for point in [corner] if is_linear(prime) else [{name: value} for name, value in corner.items()]:
        if n in point and found.stop < first:
            continue
        with suppress(Undefined):
            if not (proof := _decided_at(claim, point, n, first)).holds:
                return proof.at(point)
    return None


def _decided_at(claim: Claim, point: Mapping[str, Expr], n: str, first: int) -> Proof:
    """The verdict with formulas in place of some integers. If n is left, it still starts at `first`."""
    instance = claim.at(point)
    return decide(instance, n, first) if n in instance.symbols else decide(instance)


def _past_relations(claim: Claim, n: str, found: Induction, checked: range) -> Proof | None:
    """The values that the recurrence leaves open where a relation among its symbols makes its divisor vanish."""
    order, factors = found.stop - found.start, found.divisor.factor()[1] if found.divisor else []
    primes = [prime for prime, _ in factors if not is_decisive(prime)]
    if not order or not primes or _agree_exactly(claim, n, checked):
        return None
    places = sorted({j + order for prime in primes for j in possible_zeros(claim, prime, n)})
    for j, proof in _instances(claim, n, (j for j in places if checked.stop <= j < MAX_CHECKED_INDEX)):
        if proof is None:
            raise _undefined(n, j)
        if not proof.holds:
            return proof
    _check_reach(n, max(places, default=0) + 1)
    return None


def _agree_exactly(claim: Claim, n: str, indices: range) -> bool:
    """Whether the sides do so with all other symbols taken for independent ones."""
    with suppress(NotHypergeometric, Undefined):
        return not any(claim.exact(claim.at({n: j}).difference) for j in indices)
    return False


def _undefined(n: str, index: int) -> InputError:
    return InputError(f"a side is undefined at {n} = {index}. Start later, with --from.")


def _check_reach(n: str, stop: int) -> None:
    if stop > MAX_CHECKED_INDEX:
        raise UnsupportedError(
            f"the proof needs the values up to {n} = {stop - 1:,}, past the limit of {MAX_CHECKED_INDEX:,}."
        )


def _needs_integers(result: Result) -> bool:
    """Whether the range of the sum depends on other integers than its variable."""
    return any(condition.relation == INTEGER for condition in result.conditions)
