"""The solutions of one kind of a typed equation: a basis, and a particular solution."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from hpeval.core.errors import Divergent, NotHypergeometric, Unknown
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import finite_rising
from hpeval.core.fields.polynomials import symbol
from hpeval.core.fields.radicals import radicals_in
from hpeval.core.formulas.conditions import INTEGER, Condition, compared, read_conditions
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS
from hpeval.core.formulas.regions.given import check_assumed, settled
from hpeval.core.formulas.regions.jumps import jumps_excluded
from hpeval.core.formulas.terms import Kernel, Reader, Region, factored, to_formula
from hpeval.core.holonomic.reading.equation import read_equation
from hpeval.core.holonomic.reading.q_recurrence import read_q_recurrence
from hpeval.core.holonomic.reading.system import is_system, read_system
from hpeval.core.holonomic.solutions import completeness
from hpeval.core.holonomic.solutions.differential import ClosedForms
from hpeval.core.holonomic.solutions.right_sides import inverted, taylor_polynomial
from hpeval.core.holonomic.solutions.validity import (
    hypergeometric_independence,
    not_zero_function,
    rational_independence,
    related_constants,
    valid_indices,
)
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.operator import Operator
from hpeval.core.solving import parametrised_polynomial_solutions, parametrised_solutions, series_solutions
from hpeval.core.solving.generalized import generalized_series_solutions
from hpeval.core.solving.indicial import standard_form
from hpeval.core.solving.petkovsek import find_solutions
from hpeval.core.solving.polynomial import without_constant
from hpeval.core.solving.recurrences import first_order
from hpeval.core.solving.series import particular_series
from hpeval.core.summation.closed_forms.dalembertian import dalembertian_solutions, nested_particular
from hpeval.core.summation.closed_forms.terms import hypergeometric_solutions, particular_solution
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import ZERO, Call, Expr, Symbol, add, call, to_latex

_LONGEST_FACTORED = 12
_SERIES_TERMS = 8
_MOST_CONDITIONS = 12  # For completeness. A longer list would say less than that the parameters are generic.


@dataclass(frozen=True)
class Basis:
    """`particular` is None if no solution of this kind reaches the right side, and 0 if there is no right side.

    Wherever the `conditions` hold, the formulas solve the equation, are independent, and span all solutions of their
    kind. If `generic` lists symbols, no conditions were found for the last claim, or for series to be independent, and
    that is known only for their generic values.
    """

    kind: str
    basis: tuple[Expr, ...]
    particular: Expr | None
    order: int
    conditions: tuple[Condition, ...] = ()
    generic: tuple[str, ...] = ()
    variable: str = "x"

    def to_json(self) -> dict[str, object]:
        particular = None if self.particular is None else str(self.particular)
        return {
            "basis": list(map(str, self.basis)),
            "particular": particular,
            "kind": self.kind,
            "order": self.order,
            "conditions": list(map(str, self.conditions)),
            "generic": list(self.generic),
            "assumptions": [],
            "variable": self.variable,
        }

    def _rows(self) -> list[tuple[str, Expr]]:
        rows = [("basis", solution) for solution in self.basis]
        if self.particular is not None and self.particular != ZERO:
            rows.append(("particular", self.particular))
        return rows

    def _remarks(self) -> list[str]:
        name = {"dalembertian": "d'Alembertian"}.get(self.kind, self.kind)
        subject = "equation" if self.particular == ZERO else "homogeneous equation"
        remarks = [] if self.basis else [f"The {subject} has no {name} solution but 0."]
        if 0 < len(self.basis) < self.order:
            remarks.append(f"The {name} solutions span {len(self.basis)} of the {self.order} dimensions.")
        if self.particular is None:
            remarks.append(f"No {name} solution gives the right side.")
        if self.generic:
            others = (
                "the series may be dependent or undefined"
                if self.kind == "series"
                else "there may be more solutions"
            )
            remarks.append(f"That is for generic {', '.join(self.generic)}: at special values {others}.")
        if self.conditions and (self._rows() or not self.generic):
            sentence = f"This holds for {', '.join(map(completeness.in_words, self.conditions))}."
            remarks.insert(0 if self.generic else len(remarks), sentence)
        if self.variable not in tuple("xtznk"):
            remarks.append(f"The variable is {self.variable}.")
        return remarks

    def to_text(self) -> str:
        tail = " + ..." if self.kind == "series" else ""
        return "\n".join(
            [*(f"{label + ':':12}{formula}{tail}" for label, formula in self._rows()), *self._remarks()]
        )

    def to_latex(self) -> str:
        tail = r" + \cdots" if self.kind == "series" else ""
        rows = " \\\\\n".join(
            rf"&\text{{{label}:}} && {to_latex(formula)}{tail}" for label, formula in self._rows()
        )
        lines = [r"\begin{align*}", rows, r"\end{align*}"] if rows else []
        return "\n".join([*lines, *(f"% {remark}" for remark in self._remarks())])


def solve_equation(text: str, kind: str | None = None, terms: int | None = None, assume: Any = None) -> Basis:
    """By default, the widest kind of closed form; or series, for a differential equation that has too few.

    A number of `terms` asks for series, unless all solutions are rational.
    """
    if is_system(text):
        raise InputError(f'a system needs initial values, as in --ini "{read_system(text).example}".')
    operator, rhs = read_q_recurrence(text) or ((equation := read_equation(text)).operator(), equation.rhs)
    subject = add(Symbol(x := operator.variable), rhs, *(c.to_expr() for c in operator.coefficients()))
    check_assumed(assumed := read_conditions(assume), subject)
    found = _widest(operator, rhs, kind, terms)
    integers = frozenset([x] if operator.kind == "S" else [])
    jumps = jumps_excluded(rhs + found.particular, integers, assumed) if found.particular else ()
    needed = [*found.conditions, *jumps, *_order_conditions(operator)]
    found = replace(found, conditions=settled(needed, assumed), variable=x)
    is_whole = len(found.basis) == found.order and found.particular is not None and found.kind != "series"
    unreached = _constants(rhs) if found.particular is None else []
    related = related_constants([*operator.coefficients(), *unreached], x)
    generic = sorted(subject.free_variables - {x} or related)
    if is_whole or not generic:
        return found
    with suppress(Unknown, Divergent):  # The second says that the user assumes special values.
        integral, others = completeness.shortened(_completeness(standard_form(operator), rhs, found))
        if len(integral) + len(others) <= _MOST_CONDITIONS:
            conditions = settled([*needed, *others], assumed)
            if completeness.are_compatible(conditions, integral):
                return replace(found, conditions=(*conditions, *integral))
    return replace(found, generic=tuple(generic))


def _constants(formula: Expr) -> list[RationalFunction]:
    values = []
    for node in formula.walk():
        if node.is_constant:
            with suppress(HpevalError):  # A list or a bound such as oo is no number.
                values.append(exact(node))
    return values


def _order_conditions(operator: Operator) -> list[Condition]:
    """For the solutions to have no more dimensions than the order.

    A factor of all coefficients must not vanish, and a q-shift must move every point but 0 on an endless orbit.
    """
    scale = operator.leading_coefficient() / operator.normalize().leading_coefficient()
    q = Symbol("q")
    orbits = [compared(q, "!="), compared(call("abs", q), "!=", 1)] if operator.kind in tuple("QJG") else []
    return [*not_zero_function(scale, operator.variable), *orbits]


def _completeness(operator: Operator, rhs: Expr, found: Basis) -> Iterator[Condition]:
    """Conditions under which no solution of this kind is missing. Raises `Unknown` if there are none to write."""
    x = operator.variable
    if operator.kind == "Q":
        raise Unknown("exponents are logarithms to the base q.")
    if found.kind == "series":
        return completeness.series_conditions(operator, rhs != ZERO)
    if found.kind in ("polynomial", "rational"):
        # Beside a particular solution, only one of the homogeneous equation can be missing.
        form = Reader(Region.beyond(x)).form(rhs if found.particular is None else ZERO)
        is_transcendental = bool(form.terms.keys() - {Kernel()})
        if is_transcendental and (rhs.free_variables - {x} or related_constants(_constants(rhs), x)):
            raise Unknown("the right side may be rational at special values.")
        side = rational(0) if is_transcendental else form.as_rational()
        if found.kind == "polynomial":
            return completeness.polynomial_conditions(operator, side)
        return completeness.rational_conditions(operator, side)
    if operator.kind == "S" and not found.basis and found.particular is not None:
        return completeness.hypergeometric_conditions(operator)
    raise Unknown("the search for factors gives no conditions.")


def _widest(operator: Operator, rhs: Expr, kind: str | None, terms: int | None) -> Basis:
    letter, length = operator.kind, _SERIES_TERMS if terms is None else terms
    if kind is None and letter == "D":
        for closed in ("rational", "dalembertian") if terms is None else ("rational",):
            with suppress(UnsupportedError):
                found = solutions_of_kind(operator, rhs, closed, length)
                if len(found.basis) == operator.order() and found.particular is not None:
                    return found
    return solutions_of_kind(
        operator, rhs, kind or {"S": "dalembertian", "D": "series"}.get(letter, "rational"), length
    )


def _from_factors(operator: Operator, rhs: Expr, kind: str) -> Basis:
    if operator.kind != "D":
        raise InputError(
            "hyperexponential solutions are for differential equations. Ask for hypergeometric ones."
        )
    forms = ClosedForms(operator, nested=kind == "dalembertian")
    particular, region = (ZERO, []) if rhs == ZERO else forms.particular(rhs)
    return Basis(kind, tuple(forms.basis()), particular, operator.order(), (*forms.conditions(), *region))


def _series(operator: Operator, terms: int) -> list[Expr]:
    """Frobenius's series are multiplied out, if they are the whole basis."""
    with suppress(UnsupportedError):
        if len(found := series_solutions(operator, terms)) == operator.order():
            return found
    return [solution.formula for solution in generalized_series_solutions(operator, terms)]


