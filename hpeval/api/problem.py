"""A number to compute, and its digits on a given runner."""

from dataclasses import dataclass
from time import perf_counter

from hpeval.analytic.closed_forms import with_closed_forms
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.numerals import Format, rational_numeral
from hpeval.analytic.refinement import Enclose, first_precision, refine, require_feasible
from hpeval.api.value import Value
from hpeval.bigint.ball import Ball
from hpeval.registry.lookup import Registry, built_in_definition
from hpeval.registry.recipes import Recipe
from hpeval.splitting.runner import Runner
from hpeval.syntax import Expr, to_expr


@dataclass(frozen=True)
class Problem:
    """`expr`, if there is one, uses built-in names only; `recipe` is the one that the user named.

    `second` is another way to the same value, for `--verify`, where there is no expression to derive one from.
    """

    title: str
    enclose: Enclose
    expr: Expr | None = None
    recipe: Recipe | None = None
    second: Enclose | None = None

    @staticmethod
    def of(value: object) -> "Problem":
        """From what `compute` takes: an expression, an exact number, or a recipe's name or file."""
        registry = Registry()
        recipe = registry.recipe_for(value)
        if recipe is None:
            return Problem.of_expression(registry.resolve(to_expr(value)))
        is_built_in = recipe.name not in registry.own and recipe is registry.get(recipe.name)
        expr = to_expr(recipe.name) if is_built_in else registry.resolve(recipe.value, recipe)
        return Problem.of_expression(expr, recipe)

    @staticmethod
    def of_expression(expr: Expr, recipe: Recipe | None = None) -> "Problem":
        title = recipe.name if recipe else str(expr)
        return Problem(title, lambda evaluator, precision: evaluator.enclose(expr, precision), expr, recipe)

    def solve(self, form: Format, runner: Runner) -> Value:
        started = perf_counter()
        evaluator = Evaluator(runner, built_in_definition)
        require_feasible(first_precision(form), evaluator)
        exact = evaluator.exact(self.expr) if self.expr else None

        def find_exact_value() -> bool:
            nonlocal exact
            exact = evaluator.exact(with_closed_forms(self.expr)) if self.expr else None
            return exact is not None

        digits = (
            refine(evaluator, self.enclose, form, on_boundary=find_exact_value) if exact is None else None
        )
        if digits:
            enclosure, numerals = digits.enclosure, digits.numerals
        else:
            assert exact is not None
            enclosure = Ball.of(exact, first_precision(form) + exact.p.bit_length())
            numerals = (rational_numeral(exact, form),)
        is_exact = not digits or not (enclosure.real.rad or enclosure.imag.rad)
        return Value(
            enclosure, numerals, form, is_exact, perf_counter() - started, dict(runner.observer.seconds)
        )
