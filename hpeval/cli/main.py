"""The `hpeval` program: it finds the command, and turns every failure into a message and an exit status."""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click

from hpeval import __version__
from hpeval.api.messages import command_message
from hpeval.cli.output import note, printable
from hpeval.errors import ResourceError, as_error, suggestion

# Each is the `command` of the module of its name, imported only when it is used.
COMMANDS = (
    "compute", "ode", "term", "asymptotics", "guess", "solve", "factor", "sum", "integrate", "prove", "verify",
    "recipes", "batch", "cluster",
)  # fmt: skip

_INTERRUPTED, _CLOSED_PIPE = 130, 141  # As shells report SIGINT and SIGPIPE.
_RECURSION_LIMIT = 5000  # Enough for the deepest nesting that the parser takes.


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name in COMMANDS:
            return import_module(f"hpeval.cli.{name}").command
        if not ctx.resilient_parsing:
            otherwise = (
                " Type: hpeval --help"
                if name == "help"
                else f' For its digits, type: hpeval compute "{name}"'
            )
            ctx.fail(f"No such command {name!r}.{suggestion(name, COMMANDS) or otherwise}")
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Each with its whole first sentence, which click would cut short."""
        commands = {name: self.get_command(ctx, name) for name in COMMANDS}
        with formatter.section("Commands"):
            formatter.write_dl(
                [(name, each.get_short_help_str(200)) for name, each in commands.items() if each]
            )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _failures_reported():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _failures_reported():
            return super().invoke(ctx)


@contextmanager
def _failures_reported() -> Iterator[None]:
    try:
        yield
    except click.ClickException as misuse:
        vars(misuse)["message"] = printable(misuse.message)
        raise
    except (click.Abort, click.exceptions.Exit):
        raise
    except BrokenPipeError:
        raise click.exceptions.Exit(_CLOSED_PIPE) from None
    except KeyboardInterrupt:
        note("Interrupted.")
        raise click.exceptions.Exit(_INTERRUPTED) from None
    except Exception as failure:
        if os.environ.get("HPEVAL_DEBUG"):
            raise
        error = as_error(failure)
        note(f"Error: {command_message(error)}")
        raise click.exceptions.Exit(error.exit_status) from None


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        from hpeval.bigint.product import active_path

        click.echo(f"hpeval {__version__} (multiplication: {active_path()})")
        ctx.exit()


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and the multiplication code in use.",
)
def program() -> None:
    """Proven digits of constants, series and differential equations; exact sums, sequences and proofs.

    \b
    Examples:
      hpeval compute pi --digits 1e6 -o pi.txt
      hpeval ode "y'' = x*y" --ini "y(0)=1, y'(0)=0" --at 7/2
      hpeval sum "binomial(n,k)^2" --over k=0..n

    \b
    Shell completion, for bash (or zsh_source, fish_source):
      eval "$(_HPEVAL_COMPLETE=bash_source hpeval)"
    """


class _Terminated(BaseException):
    """SIGTERM. Like Ctrl-C, it passes every handler of errors, and unwinds through each clean-up."""


def _terminate(*_: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise _Terminated


def _drop_unwritable_output() -> None:
    """The failure has been reported. Python would report it again at exit, and change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main() -> None:
    signal.signal(signal.SIGTERM, _terminate)
    sys.setrecursionlimit(_RECURSION_LIMIT)
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115 (the shell's >&- has closed it)
    try:
        program(prog_name="hpeval")
    except _Terminated:
        note("Error: stopped by SIGTERM. With --checkpoint DIR, the same command resumes.")
        sys.exit(ResourceError.exit_status)
    finally:
        _drop_unwritable_output()
        gc.freeze()  # A collection at exit would take a twentieth of a short run.
