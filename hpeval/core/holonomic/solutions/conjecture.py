"""What `hpeval guess` reports: an equation that fits the terms, with its closed form and the terms it predicts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from math import comb

from flint import fmpq

from hpeval.core.errors import brief
from hpeval.core.fields.field import rational, symbols_of
from hpeval.core.fields.polynomials import polynomial_in
from hpeval.core.fields.radicals import radical_nullspace
from hpeval.core.formulas.constants import Constant, exact, plain
from hpeval.core.formulas.terms import Form, to_formula
from hpeval.core.holonomic.algebraic import ROOT
from hpeval.core.holonomic.dfinite import DFinite
from hpeval.core.holonomic.guessing import (
    MAX_GUESSED_ORDER,
    MAX_UNKNOWNS,
    SPARE_EQUATIONS,
    Relation,
    find_relation,
)
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.core.operators.algebra import operator_from
from hpeval.core.solving.petkovsek import find_solutions
from hpeval.core.summation import Result, solve_recurrence
from hpeval.core.summation.closed_forms.terms import as_form
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import ZERO, Expr, Symbol, add, to_latex

KINDS = ("recurrence", "differential", "algebraic")
MAX_CLOSED_FORM_SIZE = 40  # The order times the degree of a recurrence whose closed form is sought.
PREDICTED_TERMS = 3

_SEPARATING_TERMS = 12  # They single out the branch of an algebraic function.


@dataclass(frozen=True)
class Conjecture:
    """`algebraic` is a polynomial in x and y that vanishes at the generating function y(x)."""

    result: Result
    algebraic: Expr | None
    following: tuple[str, ...]
    spare: int

    def to_json(self) -> dict[str, object]:
        return self.result.to_json() | {
            "guess": True,
            "kind": "differential" if self.result.differential else "recurrence",
            "algebraic": None if self.algebraic is None else str(self.algebraic),
            "next_terms": list(self.following),
            "spare_terms": self.spare,
        }

    def to_text(self) -> str:
        rows = [replace(self.result, assumptions=(), conditions=()).to_text()]
        if self.algebraic is not None:
            rows.append(f"algebraic:   {self.algebraic} = 0, for the generating function y(x)")
        if self.following:
            rows.append(f"next terms:  {', '.join(map(brief, self.following))}")
        return "\n".join([*rows, f"This is {self.result.assumptions[0]}."])

    def to_latex(self) -> str:
        rows = [replace(self.result, assumptions=(), conditions=()).to_latex()]
        if self.algebraic is not None:
            rows.append(
                rf"\[ {to_latex(self.algebraic)} = 0 \quad \text{{for the generating function }} y(x) \]"
            )
        return "\n".join([*rows, f"% This is {self.result.assumptions[0]}."])


def conjecture(terms: Sequence[Constant], first: int = 0, kind: str | None = None) -> Conjecture:
    """By default a recurrence, which may come from an equation of the generating function where that is smaller."""
    if {"n", "x", "y"} & symbols_of(terms):
        raise InputError(
            "n, x and y stand for the index and the generating function. Use other letters in the terms."
        )
    series = [*[fmpq(0)] * first, *terms] if 0 <= first <= MAX_UNKNOWNS else []
    found: dict[str, Relation] = {}
    for each in [kind] if kind else KINDS:
        if each != "differential" or not found:
            data, variable = (terms, "n") if each == "recurrence" else (series, "x")
            if relation := find_relation(
                data, each, variable, first, thorough=each == (kind or "recurrence")
            ):
                found[each] = relation
    if not found and kind in (None, "recurrence") and (relation := _by_differences(terms)):
        found["recurrence"] = relation
    for source, relation in found.items():
        try:
            function = None if source == "recurrence" else _function(relation, source, series)
        except InputError:
            continue
        sequence = function.coefficients() if function is not None else _sequence(relation, terms, first)
        given = range(first, first + len(terms))
        if function is not None and kind:
            result = _differential(function)
        elif source != "algebraic" and max(_free_indices(sequence), default=first) >= given.stop:
            result = _with_later_free_term(sequence, given)
        else:
            result = replace(_recurrence(sequence, first), remarks=())
        claim = f"a guess, not a proof: it fits all {len(terms)} terms, {relation.spare} more than it takes to find it"
        algebraic = found.get("algebraic")
        if algebraic is not None and not _has_root(algebraic, series):
            algebraic = None
        return Conjecture(
            replace(result, assumptions=(claim, *result.assumptions)),
            None if algebraic is None else _polynomial(algebraic),
            _following(sequence, given.stop, result.closed_form),
            relation.spare,
        )
    raise UnsupportedError(
        f"no {kind or 'linear'} equation fits these {len(terms)} terms with {SPARE_EQUATIONS} to spare. Give more "
        f"terms, or there may be none within the limits of order {MAX_GUESSED_ORDER} and {MAX_UNKNOWNS} coefficients."
    )


def _by_differences(terms: Sequence[Constant]) -> Relation | None:
    """The recurrence of a polynomial, which has only its degree to be found, and so takes fewer terms."""
    for order in range(1, min(len(terms) - SPARE_EQUATIONS, MAX_GUESSED_ORDER) + 1):
        if not any(terms := [later - earlier for earlier, later in pairwise(terms)]):
            return Relation(
                [rational((-1) ** (order - j) * comb(order, j)) for j in range(order + 1)], len(terms)
            )
    return None


def _sequence(relation: Relation, terms: Sequence[Constant], first: int) -> PRecursive:
    skipped = next(j for j, value in enumerate(relation.polynomials) if value)
    operator = operator_from("Sn", (value.shift("n", -skipped) for value in relation.polynomials[skipped:]))
    return PRecursive.assemble(operator, first, first + skipped, lambda n, _: _known(terms, n - first))


def _function(relation: Relation, kind: str, series: Sequence[Constant]) -> DFinite:
    if kind == "algebraic":
        polynomial = polynomial_in(ROOT, relation.polynomials)
        function = DFinite.from_root(polynomial, "x", fmpq(0), dict(enumerate(series[:_SEPARATING_TERMS])))
    else:
        function = DFinite.assemble(
            operator_from("Dx", relation.polynomials), fmpq(0), lambda n: _known(series, n)
        )
    if function.taylor(len(series)) != list(series):
        raise InputError("the equation misses the last terms.")
    return function


def _has_root(relation: Relation, series: Sequence[Constant]) -> bool:
    """A power such as (y - 1)^5 vanishes to a high order at a series that leaves its root early."""
    try:
        _function(relation, "algebraic", series)
    except HpevalError:
        return False
    return True


def _known(terms: Sequence[Constant], place: int) -> Constant:
    if place >= len(terms):
        raise UnsupportedError("the equation that fits leaves a later term free. Give more terms.")
    return terms[place]


def _differential(function: DFinite) -> Result:
    return Result(
        "x", tuple(value.to_expr() for value in function.operator.coefficients()), differential=True
    )


def _recurrence(sequence: PRecursive, first: int) -> Result:
    operator, start = sequence.operator, max(sequence.valid_from, first)
    coefficients = tuple(value.to_expr() for value in operator.coefficients())
    if _may_have_closed_form(sequence, first):
        try:
            proven = max(start, sequence.regular_from)
            return solve_recurrence("n", coefficients, ZERO, sequence.value, proven, first)
        except HpevalError:
            pass  # The equation is worth having without a closed form.
    return _stated(sequence, start, _free_indices(sequence))


def _may_have_closed_form(sequence: PRecursive, first: int) -> bool:
    return first >= 0 and sequence.operator.order() * sequence.operator.degree() <= MAX_CLOSED_FORM_SIZE


def _free_indices(sequence: PRecursive) -> list[int]:
    """Of the terms whose coefficient in the recurrence vanishes."""
    return [n + sequence.operator.order() for n in sequence.operator.leading_coefficient().integer_roots("n")]


def _stated(sequence: PRecursive, start: int, free: Sequence[int]) -> Result:
    """The recurrence from this index on, with its first terms and these later ones."""
    stop = start + sequence.operator.order()
    indices = (*range(start, stop), *(n for n in free if n >= stop))
    values = tuple((n, rational(sequence.value(n)).to_expr()) for n in indices)
    coefficients = tuple(value.to_expr() for value in sequence.operator.coefficients())
    return Result("n", coefficients, valid_from=start, initial_values=values)


def _with_later_free_term(sequence: PRecursive, given: range) -> Result:
    """The recurrence does not lead past that term, as for n - 30 or 1/(n - 30). A closed form may."""
    start, free = max(sequence.valid_from, given.start), _free_indices(sequence)
    result = _stated(sequence, start, [n for n in free if n in given])
    if _may_have_closed_form(sequence, given.start):
        with suppress(HpevalError):
            if (closed := _fitted(sequence, range(start, given.stop))) is not None:
                return replace(result, closed_form=closed)
    later = min(n for n in free if n >= given.stop)
    return replace(result, remarks=(f"The recurrence does not give the term of index {later}.",))


def _fitted(sequence: PRecursive, indices: range) -> Expr | None:
    """The combination of hypergeometric solutions that has these terms, if there is just one."""
    forms = [as_form(term, "n") for term in find_solutions(sequence.operator).terms]
    formulas = [to_formula(form, "n", indices.start) for form in forms]
    rows = [[*(exact(each, {"n": j}) for each in formulas), -rational(sequence.value(j))] for j in indices]
    kernel = radical_nullspace(rows, len(forms) + 1)
    if len(kernel) != 1 or not (scale := kernel[0][-1]):
        return None
    total = sum((form * (w / scale) for form, w in zip(forms, kernel[0])), Form())
    return to_formula(total, "n", indices.start)


def _polynomial(relation: Relation) -> Expr:
    y = Symbol("y")
    return add(
        *reversed([c.to_expr() * y**j if j else c.to_expr() for j, c in enumerate(relation.polynomials) if c])
    )


def _following(sequence: PRecursive, index: int, closed: Expr | None) -> tuple[str, ...]:
    """As far as the recurrence gives them, and then the closed form."""
    found, skipped = [], index - sequence.start
    with suppress(UnsupportedError):
        for value in islice(sequence.values(), skipped, skipped + PREDICTED_TERMS):
            found.append(value)
    with suppress(HpevalError):
        while closed is not None and len(found) < PREDICTED_TERMS:
            found.append(plain(exact(closed, {"n": index + len(found)})))
    return tuple(map(str, found))
