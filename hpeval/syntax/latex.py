"""Trees to LaTeX."""

import re

from hpeval.functions import RECORDS
from hpeval.syntax.printer import is_atom, split_fraction, split_sign
from hpeval.syntax.tree import (
    BINDERS,
    Add,
    Call,
    Derivative,
    Equation,
    Expr,
    List,
    Mul,
    Number,
    Pow,
    Symbol,
    Text,
)

_SYMBOLS = {"oo": r"\infty", "euler": r"\gamma", "golden": r"\varphi", "catalan": "G"}
_GREEK = re.compile("alpha|beta|gamma|delta|theta|lambda|mu|nu|pi|rho|sigma|tau|phi|omega|zeta")
_BUILT_IN = re.compile("exp|log|(sin|cos|tan)h?|zeta")


def to_latex(expr: Expr | Equation) -> str:
    match expr:
        case Equation(left, right):
            return f"{to_latex(left)} = {to_latex(right)}"
        case Add(terms):
            rest = (f" {'-' if minus else '+'} {_term(term)}" for minus, term in map(split_sign, terms[1:]))
            return to_latex(terms[0]) + "".join(rest)
        case Number(value) if value.q == 1:
            return str(value)
        case Pow(base, exponent) if not split_fraction(expr)[1]:
            return f"{{{_atom(base)}}}^{{{to_latex(exponent)}}}"
        case Number() | Mul() | Pow():
            return _product(expr)
        case Call(name, args):
            return _call(name, args)
        case Derivative(name, order, at):
            marks = "'" * order if order <= 3 else f"^{{({order})}}"
            return _upright(name) + marks + (_parenthesised(to_latex(at)) if at else "")
        case List(items):
            return rf"\left[{', '.join(map(to_latex, items))}\right]"
        case Text(text):
            return rf"\text{{{text}}}"
    assert isinstance(expr, Symbol)
    return _symbol(expr.name)


def _symbol(name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if _GREEK.fullmatch(name):
        return "\\" + name
    if match := re.fullmatch(r"([A-Za-z])_?([0-9]+)|([DSFTQJ])([a-z][0-9]*)", name):
        return f"{match[1] or match[3]}_{{{match[2] or _symbol(match[4])}}}"
    return _upright(name)


def _upright(name: str, command: str = "mathrm") -> str:
    return name if len(name) == 1 else f"\\{command}{{" + name.replace("_", r"\_") + "}"


def _parenthesised(text: str) -> str:
    return rf"\left({text}\right)"


def _is_open_ended(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.name in (*BINDERS, "limit", "contfrac")


def _atom(expr: Expr) -> str:
    return to_latex(expr) if is_atom(expr) and not _is_open_ended(expr) else _parenthesised(to_latex(expr))


def _term(expr: Expr) -> str:
    return _parenthesised(to_latex(expr)) if isinstance(expr, Add) else to_latex(expr)


def _factors(factors: list[Expr]) -> str:
    text = ""
    for place, factor in enumerate(factors, 1):
        part = _atom(factor) if _is_open_ended(factor) and place < len(factors) else _term(factor)
        text += (r" \cdot " if part.lstrip("{")[0].isdigit() else " ") * (place > 1) + part
    return text or "1"


def _product(expr: Expr) -> str:
    negative, expr = split_sign(expr)
    above, below = split_fraction(expr)
    if not below:
        return "-" * negative + _factors(above)
    top, bottom = (to_latex(side[0]) if len(side) == 1 else _factors(side) for side in (above, below))
    return "-" * negative + rf"\frac{{{top}}}{{{bottom}}}"


def _call(name: str, args: tuple[Expr, ...]) -> str:
    if name == "factorial":
        return _atom(args[0]) + "!"
    texts = [to_latex(argument) for argument in args]
    if name in (*BINDERS, "limit"):
        texts[0] = _term(args[0])
    if (record := RECORDS.get((name, len(args)))) and (template := record.latex):
        return re.sub(r"<(\d)>", lambda match: texts[int(match[1])], template)
    head = "\\" + name if _BUILT_IN.fullmatch(name) else _upright(name, "operatorname")
    return head + _parenthesised(", ".join(texts))
