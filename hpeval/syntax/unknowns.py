"""Tell the unknown function of an equation from its variables: in n(n+1)u(n+1), only u is called."""

import re
from itertools import pairwise

from hpeval.syntax.products import bracketed
from hpeval.syntax.tokens import Token, respelt
from hpeval.syntax.tree import CONSTANTS
from hpeval.syntax.vocabulary import ALSO_PARAMETERS, function_name, is_reserved

# On tokens with a space after each.
_LEIBNIZ = re.compile(
    r"(?:d(?P<y>[A-Za-z]) |d (?P<power>\^ (?:\( )?(?P<order>[0-9]+) (?:\) )?)(?P<z>[A-Za-z]) )"
    r"/ d(?P<x>[a-z]) (?(power)(?P=power))(?![\^(])"
)


def find_unknowns(tokens: list[Token]) -> list[str]:
    """The names that stand for unknown functions, the likeliest first.

    A name with a prime, an index in square brackets or a `diff` is one. Failing those, a name is one if "("
    follows it everywhere; of several, those that are called most often. The name of a function that is not reserved,
    such as psi, is one if it has a prime, or if no other name will do.
    """
    marked: list[str] = []
    calls: dict[str, int] = {}
    marked_functions, bare, surely_called = list[str](), set(), set()
    for place, token in enumerate(tokens):
        name, after = token.text, tokens[min(place + 1, len(tokens) - 1)].text
        if token.kind != "name" or (is_reserved(name) and after != "'"):
            continue
        shape = bracketed(tokens, place + 1)[0] if after in ("(", "[") else ""
        is_function = bool(function_name(name)) and after != "'"
        if is_function and "," in shape:
            continue
        differentiated = place >= 2 and tokens[place - 2].text.lower() == "diff" and after in ("(", ",")
        if after in ("'", "[") or differentiated:
            (marked_functions if is_function else marked).append(name)
        if after == "(" or (is_function and after == "["):
            calls[name] = calls.get(name, 0) + 1
            if shape in ("name", "number") and not is_function:
                surely_called.add(name)
        else:
            bare.add(name)
    called = [name for name in calls if name not in bare and (name not in CONSTANTS or len(name) == 1)]
    if marked:
        return list(dict.fromkeys(marked))
    others = [name for name in called if not function_name(name)]
    most = max((calls[name] for name in others), default=0)
    functions = marked_functions or [name for name in called if function_name(name) and calls[name] > most]
    if functions and not surely_called.intersection(others):
        return [max(functions, key=lambda name: (function_name(name) in ALSO_PARAMETERS, calls.get(name, 0)))]
    return [name for name in others if calls[name] == most]


def with_leibniz(tokens: list[Token]) -> list[Token]:
    """With diff(y, x, 1) for dy/dx, and diff(y, x, 2) for d^2y/dx^2. Beside another unknown, dt/dx stays a quotient."""
    words = [token.text for token in tokens]
    if not any(word[:1] == "d" and len(word) == 2 for word in words) or {"'", "[", "diff"} & {*words}:
        return tokens
    unknowns, result, place = find_unknowns(tokens), list[Token](), 0
    differentials = set[str]()
    while place < len(tokens):
        match = _LEIBNIZ.match(" ".join(words[place : place + 14]) + " ")
        y = match and (match["y"] or match["z"])
        # A name that is called once, as in dy/dx = a(x+1)y, is a factor.
        is_unknown = all(name == y or (y in words and words.count(name) == 1) for name in unknowns)
        if match and is_unknown and words[place - 1] not in ("/", "^"):
            result += respelt(f"diff({y}, {match['x']}, {match['order'] or 1})", tokens[place].position)
            differentials.add(f"d{match['x']}")
            place += match[0].count(" ")
        else:
            result.append(tokens[place])
            place += 1
    is_whole = not any(token.text.rstrip("0123456789") in differentials for token in result)
    return result if is_whole else tokens  # In d/dx(x*dy/dx), the dx that is left would be a parameter.


def split_products(tokens: list[Token]) -> list[Token]:
    """Read xy as x*y, and nu(n) as n*u(n), where y or u is an unknown function."""
    unknowns = find_unknowns(tokens)
    called = {token.text for token, after in pairwise(tokens) if after.text in ("(", "[", "'")}
    letters = {name for name in unknowns if len(name) == 1}
    letters |= {name[1] for name in unknowns if len(name) == 2 and name[1] in called}
    if len(unknowns) == 1 and len(unknowns[0]) == 2 and unknowns[0][0] == "x":
        letters.add(unknowns[0][1])
    variables = {"x"} | {token.text for token in tokens if token.kind == "name"}
    result = []
    is_recurrence = not any(token.text.lower() in ("'", "diff") for token in tokens)
    for place, token in enumerate(tokens):
        name = token.text
        if name in ("mu", "nu"):  # A Greek letter, where m*u or n*u would make no linear equation.
            after = [each.text for each in tokens[place + 1 : place + 3]]
            if after == ["*", "u"] or (is_recurrence and "u" in called and after[0] not in ("(", "[")):
                result.append(token)
                continue
        is_product = len(name) == 2 and name[0] in variables and name[1] in letters and name[1].isalpha()
        if token.kind == "name" and is_product and name not in CONSTANTS and not is_reserved(name):
            result += [token._replace(text=name[0]), Token("name", name[1], token.position + 1)]
        else:
            result.append(token)
    return result
