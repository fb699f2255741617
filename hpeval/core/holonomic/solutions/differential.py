"""Closed forms of the solutions of a differential equation, from its factors of order 1.

A hyperexponential solution h gives the right factor D - h'/h. If L = M (D - h'/h), the other solutions of L are h times
the integrals of v/h, for the solutions v of M. The Wronskian of the solutions so found is the product of the h, which
shows for which values of the parameters they are independent.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from math import factorial, prod

from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.polynomials import common_denominator, leading, remainder, symbol, trace_modulo
from hpeval.core.fields.radicals import radical_nullspace, radicals_in, reduced
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.regions.given import given
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.ranges import reach
from hpeval.core.formulas.regions.singular_set import singular_set
from hpeval.core.formulas.regions.singularities import branchings
from hpeval.core.formulas.symbols import check_nonzero
from hpeval.core.holonomic.dfinite import DFinite
from hpeval.core.holonomic.formulas import differential_equation_of
from hpeval.core.holonomic.solutions import iterated
from hpeval.core.holonomic.solutions.iterated import Sum, Term
from hpeval.core.holonomic.solutions.iterated_formulas import Writer, ordinary_point, orientation
from hpeval.core.holonomic.solutions.validity import is_linear, not_zero_function, parameters_of, separation
from hpeval.core.operators.algebra import operator_from
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.factoring.eigenring import EIGENVALUE
from hpeval.core.solving.factoring.hyperexponential import Rate, multiplier_for, multipliers, rates
from hpeval.core.solving.formal_conjugates import root_formulas
from hpeval.core.solving.formal_fields import S
from hpeval.core.solving.indicial import EXPONENT, indicial_of
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, PI, ZERO, Call, Expr, Symbol, add

_Conjugates = tuple[
    Sum, RationalFunction | None
]  # A solution; with a modulus, its sum over the roots of that.


class ClosedForms:
    """The hyperexponential solutions of an operator in D; if `nested`, the d'Alembertian ones."""

    def __init__(self, operator: Operator, nested: bool = True, known: list[Rate] | None = None) -> None:
        self._operator, self._x, self._nested = operator, operator.variable, nested
        self._rates = rates(operator) if known is None else known
        self._peeled: list[Term] = []  # A solution of each factor of order 1, from the right.
        self._rest, self._solutions = operator, list[Sum]()
        while pending := self._hyperexponential(self._rest):
            self._solutions += [self._lifted({(rate, ()): u}) for rate, u in pending]
            while pending:
                pending = self._peel(*pending)
            if not nested:
                break

    def _hyperexponential(self, operator: Operator) -> list[Term]:
        return [
            Term(rate.value, iterated.without_factor(u, self._x))
            for rate in self._rates
            if rate.modulus is None and operator.order() > 0
            for u in multipliers(operator, rate)
        ]

    def _peel(self, term: Term, *others: Term) -> list[Term]:
        """Divide by the factor of the term, and give the images of the others."""
        x, own = self._x, reduced(term.rate + term.factor.derivative(self._x) / term.factor)
        self._peeled.append(term)
        self._rest = with_reduced_roots(self._rest // operator_from("D" + x, [-own, 1]))
        return [Term(rate, reduced(u.derivative(x) + (rate - own) * u)) for rate, u in others]

    def _lifted(self, total: Sum) -> Sum:
        """A function that the product of the peeled factors maps to this one."""
        for term in reversed(self._peeled):
            inner = iterated.times(total, Term(-term.rate, reduced(1 / term.factor)))
            total = iterated.times(iterated.integral(inner, self._x), term)
        return total

    @cached_property
    def _singular(self) -> RationalFunction:
        """It vanishes wherever a term of a solution may be singular."""
        values = [value for rate, u in self._peeled for value in (rate, u, reduced(1 / u))]
        return common_denominator([*values, *(rate.value for rate in self._rates)])

    def basis(self) -> list[Expr]:
        writer = Writer(self._x, self._singular)
        found = [writer.formula(total) for total in self._real_solutions()]
        for rate in self._rates:
            if rate.modulus is not None:
                found += self._conjugates(rate, rate.modulus, writer)
        return found

    def _real_solutions(self) -> Iterator[Sum]:
        """Two conjugate solutions of a real equation give way to their real and imaginary parts."""
        i, partners = symbol("i"), list[RationalFunction]()
        is_real = "i" not in symbols_of(self._operator.coefficients())
        for total, (rate, _) in zip(self._solutions, self._peeled):
            mirror = iterated.conjugate(total)
            if (
                not is_real
                or "i" not in rate.symbols()
                or {word for _, word in total} != {word for _, word in mirror}
            ):
                yield total
            elif rate in partners:
                partners.remove(rate)
            else:
                partners.append(rate.substitute({"i": -i}))
                yield iterated.scaled(iterated.added(total, mirror), rational(1) / 2)
                difference = iterated.added(total, iterated.scaled(mirror, rational(-1)))
                yield iterated.scaled(difference, i * orientation(rate) / -2)

    def _conjugates(self, rate: Rate, modulus: RationalFunction, writer: Writer) -> list[Expr]:
        """The hyperexponential solutions whose rates need a root of higher degree."""
        if self._nested and not self._spans_all():
            raise _unwritten(modulus)
        found = multipliers(self._operator, rate)
        return [
            each for u in found for each in self._at_roots(writer.formula({(rate.value, ()): u}), modulus)
        ]

    def _at_roots(self, formula: Expr, modulus: RationalFunction) -> list[Expr]:
        """With parameters, `conditions` can keep the roots apart only if the coefficients are constant."""
        coefficients = self._operator.monic().coefficients()
        if radicals_in(*coefficients) or {self._x} < symbols_of(coefficients):
            raise _unwritten(modulus)
        monic = (modulus / leading(modulus, EIGENVALUE)).substitute({EIGENVALUE: symbol(S)})
        return [formula.substitute({EIGENVALUE: root}) for root in root_formulas(monic, rational(0))]

    def _spans_all(self) -> bool:
        counts = (
            r.modulus.degree(EIGENVALUE) * len(multipliers(self._operator, r))
            for r in self._rates
            if r.modulus
        )
        return len(self._peeled) + sum(counts) == self._operator.order()

    def conditions(self) -> list[Condition]:
        """On the parameters, for the basis to be independent. A constant that may be zero is refused."""
        wronskian = reduced(prod((u for _, u in self._peeled), start=rational(1)))
        if self._x not in symbols_of(self._operator.monic().coefficients()):
            moduli = [rate.modulus for rate in self._rates if rate.modulus]
            others = [rate.value for rate in self._rates if not rate.modulus]
            wronskian = reduced(wronskian * separation(moduli, others, EIGENVALUE))
        for prime, _ in self._singular.factor()[1]:
            if not parameters_of([prime]):
                check_nonzero(prime)
        return not_zero_function(wronskian, self._x)

    def particular(self, rhs: Expr) -> tuple[Expr | None, list[Condition]]:
        """A solution of this kind for the right side, which must be d'Alembertian, and where it is one."""
        side, point = self._as_sum(rhs)
        parts: list[Sum] = []
        for (rate, word), u in side.items():
            if not word and (direct := multiplier_for(self._operator, rate, u)) is not None:
                parts.append({(rate, ()): direct})
            elif not self._nested:
                return None, []
            elif word and self._rest.order():
                raise UnsupportedError(
                    f"cannot solve for the integrals in {rhs}. Give --ini, or another --kind."
                )
            elif (inner := multiplier_for(self._rest, rate, u)) is not None:
                parts.append(self._lifted({(rate, word): inner}))
            elif modulus := next((each.modulus for each in self._rates if each.modulus), None):
                raise _unwritten(modulus)  # Integrals over the factors with these roots may give one.
            else:
                return None, []
        writer = Writer(self._x, self._singular * common_denominator(side.values()), point)
        start = ZERO if point is None else point.to_expr()
        if (conditions := before_branch_points(rhs + writer.formula(side), self._x, start)) is None:
            raise UnsupportedError(f"cannot tell where the right side {rhs} keeps its branch. Give --ini.")
        return writer.formula(iterated.added(*parts)), conditions

    def _as_sum(self, rhs: Expr) -> tuple[Sum, RationalFunction | None]:
        """With the point at which its h are 1 and its integrals 0, unless those are exponentials of polynomials."""
        x, own, known = self._x, differential_equation_of(rhs, self._x), list(self._rates)
        known += [
            rate for rate in rates(own) if not _is_among(rate, known, x)
        ]  # Equal classes need equal rates.
        forms = ClosedForms(own, known=known)
        if all(rate.is_polynomial(x) and not word for total in forms._solutions for rate, word in total):
            pole = symbol(x) ** -min([0, *indicial_of(own, 0).integer_roots(EXPONENT)])
            with suppress(InputError):
                cleared = DFinite.from_expression(rhs * pole.to_expr(), x)
                if (side := ClosedForms(own / pole, known=known).fitted(cleared)) is not None:
                    return iterated.scaled(side, 1 / pole), None
        point = ordinary_point(self._singular * forms._singular * own.normalize().leading_coefficient(), x)
        if (side := forms.fitted(DFinite.from_expression(rhs, x, point))) is None:
            raise UnsupportedError(
                f"the right side {rhs} is not d'Alembertian. Give --ini, or another --kind."
            )
        return side, point

    def fitted(self, function: DFinite) -> Sum | None:
        """The combination that is this solution, with each h equal to 1 at its point and each integral 0."""
        parts = self._fitted(function, [(total, None) for total in self._solutions])
        return None if parts is None else parts.get(None, {})

    def formula(self, function: DFinite) -> Expr | None:
        """Of that combination. Solutions that need a root of higher degree enter as sums over all its conjugates."""
        z, candidates = symbol(EIGENVALUE), list[_Conjugates]((total, None) for total in self._solutions)
        for rate in self._rates:
            if modulus := rate.modulus:
                candidates += (
                    ({(rate.value, ()): remainder(u * z**k, modulus, EIGENVALUE)}, modulus)
                    for u in multipliers(self._operator, rate)
                    for k in range(modulus.degree(EIGENVALUE))
                )
        if (parts := self._fitted(function, candidates)) is None:
            return None
        writer, terms = Writer(self._x, rational(1), rational(function.point)), []
        for modulus, total in parts.items():
            formula = writer.formula(total)
            terms += self._at_roots(formula, modulus) if modulus and total else [formula] * bool(total)
        return add(*terms)

    def _fitted(
        self, function: DFinite, candidates: list[_Conjugates]
    ) -> dict[RationalFunction | None, Sum] | None:
        """The part of the solution for each modulus.

        Two Laurent series that solve the equation are equal if they agree up to the greatest integer exponent.
        """
        x, point = self._x, rational(function.point)
        usable = [each for each in candidates if self._is_regular(each[0], point)]
        t, clearing = symbol(x) - point, 0
        while not all(self._is_finite(u * t**clearing, point) for total, _ in usable for u in total.values()):
            clearing += 1
        length = max([0, *indicial_of(self._operator, point).integer_roots(EXPONENT)]) + 1
        columns = [
            [
                c if modulus is None else trace_modulo(c, modulus, EIGENVALUE)
                for c in self._taylor(iterated.scaled(total, t**clearing), point, length + clearing)
            ]
            for total, modulus in usable
        ]
        columns.append([-rational(c) for c in [*[0] * clearing, *function.taylor(length)]])
        kernel = radical_nullspace(list(zip(*columns)), len(columns))
        if not kernel or not kernel[-1][-1]:
            return None
        parts: dict[RationalFunction | None, Sum] = {}
        for (total, modulus), w in zip(usable, kernel[-1]):
            parts[modulus] = iterated.added(
                parts.get(modulus, {}), iterated.scaled(total, w / kernel[-1][-1])
            )
        return parts

    def _is_finite(self, value: RationalFunction, point: RationalFunction) -> bool:
        return bool(reduced(reduced(value).denom().substitute({self._x: point})))

    def _is_regular(self, total: Sum, point: RationalFunction) -> bool:
        values = (
            value for rate, word in total for value in (rate, *(part for term in word for part in term))
        )
        return all(self._is_finite(value, point) for value in values)

    def _taylor(self, total: Sum, point: RationalFunction, length: int) -> list[RationalFunction]:
        found = []
        for k in range(length):
            value = sum(
                (u.substitute({self._x: point}) for (_, word), u in total.items() if not word), rational(0)
            )
            found.append(reduced(value) / factorial(k))
            total = iterated.derivative(total, self._x)
        return found


def _unwritten(modulus: RationalFunction) -> UnsupportedError:
    return UnsupportedError(
        f"the solutions need the roots of {modulus.substitute({EIGENVALUE: symbol('z')})} together with integrals or "
        "other constants, which hpeval cannot write. Ask for --kind series."
    )


def before_branch_points(formula: Expr, x: str, start: Expr) -> list[Condition] | None:
    """Where the formula is the continuation of its values near the start; None if that is not known."""
    marked = branchings(without_rootof(formula, Symbol(EIGENVALUE)), ())
    if any({x, EIGENVALUE} <= found.argument.free_symbols for found in marked):
        return None  # A branch point is given by a rootof, which has no enclosure here.
    formula = without_rootof(formula)
    with suppress(Unknown):
        singular = singular_set([formula], (), [x], (), {}, {})
        if not bounds(start, {}):  # On the straight line from it, z/z(start) meets no cut if z is linear.
            return [] if all(is_linear(found.argument, x) for found in branchings(formula, ())) else None
        if not singular.polynomials:
            return []
        if region := reach(singular, x, start, (), given()):
            return region.conditions
    return None


def without_rootof(formula: Expr, other: Expr = PI + IMAGINARY_UNIT) -> Expr:
    """With another value for each such root. In a coefficient or an exponent, any complex number has the same cuts.

    >>> from hpeval.syntax import parse
    >>> print(without_rootof(parse("x^rootof(z^3 - z - 1, 1.3)")))
    x^(pi+i)
    """
    is_root = isinstance(formula, Call) and formula.name == "rootof" and formula.is_constant
    return other if is_root else formula.map_children(lambda part: without_rootof(part, other))


def _is_among(rate: Rate, known: list[Rate], x: str) -> bool:
    return rate.modulus is None and any(
        multipliers(operator_from("D" + x, [-rate.value, 1]), other) for other in known
    )
