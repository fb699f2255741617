"""`hpeval verify`."""

import click

from hpeval.analytic.constants.bbp import hexadecimal_digits
from hpeval.api.problem import Problem
from hpeval.api.verification.digit_file import open_digit_file
from hpeval.api.verification.spot_check import SPOT_DIGITS, spot_check
from hpeval.api.verification.verdict import verify_digits
from hpeval.cli.options import Command, json_option, placement_options, quiet_option, value_argument
from hpeval.cli.output import print_either
from hpeval.cli.progress import open_runner
from hpeval.errors import InputError
from hpeval.splitting.runner import Placement
from hpeval.syntax import PI, parse_count


@click.command("verify", cls=Command)
@value_argument
@click.argument("file", type=click.Path(), required=False)
@click.option(
    "--base", type=click.Choice(["10", "16"]), help="Of the file's digits.  [default: as they look]"
)
@click.option("--bbp", is_flag=True, help="For pi: only spot-check the file, by the BBP formula.")
@click.option(
    "--at", metavar="N", help="For pi, with no file: print its hexadecimal digits from position N on."
)
@placement_options
@quiet_option
@json_option
def command(
    value: str,
    file: str | None,
    base: str | None,
    bbp: bool,
    at: str | None,
    placement: Placement,
    quiet: bool,
    as_json: bool,
) -> None:
    """Check a file of digits made by any program, and name the first wrong one.

    VALUE is what `compute` takes. The digits in FILE may be grouped or wrapped, with or without the integer
    part, and the last may be rounded; - is standard input. Positions count from 1 after the point.
    Exit status 1 means a wrong digit.

    \b
    Examples:
      hpeval verify pi pi.txt
      hpeval verify pi pi.txt --bbp
      hpeval verify pi --at 1e6
    """
    problem = Problem.of(value)
    if (bbp or at is not None) and problem.expr != PI:
        raise InputError("the BBP formula is for pi only. Leave out --bbp and --at.")
    if (file is None) == (at is None):
        raise InputError("give either a file of digits, as in: hpeval verify pi pi.txt; or --at N.")
    if file is None:
        _print_far_digits(parse_count(at, "--at"), placement, quiet, as_json)
        return
    with (
        open_digit_file(file, int(base) if base else None) as digits,
        open_runner(placement, quiet) as runner,
    ):
        verdict = spot_check(digits, runner) if bbp else verify_digits(problem, digits, runner)
    print_either(as_json, {"input": problem.title, "file": file, **verdict.to_json()}, verdict)
    if not verdict.correct:
        raise click.exceptions.Exit(1)


def _print_far_digits(position: int, placement: Placement, quiet: bool, as_json: bool) -> None:
    if position < 1:
        raise InputError("positions count from 1, the first digit after the point. Use --at 1 or more.")
    with open_runner(placement, quiet) as runner:
        digits = hexadecimal_digits(position, SPOT_DIGITS, runner)
    print_either(as_json, {"input": "pi", "position": position, "base": 16, "value": digits}, digits)
