"""What the library's exact functions return: a command's JSON as attributes, with formulas that SymPy can take."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from hpeval.api.display import displayed, rows_of
from hpeval.errors import HpevalError
from hpeval.syntax import Expr, Symbol, parse, to_latex
from hpeval.syntax.to_sympy import to_sympy

_FORMULA_KEYS = frozenset(
    """algebraic basis certificate closed_form coefficients conditions identity initial_values next_terms particular
    rhs unit""".split()  # noqa: SIM905
)
_DECIMAL = re.compile(r"[0-9]+\.[0-9]+(?:e[-+]?[0-9]+)?")
_RELATIONS = {"=": "=", "<": r"\lt", ">": r"\gt", "<=": r"\le", ">=": r"\ge", "!=": r"\ne"}


def _parsed(text: str) -> Expr:
    """A decimal number is an approximation, so it stays as it is written, as the name of a symbol."""
    names = {number: f"decimal__{j}" for j, number in enumerate(_DECIMAL.findall(text))}
    expr = parse(_DECIMAL.sub(lambda number: names[number[0]], text))
    return expr.substitute({name: Symbol(number) for number, name in names.items()})


class Formula(str):
    """The text of a formula, an equation or a condition. It is a `str`, which a notebook shows as mathematics.

    `sympy.sympify` converts it by hpeval's grammar and not by Python's, so `e`, `i`, `n!` and `^` keep their meaning.
    `symbols` has the SymPy symbols that it is to use, by name: those of the call that gave the formula.

    >>> import sympy
    >>> sympy.sympify(Formula("e^x*n!/pochhammer(a,n)"))
    exp(x)*factorial(n)/RisingFactorial(a, n)
    """

    _symbols: Mapping[str, Any]

    def __new__(cls, text: str, symbols: Mapping[str, Any] | None = None) -> Self:
        formula = super().__new__(cls, text)
        formula._symbols = symbols or {}
        return formula

    def _parts(self) -> tuple[Expr, str, Expr | None]:
        if self.startswith("integer("):
            return _parsed(self.removeprefix("integer")), "integer", None
        left, *rest = re.split(r" (<=|>=|!=|<|>|=) ", self, maxsplit=1)
        return (_parsed(left), rest[0], _parsed(rest[1])) if rest else (_parsed(left), "", None)

    def _sympy_(self) -> Any:
        import sympy

        expr, relation, right = self._parts()
        symbols = {**self._symbols, **{text: sympy.Float(text) for text in _DECIMAL.findall(self)}}
        left = to_sympy(expr, symbols)
        if right is None:
            return sympy.Contains(left, sympy.Integers) if relation else left
        return sympy.Rel(left, to_sympy(right, symbols), "==" if relation == "=" else relation)

    def _repr_latex_(self) -> str | None:
        try:
            left, relation, right = self._parts()
        except HpevalError:  # A certificate may be a sentence.
            return None
        rest = (
            r" \in \mathbb{Z}" * bool(relation)
            if right is None
            else f" {_RELATIONS[relation]} {to_latex(right)}"
        )
        return displayed([to_latex(left) + rest])


class Answer:
    """The result of `summation`, `integrate`, `solve`, `prove`, `guess`, `factor` or `verify`.

    Each key of the command's JSON is an attribute with the same value, in which each formula is a `Formula`. `str`
    gives what the command prints, and a notebook shows it as mathematics. As a truth value it is false for a
    refuted identity, for one that rests on `assumptions`, and for a file with a wrong digit.

    >>> import hpeval
    >>> answer = hpeval.summation("k^2", "k", 1, "n")
    >>> answer.closed_form, answer.conditions
    ('n*(2*n+1)*(n+1)/6', [])
    """

    def __init__(
        self, result: Any, more: Mapping[str, Any] | None = None, symbols: Mapping[str, Any] | None = None
    ) -> None:
        self._result, self._more, self._symbols = result, more or {}, symbols

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`, as a dictionary.

        >>> import hpeval
        >>> hpeval.solve("y' = y").to_json()["basis"]
        ['exp(x)']
        """
        return {**self._result.to_json(), **self._more}

    def to_text(self) -> str:
        """What the command prints.

        >>> import hpeval
        >>> hpeval.solve("y' = y").to_text()
        'basis:      exp(x)'
        """
        return self._result.to_text() if hasattr(self._result, "to_text") else str(self._result)

    def to_latex(self) -> str:
        r"""What the command prints with `--latex`, for a document. Remarks are comments in it.

        >>> import hpeval
        >>> print(hpeval.factor("Dx^2 - 1").to_latex())
        \[ \left(D_{x} ... 1\right) \left(D_{x} ... 1\right) \]
        % Each factor is irreducible over Q(x).
        """
        if hasattr(self._result, "to_latex"):
            return self._result.to_latex()
        return "\n".join(f"% {line}" for line in self.to_text().splitlines())

    __repr__ = __str__ = to_text

    def _repr_latex_(self) -> str | None:
        return displayed(rows_of(self.to_latex()))

    @cached_property
    def _fields(self) -> dict[str, Any]:
        def marked(value: Any, is_formula: bool) -> Any:
            if isinstance(value, dict):
                return {key: marked(item, is_formula or key in _FORMULA_KEYS) for key, item in value.items()}
            if isinstance(value, list):
                return [marked(item, is_formula) for item in value]
            return Formula(value, self._symbols) if is_formula and isinstance(value, str) else value

        return marked(self.to_json(), False)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._fields:
            raise AttributeError(f"this answer has no {name!r}. It has {', '.join(self._fields)}.")
        return self._fields[name]

    def __dir__(self) -> list[str]:
        return [*self._fields, "to_json", "to_latex", "to_text"]

    def __bool__(self) -> bool:
        if "holds" in self._fields:
            return bool(self.holds and not self.assumptions)
        return bool(self._fields.get("correct", True))
