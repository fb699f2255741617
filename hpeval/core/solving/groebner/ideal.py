"""Left ideals of Ore algebras. One whose quotient has finite dimension describes a d-finite function."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, product
from math import inf
from typing import Any

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.vectors import Dependence, Vector
from hpeval.core.operators.action import Action, direct_sum, tensor, tensor_product
from hpeval.core.operators.algebra import OreAlgebra, name_list
from hpeval.core.operators.operator import Exponents, Operator, moved
from hpeval.core.solving.groebner import creative, quotient
from hpeval.core.solving.groebner.basis import Basis, Order, divides
from hpeval.core.solving.groebner.fglm import annihilating_basis
from hpeval.core.solving.groebner.nilsson import NilssonSeries, nilsson_series
from hpeval.errors import InputError
from hpeval.syntax import parse_count, to_latex


class Ideal:
    """A left ideal of operators, made by `OreAlgebra.ideal` and `OreAlgebra.annihilator`.

    Coefficients are rational in all symbols but those named in `polynomial`, by which nothing is divided.

    >>> from hpeval.core import OreAlgebra
    >>> OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"]).vector_space_dimension()
    1
    """

    def __init__(self, algebra: OreAlgebra, generators: Any, polynomial: str | Iterable[str] = ()) -> None:
        is_single = isinstance(generators, str | Operator) or not isinstance(
            generators, Collection | Iterator
        )
        generators = [generators] if is_single else list(generators)
        for operator in generators:
            algebra = algebra.with_parameters(
                operator.algebra.field.names if isinstance(operator, Operator) else ()
            )
        self.algebra, self.polynomial = algebra, tuple(dict.fromkeys(name_list(polynomial)))
        self.generators = tuple(operator for operator in map(algebra, generators) if operator)
        linear = [g.variable for g in algebra.generators if g.image.degree(g.variable) == 1 and g.kind]
        if wrong := [name for name in self.polynomial if name not in linear]:
            raise InputError(f"{wrong[0]} cannot be kept polynomial. Choose among {', '.join(linear)}.")
        self._bases: dict[str, Basis] = {}

    def __repr__(self) -> str:
        option = f", polynomial={' '.join(self.polynomial)!r}" if self.polynomial else ""
        return f"{self.algebra}.ideal({list(map(str, self.generators))}{option})"

    def _repr_latex_(self) -> str:
        return (
            rf"$\left\langle {', '.join(to_latex(each.to_expr()) for each in self.generators)} \right\rangle$"
        )

    def gens(self) -> tuple[Operator, ...]:
        """The nonzero operators from which the ideal was made, as they were given.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"]).gens()
        (Dx - y, Dy - x)
        """
        return self.generators

    def _basis(self, order: Order = "degrevlex") -> Basis:
        """Another order starts from the first basis, by FGLM if the quotient has finite dimension."""
        if repr(order) not in self._bases:
            generators: Sequence[Operator] = self.generators
            if order != "degrevlex" and not self.polynomial and self.dimension() <= 0:
                generators = annihilating_basis(self.algebra, self.actions, self.coordinates(1), order)
            self._bases[repr(order)] = Basis(self.algebra, [[g] for g in generators], order, self.polynomial)
        return self._bases[repr(order)]

    def groebner_basis(self, order: Order = "degrevlex") -> list[Operator]:
        """The reduced Groebner basis, with normalised members in increasing order.

        `order` is "lex", "deglex", "degrevlex", or a list of blocks of names, the greatest first. The algebra's first
        generator is the greatest.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx^2 + 1", "Dy - Dx"]).groebner_basis()
        [Dx - Dy, Dy^2 + 1]
        """
        return [row[0] for row in self._basis(order).rows()]

    def normal_form(self, operator: Any, order: Order = "degrevlex") -> Operator:
        """The remainder of an operator by the Groebner basis for this order. It is zero exactly for members of the
        ideal.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"]).normal_form("Dx*Dy")
        x*y + 1
        """
        basis = self._basis(order)
        return basis.decode(basis.reduce(basis.encode([self.algebra(operator)])))[0]

    def __contains__(self, operator: Any) -> bool:
        if isinstance(operator, Operator) and operator.algebra != self.algebra:
            if any(
                operator.order(name) > 0 for name in operator.algebra.names if name not in self.algebra.names
            ):
                return False
            if (algebra := self.algebra.with_parameters(operator.algebra.field.names)) != self.algebra:
                return not Ideal(algebra, self.generators, self.polynomial).normal_form(operator)
        return not self.normal_form(operator)

    def _joined(self, other: Ideal) -> tuple[Ideal, Ideal]:
        """Both in one algebra."""
        if not isinstance(other, Ideal) or set(self.polynomial) != set(other.polynomial):
            raise InputError("this needs two ideals with the same polynomial variables.")
        if self.algebra == other.algebra:
            return self, other
        algebra = (self.algebra(0) + other.algebra(0)).algebra
        return Ideal(algebra, self.generators, self.polynomial), Ideal(
            algebra, other.generators, self.polynomial
        )

    def __le__(self, other: Ideal) -> bool:
        left, right = self._joined(other)
        return all(operator in right for operator in left.generators)

    def __eq__(self, other: object) -> bool:
        try:
            return isinstance(other, Ideal) and self <= other <= self
        except InputError:  # They lie in no one algebra.
            return False

    def __hash__(self) -> int:
        return hash(frozenset(self.polynomial))

    def __add__(self, other: Ideal) -> Ideal:
        left, right = self._joined(other)
        return Ideal(left.algebra, left.generators + right.generators, self.polynomial)

    def dimension(self) -> int:
        """The Hilbert dimension of the quotient: 0 if it is a vector space of finite dimension, and -1 if it is zero.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx - Dy"]).dimension()
        1
        """
        supports = [{j for j, k in enumerate(exponents) if k} for _, exponents in self._basis().leading]
        places = range(len(self._basis().names))
        sets = (chosen for size in range(len(places) + 1) for chosen in combinations(places, size))
        return max(
            (len(chosen) for chosen in sets if not any(s.issubset(chosen) for s in supports)), default=-1
        )

    def is_holonomic(self) -> bool:
        """Whether, with all variables polynomial, the Hilbert dimension is at most the number of generators.

        For derivatives over the rational functions this is exact, by Kashiwara's theorem. With shifts, it speaks of the
        polynomial ideal that the generators and the Groebner basis span.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"]).is_holonomic()
        True
        """
        if not self.polynomial and all(generator.is_derivation for generator in self.algebra.generators):
            return self.dimension() <= 0
        spanned = Ideal(self.algebra, [*self.generators, *self.groebner_basis()], self.algebra.variables)
        return spanned.dimension() <= len(self.algebra.names)

    def _staircase(self) -> list[Exponents]:
        if self.dimension() > 0:
            raise InputError("the quotient by this ideal has infinite dimension. Add operators to the ideal.")
        leading = [exponents for _, exponents in self._basis().leading]
        box = product(*(range(max(column)) for column in zip(*leading)))
        return sorted(
            (e for e in box if not any(divides(lead, e) for lead in leading)), key=lambda e: (sum(e), e)
        )

    def vector_space_basis(self) -> list[Operator]:
        """A basis of the quotient, which must have finite dimension: the monomials that are their own normal forms.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx^2 + 1", "Dy - Dx"]).vector_space_basis()
        [1, Dy]
        """
        return [
            self._basis().decode({(0, exponents): self.algebra.field.one})[0]
            for exponents in self._staircase()
        ]

    def vector_space_dimension(self) -> int | float:
        """The dimension of the quotient over the rational functions, or `math.inf`. For derivatives it counts the
        solutions.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx^2 + 1", "Dy - Dx"]).vector_space_dimension()
        2
        """
        return len(self._staircase()) if self.dimension() <= 0 else inf

    def coordinates(self, operator: Any) -> Vector:
        """The normal form, as a map from the exponents of the generators to the nonzero coefficients.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx^2 + 1", "Dy - Dx"]).coordinates("x*Dx^3")
        {(0, 1): -x}
        """
        return self.normal_form(operator).terms

    @cached_property
    def actions(self) -> list[Action]:
        """For each generator, the map by which it acts on `coordinates`. The quotient must have finite dimension.

        >>> from hpeval.core import OreAlgebra
        >>> I = OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"])
        >>> I.actions[0](I.coordinates(1))
        {(0, 0): y}
        """
        if self.polynomial or self.dimension() > 0:
            raise InputError(
                "this needs rational coefficients and a quotient of finite dimension. Add operators."
            )

        def action(place: int) -> Action:
            def image(exponents: Exponents) -> Vector:
                return self.coordinates(self.algebra.from_terms({moved(exponents, place, 1): 1}))

            return Action(self.algebra.generators[place], self.algebra.field, image)

        return [action(place) for place in range(len(self.algebra.names))]

    def eliminate(self, names: Any) -> Ideal:
        """The operators free of these generators and variables, as an ideal of the algebra of the other generators.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx^2 + 1", "Dy - Dx"]).eliminate(["Dx"])
        OreAlgebra('Dy', parameters='x').ideal(['Dy^2 + 1'])
        """
        names = name_list(names)
        variables = [name for name in names if name in self.algebra.variables]
        source = Ideal(self.algebra, self.generators, [*self.polynomial, *variables]) if variables else self
        kept = [
            operator
            for operator in source.groebner_basis([names])
            if not any(operator.order(name) for name in names if name not in variables)
            and not any(value.symbols().intersection(variables) for value in operator.terms.values())
        ]
        if not (generators := [g for g in self.algebra.generators if g.name not in names]):
            raise InputError("at least one generator must remain. Leave one out of the list.")
        algebra = type(self.algebra)(*generators, parameters=self.algebra.field.names)
        return Ideal(algebra, kept, [x for x in self.polynomial if x not in names and x in algebra.variables])

    def intersection(self, other: Ideal) -> Ideal:
        """The operators that lie in both ideals. They annihilate the sum of a solution of each.

        >>> from hpeval.core import OreAlgebra
        >>> A = OreAlgebra("Dx", "Dy")
        >>> A.ideal(["Dx", "Dy - 1"]).intersection(A.ideal(["Dx", "Dy"])).gens()
        (Dx, Dy^2 - Dy)
        """
        left, right = self._joined(other)
        algebra = left.algebra
        if self.polynomial or max(left.dimension(), right.dimension()) > 0:
            rows = [[g, g] for g in left.generators] + [[g, algebra(0)] for g in right.generators]
            basis = Basis(algebra, rows, "degrevlex", self.polynomial)
            return Ideal(algebra, [second for first, second in basis.rows(2) if not first], self.polynomial)
        start = {
            (side, key): c
            for side, ideal in enumerate((left, right))
            for key, c in ideal.coordinates(1).items()
        }
        return Ideal(
            algebra, annihilating_basis(algebra, list(map(direct_sum, left.actions, right.actions)), start)
        )

    def symmetric_product(self, other: Ideal) -> Ideal:
        """The operators that annihilate every product of a solution of each. Both quotients must have finite dimension.

        >>> from hpeval.core import OreAlgebra
        >>> I = OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"])
        >>> I.symmetric_product(I).gens()
        (Dy - 2*x, Dx - 2*y)
        """
        left, right = self._joined(other)
        actions = list(map(tensor_product, left.actions, right.actions))
        start = tensor(left.coordinates(1), right.coordinates(1))
        return Ideal(left.algebra, annihilating_basis(left.algebra, actions, start))

    def annihilator_of_associate(self, operator: Any) -> Ideal:
        """The operators that annihilate operator(f), for every solution f. The quotient must have finite dimension.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"]).annihilator_of_associate("Dx").gens()
        (y*Dy - x*y - 1, Dx - y)
        """
        return Ideal(self.algebra, annihilating_basis(self.algebra, self.actions, self.coordinates(operator)))

    def annihilator_of_composition(self, algebra: OreAlgebra | None = None, /, **values: Any) -> Ideal:
        """Operators that annihilate every solution with these values for its variables, in the given algebra or this
        one.

        A value is rational for a derivative, and linear with integer slopes for a shift.

        >>> from hpeval.core import OreAlgebra
        >>> I = OreAlgebra("Sn", "Sk").annihilator("binomial(n,k)")
        >>> I.annihilator_of_composition(OreAlgebra("Sn"), n="2*n", k="n").gens()
        ((n+1)*Sn - 4*n - 2,)
        """
        algebra = algebra or self.algebra
        return Ideal(algebra, quotient.composition(self, algebra, values))

    def relation(self, operators: Sequence[Any]) -> Operator | None:
        """A combination of the fewest first operators that lies in the ideal, or None. Contiguity relations are such.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Sn", "Dx").annihilator("hermite(n,x)").relation([1, "Sn", "Sn^2"])
        Sn^2 - 2*x*Sn + 2*n + 2
        """
        dependence, operators = Dependence(), list(map(self.algebra, operators))
        for operator in operators:
            if (weights := dependence.add(self.coordinates(operator))) is not None:
                return sum((self.algebra(w) * each for w, each in zip(weights, operators)), self.algebra(0))
        return None

    def raising_operator(self, shift: str) -> Operator:
        """The R in the other generators with R f(n) = f(n + 1), for every solution f.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Sn", "Dx").annihilator("hermite(n,x)").raising_operator("Sn")
        -Dx + 2*x
        """
        return quotient.ladder(self, str(shift), raising=True)

    def lowering_operator(self, shift: str) -> Operator:
        """The L in the other generators with L f(n) = f(n - 1), for every solution f.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Sn", "Dx").annihilator("hermite(n,x)").lowering_operator("Sn")
        1/(2*n)*Dx
        """
        return quotient.ladder(self, str(shift), raising=False)

    def series_solutions(
        self, order: int = 5, point: Mapping[str, Any] | None = None
    ) -> list[RationalFunction]:
        """A basis of the solutions at an ordinary point, by default 0, as Taylor polynomials of a degree below `order`.

        The generators must be derivatives. For a singular point, see `generalized_series_solutions`.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["Dx - y", "Dy - x"]).series_solutions(5)
        [(x^2*y^2+2*x*y+2)/2]
        """
        return quotient.series_solutions(self, order, point or {})

    def generalized_series_solutions(
        self, order: Any = 5, weights: Mapping[str, Any] | None = None
    ) -> list[NilssonSeries]:
        """A basis of the solutions near the origin, as powers with any exponents times series with logarithms.

        The series run through the monomials x^m with weights.m > 0, up to `order` times the least such weight in the
        system. By default the last variable has the weight 1, and each other just over twice that of the next. The
        system must be regular there. A solution prints as its `formula`, and has the parts `exponents` and `series`.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Dx", "Dy").ideal(["x*Dx + y*Dy - 1/2", "Dx - Dy"]).generalized_series_solutions(3)
        [y^(1/2)*(1+x/(2*y)-x^2/(8*y^2))]
        """
        return nilsson_series(self, parse_count(order, "the order"), weights)

    def ct(self, delta: Any, method: str = "chyzak") -> tuple[list[Operator], list[Operator]]:
        """Creative telescoping: lists of P and Q with P - delta*Q in the ideal, and P free of delta's variable.

        `delta` is such as "Sk - 1", "Qy - 1" or "Dx". The method is "chyzak", whose telescopers are a Groebner basis,
        or "elimination". P annihilates the sum or integral of a solution f if Q f vanishes at the ends.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Sn", "Sk").annihilator("binomial(n,k)").ct("Sk - 1")
        ([Sn - 2], [-k/(n-k+1)])
        """
        return creative.telescope(self, self.algebra(delta), method)

    def takayama(self, delta: Any) -> list[Operator]:
        """Telescopers as for `ct`, without certificates, for a sum or an integral with natural boundaries.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Sn", "Sk").annihilator("binomial(n,k)").takayama("Sk - 1")
        [Sn - 2]
        """
        return creative.takayama(self, self.algebra(delta))

    def antidifference(self, delta: Any) -> Operator | None:
        """Q with 1 - delta*Q in the ideal, so that Q f is an indefinite sum or integral of every solution f; or None.

        >>> from hpeval.core import OreAlgebra
        >>> OreAlgebra("Sk").annihilator("k*k!").antidifference("Sk - 1")
        1/k
        """
        return creative.antidifference(self, self.algebra(delta))
