"""`hpeval recipes`."""

import click

from hpeval.cli.options import Command, complete_value, json_option
from hpeval.cli.output import note, print_either, print_json, print_text
from hpeval.registry.lookup import Registry


@click.command("recipes", cls=Command)
@click.argument("name", required=False, shell_complete=complete_value)
@json_option
def command(name: str | None, as_json: bool) -> None:
    """List the named constants, or print one recipe.

    NAME may also be a recipe file, or a y-cruncher formula file to print as a recipe. The environment variable
    HPEVAL_RECIPES adds folders of your own recipes.

    \b
    Examples:
      hpeval recipes
      hpeval recipes "zeta(3)"
    """
    registry = Registry()
    if name is not None:
        if (recipe := registry.recipe_for(name)) is None:
            raise registry.unknown(name)
        print_either(as_json, recipe.to_table(), recipe.to_toml().rstrip("\n"))
        return
    recipes = [recipe for name in registry.names() if (recipe := registry.get(name))]
    if as_json:
        print_json({"recipes": [recipe.to_table() for recipe in recipes]})
    else:
        width = max(len(recipe.name) for recipe in recipes)
        print_text("\n".join(f"{recipe.name:{width}}  {recipe.summary}".rstrip() for recipe in recipes))
    for problem in registry.problems:
        note(f"Warning: {problem}")
