"""What the commands share: how arguments are read, the options for where to run, and progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from hpeval.splitting.runner import Placement, Runner

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Command(click.Command):
    """A command whose arguments may start with a minus, as -pi does."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        takes_value = {
            name: not option.is_flag
            for option in self.get_params(ctx)
            if isinstance(option, click.Option)
            for name in (*option.opts, *option.secondary_opts)
        }
        options: list[str] = []
        values: list[str] = []
        words = iter(args)
        for word in words:
            if word == "--":
                values += words
            elif word in takes_value or (word.startswith("--") and word[2:3].isalpha()):
                options.append(word)
                if takes_value.get(word):
                    if (value := next(words, None)) is None:
                        return super().parse_args(ctx, options)
                    options.append(value)
            else:
                values.append(word)
        needs_separator = any(value.startswith("-") for value in values)
        return super().parse_args(ctx, options + ["--"] * needs_separator + values)


def combined(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
quiet_option = click.option("--quiet", "-q", is_flag=True, help="No progress bar or summary.")


def with_recipes(_: click.Context, __: click.Parameter, text: str | None) -> str | None:
    """The callback of a formula for exact algebra."""
    from hpeval.registry.lookup import spelt_out

    return spelt_out(text)


def tls_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add Dask's three TLS options. The command gets them as one argument, `tls`, which is None without them."""

    def option(name: str, text: str) -> Decorator:
        return click.option(name, type=click.Path(), metavar="FILE", help=text)

    @option("--tls-ca-file", "The certificate of the cluster's authority.")
    @option("--tls-cert", "The certificate to show to the cluster.")
    @option("--tls-key", "Its private key.")
    @wraps(command)
    def gather(tls_ca_file: str, tls_cert: str, tls_key: str, **others: Any) -> Any:
        if not (tls_ca_file or tls_cert or tls_key):
            return command(tls=None, **others)
        from hpeval.splitting.cluster.security import Tls

        return command(tls=Tls(tls_ca_file, tls_cert, tls_key), **others)

    return gather


def placement_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that say where to run. The command gets them as one argument, `placement`."""

    @click.option(
        "--threads",
        type=int,
        metavar="N",
        help="Threads in this process, or in each of --workers.  [default: the usable cores]",
    )
    @click.option("--workers", type=int, metavar="N", help="Run on a local Dask cluster of N processes.")
    @click.option("--scheduler", metavar="ADDRESS", help="Run on an existing Dask cluster.")
    @click.option(
        "--checkpoint", type=click.Path(), metavar="DIR", help="Keep finished work there; resume from it."
    )
    @tls_options
    @wraps(command)
    def gather(threads: int, workers: int, scheduler: str, checkpoint: str, tls: Any, **others: Any) -> Any:
        from hpeval.splitting.runner import Placement

        return command(
            placement=Placement(threads, workers, scheduler, checkpoint=checkpoint, tls=tls), **others
        )

    return gather


@contextmanager
def open_runner(placement: "Placement", quiet: bool) -> Iterator["Runner"]:
    """The runner, with a progress bar if standard error is a terminal."""
    from hpeval.cli.progress import ProgressBar

    with ProgressBar(shown=not quiet and sys.stderr.isatty()) as bar, placement.open(bar) as runner:
        if placement.is_cluster:
            from hpeval.splitting.cluster.connection import silence_dask

            silence_dask()
        yield runner


def print_json(data: object) -> None:
    import json

    click.echo(json.dumps(data))


def note(message: str) -> None:
    """Say something beside the result."""
    click.echo(message, err=True)
