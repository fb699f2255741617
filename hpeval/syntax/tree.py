"""Expression trees: immutable, hashable, and equal when they have the same structure.

There is no node for a difference or a quotient: a - b is Add(a, Mul(-1, b)) and a/b is Mul(a, Pow(b, -1)).
Factors keep their order, because operators do not commute. Python's operators build trees, and fold
rational numbers as they go: `Symbol("k") ** 2 / 3`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from flint import fmpq, fmpz

from hpeval.functions import RECORDS, Function

Operand: TypeAlias = "Expr | int | fmpz | fmpq"

CONSTANTS = frozenset(
    {
        "pi",
        "e",
        "i",
        "oo",
        "catalan",
        "euler",
        "golden",
        "gauss",
        "lemniscate",
        "varpi",
        "glaisher",
        "khinchin",
    }
)

# Calls of the form name(term, index, first, last), whose index is bound in the term.
BINDERS = frozenset({"sum", "product", "integral"})
# Each call that binds a variable, with its place among the arguments. It is bound in the arguments before it.
VARIABLE_PLACES = {**dict.fromkeys(BINDERS, 1), "limit": 1, "rootof": 1, "contfrac": 2}

# A power of numbers is folded only if it has about this many bits at most.
_FOLDED_BITS = 4096
_NOUGHT, _UNIT = fmpq(0), fmpq(1)
_UNKNOWN = Function("unknown(z)")
_set = object.__setattr__


class Expr:
    """A node of an expression tree. `str` prints text that parses back.

    >>> from hpeval.syntax import parse
    >>> expr = parse("sin(pi*x) + sum(exp(k), k, 0, n)")
    >>> sorted(expr.free_symbols), sorted(expr.free_variables), list(expr.calls("sin", "exp"))
    (['n', 'pi', 'x'], ['n', 'x'], [sin(pi*x), exp(k)])
    >>> expr.substitute({"n": 3, "k": 0})
    sin(pi*x) + sum(exp(k),k,0,3)
    """

    __slots__ = ()

    @property
    def terms(self) -> tuple[Expr, ...]:
        """Of a sum. Any other node is its own one term."""
        return (self,)

    @property
    def factors(self) -> tuple[Expr, ...]:
        """Of a product. Any other node is its own one factor."""
        return (self,)

    def as_integer(self) -> int | None:
        """Its value, if it is written as an integer."""
        return int(self.value.p) if isinstance(self, Number) and self.value.q == 1 else None

    @property
    def children(self) -> tuple[Expr, ...]:
        match self:
            case Add(parts) | Mul(parts) | List(parts) | Call(_, parts):
                return parts
            case Pow(base, exponent):
                return base, exponent
            case Derivative(_, _, Expr() as at):
                return (at,)
        return ()

    @property
    def record(self) -> Function:
        """That of the function which is called. For any other node, a record that states nothing."""
        return RECORDS.get((self.name, len(self.args)), _UNKNOWN) if isinstance(self, Call) else _UNKNOWN

    @property
    def bound_parts(self) -> tuple[tuple[Expr, ...], str, tuple[Expr, ...]] | None:
        """For a call that binds a variable: the arguments in which it is bound, its name, and the other arguments."""
        if not isinstance(self, Call) or (place := VARIABLE_PLACES.get(self.name)) is None:
            return None
        match self.args[place:]:
            case (Symbol(variable), *others) if others:
                return self.args[:place], variable, tuple(others)
        return None

    @property
    def free_symbols(self) -> frozenset[str]:
        """The names that no sum, integral or the like binds. Constants such as pi are among them."""
        return frozenset()

    @property
    def free_variables(self) -> frozenset[str]:
        return self.free_symbols - CONSTANTS

    @property
    def is_constant(self) -> bool:
        return self.free_symbols <= CONSTANTS

    @property
    def symbol_names(self) -> set[str]:
        """Of all symbols, free or bound."""
        return {node.name for node in self.walk() if isinstance(node, Symbol)}

    def walk(self) -> Iterator[Expr]:
        """Every node, parents first."""
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(reversed(node.children))

    def calls(self, *names: str) -> Iterator[Call]:
        """The calls of these functions, or of any if none is named. Outer calls come first."""
        return (node for node in self.walk() if isinstance(node, Call) and (not names or node.name in names))

    def has_call(self, *names: str) -> bool:
        return any(self.calls(*names))

    def map_children(self, change: Callable[[Expr], Expr]) -> Expr:
        """The same node over changed children."""
        parts = tuple(map(change, self.children))
        match self:
            case Add():
                return add(*parts)
            case Mul():
                return mul(*parts)
            case Pow():
                return power(*parts)
            case List():
                return List(parts)
            case Call(name):
                return Call(name, parts)
            case Derivative(name, order):
                return Derivative(name, order, *parts)
        return self

    def substitute(self, values: Mapping[str, Operand]) -> Expr:
        """Replace free symbols, all at once. An index that would capture a new symbol is renamed."""
        match self:
            case Symbol(name) if name in values:
                return as_expr(values[name])
            case Call(name) if parts := self.bound_parts:
                terms, index, others = parts
                free = free_symbols(*terms) - {index}
                inner = {key: as_expr(value) for key, value in values.items() if key in free}
                taken = free | free_symbols(*inner.values())
                renamed = index
                while renamed in taken:
                    renamed += "1"
                terms = tuple(term.substitute({**inner, index: Symbol(renamed)}) for term in terms)
                return Call(name, (*terms, Symbol(renamed), *(other.substitute(values) for other in others)))
        return self.map_children(lambda child: child.substitute(values))

    def replace_parts(self, new: Mapping[Expr, Expr]) -> Expr:
        """With the outermost parts that are keys replaced. Unlike `substitute`, it takes no care of bound indices."""
        return new[self] if self in new else self.map_children(lambda child: child.replace_parts(new))

    def without_factors(self, *factors: Expr) -> Expr | None:
        """The rest of the product, if each of these is written as a factor of it."""
        rest = list(self.factors)
        for factor in factors:
            if factor not in rest:
                return None
            rest.remove(factor)
        return mul(*rest)

    def __add__(self, other: Operand) -> Expr:
        return add(self, other)

    def __radd__(self, other: Operand) -> Expr:
        return add(other, self)

    def __sub__(self, other: Operand) -> Expr:
        return add(self, mul(-1, other))

    def __rsub__(self, other: Operand) -> Expr:
        return add(other, -self)

    def __neg__(self) -> Expr:
        return mul(-1, self)

    def __mul__(self, other: Operand) -> Expr:
        return mul(self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return mul(other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return mul(self, power(other, -1))

    def __rtruediv__(self, other: Operand) -> Expr:
        return mul(other, power(self, -1))

    def __pow__(self, other: Operand) -> Expr:
        return power(self, other)

    def __rpow__(self, other: Operand) -> Expr:
        return power(other, self)

    def __str__(self) -> str:
        from hpeval.syntax.printer import to_text

        return to_text(self)

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        from hpeval.syntax.latex import to_latex

        return f"${to_latex(self)}$"

    def _sympy_(self) -> object:
        from hpeval.syntax.to_sympy import to_sympy

        return to_sympy(self, {})


class _Node(Expr):
    """Like a frozen dataclass with the fields `__match_args__`, but quicker to define.

    Its hash and its free symbols are found only once.
    """

    __slots__ = ("_free", "_hash")
    __match_args__: ClassVar[tuple[str, ...]] = ()
    _contents: ClassVar[operator.attrgetter[Any]]
    _hash: int
    is_record = True  # Tasks and checkpoints take it as they take a dataclass.

    def __init_subclass__(cls) -> None:
        cls._contents = operator.attrgetter(*cls.__match_args__)

    @property
    def free_symbols(self) -> frozenset[str]:
        if (names := getattr(self, "_free", None)) is not None:
            return names
        if isinstance(self, Symbol):
            names = frozenset({self.name})
        elif parts := self.bound_parts:
            terms, index, others = parts
            names = (free_symbols(*terms) - {index}) | free_symbols(*others)
        else:
            names = free_symbols(*self.children)
        _set(self, "_free", names)
        return names

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return self is other or self._contents(self) == self._contents(other)

    def __hash__(self) -> int:
        if (known := getattr(self, "_hash", None)) is None:
            contents = self._contents(self)
            # The hash of an fmpq builds a Fraction, which is slow.
            _set(
                self, "_hash", known := hash((contents.p, contents.q) if type(contents) is fmpq else contents)
            )
        return known

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Without the hash, which differs between processes."""
        return type(self), tuple(getattr(self, name) for name in self.__match_args__)

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError(f"{name} cannot change, since a tree is immutable")

    __delattr__ = __setattr__


