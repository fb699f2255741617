"""`hpeval guess`: an equation from the first terms of a sequence."""

import click

from hpeval.cli.options import Command, json_option, latex_option
from hpeval.cli.output import print_answer


@click.command(cls=Command)
@click.argument("terms", nargs=-1, required=True, type=click.Path(readable=False))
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
    Examples:
      hpeval guess "1, 1, 2, 5, 14, 42, 132, 429"
      hpeval guess b000108.txt --kind algebraic
    """
    from hpeval.api.exact import guess

    print_answer(guess(" ".join(terms), kind=kind, offset=offset), as_json, latex)
