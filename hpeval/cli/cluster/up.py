"""`hpeval cluster up`."""

from pathlib import Path
from typing import Any

import click

from hpeval.cli.options import Command, json_option, tls_options
from hpeval.cli.output import keep_warnings_printable, note, print_either
from hpeval.errors import InputError
from hpeval.splitting.cluster.security import DASHBOARD, DEFAULT_PORT, LOOPBACK, Tls
from hpeval.splitting.resources import available_memory, parse_bytes, usable_cores
from hpeval.splitting.runner import MAX_THREADS

_LEAST_WORKER_BYTES = 200 * 10**6


@click.command(cls=Command)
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
    "--memory-limit",
    "--memory",
    "memory_limit",
    metavar="SIZE",
    help="For each, such as 8GB.  [default: its share of the memory]",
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
        print_either(as_json, addresses | {"workers": workers, "store": str(store)}, addresses["scheduler"])

    silence_dask()
    keep_warnings_printable()
    shares = max(workers, 1)
    memory = _bytes(memory_limit) if memory_limit else available_memory() // shares
    nodes = Nodes(workers, threads or max(usable_cores() // shares, 1), memory, tls=tls or Tls(), **listening)
    serve(nodes, Store(store), on_ready)


def _bytes(text: str) -> int:
    if (count := parse_bytes(text, "--memory-limit")) >= _LEAST_WORKER_BYTES:
        return count
    raise InputError(f"--memory-limit must be a size of 200MB or more, such as 8GB; not {text!r}.")
