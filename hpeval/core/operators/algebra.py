"""Ore algebras: skew polynomials in commuting generators, over the rational functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import prod
from typing import Any, ClassVar, Self

from hpeval.core.fields.field import Field, NotRational, RationalFunction, rational, symbols_of
from hpeval.core.operators.generator import Generator
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, suggestion
from hpeval.syntax import Add, Expr, Mul, Number, Pow, Symbol, to_expr


class OreAlgebra:
    """Call it to make an operator from text, a number or a tree. Users hold the subclass in `hpeval.core.algebra`."""

    operator_type: type[Operator] = Operator
    public_type: ClassVar[
        type[OreAlgebra]
    ]  # That subclass, which sets this. Algorithms make their results in it.

    def __init__(
        self, *generators: str | Generator, parameters: str | Iterable[str] = (), q: Any = "q"
    ) -> None:
        self.generators = tuple(
            generator
            for given in generators
            for generator in (
                [given]
                if isinstance(given, Generator)
                else (Generator.named(name, q=q) for name in name_list(given))
            )
        )
        self.names = tuple(generator.name for generator in self.generators)
        self.variables = tuple(dict.fromkeys(generator.variable for generator in self.generators))
        implied = sorted(
            name for each in self.generators for name in each.image.symbols() | each.slope.symbols()
        )
        self.field = Field([*self.variables, *name_list(parameters), *implied])
        self.parameters = self.field.names[len(self.variables) :]
        if not self.names or len({*self.names, *self.field.names}) != len(self.names) + len(self.field.names):
            raise InputError(
                'an algebra needs generators, each with a name of its own: OreAlgebra("Sn", "Dx").'
            )
        for generator in self.generators:
            others = {other.variable for other in self.generators if other is not generator}
            if others & ({generator.variable} | generator.image.symbols() | generator.slope.symbols()):
                raise InputError(
                    f"{generator.name} does not commute with the others. Give each its own variable."
                )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OreAlgebra) and (self.generators, self.field) == (
            other.generators,
            other.field,
        )

    def __hash__(self) -> int:
        return hash((self.names, self.field))

    def __repr__(self) -> str:
        parameters = f", parameters={' '.join(self.parameters)!r}" if self.parameters else ""
        return f"OreAlgebra({', '.join(map(repr, self.names))}{parameters})"

    @property
    def generator(self) -> Generator:
        """The `Generator` of an algebra that has only one. For the operator, use `gen`.

        >>> OreAlgebra("Sn").generator.image
        n + 1
        """
        if len(self.generators) != 1:
            raise InputError(
                f"this needs an algebra with one generator, and {self} has several. Use an ideal."
            )
        return self.generators[0]

    def with_parameters(self, names: Iterable[str]) -> Self:
        """The algebra with these symbols as further parameters. Those that it has already are passed over.

        >>> OreAlgebra("Dx").with_parameters(["a", "x"])
        OreAlgebra('Dx', parameters='a')
        """
        new = [name for name in names if name not in self.field.names]
        return type(self)(*self.generators, parameters=[*self.parameters, *new]) if new else self

    def with_symbols_of(self, values: Iterable[Any]) -> Self:
        """The algebra whose parameters include the symbols of these rational functions.

        >>> OreAlgebra("Dx").with_symbols_of([rational("x/b")])
        OreAlgebra('Dx', parameters='b')
        """
        return self.with_parameters(sorted(symbols_of(values)))

    def gen(self, name: str | None = None) -> Operator:
        """The generator of this name as an operator; by default the only one.

        >>> OreAlgebra("Sn", "Dx").gen("Dx") * "x"
        x*Dx + 1
        """
        name = name or self.generator.name
        return self.from_terms({tuple(int(name == other) for other in self.names): 1})

    def gens(self) -> tuple[Operator, ...]:
        """The generators as operators, in their order.

        >>> OreAlgebra("Sn", "Dx").gens()
        (Sn, Dx)
        """
        return tuple(map(self.gen, self.names))

    def from_terms(self, terms: Mapping[tuple[int, ...], Any]) -> Operator:
        """The sum of coefficient * generators^exponents, from a map with one exponent for each generator in its keys.

        >>> OreAlgebra("Sn", "Dx").from_terms({(1, 2): "x", (0, 0): 3})
        x*Sn*Dx^2 + 3
        """
        converted = ((exponents, self.field(value)) for exponents, value in terms.items())
        return self.operator_type(self, {exponents: value for exponents, value in converted if value})

    def __call__(self, value: Any) -> Operator:
        """An operator from text, a number, a tree or another algebra's operator. Products do not commute.

        A list gives the coefficients of the powers of the one generator, from the constant term up.

        >>> OreAlgebra("Dx")("Dx*x"), OreAlgebra("Dx")(["x", 0, 1])
        (x*Dx + 1, Dx^2 + x)
        """
        if isinstance(value, Operator):
            return value if value.algebra is self else self._moved(value)
        if isinstance(value, list | tuple):
            return sum((self(entry) * self.gen() ** k for k, entry in enumerate(value)), self(0))
        if isinstance(value, RationalFunction | int):
            return self.from_terms({(0,) * len(self.names): value})
        expr = to_expr(value)
        for name in sorted(expr.free_symbols.difference(self.names, self.field.names)):
            if name.isidentifier() and not any(
                name in known for known in self.field.names if not known.isidentifier()
            ):
                hint = (
                    suggestion(name, [*self.names, *self.field.names]) or f' Declare it: parameters="{name}".'
                )
                raise NotRational(f"{name} is not a symbol of {self}.{hint}")
        return self._read(expr)

    def _moved(self, operator: Operator) -> Operator:
        terms = {}
        for exponents, coefficient in operator.terms.items():
            powers = {generator: k for generator, k in zip(operator.algebra.generators, exponents) if k}
            if not powers.keys() <= set(self.generators):
                raise InputError(f"{operator} does not lie in {self}.")
            terms[tuple(powers.get(generator, 0) for generator in self.generators)] = coefficient
        return self.from_terms(terms)

    def _read(self, expr: Expr) -> Operator:
        if not expr.free_symbols.intersection(self.names):
            return self(self.field(expr))
        match expr:
            case Symbol(name):
                return self.gen(name)
            case Add(terms):
                return sum(map(self._read, terms), self(0))
            case Mul(factors):
                return prod(map(self._read, factors), start=self(1))
            case Pow(base, Number(exponent)) if exponent.q == 1 and exponent >= 0:
                return self._read(base) ** int(exponent.p)
        raise NotRational(f"{expr} is not a polynomial in {', '.join(self.names)}.")


def operator_from(generator: str | Generator, coefficients: Iterable[Any]) -> Operator:
    """The operator with these coefficients, from the constant term up. Their other symbols become its parameters."""
    values = list(map(rational, coefficients))
    return (
        OreAlgebra.public_type(generator)
        .with_symbols_of(values)
        .from_terms({(j,): c for j, c in enumerate(values)})
    )


def name_list(names: Any) -> list[str]:
    """From "a, b" or "a b", or from names and operators, alone or in a list."""
    if isinstance(names, str | Operator):
        return str(names).replace(",", " ").split()
    if not isinstance(names, Iterable):
        raise InputError(f"expected names as text, not {names!r}.")
    return list(map(str, names))
