"""Compute once what several jobs of a batch need: named constants, and calls that two formulas both contain.

A shared part is computed at the highest precision that a job is seen to need, with some to spare. Each job
rounds it to its own precision. A job that needs still more computes it again, for those that follow too.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from threading import RLock
from typing import Any

from hpeval.analytic.evaluator import Evaluator, Factors
from hpeval.analytic.refinement import first_precision
from hpeval.api.problem import Problem
from hpeval.bigint.ball import Enclosure
from hpeval.jobs.batch_file import Job
from hpeval.splitting.tasks import Task
from hpeval.syntax import Call, Expr, Symbol

_LEAST_SHARED_BITS = 2**13
# A part has more to spare than those that may be built on it: a call, a constant made of others, a basic one.
_SPARE_BITS = (2**10, 2**12, 2**14)


class SharedParts:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._uses: Counter[Expr] = Counter()
        self._precisions: Counter[Expr] = Counter()
        for job in jobs:
            for part in set(job.problem.expr.walk()) if job.problem.expr else ():
                self._uses[part] += 1
                self._precisions[part] = max(self._precisions[part], first_precision(job.form))
        self._is_alone = len(jobs) < 2
        self._values: dict[Expr, tuple[int, Task[Any], Enclosure]] = {}
        self._lock = RLock()

    def applied_to(self, problem: Problem) -> Problem:
        def enclose(evaluator: Evaluator, precision: int) -> Task[Any]:
            return problem.enclose(_SharingEvaluator(evaluator, self), precision)

        return problem if self._is_alone else replace(problem, enclose=enclose)

    def includes(self, expr: Expr, evaluator: Evaluator) -> bool:
        """Named constants are shared even if only one formula shows them, as others may use them inside."""
        if not isinstance(expr, Symbol | Call) or evaluator.exact(expr) is not None:
            return False
        return (isinstance(expr, Call) and self._uses[expr] > 1) or evaluator.definitions(expr) is not None

    def computed(self, expr: Expr, precision: int, evaluator: Evaluator) -> tuple[Task[Any], Enclosure]:
        """A task for the part, to at least this precision, and its result."""
        with self._lock:
            if expr not in self._values or self._values[expr][0] < precision:
                precision = max(precision, self._precisions[expr]) + _spare_bits(expr, evaluator)
                inner = _SharingEvaluator(evaluator, self, computing=expr)
                task = inner.enclose(expr, precision)
                self._values[expr] = precision, task, inner.runner.run(task, known=inner.known)[0]
            return self._values[expr][1:]


class _SharingEvaluator(Evaluator):
    def __init__(self, outer: Evaluator, parts: SharedParts, computing: Expr | None = None) -> None:
        super().__init__(outer.runner, outer.definitions)
        self.known, self.parts, self.computing = outer.known, parts, computing

    def factors(self, expr: Expr, precision: int) -> Factors:
        if precision < _LEAST_SHARED_BITS or expr == self.computing or not self.parts.includes(expr, self):
            return super().factors(expr, precision)
        task, self.known[task.key] = self.parts.computed(expr, precision, self)
        return [Task(_rounded, task, precision, bits=precision)], []


def _spare_bits(expr: Expr, evaluator: Evaluator) -> int:
    if (definition := evaluator.definitions(expr)) is None:
        return _SPARE_BITS[0]
    names = (part for part in definition.walk() if isinstance(part, Symbol))
    return _SPARE_BITS[1 if any(map(evaluator.definitions, names)) else 2]


def _rounded(value: Enclosure, precision: int) -> Enclosure:
    return value.rounded(precision)
