"""The commands that talk to a running service."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.atomic import require_writable, write_atomically
from hpeval.cli.digits import format_options, leave_report, note_boundary, verify_option
from hpeval.cli.options import Command, complete_value, json_option, output_option, quiet_option, tls_options
from hpeval.cli.output import (
    note,
    print_either,
    print_json,
    print_json_around,
    print_text,
    table,
    write_result,
)
from hpeval.errors import InputError
from hpeval.long_text import FileSpan, LongText
from hpeval.splitting.cluster.security import DEFAULT_PORT, LOOPBACK, Tls

if TYPE_CHECKING:
    from hpeval.jobs.remote import RemoteService
    from hpeval.jobs.store import Record

_SHOWN_FIELDS = ("id", "input", "digits", "base", "significant", "state", "progress", "error", "exit_status")

Connect = Callable[[], Any]


@contextmanager
def _service(address: str, tls: Tls | None) -> Iterator["RemoteService"]:
    from hpeval.jobs.remote import RemoteService
    from hpeval.splitting.cluster.connection import connect, silence_dask

    silence_dask()
    with connect(address, tls or Tls()) as client:
        yield RemoteService(client)


def _client_command(function: Callable[..., Any]) -> click.Command:
    """A subcommand that talks to the service. It gets `connect`, which opens the connection."""

    @click.option(
        "--scheduler",
        envvar="HPEVAL_SCHEDULER",
        show_envvar=True,
        default=f"{LOOPBACK}:{DEFAULT_PORT}",
        show_default=True,
        metavar="ADDRESS",
        help="Of the service.",
    )
    @tls_options
    @json_option
    @wraps(function)
    def gather(scheduler: str, tls: Tls | None, **others: Any) -> Any:
        return function(connect=partial(_service, scheduler, tls), **others)

    return click.command(cls=Command)(gather)


def _summary(record: "Record") -> dict[str, Any]:
    return record.report | {name: getattr(record, name) for name in _SHOWN_FIELDS}


def _cells(record: "Record") -> tuple[str, ...]:
    remarks = {
        "running": f"{record.progress:.0%}",
        "done": f"ends in {record.report.get('last_digits')}",
        "failed": str(record.error).partition("\n")[0],
    }
    return record.id, record.input, f"{record.digits:,}", record.state, remarks.get(record.state, "")


def _table(records: list["Record"]) -> str:
    return table(("id", "input", "digits", "state", ""), map(_cells, records))


@_client_command
@click.argument("value", required=False, shell_complete=complete_value)
@click.option("--batch", type=click.Path(), metavar="FILE", help="Queue each job of a batch file instead.")
@format_options
@verify_option
def submit(
    value: str | None, batch: str | None, form: Format, verify: bool, connect: Connect, as_json: bool
) -> None:
    """Queue a job and print its id. VALUE is what `compute` takes.

    A job that the store has, or has with more digits, is done at once, unless it has yet to be verified.
    With --batch, the ids are printed one a line, in the file's order.

    \b
    Examples:
      hpeval cluster submit "zeta(3)" --digits 1e8
      hpeval cluster submit --batch jobs.toml
    """
    if (value is None) == (batch is None):
        raise InputError("give either a value, as in: hpeval cluster submit pi; or --batch FILE.")
    if batch is not None:
        _submit_batch(batch, verify, connect, as_json)
        return
    problem = Problem.of(value)
    with connect() as service:
        record = service.submit(problem, form, verify)
    print_either(as_json, _summary(record), record.id)


def _submit_batch(file: str, verify: bool, connect: Connect, as_json: bool) -> None:
    from hpeval.jobs.batch_file import read_batch

    for name in ("digits", "base", "significant"):
        if click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT:
            raise InputError(f"each job of a batch has its own {name}. Leave out --{name}.")
    jobs = read_batch(file)
    with connect() as service:
        records = [service.submit_job(replace(job, verify=job.verify or verify)) for job in jobs]
    rows = [
        _summary(record) | {"name": job.name, "output": job.output and str(job.output)}
        for job, record in zip(jobs, records)
    ]
    print_either(as_json, {"jobs": rows}, "\n".join(record.id for record in records))
    if any(job.output for job in jobs):
        note(
            f"To wait for the jobs and write their outputs: hpeval cluster fetch --batch {shlex.quote(file)}"
        )


@_client_command
@click.argument("job", required=False)
def status(job: str | None, connect: Connect, as_json: bool) -> None:
    """Show one job, or all of them and the workers. The start of an id will do.

    \b
    Example:
      hpeval cluster status 3f9a
    """
    from hpeval.splitting.cluster.connection import workers_of

    with connect() as service:
        records = service.records() if job is None else [service.record(job)]
        workers = len(workers_of(service.client))
    if as_json:
        print_json(
            _summary(records[0]) if job else {"workers": workers, "jobs": list(map(_summary, records))}
        )
    else:
        print_text(_table(records))
        note(f"{workers} worker{'s' * (workers != 1)}.")


@_client_command
@click.argument("job", required=False)
@click.option(
    "--batch", type=click.Path(), metavar="FILE", help="Fetch each job of a submitted batch file instead."
)
@output_option
@quiet_option
def fetch(
    job: str | None, batch: str | None, output: str | None, quiet: bool, connect: Connect, as_json: bool
) -> None:
    """Print a job's digits, waiting for them if need be.

    With --batch, the outputs, the table and the exit status are those of `hpeval batch`.

    \b
    Examples:
      hpeval cluster fetch 3f9a -o zeta3.txt
      hpeval cluster fetch --batch jobs.toml
    """
    if batch is not None and job is None:
        if output is not None:
            raise InputError("each job of a batch has its own output. Leave out --output.")
        _fetch_batch(batch, quiet, connect, as_json)
        return
    if job is None or batch is not None:
        raise InputError("give either a job's id, as in: hpeval cluster fetch 3f9a; or --batch FILE.")
    with connect() as service:
        record = service.record(job)
        if output is not None:
            require_writable(output, record.digits)
        if record.state in ("queued", "running") and not quiet:
            note(f"Waiting for job {record.id}. Ctrl-C leaves it running.")
        record = service.finished(record.id)
        if output is None:
            _print_digits(service, record, as_json)
        else:
            write_atomically(output, service.chunks(record))
            leave_report(output, record.report)
    if as_json and output is not None:
        print_json(_summary(record) | {"output": output})
    note_boundary(record.report["boundary"])
    if output is not None and not quiet:
        note(f"Wrote {record.digits:,} digits to {output}. Last digits: {record.report['last_digits']}")


def _fetch_batch(file: str, quiet: bool, connect: Connect, as_json: bool) -> None:
    from hpeval.cli.batch import show_outcomes
    from hpeval.jobs.batch import fetch_batch
    from hpeval.jobs.batch_file import prepare_outputs, read_batch

    prepare_outputs(jobs := read_batch(file))
    with connect() as service:
        failures = show_outcomes(jobs, fetch_batch(jobs, service), quiet, as_json)
    click.get_current_context().exit(1 if failures else 0)


def _print_digits(service: "RemoteService", record: "Record", as_json: bool) -> None:
    """They wait in a temporary file until their checksum is known to be right."""
    import tempfile

    with tempfile.TemporaryFile() as file:
        file.writelines(service.chunks(record))
        line = LongText(FileSpan.of(file))
        if as_json:
            fields = _summary(record)
            print_json_around({"id": fields.pop("id")}, "value", [line[:-1]], fields)
        else:
            write_result([line], None)


@_client_command
@click.argument("job")
def cancel(job: str, connect: Connect, as_json: bool) -> None:
    """Stop a job. Its checkpoints stay, so submitting it again resumes it.

    \b
    Example:
      hpeval cluster cancel 3f9a
    """
    with connect() as service:
        record = service.cancel(job)
    print_either(as_json, _summary(record), _table([record]))


@_client_command
def down(connect: Connect, as_json: bool) -> None:
    """Stop the service. Unfinished jobs resume when it is next up.

    \b
    Example:
      hpeval cluster down
    """
    with connect() as service:
        service.stop()
    if as_json:
        print_json({"stopped": True})
