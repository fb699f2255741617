"""`hpeval solve`: solutions of a linear recurrence or differential equation in closed form."""

import click

from hpeval.cli.options import Command, assume_option, json_option, latex_option
from hpeval.cli.output import print_answer

KINDS = ("polynomial", "rational", "hypergeometric", "hyperexponential", "dalembertian", "series")


@click.command(cls=Command, name="solve")
@click.argument("equation")
@click.option(
    "--kind",
    type=click.Choice(KINDS, case_sensitive=False),
    help="Print a basis of the solutions of this kind.",
)
@click.option("--ini", metavar="VALUES", help='Print the one solution with these values: "u(0)=0, u(1)=1".')
@click.option("--terms", metavar="N", help="The length of series.  [default: 8]")
@assume_option
@json_option
@latex_option
def command(
    equation: str,
    kind: str | None,
    ini: str | None,
    terms: str | None,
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
    from hpeval.api.given import typed
    from hpeval.core.holonomic.reading.system import is_system

    answer, basis = solve(equation, ini, kind=kind, terms=terms, assume=assume), {}
    if as_json and ini is None and "basis" not in answer.to_json() and not is_system(text := typed(equation)):
        from hpeval.core.holonomic.solutions.basis import solve_equation
        from hpeval.syntax import parse_count

        # Without --ini, programs may count on the keys of a basis.
        count = None if terms is None else parse_count(terms, "--terms", signed=True)
        basis = solve_equation(text, kind, count).to_json()
        del basis["conditions"], basis["assumptions"], basis["variable"]
    print_answer(answer, as_json, latex, basis)
