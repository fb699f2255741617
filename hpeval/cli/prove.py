"""`hpeval prove`: a proof of an identity, or its first counterexample."""

import click

from hpeval.cli.options import Command, assume_option, json_option, latex_option, quiet_option
from hpeval.cli.output import print_answer
from hpeval.cli.progress import is_shown


@click.command(cls=Command, name="prove")
@click.argument("identity")
@click.option("--in", "variable", metavar="NAME", help="The variable to argue in.  [default: n, else x]")
@click.option("--from", "first", default="0", show_default=True, metavar="N", help="The first index.")
@click.option("--companion", is_flag=True, help="Also print the companion identity of a WZ proof.")
@assume_option
@json_option
@latex_option
@quiet_option
def command(
    identity: str,
    variable: str | None,
    first: str,
    companion: bool,
    assume: tuple[str, ...],
    as_json: bool,
    latex: bool,
    quiet: bool,
) -> None:
    """Prove an identity between sums, sequences or functions. If it is false, exit with status 1.

    \b
    Examples:
      hpeval prove "sum(binomial(n,k)^2, k, 0, n) = binomial(2*n,n)"
      hpeval prove "sin(x)^2 + cos(x)^2 = 1"
      hpeval prove "log(x^2) = 2*log(x)" --assume "x > 0"
    """
    from hpeval.api.exact import prove

    proof = prove(
        identity, variable=variable, first=first, companion=companion, assume=assume, progress=is_shown(quiet)
    )
    print_answer(proof, as_json, latex)
    if not proof.holds:
        raise click.exceptions.Exit(1)
