"""Strip a file of digits of all but its number: prose, labels, running counts and separators.

The file passes in blocks, and the number goes to a temporary file. Prose is looked for only near the two ends.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

_SAMPLE = 2000  # Characters that decide the layout.
_LONGEST_PROSE = 2**20  # At either end.
_LONGEST_COUNTER = 200
_SEPARATORS = str.maketrans("−", "-", " \t\n\f\v\u00a0\u2009\u202f\u200b\ufeff\\_,;'’\"")
_LABEL = re.compile(r"[^\n=≈]{0,200}[=≈]")
_COUNTER_AFTER = re.compile(r"(?::[ \t]*[\d,]+|[(\[][\d,]+[)\]])[ \t]*$", re.MULTILINE)
_COUNTER_BEFORE = re.compile(r"^[ \t]*(?:[\d,]+[ \t]*:|[(\[][\d,]+[)\]])", re.MULTILINE)
_LETTER = re.compile(r"(?!(?<=[0-9a-f])p[-+]?\d)[^\W\d_a-fA-F]")  # Neither a digit nor an exponent's mark.


def bare_number(blocks: Iterator[str]) -> Iterator[bytes]:
    """The number in lower case, in UTF-8."""
    head = _head(blocks)
    head = head[_body_start(head) :]
    counter = _counter(head[: _body_stop(head) if len(head) < _LONGEST_PROSE else None][:_SAMPLE])
    body = _without_last_prose(chain([head], blocks))
    for block in _without_counters(body, counter) if counter else body:
        yield block.translate(_SEPARATORS).lower().encode()


def place_of(blocks: Iterator[str], character: str, skipped: int) -> str:
    """The line and column of a character in the number, past so many of its kind, for a message."""
    head = _head(blocks)
    start, line, column = _body_start(head), 1, 1
    pattern = re.compile(re.escape(character), re.IGNORECASE)
    for block in chain([head], blocks):
        match = next(
            (match for match in pattern.finditer(block, start) if (skipped := skipped - 1) < 0), None
        )
        before = block[: match.start()] if match else block
        line += before.count("\n")
        column = len(before) - before.rfind("\n") if "\n" in before else column + len(before)
        if match:
            return f", line {line}, column {column}"
        start = 0
    return ""


def _head(blocks: Iterator[str]) -> str:
    head = ""
    while len(head) < 2 * _LONGEST_PROSE and (block := next(blocks, None)) is not None:
        head += block
    return head


def _is_prose(line: str) -> bool:
    """A title, a comment or a rule; not digits with a misprint among them."""
    digits, letters = sum(map(str.isdigit, line)), len(_LETTER.findall(line))
    has_no_digits = not re.search(r"[0-9a-fA-F.]", line) and line.strip() not in ("-", "−")
    is_marked = line.lstrip().startswith(("#", "//")) or line.rstrip().endswith(("=", "≈"))
    return has_no_digits or is_marked or (letters > 1 and 4 * letters >= digits)


def _body_start(text: str) -> int:
    """Past lines of prose and a label such as `pi =`."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        line = text[start : min(end, start + _SAMPLE)]
        label = None if line.lstrip().startswith(("#", "//")) else _LABEL.match(line)
        if label and re.match(r"\s*[-+−]?[0-9a-f]*[.,]", line[label.end() :]):
            return start + label.end()
        if not _is_prose(line):
            break
        start = end
    return start


def _body_stop(text: str) -> int:
    stop = len(text)
    while (last := text.rfind("\n", 0, max(stop - 1, 0)) + 1) and _is_prose(
        text[last : min(stop, last + _SAMPLE)]
    ):
        stop = last
    return stop


def _without_last_prose(blocks: Iterable[str]) -> Iterator[str]:
    held = ""
    for block in blocks:
        held += block
        yield held[:-_LONGEST_PROSE]
        held = held[-_LONGEST_PROSE:]
    yield held[: _body_stop(held)]


def _counter(sample: str) -> re.Pattern[str] | None:
    """The running count that tables of digits have on one side of each line."""
    options = [(len(counter.sub("", sample)), counter) for counter in (_COUNTER_AFTER, _COUNTER_BEFORE)]
    options = [(kept, counter) for kept, counter in options if kept < len(sample)]
    return max(options, key=lambda option: option[0])[1] if options else None


def _without_counters(blocks: Iterable[str], counter: re.Pattern[str]) -> Iterator[str]:
    """A line too long to hold is cut well away from its ends. The separator _ keeps the cut from looking like one."""
    held = ""
    for block in blocks:
        lines, newline, held = (held + block).rpartition("\n")
        yield counter.sub("", lines + newline)
        if len(held) > 2 * _LONGEST_COUNTER:
            yield counter.sub("", held[:-_LONGEST_COUNTER] + "_")
            held = "_" + held[-_LONGEST_COUNTER:]
    yield counter.sub("", held)
