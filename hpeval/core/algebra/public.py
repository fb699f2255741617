"""`Operator` and `OreAlgebra`. The solvers, ideals and formulas are imported on first use, for start-up time."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING, Any, cast

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.operators import algebra, operator
from hpeval.errors import InputError
from hpeval.syntax import parse_count, to_expr

if TYPE_CHECKING:
    from hpeval.core.solving.groebner.ideal import Ideal


class Operator(operator.Operator):
    """An element of an `OreAlgebra`, which makes it. It is immutable and hashable, and `*` is composition.

    >>> A = OreAlgebra("Dx")
    >>> A("Dx") * A("x")
    x*Dx + 1
    """

    __slots__ = ()
    algebra: OreAlgebra

    def __call__(self, function: Any) -> Any:
        """The operator applied to a formula, a list of terms from the index 0 on, a `PRecursive` or a `DFinite`.

        >>> print(OreAlgebra("Dx")("Dx^2 + 4")("sin(x)"))
        3*sin(x)
        """
        try:
            value = rational(function)
        except InputError:
            from hpeval.core.algebra.application import applied

            return applied(self, function)
        return super().__call__(value)

    def polynomial_solutions(self) -> list[RationalFunction]:
        """A basis of the polynomials p with L(p) = 0, each primitive, for a derivative, a shift or a q-shift.

        Parameters are generic: a solution that exists only for special values is not listed. The symbol i and the
        square roots of primes obey their relations.

        >>> OreAlgebra("Dx")("Dx^2 - 2*x*Dx + 6").polynomial_solutions()
        [2*x^3 - 3*x]
        """
        from hpeval.core.solving.polynomial import homogeneous_basis, parametrised_polynomial_solutions

        return homogeneous_basis(self, parametrised_polynomial_solutions)

    def rational_solutions(self) -> list[RationalFunction]:
        """A basis of the rational functions r with L(r) = 0, with the conventions of `polynomial_solutions`.

        >>> OreAlgebra("Sn")("(n+2)*Sn - n").rational_solutions()
        [1/(n^2+n)]
        """
        from hpeval.core.solving.polynomial import homogeneous_basis
        from hpeval.core.solving.rational import parametrised_solutions

        return homogeneous_basis(self, parametrised_solutions)

    def generalized_series_solutions(self, terms: Any = 5, point: Any = None) -> list[Any]:
        """A basis of formal solutions, with exponential parts, roots and logarithms. The series may diverge.

        For a derivative they are at the point, which is 0 by default and may be "oo"; for a shift, at infinity. Each
        is cut after so many powers of the variable. It prints as its `formula`, and has the parts `exponential`,
        `exponent`, `ramification` and `series`; for a shift also `kappa` and `rho`, of the factor n!^kappa*rho^n.

        >>> OreAlgebra("Dx")("x^2*Dx^2 + (3*x-1)*Dx + 1").generalized_series_solutions(4)
        [1 + x + 2*x^2 + 6*x^3, exp(-1/x)/x]
        >>> OreAlgebra("Sn")("(n+2)*Sn - (4*n+2)").generalized_series_solutions(2)
        [4^n/n^(3/2)*(1-9/(8*n))]
        """
        from hpeval.core.algebra.application import Terms
        from hpeval.core.formulas.constants import read_constant
        from hpeval.core.solving.generalized import generalized_series_solutions

        if point is not None:
            point = "oo" if point == inf or str(point) == "oo" else rational(read_constant(point))
        return Terms(generalized_series_solutions(self, parse_count(terms, "the number of terms"), point))

    def right_factor(self) -> Operator | None:
        """A normalised R with L = Q * R, where Q and R have an order of 1 or more; for a derivative or a shift.

        None proves that there is no such R over Q(x), or over Q(parameters)(x). If neither a factor nor that proof
        is found, it raises UnsupportedError.

        >>> A = OreAlgebra("Dx")
        >>> A("Dx^2 - x^2 - 1").right_factor()
        Dx - x
        >>> A("Dx^2 + 1").right_factor() is None
        True
        """
        from hpeval.core.solving.factoring import right_factor

        return cast("Operator | None", right_factor(self))

    def factor(self) -> list[Operator]:
        """Normalised irreducible operators whose product, in this order, is L up to a rational left factor.

        Irreducible means what None does for `right_factor`. The orders of the factors are unique, up to their
        arrangement; the factors are not. An operator of order 0 has none.

        >>> OreAlgebra("Sn")("Sn^2 - (n+1)*Sn - (n+1)").factor()
        [Sn + 1, Sn - n - 1]
        """
        from hpeval.core.solving.factoring import factor

        return cast("list[Operator]", factor(self))

    def desingularize(self) -> Operator:
        """A left multiple with polynomial coefficients whose leading coefficient has the least degree.

        It is normalised, and has the least order among such multiples. For a derivative, this removes the apparent
        singular points.

        >>> OreAlgebra("Dx")("x*Dx - 2").desingularize()
        Dx^3
        """
        from hpeval.core.solving.desingularization import desingularize

        return cast(Operator, desingularize(self))


class OreAlgebra(algebra.OreAlgebra):
    """The skew polynomials in some generators, over the rational functions of their variables and the parameters.

    A generator is a name, whose first letter gives its kind, or a `Generator`. The kinds with a q take the
    parameter q, or the value given for it here. Call the algebra to make an operator.

    >>> OreAlgebra("Sn", "Dx", parameters="a")("Sn*Dx*(n*x + a)")
    (n*x+x+a)*Sn*Dx + (n+1)*Sn
    """

    operator_type = Operator

    if TYPE_CHECKING:

        def __call__(self, value: Any) -> Operator: ...
        def gen(self, name: str | None = None) -> Operator: ...
        def gens(self) -> tuple[Operator, ...]: ...

    def ideal(self, generators: Sequence[Any], **options: Any) -> Ideal:
        """The left ideal of these operators. With `polynomial="x"`, nothing is divided by a polynomial in x.

        >>> "Dx - Dy" in OreAlgebra("Dx", "Dy").ideal(["Dx - 1", "Dy - 1"])
        True
        """
        from hpeval.core.solving.groebner.ideal import Ideal

        return Ideal(self, generators, **options)

    def annihilator(self, expression: Any, **options: Any) -> Ideal:
        """An ideal of operators that annihilate the formula, with a quotient of finite dimension.

        `exponents={"x": "n"}` says that the variable x of a q-shift is q^n.

        >>> OreAlgebra("Sn", "Dx").annihilator("x^n").groebner_basis()
        [x*Dx - n, Sn - x]
        """
        from hpeval.core.algebra.annihilators import annihilator

        return annihilator(self, to_expr(expression), **options)


algebra.OreAlgebra.public_type = OreAlgebra


def published(value: operator.Operator) -> Operator:
    """The same operator, with all the methods."""
    if isinstance(value, Operator):
        return value
    own = OreAlgebra(*value.algebra.generators, parameters=value.algebra.parameters)
    return cast(Operator, own.from_terms(value.terms))
