"""A proof that a person can check, or a counterexample."""

from collections.abc import Callable
from dataclasses import dataclass

from hpeval.syntax import Equation, Expr, to_latex

Step = tuple[str | Expr | Equation, ...]  # A sentence: words and formulas.


@dataclass(frozen=True)
class Proof:
    """If the identity does not hold, `counterexample` has values of its symbols at which the sides differ."""

    holds: bool
    steps: tuple[Step, ...] = ()
    certificate: Expr | str | None = None
    counterexample: tuple[tuple[str, Expr], ...] = ()
    assumptions: tuple[str, ...] = ()
    valid_from: int | None = None

    def _verdict(self) -> str:
        if self.holds:
            return "True, under the assumptions below." if self.assumptions else "True."
        return f"False. Counterexample: {self._point()}" if self.counterexample else "False."

    def _point(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.counterexample)

    def _lines(self, words: Callable[[str], str], formula: Callable[[Expr | Equation], str]) -> list[str]:
        steps = (
            "".join(words(part) if isinstance(part, str) else formula(part) for part in s) for s in self.steps
        )
        return [words(self._verdict()), *steps, *(words(f"Assumed: {text}.") for text in self.assumptions)]

    def to_json(self) -> dict[str, object]:
        return {
            "holds": self.holds,
            "counterexample": self._point() or None,
            "certificate": None if self.certificate is None else str(self.certificate),
            "valid_from": self.valid_from,
            "proof": self._lines(str, str)[1 : len(self.steps) + 1],
            "assumptions": list(self.assumptions),
        }

    def to_text(self) -> str:
        return "\n".join(self._lines(str, str))

    def to_latex(self) -> str:
        return "\n\n".join(self._lines(_escaped, _mathematics))


def _escaped(words: str) -> str:
    for plain, latex in (
        (">=", r"$\ge$"),
        ("!=", r"$\ne$"),
        ("<", "$<$"),
        (">", "$>$"),
        ("|", "$|$"),
        ("^", r"\^{}"),
        ("_", r"\_"),
    ):
        words = words.replace(plain, latex)
    return words


def _mathematics(formula: Expr | Equation) -> str:
    if isinstance(formula, Equation):
        return f"${to_latex(formula.left)} = {to_latex(formula.right)}$"
    return f"${to_latex(formula)}$"
