"""What the commands print: results on standard output or into a file, and notes on standard error."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, Protocol

import click

from hpeval.atomic import rescuing, write_atomically
from hpeval.long_text import chunks_of

_WIDEST_CELL = 40
# Control characters but the tab and the newline, those that reorder text or break lines, and undecodable bytes.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """With an escape such as \\u001b for each character that a terminal would obey."""
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", str(text))


def one_line(text: str) -> str:
    return " ".join(text.split())


def print_text(text: object) -> None:
    click.echo(printable(text))


def note(message: str) -> None:
    """Say something beside the result. A note that cannot be written is no reason to fail."""
    with suppress(OSError):
        click.echo(printable(message), err=True)


def keep_warnings_printable() -> None:
    """For the commands whose work may log one. The others start sooner without `logging`."""
    import logging

    logging.getLogger("hpeval").addFilter(_made_printable)


def _made_printable(record: Any) -> bool:
    record.msg, record.args = printable(record.getMessage()), ()
    return True


def print_json(data: object) -> None:
    import json

    click.echo(json.dumps(data))


def print_json_around(
    before: dict[str, Any], key: str, pieces: Sequence[Any], after: dict[str, Any], output: str | None = None
) -> None:
    """One object, in which the text under `key` is made of pieces that need no escapes and may be very long."""
    import json

    head, tail = json.dumps(before | {key: ""})[:-2], json.dumps(after)[1:]
    write_result([head.encode(), *pieces, f'", {tail}\n'.encode()], output)


def print_either(as_json: bool, data: object, text: object) -> None:
    if as_json:
        print_json(data)
    else:
        print_text(text)


def write_result(pieces: Sequence[Any], output: str | None) -> None:
    """Write pieces of text, which may be very long, to a file or else to standard output."""
    with rescuing(pieces):
        if output is not None:
            write_atomically(output, pieces)
        else:
            sys.stdout.buffer.writelines(chunks_of(pieces))
            sys.stdout.buffer.flush()


class Answer(Protocol):
    def to_json(self) -> dict[str, object]: ...

    def to_text(self) -> str: ...

    def to_latex(self) -> str: ...


def print_answer(
    answer: Answer, as_json: bool, latex: bool = False, more: dict[str, object] | None = None
) -> None:
    """Print the answer of a symbolic command. The JSON also has the keys of `more` and, with both flags, the LaTeX."""
    if as_json:
        print_json(answer.to_json() | (more or {}) | ({"latex": answer.to_latex()} if latex else {}))
    else:
        print_text(answer.to_latex() if latex else answer.to_text())


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned columns. Long cells are cut short, except in the last column."""

    def cut(cell: str) -> str:
        cell = printable(one_line(cell))
        return cell if len(cell) <= _WIDEST_CELL else f"{cell[: _WIDEST_CELL - 3]}..."

    lines = [[*map(cut, row[:-1]), one_line(row[-1])] for row in (heading, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join("  ".join([*map(str.ljust, line[:-1], widths), line[-1]]).rstrip() for line in lines)
