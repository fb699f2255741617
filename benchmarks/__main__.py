"""Run suites of benchmarks, and print a Markdown table for each."""

import compileall
import pkgutil
from importlib import import_module
from pathlib import Path

import click

import hpeval
from benchmarks import commit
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
@click.option(
    "--peer", default=commit.RELEASE, metavar="COMMIT", show_default=True, help="For the suite commit."
)
@click.option(
    "--row", "names", multiple=True, type=click.Choice(list(commit.WORKS)),
    help="A row of that suite; may be repeated.  [default: all but pi-1e9]",
)  # fmt: skip
@click.option("--runs", type=click.IntRange(1), help="Of each program in that suite.  [default: by the row]")
def main(suites: tuple[str, ...], peer: str, names: tuple[str, ...], runs: int | None) -> None:
    """Time hpeval beside its peers; by default, the constants. Run nothing else meanwhile."""
    compileall.compile_dir(hpeval.__path__[0], quiet=1)  # As pip does when it installs.
    click.echo(f"{usable_cores()} cores; multiplication: {active_path()}")
    for suite in suites or ("constants",):
        click.echo(
            f"\n| {suite} | seconds | peer | its seconds | times as fast | |\n|---|--:|---|--:|--:|---|"
        )
        options = (peer, names, runs) if suite == "commit" else ()
        for row in import_module(f"benchmarks.{suite}").rows(*options):
            click.echo(row)


if __name__ == "__main__":
    main()
