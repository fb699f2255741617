"""`hpeval term`: terms of a sequence from its recurrence."""

import json
from collections.abc import Iterable
from typing import Any

import click
from gmpy2 import mpz

from hpeval.atomic import require_writable
from hpeval.bigint.blocks.space import is_blocked, working_in
from hpeval.bigint.radix import integer_digits
from hpeval.cli.options import Command, json_option, output_option, placement_options, quiet_option
from hpeval.cli.output import print_json_around, write_result
from hpeval.cli.progress import open_runner
from hpeval.splitting.resources import require_memory
from hpeval.splitting.runner import Placement

_MEMORY_CHECK_BYTES = 2**22
_COPIES = 3  # Of the text: as lines, joined, and encoded.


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
    help="The first N terms, one a line.  [default: 10]",
)
@click.option("--mod", metavar="M", help="Reduce modulo M, which may be any positive integer.")
@output_option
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
    placement: Placement,
    quiet: bool,
    as_json: bool,
) -> None:
    """Exact terms of a sequence, from its recurrence.

    \b
    Examples:
      hpeval term "u(n+2) = u(n+1) + u(n)" --ini "u(0)=0, u(1)=1" --index 1e7
      hpeval term "a(n) = n*a(n-1) + (-1)^n" --ini "a(0)=1" --first 20 --mod 1000
    """
    from hpeval.api.precursive import PRecursive, read_indices, read_modulus

    if output is not None:
        require_writable(output, 0)
    modulus = None if mod is None else read_modulus(mod)
    sequence = PRecursive(recurrence, ini=", ".join(ini))
    indices = read_indices(index, count, sequence.start)
    fields: dict[str, Any]
    with open_runner(placement, quiet) as runner:
        if isinstance(indices, int):
            if is_blocked(term := sequence.term_on(runner, indices, modulus, keep_blocks=True)):
                runner.observer.close()
                _write_from_blocks(term, indices, as_json, output)
                return
            lines = [_text(term)]
            fields = {"index": indices, "value": lines[0]}
        else:
            lines = _listed(sequence.terms_on(runner, indices, modulus), len(indices))
            fields = {"first_index": indices.start, "terms": lines}
    if as_json:
        lines = [json.dumps(fields | {"modulus": None if modulus is None else _text(modulus)})]
    write_result(["\n".join([*lines, ""]).encode()], output)


def _pieces(term: Any) -> list[Any]:
    """A term that was computed again after a loss may be whole."""
    with working_in(term.space, term.space.limits.slots) if is_blocked(term) else working_in(None):
        return [b"-" * (term < 0), integer_digits(abs(term), 10)]


def _write_from_blocks(term: Any, place: int, as_json: bool, output: str | None) -> None:
    from hpeval.splitting.cluster.renewal import derived

    pieces = derived(_pieces, term)
    if as_json:
        print_json_around({"index": place}, "value", pieces, {"modulus": None}, output)
    else:
        write_result([*pieces, b"\n"], output)


def _listed(terms: Iterable[Any], count: int) -> list[str]:
    """All are held until the last is known, since an error must leave the output empty."""
    lines, held, checked = [], 0, 0
    for term in terms:
        lines.append(text := _text(term))
        if (held := held + len(text)) > checked + _MEMORY_CHECK_BYTES:
            require_memory(_COPIES * (held + len(text) * (count - len(lines))) - held)
            checked = held
    return lines


def _text(value: Any) -> str:
    if hasattr(value, "to_expr"):
        return str(value)
    top, bottom = mpz(value.numerator), mpz(value.denominator)
    text = "-" * (top < 0) + integer_digits(abs(top), 10).decode()
    return text if bottom == 1 else f"{text}/{integer_digits(bottom, 10).decode()}"
