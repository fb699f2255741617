"""`hpeval solve`: solutions of a linear recurrence or differential equation in closed form."""

import click

from hpeval.cli.options import Command, as_integer, assume_option, json_option, latex_option, with_recipes
from hpeval.cli.output import print_answer

KINDS = ("polynomial", "rational", "hypergeometric", "hyperexponential", "dalembertian", "series")


@click.command(cls=Command, name="solve")
@click.argument("equation", callback=with_recipes)
@click.option(
    "--kind",
    type=click.Choice(KINDS, case_sensitive=False),
    help="Print a basis of the solutions of this kind.",
)
@click.option(
    "--ini",
    callback=with_recipes,
    metavar="VALUES",
    help='Print the one solution with these values: "u(0)=0, u(1)=1".',
)
@click.option("--terms", callback=as_integer, metavar="N", help="The length of series.  [default: 8]")
@assume_option
@json_option
@latex_option
def command(
    equation: str,
    kind: str | None,
    ini: str | None,
    terms: int | None,
    assume: tuple[str, ...],
    as_json: bool,
    latex: bool,
) -> None:
    """Solve a linear recurrence, q-recurrence or differential equation exactly.

    \b
    Examples:
      hpeval solve "n*u(n+1) = (n+3)*u(n)" --kind polynomial
      hpeval solve "u(n) = 2*u(n-1) + 3*n^2" --ini "u(0)=1"
      hpeval solve "x*y'' - (x+1)*y' + y = 0"
      hpeval solve "x*y'' + y' + x*y = 0" --kind series
      hpeval solve "y'' + y = x" --ini "y(0)=0, y(1)=0"
    """
    from hpeval.api.exact import solve
    from hpeval.core.holonomic.reading.system import is_system

    answer, basis = solve(equation, ini, kind=kind, terms=terms, assume=assume), {}
    if as_json and ini is None and "basis" not in answer.to_json() and not is_system(equation):
        from hpeval.core.holonomic.solutions.basis import solve_equation

        # Without --ini, programs may count on the keys of a basis.
        basis = solve_equation(equation, kind, terms).to_json()
        del basis["conditions"], basis["assumptions"], basis["variable"]
    print_answer(answer, as_json, latex, basis)