class Number(_Node):
    """An exact rational number."""

    __match_args__ = ("value",)
    __slots__ = __match_args__
    value: fmpq

    def __init__(self, value: fmpq) -> None:
        _set(self, "value", value)


class Symbol(_Node):
    """A variable, a parameter or a constant such as pi, i or oo."""

    __match_args__ = ("name",)
    __slots__ = __match_args__
    name: str

    def __init__(self, name: str) -> None:
        _set(self, "name", name)


class Add(_Node):
    __match_args__ = ("terms",)
    __slots__ = __match_args__
    terms: tuple[Expr, ...]

    def __init__(self, terms: tuple[Expr, ...]) -> None:
        _set(self, "terms", terms)


class Mul(_Node):
    __match_args__ = ("factors",)
    __slots__ = __match_args__
    factors: tuple[Expr, ...]

    def __init__(self, factors: tuple[Expr, ...]) -> None:
        _set(self, "factors", factors)


class Pow(_Node):
    __match_args__ = ("base", "exponent")
    __slots__ = __match_args__
    base: Expr
    exponent: Expr

    def __init__(self, base: Expr, exponent: Expr) -> None:
        _set(self, "base", base)
        _set(self, "exponent", exponent)


class Call(_Node):
    """A function of the grammar under its plain name, or an unknown one: u(n+1) and u[n+1] alike."""

    __match_args__ = ("name", "args")
    __slots__ = __match_args__
    name: str
    args: tuple[Expr, ...]

    def __init__(self, name: str, args: tuple[Expr, ...]) -> None:
        _set(self, "name", name)
        _set(self, "args", args)


