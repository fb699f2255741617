"""Progress of a search for a telescoper, on one line of a terminal's standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

import click

_SILENT_SECONDS = 1.0


@contextmanager
def show_search(quiet: bool = False) -> Iterator[None]:
    from hpeval.core.telescoping.progress import listening

    started, shown = monotonic(), False

    def show(step: str) -> None:
        nonlocal shown
        if not quiet and sys.stderr.isatty() and (seconds := monotonic() - started) > _SILENT_SECONDS:
            click.echo(f"\r\033[K{step}, after {seconds:.0f} s (Ctrl-C stops)", err=True, nl=False)
            shown = True

    try:
        with listening(show):
            yield
    finally:
        if shown:
            click.echo("\r\033[K", err=True, nl=False)
