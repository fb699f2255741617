"""A proof that a person can check, or a counterexample."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from hpeval.core.formulas.conditions import Condition
from hpeval.syntax import Equation, Expr, Operand, as_expr, to_latex

Formula = Expr | Equation | Condition
Step = tuple[str | Formula, ...]  # A sentence: words and formulas.


@dataclass(frozen=True)
class Proof:
    """If the identity does not hold, `counterexample` has values of its symbols at which the sides differ.

    In either case it holds wherever the `conditions` are met; but a refutation with none says nothing of that.
    """

    holds: bool
    steps: tuple[Step, ...] = ()
    certificate: Expr | str | None = None
    counterexample: tuple[tuple[str, Expr], ...] = ()
    assumptions: tuple[str, ...] = ()
    valid_from: int | None = None
    conditions: tuple[Condition, ...] = ()
    remarks: tuple[str, ...] = ()

    def at(self, point: Mapping[str, Operand]) -> Self:
        """The identity's refutation, from that of its instance at the point. The instance's conditions are dropped."""
        values = ((name, as_expr(value)) for name, value in point.items())
        return replace(self, counterexample=(*values, *self.counterexample), conditions=())

    def _where(self) -> list[str | Condition]:
        return [part for condition in self.conditions for part in (", ", condition)][1:]

    def _verdict(self) -> Step:
        where = self._where()
        if self.holds:
            doubt = ", under the assumptions below." if self.assumptions else "."
            return ("True for ", *where, doubt) if where else ("True" + doubt,)
        return (f"False. Counterexample: {self._point()}" if self.counterexample else "False.",)

    def _steps(self) -> list[Step]:
        where = self._where()
        return [*self.steps, *([("It does hold for ", *where, ".")] if where and not self.holds else [])]

    def _point(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.counterexample)

    def _lines(self, words: Callable[[str], str], formula: Callable[[Formula], str]) -> list[str]:
        notes = [*((f"Assumed: {text}.",) for text in self.assumptions), *((text,) for text in self.remarks)]
        return [
            "".join(words(part) if isinstance(part, str) else formula(part) for part in step)
            for step in (self._verdict(), *self._steps(), *notes)
        ]

    def to_json(self) -> dict[str, object]:
        return {
            "holds": self.holds,
            "counterexample": self._point() or None,
            "certificate": None if self.certificate is None else str(self.certificate),
            "valid_from": self.valid_from,
            "proof": self._lines(str, str)[1 : len(self._steps()) + 1],
            "conditions": list(map(str, self.conditions)),
            "assumptions": list(self.assumptions),
            "remarks": list(self.remarks),
        }

    def to_text(self) -> str:
        return "\n".join(self._lines(str, str))

    def to_latex(self) -> str:
        return "\n\n".join(self._lines(_escaped, _mathematics))


def _escaped(words: str) -> str:
    for plain, latex in (
        (">=", r"$\ge$"),
        ("<=", r"$\le$"),
        ("!=", r"$\ne$"),
        ("<", "$<$"),
        (">", "$>$"),
        ("|", "$|$"),
        ("^", r"\^{}"),
        ("_", r"\_"),
    ):
        words = words.replace(plain, latex)
    return words


def _mathematics(formula: Formula) -> str:
    if isinstance(formula, Condition):
        return f"${formula.to_latex()}$"
    if isinstance(formula, Equation):
        return f"${to_latex(formula.left)} = {to_latex(formula.right)}$"
    return f"${to_latex(formula)}$"
