"""`hpeval term`: terms of a sequence from its recurrence."""

import json
import sys
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from hpeval.cli.options import Command, json_option, open_runner, placement_options, quiet_option
from hpeval.errors import InputError, UnsupportedError

if TYPE_CHECKING:
    from hpeval.api.precursive import PRecursive
    from hpeval.splitting.runner import Placement

MAX_LISTED_TERMS = 10**7
DEFAULT_COUNT = 10

_MEMORY_CHECK_BYTES = 2**26


@click.command(cls=Command)
@click.argument("recurrence")
@click.option("--ini", multiple=True, metavar="VALUES", help='The initial values: "u(0)=0, u(1)=1".')
@click.option("--index", "-n", metavar="N", help="The term of this index; or A..B, for a range.")
@click.option(
    "--first",
    "--terms",
    "--count",
    "count",
    metavar="N",
    help=f"The first N terms, one a line.  [default: {DEFAULT_COUNT}]",
)
@click.option("--mod", metavar="M", help="Reduce modulo M, which may be any positive integer.")
@click.option("--output", "-o", type=click.Path(), metavar="FILE", help="Write the result to this file.")
@placement_options
@quiet_option
@json_option
def command(
    recurrence: str,
    ini: tuple[str, ...],
    index: str | None,
    count: str | None,
    mod: str | None,
    output: str | None,
    placement: "Placement",
    quiet: bool,
    as_json: bool,
) -> None:
    """Exact terms of a sequence, from its recurrence.

    \b
    hpeval term "u(n+2) = u(n+1) + u(n)" --ini "u(0)=0, u(1)=1" --index 1e7
    hpeval term "a(n) = n*a(n-1) + (-1)^n" --ini "a(0)=1" --first 20 --mod 1000
    """
    from hpeval.api.precursive import PRecursive, read_modulus
    from hpeval.atomic import require_writable, write_atomically
    from hpeval.syntax import parse_count

    if index is not None and count is not None:
        raise InputError("--index asks for one term and --first for a list. Give only one of them.")
    if output:
        require_writable(output, 0)
    modulus = None if mod is None else read_modulus(mod)
    sequence = PRecursive(recurrence, ini=", ".join(ini))
    fields: dict[str, Any]
    if index is not None and ".." not in index:
        place = parse_count(index, "--index", signed=True)
        with open_runner(placement, quiet) as runner:
            lines = [_text(sequence.term_on(runner, place, modulus))]
        fields = {"index": place, "value": lines[0]}
    else:
        if index is None:
            first = sequence.start
            stop = first + parse_count(DEFAULT_COUNT if count is None else count, "--first")
        else:
            first, last = (
                parse_count(end, "each end of --index", signed=True) for end in index.split("..", 1)
            )
            stop = last + 1
        lines = list(_listed(sequence, first, stop, modulus))
        fields = {"first_index": first, "terms": lines}
    if as_json:
        lines = [json.dumps(fields | {"modulus": None if modulus is None else _text(modulus)})]
    pieces = (piece for line in lines for piece in (line, "\n"))
    if output:
        write_atomically(output, map(str.encode, pieces))
    else:
        sys.stdout.writelines(pieces)


def _listed(sequence: "PRecursive", first: int, stop: int, modulus: int | None) -> Iterator[str]:
    """All are held until the last is known, since an error must leave the output empty."""
    from hpeval.api.residues import residue
    from hpeval.core.constants import public
    from hpeval.splitting.resources import require_memory

    if stop - first > MAX_LISTED_TERMS:
        raise UnsupportedError(
            f"a list is past the limit of {MAX_LISTED_TERMS:,} terms. Use --index for one term."
        )
    if first == sequence.start:
        values = islice(sequence.values(), max(stop - first, 0))
        terms = (residue(value, modulus) if modulus else public(value) for value in values)
    else:
        terms = (sequence.term(index, modulus) for index in range(first, stop))
    unchecked = 0
    for index, term in enumerate(terms, first):
        yield (text := _text(term))
        if (unchecked := unchecked + len(text)) > _MEMORY_CHECK_BYTES:
            require_memory(len(text) * (stop - index))
            unchecked = 0


def _text(value: Any) -> str:
    from gmpy2 import mpz

    from hpeval.bigint.radix import integer_digits

    if hasattr(value, "to_expr"):
        return str(value)
    top, bottom = mpz(value.numerator), mpz(value.denominator)
    text = "-" * (top < 0) + integer_digits(abs(top), 10).decode()
    return text if bottom == 1 else f"{text}/{integer_digits(bottom, 10).decode()}"
