"""The first terms of a sequence as people keep them: a list, or the lines "index value" of an OEIS b-file."""

import re
from itertools import pairwise

from flint import fmpq, fmpz

from hpeval.core.constants import Constant, exact, plain
from hpeval.errors import InputError
from hpeval.syntax import parse

_INTEGER = re.compile(r"[-+]?[0-9]+")
_INDEX = re.compile(r"[-+]?[0-9]{1,18}")
_EXAMPLE = '"1, 1, 2, 5, 14, 42, 132, 429"'


def read_terms(text: str) -> tuple[list[Constant], int | None]:
    """The terms, and the index of the first if the text gives it."""
    lines = [(number, line.partition("#")[0].strip()) for number, line in enumerate(text.splitlines(), 1)]
    rows = [(number, _words(line)) for number, line in lines if _words(line)]
    if len(rows) > 2 and all(word.isalpha() or word.endswith("(n)") for word in rows[0][1]):
        rows = rows[1:]  # The heading of a table.
    if not rows:
        raise InputError(f"there are no terms. List them as in {_EXAMPLE}.")
    if _is_table(rows):
        first = int(rows[0][1][0])
        for index, (number, words) in enumerate(rows, first):
            if len(words) != 2 or not _INDEX.fullmatch(words[0]) or int(words[0]) != index:
                raise InputError(
                    f"line {number} should have the index {index} and its term. Mend or cut the file there."
                )
        return [_term(words[1], number) for number, words in rows], first
    return [_term(word, number) for number, words in rows for word in words], None


def _words(line: str) -> list[str]:
    line = re.sub(r"(\.\.\.|…)[\s,]*$", "", line.replace("−", "-").strip("[]{}"))
    if line.startswith("(") and line.endswith(")") and line.count("(") == 1:
        line = line[1:-1]
    is_numeric = not re.search(r"[^-+0-9/,;\s\"]|[-+/]\s|\s/", line)
    pieces = re.split(r"[,;\s]+" if is_numeric or not re.search("[,;]", line) else r"[,;](?![^(]*\))", line)
    return [word for piece in pieces if (word := piece.strip().strip('"'))]


def _is_table(rows: list[tuple[int, list[str]]]) -> bool:
    """Whether most lines are pairs whose first numbers count up."""
    indices = [int(words[0]) for _, words in rows if len(words) == 2 and _INDEX.fullmatch(words[0])]
    steps = sum(later == earlier + 1 for earlier, later in pairwise(indices))
    return 2 * steps >= len(rows) and bool(_INDEX.fullmatch(rows[0][1][0]))


def _term(word: str, line: int) -> Constant:
    if _INTEGER.fullmatch(word):
        return fmpq(fmpz(word.lstrip("+")))
    try:
        return plain(exact(parse(word)))
    except InputError as error:
        raise InputError(f"cannot read the term {word[:40]!r} on line {line}: {error}") from None
