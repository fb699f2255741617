"""The first terms of a sequence as people keep them: a list, a table such as an OEIS b-file, or an OEIS entry."""

import re
from itertools import accumulate

from flint import fmpq, fmpz

from hpeval.core.formulas.constants import Constant, read_constant
from hpeval.core.holonomic.reading.term_table import Cell, Line, term_cells
from hpeval.errors import InputError
from hpeval.syntax import parse

_INTEGER = re.compile(r"[-+]?[0-9]+")
_DECIMAL_COMMA = re.compile(r"(?<![0-9,])[0-9]+,[0-9]+(?=\s*(?:[;\t]|$))")
_NUMBER = re.compile(r"[-+0-9./]+(?:[eE][-+]?[0-9]+)?")
_GROUPED = r"-?[1-9][0-9]{0,2}(?:[, ][0-9]{3})+"
_NARROW_SPACE = re.compile(r"(?<=[0-9])[\u2009\u202f'’](?=[0-9]{3}\b)")
_ROUNDED = re.compile(r"-?[0-9]\.([0-9]*[1-9])E\+([0-9]{2,4})")
_MISSING = re.compile(
    r"(?:^|[,;\t])[ \"]*(#[A-Z/0]+[!?]|#N/A|NaN|nan|N/A|NA|null|NULL|None)[ \"]*(?:[,;\t]|$)"
)
_A_NUMBER = re.compile(r"\bA[0-9]{6}\b")
_LABEL = re.compile(
    r"^[ \t]*(?:\"?A[0-9]{6}\b\"?(?:\(n\))?[ \t]*[:=,;]?|\w+(?:\(n\))?[ \t]*(?::=|[:=])(?=.*,))", re.M
)
_OEIS_FIELD = re.compile(r"^%([A-Za-z]) (A[0-9]{6})(.*)", re.MULTILINE)
_EXAMPLE = '"1, 1, 2, 5, 14, 42, 132, 429"'


def read_terms(text: str) -> tuple[list[Constant], int | None]:
    """The terms, and the index of the first if the text gives it."""
    text, offset = _oeis_data(_without_prompt(text))
    text = "\n".join(_without_comment(line, number) for number, line in enumerate(text.splitlines(), 1))
    rows = _unbracketed(_without_labels(text)).splitlines()
    lines = [
        Line(number, words, row.rstrip().endswith((",", ";")))
        for number, row in enumerate(rows, 1)
        if (words := _words(row))
    ]
    if not (data := _without_headings(lines)):
        raise InputError(f"there are no terms. List them as in {_EXAMPLE}.")
    _require_ungrouped(rows, data)
    cells, first = term_cells(data, lines[-len(data) - 1].words if len(data) < len(lines) else ())
    _require_no_grouping_points(cells)
    return [_term(*cell) for cell in cells], offset if first is None else first


def _without_prompt(text: str) -> str:
    """Without the labels of PARI's and Mathematica's output, and the ~ after a column vector."""
    return re.sub(
        r"(?<=\])~(?=\s*$)", " ", re.sub(r"\A(\s*)(?:%[0-9]+|Out\[[0-9]+\])[ \t]*[=:]", r"\1", text)
    )


def _without_comment(line: str, number: int) -> str:
    if (cell := _MISSING.search(line)) and "#" not in line[: cell.start()]:
        raise InputError(f"line {number} has {cell[1]} in place of a number. Mend or cut the file there.")
    return "" if line.startswith("```") else line.partition("#")[0]


def _oeis_data(text: str) -> tuple[str, int | None]:
    """Of an entry in the OEIS's internal format, only the lines %S, %T and %U with the terms; and its offset."""
    text = (
        re.sub(r"[ \t](?=%[A-Za-z] A[0-9]{6}\b)", "\n", text) if "%" in text else text
    )  # Joined by a shell.
    text = re.sub(r"\(list; [a-z; ]*\)", "", text)  # The links after the terms on an entry's page.
    offset = re.search(r"^%O A[0-9]{6} +(-?[0-9]{1,18})", text, re.MULTILINE)
    if not _OEIS_FIELD.search(text):
        return text, None
    fields = map(_OEIS_FIELD.match, text.splitlines())
    data = "\n".join(field[2] + field[3] if field and field[1] in "STU" else "" for field in fields)
    return data, int(offset[1]) if offset else None


def _without_labels(text: str) -> str:
    """Without an A-number, or a name as in "a(n) = 1, 2, 4", at the start of a line of terms."""
    labels = set()

    def dropped(line: str) -> str:
        label = _LABEL.match(line)
        if not label or not re.match(r"[\s\"(\[{]*[-+−]?[0-9]|\s*$", line[label.end() :]):
            return line
        if line[label.end() :].strip():
            labels.add(label[0].strip(' \t:=,;"'))
        return line[label.end() :]

    text = "\n".join(map(dropped, text.splitlines()))
    if len(labels) > 1:
        raise InputError(
            f"{' and '.join(sorted(labels)[:2])} label different lines. Keep only the terms of one sequence."
        )
    return text


