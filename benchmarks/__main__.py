"""Run suites of benchmarks, and print a Markdown table for each."""

import compileall
import pkgutil
from importlib import import_module
from pathlib import Path

import click

import hpeval
from hpeval.bigint.product import active_path
from hpeval.splitting.resources import usable_cores

_NOT_SUITES = ("__main__", "harness", "processes")
SUITES = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name not in _NOT_SUITES
]


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(SUITES))
def main(suites: tuple[str, ...]) -> None:
    """Time hpeval beside its peers; by default, the constants. Run nothing else meanwhile."""
    compileall.compile_dir(hpeval.__path__[0], quiet=1)  # As pip does when it installs.
    click.echo(f"{usable_cores()} cores; multiplication: {active_path()}")
    for suite in suites or ("constants",):
        click.echo(
            f"\n| {suite} | seconds | peer | its seconds | times as fast | |\n|---|--:|---|--:|--:|---|"
        )
        for row in import_module(f"benchmarks.{suite}").rows():
            click.echo(row)


if __name__ == "__main__":
    main()
