"""What the commands share: how arguments are read, and the options that several of them take."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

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
            elif word in takes_value or _is_option(word, takes_value):
                options.append(word)
                if takes_value.get(word):
                    if (value := next(words, None)) is None:
                        return super().parse_args(ctx, options)
                    options.append(value)
            else:
                values.append(word)
        is_misspelt = any(
            _is_option(word, {}) and word.partition("=")[0] not in takes_value for word in options
        )
        if not (is_misspelt or set(options) & set(ctx.help_option_names)):
            self._check_count(ctx, values)
        needs_separator = any(value.startswith("-") for value in values)
        return super().parse_args(ctx, options + ["--"] * needs_separator + values)

    def _check_count(self, ctx: click.Context, values: list[str]) -> None:
        counts = [argument.nargs for argument in self.params if isinstance(argument, click.Argument)]
        if -1 in counts or len(values) <= len(counts) or ctx.resilient_parsing:
            return
        extra = values[len(counts)]
        hint = 'Put a formula or a list in quotes: "2 * pi".'
        if dashed := next((value for value in values if re.match("[-–—]{1,2}[a-z]{3,}$", value)), None):
            hint = f"An option starts with two plain hyphens: --{dashed.lstrip('-–—')}"
        ctx.fail(f"Got an unexpected extra argument ({extra}). {hint}")


def _is_option(word: str, takes_value: dict[str, bool]) -> bool:
    """Any long option, even a misspelt one; or a short one that is joined to a number, as in -d100."""
    return bool(re.match("--[A-Za-z]", word) or (takes_value.get(word[:2]) and word[2:3].isdigit()))


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
latex_option = click.option("--latex", is_flag=True, help="Print the formulas in LaTeX.")
assume_option = click.option(
    "--assume",
    metavar="CONDITIONS",
    multiple=True,
    help='What the symbols meet: "x > 0, abs(a) < 1, integer(m)".',
)
output_option = click.option(
    "-o", "--output", type=click.Path(), metavar="FILE", help="Write the result to a file, atomically."
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="No progress bar or summary.")


def complete_value(_: click.Context, __: click.Parameter, typed: str) -> list[Any]:
    """For the shell: the constants whose names start so, or else a file."""
    from click.shell_completion import CompletionItem

    from hpeval.registry.lookup import Registry

    names = [name for name in Registry().names() if name.isidentifier() and name.startswith(typed)]
    return names or [CompletionItem(typed, type="file")]


value_argument = click.argument("value", shell_complete=complete_value)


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
    @click.option(
        "--memory",
        metavar="SIZE",
        help="The most that this process, or each of --workers, may take: 1.5GB.  [default: what is available]",
    )
    @click.option("--swap", type=click.Path(), metavar="DIR", help="Keep there what does not fit the memory.")
    @tls_options
    @wraps(command)
    def gather(**options: Any) -> Any:
        from hpeval.splitting.runner import Placement

        names = "threads", "workers", "scheduler", "checkpoint", "tls", "memory", "swap"
        placement = Placement(**{name: options.pop(name) for name in names})
        return command(placement=placement, **options)

    return gather
