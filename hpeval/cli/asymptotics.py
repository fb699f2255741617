"""`hpeval asymptotics`: how a sequence grows."""

import click

from hpeval.cli.options import Command, json_option, latex_option, placement_options, quiet_option
from hpeval.cli.output import print_answer
from hpeval.cli.progress import open_runner
from hpeval.splitting.runner import Placement


@click.command("asymptotics", cls=Command)
@click.argument("sequence")
@click.option("--ini", multiple=True, metavar="VALUES", help='The initial values of a recurrence: "u(0)=1".')
@click.option("--terms", default="3", metavar="N", show_default=True, help="The relative error is O(n^-N).")
@click.option("--digits", "-d", default="30", metavar="N", show_default=True, help="Places of each constant.")
@click.option(
    "--plot",
    type=click.Path(),
    metavar="FILE",
    help="Draw the terms against the expansion: .png, .svg, .pdf.",
)
@click.option(
    "--unproven",
    is_flag=True,
    help="If a dominant solution seems absent and no proof is found, extrapolate. The answer says so.",
)
@placement_options
@quiet_option
@latex_option
@json_option
def command(
    sequence: str,
    ini: tuple[str, ...],
    terms: str,
    digits: str,
    plot: str | None,
    unproven: bool,
    placement: Placement,
    quiet: bool,
    latex: bool,
    as_json: bool,
) -> None:
    """The asymptotic expansion of a sequence, with proven constants.

    SEQUENCE is a recurrence, with --ini, or a formula in n such as a sum.

    \b
    Examples:
      hpeval asymptotics "u(n+2) = u(n+1) + 2*(n+1)*u(n)" --ini "u(0)=1, u(1)=1"
      hpeval asymptotics "sum(binomial(n,k)^3, k, 0, n)" --terms 5 --digits 100 --plot franel.png
    """
    from hpeval.api.asymptotics import asymptotics_on

    if plot is not None:
        from hpeval.analytic.ode.plot import require_plottable

        require_plottable(plot)
    with open_runner(placement, quiet) as runner:
        answer = asymptotics_on(runner, sequence, ", ".join(ini), terms, digits, plot, unproven)
    print_answer(answer, as_json, latex)