class Derivative(_Node):
    """A derivative of an unknown function, of order at least 1. `at` is None in y'', and x in y''(x)."""

    __match_args__ = ("name", "order", "at")
    __slots__ = __match_args__
    name: str
    order: int
    at: Expr | None

    def __init__(self, name: str, order: int, at: Expr | None = None) -> None:
        _set(self, "name", name)
        _set(self, "order", order)
        _set(self, "at", at)


class List(_Node):
    """A bracketed list, as in hyper([1, 2], [3], z)."""

    __match_args__ = ("items",)
    __slots__ = __match_args__
    items: tuple[Expr, ...]

    def __init__(self, items: tuple[Expr, ...]) -> None:
        _set(self, "items", items)


class Text(_Node):
    """Text that its reader parses later, such as the equation of a recipe's `ode` entry."""

    __match_args__ = ("text",)
    __slots__ = __match_args__
    text: str

    def __init__(self, text: str) -> None:
        _set(self, "text", text)


@dataclass(frozen=True)
class Equation:
    """left = right. `unknown` names the unknown function or sequence, if the text shows one."""

    left: Expr
    right: Expr
    unknown: str | None = None

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"


def as_expr(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else Number(fmpq(value))


ZERO, ONE, MINUS_ONE = as_expr(0), as_expr(1), as_expr(-1)
INFINITY, IMAGINARY_UNIT, PI = Symbol("oo"), Symbol("i"), Symbol("pi")


def _gathered(numbers: list[fmpq], combine: Callable[[fmpq, fmpq], fmpq], empty: fmpq) -> fmpq:
    """By halves, since a long typed sum of fractions would otherwise take quadratic time."""
    if len(numbers) < 2:
        return numbers[0] if numbers else empty
    half = len(numbers) // 2
    return combine(_gathered(numbers[:half], combine, empty), _gathered(numbers[half:], combine, empty))


def add(*operands: Operand) -> Expr:
    """The sum, flattened, with its numbers gathered where the first of them stood."""
    terms: list[Expr] = []
    numbers: list[fmpq] = []
    place = None
    for operand in map(as_expr, operands):
        for term in operand.terms:
            if isinstance(term, Number):
                numbers.append(term.value)
                place = len(terms) if place is None else place
            else:
                terms.append(term)
    if (constant := _gathered(numbers, operator.add, _NOUGHT)) != 0 or not terms:
        terms.insert(place or 0, Number(constant))
    return terms[0] if len(terms) == 1 else Add(tuple(terms))


def mul(*operands: Operand) -> Expr:
    """The product, flattened, with its numbers gathered in front. 0*x stays, since x may be undefined."""
    factors: list[Expr] = []
    numbers: list[fmpq] = []
    for operand in map(as_expr, operands):
        for factor in operand.factors:
            if isinstance(factor, Number):
                numbers.append(factor.value)
            else:
                factors.append(factor)
    if (constant := _gathered(numbers, operator.mul, _UNIT)) != 1 or not factors:
        factors.insert(0, Number(constant))
    return factors[0] if len(factors) == 1 else Mul(tuple(factors))


def power(base: Operand, exponent: Operand) -> Expr:
    base, exponent = as_expr(base), as_expr(exponent)
    if exponent == ONE:
        return base
    if isinstance(base, Number) and isinstance(exponent, Number) and exponent.value.q == 1:
        times = exponent.value.p
        is_small = times == -1 or max(base.value.height_bits() - 1, 1) * abs(times) <= _FOLDED_BITS
        if is_small and (base.value != 0 or times >= 0):
            return Number(base.value ** int(times))
    return Pow(base, exponent)


def call(name: str, *args: Operand) -> Call:
    return Call(name, tuple(map(as_expr, args)))


def polynomial_tree(coefficients: Iterable[Operand], x: Expr) -> Expr:
    """c0 + c1 x + c2 x^2 + ..., without the terms whose coefficient is 0.

    >>> polynomial_tree([3, 0, -1], Symbol("x"))
    3 - x^2
    """
    return add(*(c * x**j if j else c for j, c in enumerate(map(as_expr, coefficients)) if c != ZERO))


def free_symbols(*exprs: Expr) -> frozenset[str]:
    """Those of any of these trees."""
    return frozenset().union(*map(operator.attrgetter("free_symbols"), exprs))
