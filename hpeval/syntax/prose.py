"""Tell words beside a formula from its factors.

A product needs no "*", so "Also a(n)", "Pi/4 (Euler)" and "1 - Emmy Noether" would all be products. They are refused.
"""

import re
from collections.abc import Container

from hpeval.syntax.tokens import Token
from hpeval.syntax.tree import CONSTANTS
from hpeval.syntax.vocabulary import CONSTANT_SPELLINGS, function_name

_WORDS = frozenset(
    """also and conjecture conjectured empirical even for formula from hence if is let mod odd otherwise recurrence
    see the then therefore thus unless when where with""".split()  # noqa: SIM905
)
_PEOPLE = frozenset({"Catalan", "Euler", "Gauss", "Glaisher", "Khinchin"})
_GREEK = frozenset(
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda omicron rho sigma tau upsilon phi chi psi
    omega""".split()  # noqa: SIM905
)


def prose_at(tokens: list[Token], place: int, names: Container[str], is_pasted: bool) -> Token | None:
    """The word that shows this token to be no factor of the product before it, if there is one.

    Each of `names` is known to be a symbol. A formula that `is_pasted` from the OEIS has no long names of its own.
    """
    before, token = tokens[place - 1 : place + 1]
    words = [each for each in (token, before) if each.kind == "name" and each.text not in names]
    for word in words:
        is_common = _is_common(word.text) and (word is token or len(word.text) > 2)
        if is_common or (is_pasted and _is_long(word.text)):
            return word
    if len(words) == 2 and all(word.text.istitle() and _is_long(word.text) for word in words):
        return before
    if token.text == "(" and [each.text for each in tokens[place + 2 : place + 3]] == [")"]:
        word, is_spaced = tokens[place + 1], token.position > before.position + len(before.text)
        is_name = word.text in _PEOPLE or (_is_long(word.text) and (is_pasted or word.text.istitle()))
        is_year = is_pasted and re.fullmatch("[12][0-9]{3}", word.text)
        if is_spaced and (is_name or is_year or _is_common(word.text)) and word.text not in names:
            return word
    return None


def _is_common(name: str) -> bool:
    return (name.lower() if len(name) > 2 and name.istitle() else name) in _WORDS


def _is_long(name: str) -> bool:
    is_known = (
        name in CONSTANTS or name in CONSTANT_SPELLINGS or name.lower() in _GREEK or function_name(name)
    )
    return bool(re.fullmatch("[A-Za-z][a-z]{3,}", name)) and not is_known
