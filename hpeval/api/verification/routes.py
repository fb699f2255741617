"""A second route to a value, and an account of how much it shares with the first.

A named constant has its recipe's check formula. A function is moved to other points by an identity that holds
on the whole plane, cuts included. A series is split into its even and odd terms, which have another recurrence
and another tail. Whatever has none of these is computed again at a higher precision, so over other trees.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value
from hpeval.analytic.numerals import Format
from hpeval.analytic.sums import rewrite_sum
from hpeval.api.problem import Problem
from hpeval.api.value import Value
from hpeval.registry.lookup import built_in_definition, built_in_recipe
from hpeval.splitting.runner import Runner
from hpeval.splitting.tasks import Task
from hpeval.syntax import INFINITY, VARIABLE_PLACES, Call, Expr, Pow, Symbol, as_expr, call, instance

_SCALE = as_expr(7) / 5
_EXTRA_BITS = 1024
_MOST_NESTED_IDENTITIES = 4  # Each repeats its argument, so nesting them multiplies the size of the formula.


def _check_definition(expr: Expr) -> Expr | None:
    """The check formula of a built-in name, where `built_in_definition` gives its main one."""
    if (definition := built_in_definition(expr)) is None:
        return None
    recipe = built_in_recipe(str(expr))
    return recipe.expand(recipe.check) if recipe and recipe.check else definition


@dataclass
class _Rewriting:
    """The names of the parts that got a check formula, that got an identity, and that got nothing."""

    checked: set[str] = field(default_factory=set)
    moved: set[str] = field(default_factory=set)
    repeated: set[str] = field(default_factory=set)

    def rewrite(self, expr: Expr, depth: int = 0) -> Expr:
        """`depth` counts the identities that the expression is inside."""
        beside, inside = partial(self.rewrite, depth=depth), partial(self.rewrite, depth=depth + 1)
        if isinstance(expr, Symbol | Call) and built_in_definition(expr) is not None:
            self.checked.add(str(expr))
            return expr
        if isinstance(expr, Call | Pow) and exact_value(expr) is not None:
            return expr
        match expr:
            case Call("sum", (term, Symbol() as k, first, last)) if _is_geometric(term, k, first, last):
                self.moved.add("sum")
                even, odd = (term.substitute({k.name: 2 * k + first + offset}) for offset in (0, 1))
                return call("sum", even, k, 0, INFINITY) + call("sum", odd, k, 0, INFINITY)
            case Call(name, args) if (check := expr.record.check) and depth < _MOST_NESTED_IDENTITIES:
                self.moved.add(name)
                return instance(check, Call(name, tuple(map(inside, args))))
            case Call(name):
                self.repeated.add(name)
                return expr if name in VARIABLE_PLACES else expr.map_children(beside)
            case Pow(base, exponent) if (times := exact_value(exponent)) is None or times.q != 1:
                self.moved.add("powers")
                return (_SCALE * beside(base)) ** beside(exponent) / _SCALE**exponent
        return expr.map_children(beside)

    def account(self) -> str:
        methods = (
            (self.checked, "the check formula of {}"),
            (self.moved - {"sum"}, "an identity that moves {} to other points"),
            (self.moved & {"sum"}, "the even and odd terms of each series apart"),
            (self.repeated, "the same method at a higher precision for {}"),
        )
        return "; ".join(text.format(", ".join(sorted(names))) for names, text in methods if names)


def _is_geometric(term: Expr, index: Symbol, first: Expr, last: Expr) -> bool:
    """Such a series converges absolutely, so its terms may be taken in any order."""
    return last == INFINITY and first != -INFINITY and rewrite_sum(term, index, first, last) is not None


@dataclass(frozen=True)
class Route:
    """`independence` is "independent", "partial" or "repeated"; `method` says it in words."""

    problem: Problem
    independence: str
    method: str
    shared: frozenset[str] | None = None  # The parts that the engine would evaluate by the same method twice.

    @staticmethod
    def of(problem: Problem) -> "Route":
        if problem.check:
            check = Problem.of_expression(problem.check())
            return Route(check, "independent", f"the check formula of {problem.title}")
        if problem.second:
            return Route(
                Problem(problem.title, problem.second), "partial", "continuation through other points"
            )
        rewriting = _Rewriting()
        expr = problem.expr and rewriting.rewrite(problem.expr)
        shared = frozenset(rewriting.moved | rewriting.repeated) if expr else None
        if not (expr and (rewriting.checked or rewriting.moved)):
            return replace(Route.repeating(problem), shared=shared)
        independence = "partial" if rewriting.moved or rewriting.repeated else "independent"
        return Route(Problem.of_expression(expr), independence, rewriting.account(), shared)

    @staticmethod
    def repeating(problem: Problem) -> "Route":
        return Route(problem, "repeated", "the same method at a higher precision")

    def solve(self, form: Format, runner: Runner, method: str | None = None) -> Value:
        """The higher precision gives other trees, so no task of the first run is reused from a checkpoint."""

        def enclose(evaluator: Evaluator, precision: int) -> Task[Any]:
            evaluator.definitions = _check_definition
            return self.problem.enclose(evaluator, precision + precision // 64 + _EXTRA_BITS)

        return replace(self.problem, enclose=enclose).solve_by_graph(form, runner, method)
