"""`hpeval cluster`: start the service, and talk to it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.atomic import require_writable, write_atomically
from hpeval.cli.digits import format_options
from hpeval.cli.options import Command, json_option, note, print_json, quiet_option, tls_options
from hpeval.cli.tables import table
from hpeval.errors import InputError
from hpeval.splitting.cluster.security import DASHBOARD, DEFAULT_PORT, LOOPBACK, Tls
from hpeval.splitting.resources import available_memory, usable_cores
from hpeval.splitting.runner import MAX_THREADS

if TYPE_CHECKING:
    from hpeval.jobs.remote import RemoteService
    from hpeval.jobs.store import Record

_LEAST_WORKER_BYTES = 200 * 10**6
_SHOWN_FIELDS = ("id", "input", "digits", "base", "significant", "state", "progress", "error", "exit_status")

Connect = Callable[[], Any]


@click.group("cluster")
def command() -> None:
    """Run a long-lived cluster, and submit jobs that outlive the client.

    \b
    Example:
      hpeval cluster up --workers 4 &
      hpeval cluster submit pi --digits 1e8
      hpeval cluster status
      hpeval cluster fetch ID -o pi.txt
    """


@command.command(cls=Command)
@click.option(
    "--workers",
    type=click.IntRange(0, MAX_THREADS),
    metavar="N",
    default=1,
    show_default=True,
    help="Workers on this machine.",
)
@click.option(
    "--threads",
    type=click.IntRange(1, MAX_THREADS),
    metavar="N",
    help="For each.  [default: its share of the cores]",
)
@click.option(
    "--memory-limit", metavar="SIZE", help="For each, such as 8GB.  [default: its share of the memory]"
)
@click.option(
    "--host", default=LOOPBACK, show_default=True, help="Where to listen. Any other needs TLS or --insecure."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    default=DEFAULT_PORT,
    show_default=True,
    help="0 takes a free one.",
)
@click.option(
    "--dashboard", default=DASHBOARD, show_default=True, metavar="HOST:PORT", help="Of Dask's dashboard."
)
@click.option(
    "--store",
    type=click.Path(path_type=Path),
    metavar="DIR",
    default="hpeval-store",
    show_default=True,
    help="For jobs and results.",
)
@tls_options
@click.option("--insecure", is_flag=True, help="Let anyone who can reach the address run code here.")
@json_option
def up(
    workers: int,
    threads: int | None,
    memory_limit: str | None,
    store: Path,
    tls: Tls | None,
    as_json: bool,
    **listening: Any,
) -> None:
    """Start a scheduler and workers, print the address, and run until stopped.

    Unfinished jobs in the store resume.

    \b
    Example:
      hpeval cluster up --workers 4 --store /data/hpeval
    """
    from hpeval.jobs.service import serve
    from hpeval.jobs.store import Store
    from hpeval.splitting.cluster.connection import silence_dask
    from hpeval.splitting.cluster.nodes import Nodes

    def on_ready(addresses: dict[str, Any]) -> None:
        note(
            f"Ready, with the store in {store} and the dashboard at {addresses['dashboard']}. Ctrl-C stops it."
        )
        if as_json:
            print_json(addresses | {"workers": workers, "store": str(store)})
        else:
            click.echo(addresses["scheduler"])

    silence_dask()
    shares = max(workers, 1)
    memory = _bytes(memory_limit) if memory_limit else available_memory() // shares
    nodes = Nodes(workers, threads or max(usable_cores() // shares, 1), memory, tls=tls or Tls(), **listening)
    serve(nodes, Store(store), on_ready)


def _bytes(text: str) -> int:
    from dask.utils import parse_bytes

    try:
        if (count := parse_bytes(text)) >= _LEAST_WORKER_BYTES:
            return count
    except (ValueError, OverflowError):
        pass
    raise InputError(f"--memory-limit must be a size of 200MB or more, such as 8GB; not {text!r}.")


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

    return command.command(cls=Command)(gather)


def _summary(record: "Record") -> dict[str, Any]:
    return record.report | {name: getattr(record, name) for name in _SHOWN_FIELDS}


def _cells(record: "Record") -> tuple[str, ...]:
    remarks = {
        "running": f"{record.progress:.0%}",
        "done": f"ends in {record.report.get('last_digits')}",
        "failed": str(record.error).partition("\n")[0],
    }
    return record.id, record.input, f"{record.digits:,}", record.state, remarks.get(record.state, "")


def _print_records(records: list["Record"]) -> None:
    click.echo(table(("id", "input", "digits", "state", ""), map(_cells, records)))


@_client_command
@click.argument("value")
@format_options
def submit(value: str, form: Format, connect: Connect, as_json: bool) -> None:
    """Queue a job and print its id. VALUE is what `compute` takes.

    A job that the store has, or has with more digits, is done at once.

    \b
    Example:
      hpeval cluster submit "zeta(3)" --digits 1e8
    """
    problem = Problem.of(value)
    with connect() as service:
        record = service.submit(problem, form)
    if as_json:
        print_json(_summary(record))
    else:
        click.echo(record.id)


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
        _print_records(records)
        note(f"{workers} worker{'s' * (workers != 1)}.")


@_client_command
@click.argument("job")
@click.option(
    "-o", "--output", type=click.Path(), metavar="FILE", help="Write the digits to a file, atomically."
)
@quiet_option
def fetch(job: str, output: str | None, quiet: bool, connect: Connect, as_json: bool) -> None:
    """Print a job's digits, waiting for them if need be.

    \b
    Example:
      hpeval cluster fetch 3f9a -o zeta3.txt
    """
    with connect() as service:
        record = service.record(job)
        if output is not None:
            require_writable(output, record.digits)
        if record.state in ("queued", "running") and not quiet:
            note(f"Waiting for job {record.id}. Ctrl-C leaves it running.")
        record = service.finished(job)
        if output is None:
            chunks = list(service.chunks(record))
        else:
            write_atomically(output, service.chunks(record))
    if as_json:
        result = {"value": b"".join(chunks).decode().rstrip()} if output is None else {"output": output}
        print_json(_summary(record) | result)
    elif output is None:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    if boundary := record.report["boundary"]:
        note(
            f"Note: the value is on a boundary, and only proven to be within {boundary} of the printed number."
        )
    if output is not None and not quiet:
        note(f"Wrote {record.digits:,} digits to {output}. Last digits: {record.report['last_digits']}")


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
    if as_json:
        print_json(_summary(record))
    else:
        _print_records([record])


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