def _require_ungrouped(rows: list[str], lines: list[Line]) -> None:
    """Refuse 1,430 where other terms stand on lines of their own, or have a space after their comma.

    In the second case the terms are taken apart if they then keep rising, which groups of digits seldom do.
    """
    texts = [rows[line.number - 1].strip() for line in lines]
    is_column = len(lines) > 2 and all(
        len(line.words) == 1 or re.fullmatch(_GROUPED, text) for line, text in zip(lines, texts)
    )
    words = [word for line in lines for word in line.words]
    sizes = [abs(fmpz(word)) for word in words if re.fullmatch(r"-?(0|[1-9][0-9]*)", word)]
    is_rising = len(sizes) == len(words) and sizes[1:] == sorted(sizes[1:])
    for line, text in zip(lines, texts):
        tight = re.search(r"(?<![0-9,(\[])[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])", text)
        if (is_column and len(line.words) > 1 and len(lines[0].words) == 1) or (
            tight and ", " in text and not is_rising
        ):
            raise InputError(
                f"{tight[0] if tight else text} on line {line.number} may be one term with its digits grouped, or "
                "several. Remove the separators, or put a comma and a space between terms."
            )


def _require_no_grouping_points(cells: list[Cell]) -> None:
    """Refuse 132, 429, 1.430: rising integers, then terms that look grouped and as decimals would drop."""
    long = [cell for cell in cells if not re.fullmatch(r"-?[0-9]{1,3}", cell[0])]
    if not (long and all(re.fullmatch(r"-?[1-9][0-9]{0,2}(\.[0-9]{3})+", word) for word, _ in long)):
        return
    sizes = [abs(int(word)) for word, _ in cells[: cells.index(long[0])]]
    is_drop = sizes and sizes[-1] == max(sizes) > 4 * abs(int(long[0][0].partition(".")[0]))
    if is_drop or any(word.count(".") > 1 for word, _ in long):
        raise InputError(
            f"{long[0][0]} on line {long[0][1]} may be a decimal, or an integer with its digits grouped. Remove the "
            "points, or write fractions."
        )


def _unbracketed(text: str) -> str:
    """With spaces for the brackets around the whole, if it has any."""
    if not (match := re.fullmatch(r"(\s*)[(\[{](.*)[)\]}]([\s,]*)", text, re.DOTALL)):
        return text
    depths = accumulate((bracket in "([{") * 2 - 1 for bracket in re.findall(r"[][(){}]", match[2]))
    return text if min(depths, default=0) < 0 else f"{match[1]} {match[2]} {match[3]}"


def _without_headings(lines: list[Line]) -> list[Line]:
    """Above numbers, any lines of prose are headings. Above formulas, only one line of column names is."""
    count = next((j for j, line in enumerate(lines) if not any(map(_is_prose, line.words))), 0)
    if all(_NUMBER.fullmatch(word) for line in lines[count:] for word in line.words):
        if count > 1 and len({len(line.words) for line in lines[count - 2 :]}) == 1:
            above, row = lines[count - 2 : count]
            if all(map(_is_prose, above.words)) and not all(map(_is_prose, row.words)):
                raise InputError(f"line {row.number} mixes words and numbers. Mend or remove it.")
        return lines[count:]
    has_names = len(lines) > 2 and all(
        _is_prose(word) and (word.isalpha() or word.endswith("(n)")) for word in lines[0].words
    )
    return lines[1:] if has_names else lines


def _is_prose(word: str) -> bool:
    """Whether it is neither a number nor a formula for one."""
    if _NUMBER.fullmatch(word):
        return False
    try:
        return not parse(word).is_constant
    except InputError:
        return any(map(str.isalpha, word))


def _words(line: str) -> list[str]:
    line = re.sub(f'"({_GROUPED})"', lambda cell: re.sub("[, ]", "", cell[1]), _NARROW_SPACE.sub("", line))
    if re.search(r"[;\t]", line.strip()) and (number := _DECIMAL_COMMA.search(line)):
        raise InputError(
            f"{number[0]} looks like a number with a decimal comma. Write a point, or only commas between terms."
        )
    line = re.sub(r"(\.\.\.|…)[\s,]*$", "", _unbracketed(line.replace("−", "-")).strip())
    is_numeric = not re.search(r"[^-+0-9/,;\s\"]|[-+/]\s|\s/", line)
    pieces = re.split(
        r"[,;\s]+" if is_numeric or not re.search("[,;]", line) else r"[,;](?![^(\[]*[)\]])", line
    )
    return [word for piece in pieces if (word := piece.strip().strip('"'))]


def _term(word: str, line: int) -> Constant:
    if _INTEGER.fullmatch(word):
        return fmpq(fmpz(word.lstrip("+")))
    if label := _A_NUMBER.search(word):
        raise InputError(f"{label[0]} on line {line} is the number of an OEIS entry, not a term. Remove it.")
    if (rounded := _ROUNDED.fullmatch(word)) and int(rounded[2]) > len(rounded[1]):
        raise InputError(
            f"{word} on line {line} looks rounded by a spreadsheet. Give all the digits of each term."
        )
    try:
        return read_constant(word)
    except InputError as error:
        raise InputError(f"cannot read the term {word[:40]!r} on line {line}: {error}") from None