def solutions_of_kind(operator: Operator, rhs: Expr, kind: str, terms: int = _SERIES_TERMS) -> Basis:
    """The solutions of operator(u) = rhs, with the conditions that their formulas need. Parameters are generic.

    >>> from hpeval.core import OreAlgebra
    >>> print(*solutions_of_kind(OreAlgebra("Sn")("Sn - 2"), ZERO, "hypergeometric").basis)
    2^n
    """
    x = operator.variable
    if kind == "hyperexponential" or (kind == "dalembertian" and operator.kind == "D"):
        return _from_factors(operator, rhs, kind)
    try:
        found = _for_large_index(operator, rhs, kind, terms)
    except NotHypergeometric:
        return _other_side(operator, rhs, kind, terms)
    if operator.kind != "S" or kind == "series":
        return found
    side = ZERO if found.particular is None else rhs
    indices = valid_indices([*found.basis, found.particular or ZERO], side, x)
    return replace(found, conditions=(*found.conditions, *indices))


def _other_side(operator: Operator, rhs: Expr, kind: str, terms: int) -> Basis:
    """For a right side that is not rational, or for a recurrence not a sum of hypergeometric terms."""
    x, is_closed = operator.variable, kind in ("hypergeometric", "dalembertian")
    if kind == "series" and operator.kind == "D":
        if side := taylor_polynomial(rhs, x, terms):
            return replace(
                solutions_of_kind(operator, ZERO, kind, terms),
                particular=particular_series(operator, side, terms),
            )
        raise UnsupportedError(
            f"the right side {rhs} is not seen to be rational, or a power series at 0. Give --ini."
        )
    if is_closed and operator.kind == "S":
        parts = [(part, inverted(operator, part)) for part in rhs.terms]
        if solved := [formula for _, formula in parts if formula is not None]:
            rest = [part for part, formula in parts if formula is None]
            found = solutions_of_kind(operator, add(*rest) if rest else ZERO, kind, terms)
            if found.particular is not None:
                whole = [] if x in INTEGER_LETTERS else [Condition(Symbol(x), INTEGER)]
                particular = add(*solved, *([] if found.particular == ZERO else [found.particular]))
                return replace(found, particular=particular, conditions=(*found.conditions, *whole))
    wanted = "a sum of hypergeometric terms" if is_closed else "rational"
    raise UnsupportedError(f"the right side {rhs} is not seen to be {wanted}. Give --ini, or another --kind.")


