"""Text to tokens. Typographic characters become their plain equivalents here."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from hpeval.errors import InputError, UnsupportedError

MAX_LENGTH = 2_000_000

_CONTEXT = 36  # Characters shown on each side of an error.
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ", "0123456789+-nk")
_MINUS_SIGNS = "−–—‐‑"
_PLAIN = {
    **dict.fromkeys(_MINUS_SIGNS, "-"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("′’ʹ", "'"),
    **dict.fromkeys('″”"', "''"),
    "‴": "'''",
    "⁗": "''''",
    "**": "^",
    "==": "=",
    ";": ",",
    "…": "..",
    "→": "->",
    "≤": "<=",
    "≥": ">=",
}
_PLAIN_MINUS = str.maketrans(dict.fromkeys(_MINUS_SIGNS, "-"))
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\ufeff\u200b\u2061\u2062]+|\.doit\(\))
    |(?P<number>(?:{_DIGITS}(?:\.(?!\.)(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+{_MINUS_SIGNS}]?[0-9]+)?)
    |(?P<name>[A-Za-z][A-Za-z0-9_]*|[Α-Ωα-ωϕℯⅈ∞∑∏])
    |(?P<raised>[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ]+)
    |(?P<sign>\*\*|==|\.\.|!!|[<>]=?|[\\%](?=\ *[0-9])|\.(?:diff|subs)\b
        |[-+*/^!=,|'()\[\]{{}}√∛{"".join(key for key in _PLAIN if len(key) == 1)}])""",
    re.VERBOSE,
)
_MIXED_NUMBER = re.compile(r"([0-9]*)([¼-¾⅐-⅞])")


class Token(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str
    position: int


def error_at(text: str, position: int, message: str) -> InputError:
    """An error that shows the text around a position, with a mark under it."""
    start, stop = max(0, position - _CONTEXT), position + _CONTEXT
    before = ("..." if start else "") + text[start:position]
    shown = before + text[position:stop] + ("..." if stop < len(text) else "")
    shown = "".join(character if character.isprintable() else " " for character in shown)
    return InputError(f"{message}\n  {shown}\n  {' ' * len(before)}^")


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise UnsupportedError(f"the text has {len(text):,} characters, and the limit is {MAX_LENGTH:,}.")
    return [*_scan(text), Token("end", "", len(text))]


def _scan(text: str) -> Iterator[Token]:
    position = 0
    while position < len(text):
        match = _MIXED_NUMBER.match(text, position) or _TOKEN.match(text, position)
        if not match:
            hint = " If it ends a label, remove the label." * (text[position] == ":")
            raise error_at(text, position, f"the character {text[position]!r} has no meaning here.{hint}")
        word = match[0]
        if word == "!" and text.startswith(" != ", position - 1):
            raise error_at(text, position, "!= stands only in a condition. For a factorial, write n! = ...")
        if match.re is _MIXED_NUMBER:
            fraction = unicodedata.normalize("NFKD", match[2])
            yield from respelt(f"({match[1] or 0}+{fraction})", position)
        elif match.lastgroup == "raised":
            yield from respelt(f"^({word.translate(_RAISED)})", position)
        elif match.lastgroup == "number":
            yield Token("number", word.translate(_PLAIN_MINUS), position)
        elif match.lastgroup == "name":
            yield Token("name", word, position)
        elif word in _PLAIN:
            yield from respelt(_PLAIN[word], position)
        elif match.lastgroup == "sign":
            yield Token("sign", word, position)
        position = match.end()


def respelt(plain: str, position: int) -> Iterator[Token]:
    """The tokens of a plain text that stands for what is at this position."""
    return (token._replace(position=position) for token in _scan(plain))
