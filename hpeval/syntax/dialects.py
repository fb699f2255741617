"""Other systems' spellings that need their context, rewritten as the grammar's own tokens.

Each applies only to text that the grammar would otherwise refuse, so that C and S stay free as names.
"""

import re
from collections.abc import Container, Sequence
from itertools import pairwise

from hpeval.syntax.cursor import CLOSING
from hpeval.syntax.products import bracketed
from hpeval.syntax.tokens import Token, error_at, respelt
from hpeval.syntax.tree import CONSTANTS, ZERO, Add, Call, Expr, Number, Pow
from hpeval.syntax.vocabulary import CONSTANT_SPELLINGS

SUBSTITUTION = ".subs"  # As a call: .subs(expression, variable, value).

_RENAMED = {"summation": "sum", "Derivative": "diff", "Subs": SUBSTITUTION, "C": "binomial"}
_MAPLE_BINDERS = {"add": "sum", "mul": "product"}
_METHODS = {".diff": "diff", ".subs": SUBSTITUTION}
_WORDS = {*_RENAMED, *_MAPLE_BINDERS, *_METHODS, "Rational", "Integer", "S"}
_KEEP_INTEGERS = {"abs", "binomial", "factorial", "fibonacci", "product", "sum"}
_MAPLE = r"\(Maple\)|:=[\s\w(),]*->"
# There arccot is between 0 and pi, gamma(n) is a Stieltjes constant, and sign(0) is 1.
_OTHER_IN_MAPLE = {"arccot", "gamma", "sign"}


def translated(text: str, tokens: list[Token], *names: Container[str]) -> list[Token]:
    """With plain calls for C(n,k), Rational(1,3), S(1)/2, f.diff(x) and the like. What is in `names` stays itself.

    >>> from hpeval.syntax import parse
    >>> print(parse("C(n,k) * Rational(1,3) + S(1)/2"))
    binomial(n,k)/3 + 1/2
    """
    if not any(token.text in _WORDS for token in tokens):
        return tokens
    bare = {token.text for token, after in pairwise(tokens) if after.text != "("}
    is_s_number = all(_is_number(tokens, place) for place, token in enumerate(tokens) if token.text == "S")
    wrappers = {"Integer", "S"} if is_s_number else {"Integer"}
    words = {token.text for token in tokens if token.kind == "name" or token.text == "="}
    if "=" in words and len(words) == 2:
        wrappers -= words  # It is the unknown, as there is no other.
    result: list[Token] = []
    stream = enumerate(tokens)
    for place, token in stream:
        word = token.text
        is_call = word in _WORDS and word not in bare and not any(word in each for each in names)
        shape = bracketed(tokens, place + 1)[0] if is_call else ""
        if word in _METHODS:
            if not shape or (start := _start_of_last(result)) is None:
                raise error_at(text, token.position, f"{word} is written as in y(x).diff(x).subs(x, 0).")
            result[start:start] = [_named(token, _METHODS[word]), next(stream)[1]]
            result.append(Token("sign", ",", token.position))
        elif word in _RENAMED and "," in shape and (word != "C" or shape.count(",") == 1):
            result.append(_named(token, _RENAMED[word]))
        elif word in _MAPLE_BINDERS and ",name=" in shape:
            result.append(_named(token, _MAPLE_BINDERS[word]))
        elif word == "Rational" and shape.replace("-", "") == "number,number":
            inside = [next(stream)[1].text for _ in range(5 + shape.count("-"))]
            result += respelt("".join(inside).replace(",", "/"), token.position)
        elif not (shape in ("number", "-number") and word in wrappers):
            result.append(token)
    return result


def other_meaning(spelling: str, args: Sequence[Expr], square_brackets: bool, text: str) -> str | None:
    """Why this call may mean something else where it comes from, if it may. `text` is the whole, with its label."""
    # Only Maple has both these capitals and a range such as k=0..1 in int, add or mul.
    is_capital = spelling.startswith("Elliptic") or (spelling, len(args)) in (("Zeta", 2), ("LambertW", 2))
    has_range = is_capital and ".." in text and re.search(r"\b(?:add|mul|int)\(", text)
    if has_range or ((is_capital or spelling in _OTHER_IN_MAPLE) and re.search(_MAPLE, text)):
        return f"Maple's {spelling} is not hpeval's, which is mpmath's. Rewrite it."
    match spelling, args:
        case "Li", _:
            return "Li has several meanings. Write li(x), li(x) - li(2) or polylog(s, z)."
        case "Zeta" | "LerchPhi", [_, *_, a] if square_brackets and _may_be_negative(a):
            return f"Mathematica's {spelling} is not hpeval's at a <= 0. For hpeval's, write {spelling.lower()}(...)."
        case "Binomial", [Number(n), Number(k)] if square_brackets and k <= n < 0 and n.q == k.q == 1:
            return "Mathematica's Binomial[n, k] is not 0 at k <= n < 0, as hpeval's is. Write binomial(n, n - k)."
        case "AiryAi" | "AiryBi", [_, _]:
            return f"Maple's {spelling}(k, z) has the order of the derivative first. Write {spelling.lower()}(z, k)."
        case "catalan" | "Catalan", [Add() as argument] if _is_irrational(argument):
            return f"{spelling} may be the constant or the function. Write {spelling}*(...), or CatalanNumber(...)."
    return None


def _may_be_negative(expr: Expr) -> bool:
    """Whether it is a constant that is 0 or has a minus sign."""
    is_constant = expr.free_symbols <= CONSTANTS | CONSTANT_SPELLINGS.keys()
    return is_constant and (expr == ZERO or "-" in str(expr))


def may_be_fraction(expr: Expr) -> bool:
    """Whether it has a division or a function that may leave the integers, outside any floor.

    >>> from hpeval.syntax import parse
    >>> [may_be_fraction(parse(text)) for text in ("n/2", "floor(n/2)", "2^n + n!", "harmonic(n)")]
    [True, False, False, True]
    """
    match expr:
        case Number(value):
            return value.q != 1
        case Pow(_, Number(exponent)) if exponent < 0:
            return True
        case Call(name, _) if name not in _KEEP_INTEGERS:
            return name != "floor"
    return any(map(may_be_fraction, expr.children))


def _is_irrational(expr: Expr) -> bool:
    """Whether it is a constant that is not written as a Gaussian rational."""
    names = {str(CONSTANT_SPELLINGS.get(name, name)) for name in expr.free_symbols}
    has_function = any(isinstance(node, Call | Pow) for node in expr.walk())
    return names <= CONSTANTS - {"i", "e"} and bool(names or has_function)


def _named(token: Token, name: str) -> Token:
    return Token("sign" if name == SUBSTITUTION else "name", name, token.position)


def _is_number(tokens: list[Token], place: int) -> bool:
    """Whether this S wraps a number to make a fraction exact, as in S(1)/2 or 1/S(2)."""
    shape, after = bracketed(tokens, place + 1)
    return shape in ("number", "-number") and "/" in (tokens[place - 1].text, after)


def _start_of_last(tokens: list[Token]) -> int | None:
    """Where the last name, call or bracket begins."""
    depth = 0
    for place in reversed(range(len(tokens))):
        depth += (tokens[place].text in CLOSING.values()) - (tokens[place].text in CLOSING)
        if depth == 0:
            if tokens[place].text != "(":
                return place if tokens[place].kind == "name" else None
            before = tokens[place - 1] if place else tokens[place]
            return (
                None if before.text == "'" else place - (before.kind == "name" or before.text == SUBSTITUTION)
            )
    return None
