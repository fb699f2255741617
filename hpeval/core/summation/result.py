"""What is known of a sequence or a function: its equation, and its closed form if it has one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from hpeval.core.formulas.assumptions import Assumption, Fact, Remark, assumptions_in, conditions_in, confined
from hpeval.core.formulas.conditions import INTEGER, Condition, compared, read_conditions
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS
from hpeval.core.formulas.regions.given import assuming, check_assumed, given, naturals, settled
from hpeval.core.formulas.regions.jumps import jumps_excluded, reciprocals_defined
from hpeval.syntax import ONE, ZERO, Derivative, Expr, Symbol, add, call, free_symbols, to_latex
from hpeval.syntax.binders import is_closed


@dataclass(frozen=True)
class Result:
    """coefficients[0]*u(n) + coefficients[1]*u(n+1) + ... = rhs; or y, y', ... in place of the shifts.

    All of it holds at each real point that meets the `conditions`, and for a sequence at each n >= `valid_from`.
    `assumptions` are what was not proven; `remarks` are sentences for the reader, such as why there is no closed
    form. `subject` is the sum or integral whose differential equation it is.
    """

    variable: str
    coefficients: tuple[Expr, ...]
    rhs: Expr = ZERO
    differential: bool = False
    closed_form: Expr | None = None
    valid_from: int | None = None
    initial_values: tuple[tuple[int, Expr], ...] = ()
    certificate: Expr | str | None = None
    assumptions: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    name: str | None = None
    conditions: tuple[Condition, ...] = ()
    subject: Expr | None = field(default=None, compare=False, repr=False)

    @staticmethod
    def of_value(variable: str, value: Expr, differential: bool = False) -> "Result":
        """The equation of order 0 that gives this value."""
        closed = value if is_closed(value) else None
        return Result(variable, (ONE,), value, differential, closed, None if differential else 0)

    @property
    def facts(self) -> tuple[Fact, ...]:
        """All that it rests on."""
        sentences = (s if isinstance(s, Assumption) else Assumption(s) for s in self.assumptions)
        return (*self.conditions, *sentences, *(s for s in self.remarks if isinstance(s, Remark)))

    def unlisted_conditions(self, subject: Expr) -> list[Condition]:
        """That the variable of a sequence is a natural number. A formula that takes the closed form must list it."""
        is_counted = not self.differential and self.variable in subject.free_symbols
        return naturals([self.variable] * is_counted)

    def resting_on(self, facts: Iterable[Fact]) -> Self:
        """With these facts besides its own."""
        facts = (*self.facts, *facts)
        remarks = dict.fromkeys([*self.remarks, *(fact for fact in facts if isinstance(fact, Remark))])
        return replace(
            self, conditions=conditions_in(facts), assumptions=assumptions_in(facts), remarks=tuple(remarks)
        )

    @property
    def unknown(self) -> str:
        """The user's `name` for the sequence or function, or else a letter that no formula uses."""
        formulas = [*self.coefficients, self.rhs, self.closed_form or ZERO, Symbol(self.variable)]
        taken = free_symbols(*formulas)
        letters = "yfgw" if self.differential else "usvw"
        return self.name or next((letter for letter in letters if letter not in taken), "unknown")

    def left_side(self) -> Expr:
        terms = [
            c * self._entry(j, Symbol(self.variable)) for j, c in enumerate(self.coefficients) if c != ZERO
        ]
        return add(*reversed(terms))

    def _entry(self, order: int, place: Expr = ZERO) -> Expr:
        """A shift of the sequence, or a derivative of the function."""
        if not self.differential:
            return call(self.unknown, place + order)
        return Derivative(self.unknown, order, place) if order else call(self.unknown, place)

    def to_json(self) -> dict[str, object]:
        return {
            "closed_form": None if self.closed_form is None else str(self.closed_form),
            "valid_from": self.valid_from,
            "equation": {"coefficients": [str(c) for c in self.coefficients], "rhs": str(self.rhs)},
            "certificate": None if self.certificate is None else str(self.certificate),
            "conditions": list(map(str, self.conditions)),
            "assumptions": list(self.assumptions),
            "variable": self.variable,
            "initial_values": {str(self._entry(index)): str(value) for index, value in self.initial_values},
            "remarks": list(self.remarks),
        }

    def to_text(self) -> str:
        rows = [*self._formulas(str), *(("assuming", text) for text in self.assumptions)]
        return "\n".join([*(f"{label + ':':13}{text}" for label, text in rows), *self.remarks])

    def to_latex(self) -> str:
        rows = [rf"&\text{{{label}:}} && {text}" for label, text in self._formulas(to_latex)]
        comments = [*(f"assuming {text}" for text in self.assumptions), *self.remarks]
        lines = [r"\begin{align*}", " \\\\\n".join(rows), r"\end{align*}"]
        return "\n".join([*lines, *(f"% {text}" for text in comments)])

    def _formulas(self, show: Callable[[Expr], str]) -> list[tuple[str, str]]:
        rows = []
        if self.closed_form is not None:
            rows.append(
                ("closed form", f"{show(self._entry(0, Symbol(self.variable)))} = {show(self.closed_form)}")
            )
        rows.append(("equation", f"{show(self.left_side())} = {show(self.rhs)}"))
        if self.valid_from is not None and not self.differential:
            rows.append(("valid from", f"{show(Symbol(self.variable))} = {self.valid_from}"))
        if self.conditions:
            shown = map(Condition.to_latex if show is to_latex else str, self.conditions)
            rows.append(("conditions", ", ".join(shown)))
        if self.initial_values and self.closed_form is None:
            values = (f"{show(self._entry(index))} = {show(v)}" for index, v in self.initial_values)
            rows.append(("values", ", ".join(values)))
        if self.certificate is not None:
            certificate = self.certificate
            rows.append(("certificate", certificate if isinstance(certificate, str) else show(certificate)))
        return rows


def concluded(find: Callable[[], Result], subject: Expr, assume: Any) -> Result:
    """What is found under the user's conditions, with those and the fewest others. They can be met together."""
    check_assumed(assumed := read_conditions(assume), subject)
    with assuming(assumed or given()):
        result = find()
    facts = confined([*result.facts, *reciprocals_defined(subject)], subject.free_symbols | {result.variable})
    result = replace(result, conditions=()).resting_on(facts)
    implicit: list[Condition] = []
    if not result.differential:
        implicit = [
            naturals([result.variable])[0],
            compared(Symbol(result.variable), ">=", result.valid_from or 0),
        ]
        if result.variable in subject.free_symbols.difference(INTEGER_LETTERS):  # It looks like a real.
            result = result.resting_on([implicit.pop(0)])
    # A symbol that only the user calls an integer was generic while the result was found.
    integers = frozenset(str(c.left) for c in (*result.conditions, *implicit) if c.relation == INTEGER)
    printed = add(result.closed_form or ZERO, result.rhs, *(value for _, value in result.initial_values))
    if not result.differential:  # The recurrence has the subject at later indices too.
        n = result.variable
        printed += subject.substitute({n: Symbol(n) + (len(result.coefficients) - 1)})
    jumps = jumps_excluded(subject + printed, integers, [*assumed, *result.conditions])
    return replace(result, conditions=settled([*result.conditions, *jumps], assumed, implicit))
