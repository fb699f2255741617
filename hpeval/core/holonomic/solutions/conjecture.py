"""What `hpeval guess` reports: an equation that fits the terms, with its closed form and the terms it predicts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from math import comb

from flint import fmpq

from hpeval.core.errors import brief
from hpeval.core.fields.field import rational, symbols_of
from hpeval.core.fields.polynomials import polynomial_in
from hpeval.core.formulas.constants import Constant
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
from hpeval.core.summation import Result, solve_recurrence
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
        result = _differential(function) if function is not None and kind else _recurrence(sequence, first)
        claim = f"a guess, not a proof: it fits all {len(terms)} terms, {relation.spare} more than it takes to find it"
        algebraic = found.get("algebraic")
        if algebraic is not None and not _has_root(algebraic, series):
            algebraic = None
        return Conjecture(
            replace(result, assumptions=(claim, *result.assumptions), remarks=()),
            None if algebraic is None else _polynomial(algebraic),
            _following(sequence, first + len(terms)),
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
    free = [n + operator.order() for n in operator.leading_coefficient().integer_roots("n") if n >= start]
    if first >= 0 and operator.order() * operator.degree() <= MAX_CLOSED_FORM_SIZE:
        try:
            proven = max(start, sequence.regular_from)
            return solve_recurrence("n", coefficients, ZERO, sequence.value, proven, first)
        except HpevalError:
            pass  # The equation is worth having without a closed form.
    values = tuple(
        (n, rational(sequence.value(n)).to_expr()) for n in (*range(start, start + operator.order()), *free)
    )
    return Result("n", coefficients, valid_from=start, initial_values=values)


def _polynomial(relation: Relation) -> Expr:
    y = Symbol("y")
    return add(
        *reversed([c.to_expr() * y**j if j else c.to_expr() for j, c in enumerate(relation.polynomials) if c])
    )


def _following(sequence: PRecursive, index: int) -> tuple[str, ...]:
    try:
        skipped = index - sequence.start
        return tuple(map(str, islice(sequence.values(), skipped, skipped + PREDICTED_TERMS)))
    except UnsupportedError:
        return ()
