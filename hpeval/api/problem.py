"""A number to compute, and its digits on a given runner."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

from hpeval.analytic.by_arb import chosen_method, whole_formula
from hpeval.analytic.closed_forms import with_closed_forms
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value
from hpeval.analytic.numerals import Format
from hpeval.analytic.refinement import (
    Enclose,
    exact_tasks,
    first_precision,
    numerals,
    refine,
    require_feasible,
)
from hpeval.api.value import Value
from hpeval.errors import InputError
from hpeval.registry.lookup import Registry, built_in_definition, built_in_recipe, is_file_name
from hpeval.registry.recipes import Recipe
from hpeval.splitting.runner import Runner
from hpeval.syntax import Call, Expr, to_expr
from hpeval.syntax.lines import with_imaginary_unit
from hpeval.syntax.values import is_sympy

_ARB_GUARD_BITS = 64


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
        if is_sympy(value) and (symbols := sorted(map(str, value.free_symbols))):  # type: ignore[attr-defined]
            raise InputError(
                f"{symbols[0]} is a SymPy symbol, which has no value. Substitute a number for it."
            )
        if isinstance(value, str) and not (is_file_name(value) or registry.get(value.strip())):
            value = to_expr(value if registry.get("j") else with_imaginary_unit(value))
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

    def solve_by_arb(self, form: Format) -> Value | None:
        """With no runner and no graph, if the formula is one for Arb and its ball decides the digits."""
        started, method = perf_counter(), chosen_method()
        if method == "engine" or self.expr is None or exact_value(self.expr) is not None:
            return None
        bits = form.bits + _ARB_GUARD_BITS
        for _ in range(2):  # The second attempt makes room for the integer part.
            if (found := whole_formula(self.expr, bits, method)) is None:
                return None
            enclosure, names = found
            if result := numerals(enclosure, form, 0):
                seconds, is_exact = perf_counter() - started, not (enclosure.real.rad or enclosure.imag.rad)
                return Value(enclosure, result, form, is_exact, seconds, {"arithmetic": seconds}, names)
            bits += max(enclosure.magnitude, 0) * (not form.significant) + _ARB_GUARD_BITS
        return None

    def solve(self, form: Format, runner: Runner) -> Value:
        """Whoever names a cluster or a folder for checkpoints gets a graph."""
        is_plain = runner.is_local and runner.checkpoints is None
        return (is_plain and self.solve_by_arb(form)) or self.solve_by_graph(form, runner)

    def solve_by_graph(self, form: Format, runner: Runner, method: str | None = None) -> Value:
        started = perf_counter()
        evaluator = Evaluator(runner, built_in_definition, method)
        require_feasible(first_precision(form))
        exact = evaluator.exact(self.expr) if self.expr else None

        def find_exact_value() -> bool:
            nonlocal exact
            exact = (
                evaluator.exact(with_closed_forms(_with_limits(evaluator, self.expr))) if self.expr else None
            )
            return exact is not None

        if exact is None and (digits := refine(evaluator, self.enclose, form, find_exact_value, self.expr)):
            enclosure, texts = digits.enclosure, digits.numerals
        else:
            assert exact is not None
            enclosure, numeral = runner.run(*exact_tasks(exact, form))
            texts = (numeral,)
        is_exact = exact is not None or not (enclosure.real.rad or enclosure.imag.rad)
        by_arb = frozenset(name for name, precision in evaluator.by_arb if precision >= form.bits)
        seconds, stages = perf_counter() - started, dict(runner.observer.seconds)
        return Value(enclosure, texts, form, is_exact, seconds, stages, by_arb)


def _with_limits(evaluator: Evaluator, expr: Expr) -> Expr:
    """The expression with the formula for each limit and continued fraction that has one."""
    if isinstance(expr, Call) and expr.name in ("limit", "contfrac"):
        return evaluator.rewritten(expr, _ARB_GUARD_BITS) or expr
    return expr if expr.bound_parts else expr.map_children(partial(_with_limits, evaluator))
