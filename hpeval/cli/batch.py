"""`hpeval batch`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import click

from hpeval.cli.options import Command, json_option, placement_options, quiet_option
from hpeval.cli.output import note, one_line, print_json, print_text, table
from hpeval.cli.progress import open_runner
from hpeval.errors import as_error
from hpeval.jobs.batch import Outcome, run_batch
from hpeval.jobs.batch_file import Job, prepare_outputs, read_batch
from hpeval.splitting.runner import Placement

_STATUSES = ("done", "skipped", "failed")


@click.command("batch", cls=Command)
@click.argument("file", type=click.Path())
@placement_options
@click.option("--force", is_flag=True, help="Compute finished jobs again.")
@quiet_option
@json_option
@click.pass_context
def command(
    ctx: click.Context, file: str, placement: Placement, force: bool, quiet: bool, as_json: bool
) -> None:
    """Run the jobs of a TOML file. Shared parts are computed once, and finished jobs are skipped.

    The exit status is 1 if some jobs failed. Paths in FILE are relative to it:

    \b
      [[job]]
      value = "zeta(3)"
      digits = "1e7"
      output = "out/zeta3.txt"

    \b
    Example:
      hpeval batch jobs.toml --workers 4
    """
    jobs = read_batch(file)
    prepare_outputs(jobs)
    with open_runner(placement, quiet=True) as runner:
        failures = show_outcomes(jobs, run_batch(jobs, runner, force), quiet, as_json)
    ctx.exit(1 if failures else 0)


def show_outcomes(jobs: Sequence[Job], outcomes: Iterable[Outcome], quiet: bool, as_json: bool) -> int:
    """Note each job as it ends, and then print all in their order. Returns how many failed."""
    ended: dict[int, dict[str, Any]] = {}
    for outcome in outcomes:
        row = ended[id(outcome.job)] = _row(outcome)
        if outcome.error or not quiet:
            reason = f": {row['error']}" if outcome.error else ""
            note(f"[{len(ended)}/{len(jobs)}] {one_line(row['name'])[:60]} {outcome.status}{reason}")
    rows = [ended[id(job)] for job in jobs]
    counts = Counter(row["status"] for row in rows)
    if as_json:
        print_json({"jobs": rows, **{status: counts[status] for status in _STATUSES}})
    else:
        print_text(table(("job", "digits", "status", "seconds", "result"), map(_cells, rows)))
    return counts["failed"]


def _row(outcome: Outcome) -> dict[str, Any]:
    job, error = outcome.job, as_error(outcome.error) if outcome.error else None
    return {
        "name": job.name,
        "input": job.problem.title,
        "digits": job.form.digits,
        "output": job.output and str(job.output),
        "status": outcome.status,
        **outcome.details,
        **({"error": str(error), "exit_status": error.exit_status} if error else {}),
    }


def _cells(row: dict[str, Any]) -> tuple[str, ...]:
    result = (
        row.get("error", "").partition("\n")[0]
        or row.get("value")
        or f"{row['output']} ends in {row['last_digits']}"
    )
    if row.get("boundary"):
        result += f" (on a boundary, within {row['boundary']})"
    seconds = f"{row['seconds']:.2f}" if row["status"] == "done" else ""
    return row["name"], f"{row['digits']:,}", row["status"], seconds, result