def _require_plain_bases(operator: Operator) -> None:
    """Nested sums are built from factors of order 1 whose roots are square roots. Others must not be overlooked."""
    while operator.order() > 0 and (found := find_solutions(operator)).terms:
        quotient = operator // first_order(operator.variable, found.terms[0].ratio(operator.variable))
        operator = with_reduced_roots(quotient)
    if operator.order() > 0 and (found.conjugates or found.obstacles):
        raise UnsupportedError(
            "nested sums may need roots of a degree above 2, which hpeval cannot write there. "
            "Ask for --kind hypergeometric."
        )


def _for_large_index(operator: Operator, rhs: Expr, kind: str, terms: int) -> Basis:
    x, order = operator.variable, operator.order()
    form = Reader(Region.beyond(x)).form(rhs)
    if kind in ("polynomial", "rational") and form.terms.keys() - {Kernel()}:
        return replace(solutions_of_kind(operator, ZERO, kind, terms), particular=None)
    side = None if kind in ("hypergeometric", "dalembertian") else form.as_rational()
    # The form holds at large integers, where abs(x) is x and exp(2*pi*i*x) is 1. Only a shift stays on those.
    if side is not None and operator.kind != "S" and Reader(Region()).form(rhs).as_rational() != side:
        raise NotHypergeometric(f"{rhs} is rational only at large integers.")
    if side is None:
        basis = (hypergeometric_solutions if kind == "hypergeometric" else dalembertian_solutions)(operator)
        particular = particular_solution(operator, form)
        formula = None if particular is None else to_formula(particular, x)
        if formula is None and kind == "dalembertian":
            formula = nested_particular(operator, form)
        if kind == "dalembertian" and (formula is None or len(basis) < order):
            _require_plain_bases(operator)
        return Basis(kind, tuple(basis), formula, order, tuple(hypergeometric_independence(operator)))
    if kind == "series":
        series = _series(operator, terms)
        return Basis(kind, tuple(series), particular_series(operator, side, terms) if side else ZERO, order)
    functions, quotient = _rational(operator, side, kind)
    functions = [without_constant(u, x) for u in functions]
    formula = None if quotient is None else _printed(quotient, x)
    printed = tuple(_printed(u, x) for u in functions)
    return Basis(kind, printed, formula, order, tuple(rational_independence(functions, x)))


def _rational(
    operator: Operator, side: RationalFunction, kind: str
) -> tuple[list[RationalFunction], RationalFunction | None]:
    """A basis of the polynomial or rational solutions, and a particular one."""
    solver = parametrised_polynomial_solutions if kind == "polynomial" else parametrised_solutions
    solutions = solver(operator, [side], bool(radicals_in(side, *operator.coefficients())))
    return [u for u, (c,) in solutions if not c], next((u / c for u, (c,) in solutions if c), None)


def _printed(value: RationalFunction, x: str) -> Expr:
    """A long run of linear factors becomes a rising factorial."""
    zeros = value.integer_roots(x) if value else []
    if len(zeros) > _LONGEST_FACTORED and zeros[-1] - zeros[0] == len(zeros) - 1:
        start = symbol(x) - zeros[-1]
        run = Call("pochhammer", (start.to_expr(), rational(len(zeros)).to_expr()))
        return factored(value / finite_rising(start, len(zeros)), (run,))
    return factored(value)
