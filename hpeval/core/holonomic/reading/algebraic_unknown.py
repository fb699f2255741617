"""Which letter of an algebraic equation is the unknown function, when others are parameters."""

import re

from hpeval.core.holonomic.reading.pasted import tidied
from hpeval.errors import InputError
from hpeval.syntax import ZERO, Equation, Pow, Symbol, parse, parse_equation, split_sides

_NAMED_VALUE = re.compile(r"\s*([^\W\d]\w*)['′″]*\s*[(\[][^=]*=")


def with_unknown(text: str, ini: object) -> Equation:
    """The unknown is called, as in T(x); or named by the initial values; or alone on the left; or evident."""
    equation = parse_equation(text)
    whole = equation.left - equation.right
    calls = [node for node in whole.calls() if node.name == equation.unknown]
    if any(not isinstance(node.args[0], Symbol) for node in calls if node.args):  # As u in y = x + u(1+y)^2.
        left, right, *_ = *map(parse, split_sides(text)), ZERO
        equation = Equation(left, right)
    elif equation.unknown:
        return equation
    named = _NAMED_VALUE.match(tidied(ini)) if isinstance(ini, str) else None
    return Equation(equation.left, equation.right, _unknown(equation, named[1] if named else None))


def _unknown(equation: Equation, named: str | None) -> str:
    whole = equation.left - equation.right
    names = whole.free_variables
    if named is not None and named in names:
        return named
    letters = names - {next((name for name in "xtz" if name in names), "")}
    if len(letters) < 2:
        return min(letters or names, default="y")
    if (left := str(equation.left)) in letters and (left in equation.right.free_symbols or left == "y"):
        return left
    raised = {name for node in whole.walk() if isinstance(node, Pow) for name in node.base.free_symbols}
    usual = {next((name for name in "yfg" if name in letters), "")} & letters
    if left in letters - usual:
        usual = set()
    elif len(raised & letters) == 1 and "y" not in usual:
        usual |= raised & letters
    if len(usual) != 1:
        example = min(letters & raised or letters)
        raise InputError(
            f"any of {', '.join(sorted(letters))} may be the unknown. Name it in the initial values, as in "
            f'"{example}(0)=1", or write it with its variable, as in {example}(x).'
        )
    return usual.pop()
