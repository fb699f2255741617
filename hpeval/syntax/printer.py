"""Trees to text that parses back. Factors stay in their order, so operators print correctly too."""

import re

from hpeval.functions import RECORDS
from hpeval.syntax.tree import Add, Call, Derivative, Expr, List, Mul, Number, Pow, Symbol, Text, mul, power


def split_sign(expr: Expr) -> tuple[bool, Expr]:
    """Whether the expression is written with a leading minus, and the expression without it."""
    match expr:
        case Number(value) | Mul((Number(value), *_)) if value < 0:
            return True, -expr
    return False, expr


def split_fraction(expr: Expr) -> tuple[list[Expr], list[Expr]]:
    """The factors above and below the bar. Only trailing reciprocals go below, with the rational factor's."""
    above = list(expr.factors)
    below: list[Expr] = []
    while above and (divisor := _divisor(above[-1])):
        above.pop()
        below.insert(0, divisor)
    if above and isinstance(above[0], Number):
        value = above.pop(0).value  # type: ignore[attr-defined]
        above[:0] = [mul(value.p)] if value.p != 1 else []
        below[:0] = [mul(value.q)] if value.q != 1 else []
    return above, below


def _divisor(factor: Expr) -> Expr | None:
    match factor:
        case Pow(base, Number(value)) if value < 0:
            return power(base, -value)
    return None


def is_atom(expr: Expr) -> bool:
    """Whether the expression needs no parentheses as a base, an exponent or a factorial's argument."""
    match expr:
        case Number(value):
            return bool(value >= 0 and value.q == 1)
        case Call(name):
            return name != "factorial"
    return isinstance(expr, Symbol | List | Text)


def to_text(expr: Expr, space: str = " ") -> str:
    """`space` surrounds the signs of the outermost sum."""
    match expr:
        case Add(terms):
            text = to_text(terms[0], "")
            for negative, term in map(split_sign, terms[1:]):
                text += f"{space}{'-' if negative else '+'}{space}{_factor(term, alone=True)}"
            return text
        case Number(value):
            return str(value)
        case Pow(base, exponent) if not _divisor(expr):
            is_factorial = isinstance(base, Call) and base.name == "factorial"
            return f"{to_text(base) if is_factorial else _atom(base)}^{_atom(exponent)}"
        case Mul() | Pow():
            return _product(expr)
        case Call(name, args) if (record := RECORDS.get((name, len(args)))) and record.shown_as:
            # Its letters are whole arguments, so they need no parentheses.
            texts = {letter: to_text(argument, "") for letter, argument in zip(record.parameters, args)}
            return re.sub(r"\w+", lambda word: texts.get(word[0], word[0]), record.shown_as)
        case Call("factorial", (argument,)):
            return f"{_atom(argument)}!"
        case Call(name, args):
            return f"{name}({_items(args)})"
        case Derivative(name, order, at):
            return name + "'" * order + (f"({to_text(at, '')})" if at else "")
        case List(items):
            return f"[{_items(items)}]"
        case Text(text):
            return f'"{text}"'
    assert isinstance(expr, Symbol)
    return expr.name


def _items(items: tuple[Expr, ...]) -> str:
    return ",".join(to_text(item, "") for item in items)


def _atom(expr: Expr) -> str:
    return to_text(expr) if is_atom(expr) else f"({to_text(expr, '')})"


def _factor(expr: Expr, alone: bool = False) -> str:
    may_have_bar = isinstance(expr, Mul | Number) or _divisor(expr) is not None
    needs_parentheses = isinstance(expr, Add) or (may_have_bar and not alone)
    return _atom(expr) if needs_parentheses else to_text(expr, "")


def _product(expr: Expr) -> str:
    negative, expr = split_sign(expr)
    above, below = split_fraction(expr)
    text = ""
    for factor in above:
        divisor = _divisor(factor)
        text += f"/{_factor(divisor)}" if divisor else f"*{_factor(factor)}"
    text = text[1:] if text.startswith("*") else "1" + text
    if len(below) > 1 and not any(isinstance(factor, Number) and factor.value == 0 for factor in below):
        text += f"/({'*'.join(map(_factor, below))})"
    else:
        text += "".join(f"/{_factor(factor)}" for factor in below)
    return "-" * negative + text
