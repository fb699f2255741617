"""Print the answer of a symbolic command as text, JSON or LaTeX."""

import json
from typing import Protocol

import click

latex_option = click.option("--latex", is_flag=True, help="Print the formulas in LaTeX.")


class Answer(Protocol):
    def to_json(self) -> dict[str, object]: ...

    def to_text(self) -> str: ...

    def to_latex(self) -> str: ...


def show(answer: Answer, as_json: bool, latex: bool = False) -> None:
    """With both flags, the LaTeX is one more key of the JSON."""
    if as_json:
        click.echo(json.dumps(answer.to_json() | ({"latex": answer.to_latex()} if latex else {})))
    else:
        click.echo(answer.to_latex() if latex else answer.to_text())
