"""A number to compute, and its digits on a given runner."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

from hpeval.analytic.closed_forms import with_closed_forms
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.numerals import Format
from hpeval.analytic.refinement import Enclose, exact_tasks, first_precision, refine, require_feasible
from hpeval.api.value import Value
from hpeval.registry.lookup import Registry, built_in_definition, built_in_recipe
from hpeval.registry.recipes import Recipe
from hpeval.splitting.runner import Runner
from hpeval.syntax import Expr, to_expr


@dataclass(frozen=True)
class Problem:
    """`expr`, if there is one, uses built-in names only; `recipe` is the one that the user named.

    For `--verify`, `check` gives the recipe's other formula, and `second` is another way to a value that has
    no expression to derive one from.
    """

    title: str
    enclose: Enclose
    expr: Expr | None = None
    recipe: Recipe | None = None
    second: Enclose | None = None
    check: Callable[[], Expr] | None = None

    @staticmethod
    def of(value: object) -> "Problem":
        """From what `compute` takes: an expression, an exact number, or a recipe's name or file."""
        registry = Registry()
        recipe = registry.recipe_for(value)
        if recipe is None:
            return Problem.of_expression(registry.resolve(to_expr(value)))
        is_built_in = recipe is built_in_recipe(recipe.name)
        resolve = recipe.expand if is_built_in else partial(registry.resolve, within=recipe)
        problem = Problem.of_expression(to_expr(recipe.name) if is_built_in else resolve(recipe.value))
        check = partial(resolve, recipe.check) if recipe.check else None
        return replace(problem, title=recipe.name, recipe=recipe, check=check)

    @staticmethod
    def of_expression(expr: Expr) -> "Problem":
        return Problem(str(expr), lambda evaluator, precision: evaluator.enclose(expr, precision), expr)

    @property
    def formula(self) -> str:
        return str(self.recipe.expand(self.recipe.value)) if self.recipe else self.title

    def solve(self, form: Format, runner: Runner) -> Value:
        started = perf_counter()
        evaluator = Evaluator(runner, built_in_definition)
        require_feasible(first_precision(form))
        exact = evaluator.exact(self.expr) if self.expr else None

        def find_exact_value() -> bool:
            nonlocal exact
            exact = evaluator.exact(with_closed_forms(self.expr)) if self.expr else None
            return exact is not None

        if exact is None and (digits := refine(evaluator, self.enclose, form, find_exact_value, self.expr)):
            enclosure, numerals = digits.enclosure, digits.numerals
        else:
            assert exact is not None
            enclosure, numeral = runner.run(*exact_tasks(exact, form))
            numerals = (numeral,)
        is_exact = exact is not None or not (enclosure.real.rad or enclosure.imag.rad)
        return Value(
            enclosure, numerals, form, is_exact, perf_counter() - started, dict(runner.observer.seconds)
        )
