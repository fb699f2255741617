"""`hpeval guess`: an equation from the first terms of a sequence."""

import os
import re
import sys

import click

from hpeval.cli.options import Command, json_option
from hpeval.cli.results import latex_option, show
from hpeval.errors import InputError


@click.command(cls=Command)
@click.argument("terms", nargs=-1, required=True)
@click.option(
    "--kind",
    type=click.Choice(["recurrence", "differential", "algebraic"]),
    help="The last two are equations of the generating function.  [default: a recurrence, by any of them]",
)
@click.option("--offset", metavar="N", help="The index of the first term.  [default: 0, or that of a b-file]")
@latex_option
@json_option
def command(terms: tuple[str, ...], kind: str | None, offset: str | None, latex: bool, as_json: bool) -> None:
    """Guess an equation from the first terms of a sequence.

    TERMS is a list, or a file with a list or in the OEIS's b-file format; - is standard input.

    \b
    hpeval guess "1, 1, 2, 5, 14, 42, 132, 429"
    hpeval guess b000108.txt --kind algebraic
    """
    from hpeval.core.conjecture import conjecture
    from hpeval.core.term_list import read_terms
    from hpeval.syntax import parse_count
    from hpeval.syntax.files import read_text

    text = " ".join(terms)
    if text == "-":
        text = sys.stdin.read()
    elif os.path.exists(text) or re.fullmatch(r"[^,;]*\.[A-Za-z]\w*", text):
        text = read_text(text)
    elif re.fullmatch(r"[Aa][0-9]{6}", text):
        raise InputError(
            f"hpeval does not download sequences. Save b{text[1:]}.txt from the OEIS, and give that file."
        )
    values, first = read_terms(text)
    first = first or 0 if offset is None else parse_count(offset, "--offset", signed=True)
    show(conjecture(values, first, kind), as_json, latex)
