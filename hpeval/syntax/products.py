"""Tell when a name before "(" or another factor is more likely a function than a factor of a product.

n(n+1) and a(x-1) are products. H(k), euler(4), lg(x+1) and cot x are not, and reading them so would answer
another question than the one asked. They are refused.
"""

import re

from hpeval.errors import suggestion
from hpeval.syntax.tokens import Token
from hpeval.syntax.tree import CONSTANTS
from hpeval.syntax.vocabulary import CALLABLE_NAMES, CONSTANT_SPELLINGS

# Short names of functions that hpeval does not have, or spells otherwise.
_SHORT_FUNCTION = re.compile(r"[Ll]i[0-9]*|[AB]i|l[bdg]|tg|[sct]h|[Ee]1|[JYIK][01]|j[01]")
# Names that usually stand for a function or a sequence. Dx and Sn are operators.
_FUNCTION_LIKE = re.compile(r"(?![DTSF][a-z]$)[A-HJ-ZΑ-Ω].*|[fghψφϕγ]|[a-z_]{3,}")
_NEVER_FUNCTIONS = frozenset({"golden", "varpi"})
_TWO_LETTERS = ("pi", "oo", "mu", "nu", "xi")
_INDEX = re.compile(r"(?:number\*?)?name[-+]number")


def misread_call(tokens: list[Token], place: int, bare: frozenset[str], is_pasted: bool) -> str | None:
    """Why the name at this place, which "(" follows, is not read as a factor; None if it is.

    `bare` has the names that also occur with no "(" after them. A formula that `is_pasted` from the OEIS or from
    PARI has "*" in its products, so any other name is called there.
    """
    name = tokens[place].text
    constant = str(CONSTANT_SPELLINGS.get(name, name))
    if name[0] == "A" and len(name) == 7 and name[1:].isdigit():
        return f"{name} is a sequence of the OEIS, which hpeval does not look up. Write its formula."
    if constant not in CONSTANTS and sum(map(str.isalpha, name)) > 2:
        hint = suggestion(name, CALLABLE_NAMES) or f" For a product, write {name}*(...)."
        return f"{name} is not a function that hpeval knows.{hint}"
    shape, after = bracketed(tokens, place + 1)
    is_adjacent = tokens[place + 1].position == tokens[place].position + len(name)
    if name == "C" and "," in shape:
        is_call = True
    elif constant == "pi":  # The count of primes; but not 2pi(5) or pi(5)^2.
        is_alone = tokens[place - 1].kind != "number" and after != "^"
        is_call = is_adjacent and is_alone and shape in ("number", "number^number")
    elif name.lower() in _NEVER_FUNCTIONS or constant == "i" or (name in bare and constant not in CONSTANTS):
        is_call = False
    elif (
        shape in ("name", "number")
        or (is_pasted and is_adjacent and constant not in CONSTANTS)
        or _SHORT_FUNCTION.fullmatch(name)
    ):
        is_call = True
    else:
        is_argument = not re.search(r".[-+]", shape) or _INDEX.fullmatch(shape)
        is_call = bool(is_adjacent and is_argument and _FUNCTION_LIKE.fullmatch(name))
    if not is_call:
        return None
    if after == "=":
        return f"{name} is not a function that hpeval knows, and an equation cannot stand here. Give the formula alone."
    if name == "C":
        return (
            "C is not a function that hpeval knows, except as C(n,k). For a product, write C*(...); for a Catalan "
            "number, catalan(n); for a binomial beside a symbol C, binomial(n,k)."
        )
    kind = "a constant, not a function" if constant in CONSTANTS else "not a function that hpeval knows"
    return f"{name} is {kind}. For a product, write {name}*(...)."


def misread_name(tokens: list[Token], place: int, bare: frozenset[str]) -> str | None:
    """Why this name in a pasted formula is no new symbol: H_k, nk and the k2 of k2^n all depend on a variable k."""
    name = tokens[place].text
    if (match := re.fullmatch("[A-Za-z]_([a-z])", name)) and match[1] in bare:
        return f"{name} seems to depend on {match[1]}. Write a function, such as harmonic({match[1]})."
    is_power = name[1:].isdigit() and tokens[place + 1].text == "^"
    if name[0] in bare and (is_power or (len(name) == 2 and name[1] in bare and name not in _TWO_LETTERS)):
        return f"{name} may be a name or a product. Write {name[0]}*{name[1:]}, or use another name."
    return None


def bracketed(tokens: list[Token], opening: int) -> tuple[str, str]:
    """The signs and the kinds of the other tokens inside the brackets, without inner ones; and what follows."""
    depth, shape = 0, list[str]()
    for place in range(opening, len(tokens) - 1):
        token = tokens[place]
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if depth == 0:
            return "".join(shape[1:]), tokens[place + 1].text
        if depth == 1:
            shape.append(token.text if token.kind == "sign" else token.kind)
    return "", ""


def lacks_parentheses(tokens: list[Token], place: int, is_also_parameter: bool) -> bool:
    """Whether the name of a function is followed by its argument, as in cot x, zeta 3 or gamma^2(x)."""
    first, *others = tokens[place + 1 : place + 4]
    if first.text == "^" and len(others) == 2 and others[0].kind == "number":
        if others[1].text == "(":
            return not (is_also_parameter and re.search(r".[-+]", bracketed(tokens, place + 3)[0]))
        first = others[1]
    return first.kind == "number" or (first.kind == "name" and not is_also_parameter)
