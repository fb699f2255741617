"""The options and the output of the commands that print digits."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.api.value import Value
from hpeval.atomic import require_writable
from hpeval.cli.options import json_option, note, open_runner, placement_options, print_json, quiet_option
from hpeval.errors import HpevalError, VerificationError
from hpeval.splitting.runner import Placement, Runner
from hpeval.syntax import parse_count

if TYPE_CHECKING:
    from hpeval.api.verification import Check


@dataclass(frozen=True)
class Request:
    form: Format
    placement: Placement
    output: str | None
    verify: bool
    plan: bool
    quiet: bool
    as_json: bool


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
    @click.option(
        "-o", "--output", type=click.Path(), metavar="FILE", help="Write the digits to a file, atomically."
    )
    @placement_options
    @click.option("--verify", is_flag=True, help="Compute again by an independent formula, and compare.")
    @click.option(
        "--plan", is_flag=True, help="Print the recurrence, terms, time and memory; compute nothing."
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
    with open_runner(request.placement, request.quiet) as runner:
        value, check = _solve(problem, request, runner)
    _print_value(problem, value, check, request)


def _solve(problem: Problem, request: Request, runner: Runner) -> tuple[Value, "Check | None"]:
    if not request.verify:
        return problem.solve(request.form, runner), None
    from hpeval.api.verification import solve_and_verify

    try:
        return solve_and_verify(problem, request.form, runner)
    except VerificationError as error:
        if request.as_json:
            print_json({"input": problem.title, "verified": False, "error": str(error)})
        raise


def _print_plan(problem: Problem, request: Request) -> None:
    from hpeval.api.plan import Plan
    from hpeval.splitting.resources import usable_cores

    plan, placement = Plan.of(problem, request.form), request.placement
    cores = min(
        (placement.threads or 1) * (placement.workers or 1) if placement.threads else usable_cores(),
        usable_cores(),
    )
    if request.as_json:
        print_json(plan.to_json(cores))
    else:
        click.echo(plan.to_text(cores))


def _print_value(problem: Problem, value: Value, check: "Check | None", request: Request) -> None:
    checks = [check.to_json()] if check else []
    if request.output is not None:
        value.write(request.output)
        _leave_report(request.output, problem, value, checks)
    if request.as_json:
        result = {"value": str(value)} if request.output is None else {"output": request.output}
        verified = {"verified": True, "checks": checks} if check else {}
        print_json({"input": problem.title, **result, **value.details(), **verified})
    elif request.output is None:
        sys.stdout.buffer.writelines([*value.pieces(), b"\n"])
        sys.stdout.buffer.flush()
    if value.boundary:
        note(
            f"Note: the value is on a boundary, or very near it. It is proven to be within {value.boundary} "
            "of the printed number, but not to be on that side of it."
        )
    if check and not request.quiet:
        note(str(check))
    if request.output is not None and not request.quiet:
        note(
            f"Wrote {request.form.digits:,} digits of {problem.title[:60]} to {request.output} "
            f"in {value.seconds:.2f} s. Last digits: {value.last_digits()}"
        )


def _leave_report(output: str, problem: Problem, value: Value, checks: list[dict[str, Any]]) -> None:
    from hpeval.api.report import write_report

    try:
        write_report(output, problem, value, checks)
    except HpevalError as error:
        note(f"Warning: the digits are written, but not their report: {error}")
