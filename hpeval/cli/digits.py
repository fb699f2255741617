"""The options and the output of the commands that print digits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from hpeval.analytic.numerals import Format
from hpeval.api.compute import solve
from hpeval.api.problem import Problem
from hpeval.api.value import Value
from hpeval.atomic import require_writable
from hpeval.cli.options import json_option, output_option, placement_options, quiet_option
from hpeval.cli.output import note, print_either, print_json, print_json_around, write_result
from hpeval.cli.progress import open_runner
from hpeval.errors import HpevalError, VerificationError
from hpeval.splitting.resources import format_bytes
from hpeval.splitting.runner import Placement
from hpeval.syntax import parse_count

if TYPE_CHECKING:
    from hpeval.api.verification.second_run import Check

_NOTABLE_BYTES = 10**6


@dataclass(frozen=True)
class Request:
    form: Format
    placement: Placement
    output: str | None
    verify: bool
    plan: bool
    quiet: bool
    as_json: bool


verify_option = click.option("--verify", is_flag=True, help="Compute again by another route, and compare.")


def format_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that say which digits to print. The command gets them as one argument, `form`."""

    @click.option(
        "--digits",
        "-d",
        default="50",
        metavar="N",
        help="Digits after the point: 1000, 1e6, 2k.  [default: 50]",
    )
    @click.option("--significant", is_flag=True, help="N counts significant digits, printed as 5.07e-435.")
    @click.option(
        "--base", type=click.Choice(["10", "16"]), default="10", show_default=True, help="Of the digits."
    )
    @wraps(command)
    def gather(digits: str, significant: bool, base: str, **others: Any) -> Any:
        return command(form=Format(parse_count(digits, "--digits"), int(base), significant), **others)

    return gather


def digit_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add all that `compute` and `ode` share. The command gets it as one argument, `request`."""

    @format_options
    @output_option
    @placement_options
    @verify_option
    @click.option(
        "--plan",
        is_flag=True,
        help="Print the recurrence, terms, time, memory, disk and traffic; compute nothing.",
    )
    @quiet_option
    @json_option
    @wraps(command)
    def gather(**options: Any) -> Any:
        request = Request(**{name: options.pop(name) for name in Request.__dataclass_fields__})
        return command(request=request, **options)

    return gather


def deliver(problem: Problem, request: Request) -> None:
    """Do what the options ask with this problem."""
    if request.plan:
        _print_plan(problem, request)
        return
    if request.output is not None:
        require_writable(request.output, request.form.digits)
    try:
        with open_runner(request.placement, request.quiet) as runner:
            value, check = solve(problem, request.form, runner, request.verify)
            runner.observer.close()
            _print_value(problem, value, check, request)  # A cluster has the digits only while it is open.
    except VerificationError as error:
        if request.as_json:
            print_json({"input": problem.title, "verified": False, "error": str(error)})
        raise
    if runner.checkpoints is not None and not request.quiet:
        _note_checkpoints(runner.checkpoints.folder, runner.checkpoints.size())


def _print_plan(problem: Problem, request: Request) -> None:
    from hpeval.api.plan import Plan, plan_text

    fields = Plan.of(problem, request.form).to_json(request.placement)
    print_either(request.as_json, fields, plan_text(fields))


def _print_value(problem: Problem, value: Value, check: "Check | None", request: Request) -> None:
    output = request.output
    if output is not None or not request.as_json:
        write_result([*value.long_pieces(), b"\n"] if output is None else value.passing_line(), output)
    if output is not None:
        from hpeval.api.report import report

        leave_report(output, report(problem, value, check))
    if request.as_json:
        fields = value.details() | ({"verified": True, "checks": [check.to_json()]} if check else {})
        if output is None:
            print_json_around({"input": problem.title}, "value", value.long_pieces(), fields)
        else:
            print_json({"input": problem.title, "output": output, **fields})
    note_boundary(value.boundary)
    if check and not request.quiet:
        note(str(check))
    if output is not None and not request.quiet:
        note(
            f"Wrote {request.form.digits:,} digits of {problem.title[:60]} to {output} "
            f"in {value.seconds:.2f} s. Last digits: {value.last_digits()}"
        )


def note_boundary(distance: str | None) -> None:
    if distance:
        note(
            f"Note: the value is on a boundary, or very near it. It is proven to be within {distance} "
            "of the printed number, but not to be on that side of it."
        )


def _note_checkpoints(folder: object, size: int) -> None:
    if size >= _NOTABLE_BYTES:
        note(
            f"The checkpoints in {folder} take {format_bytes(size)}. Remove them when you no longer need them."
        )


def leave_report(output: str, fields: Mapping[str, Any]) -> None:
    from hpeval.api.report import write_report

    try:
        write_report(output, fields)
    except HpevalError as error:
        note(f"Warning: the digits are written, but not their report: {error}")
