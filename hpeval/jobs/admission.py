"""Which jobs may run together. GMP aborts a process that runs out of memory, so this is settled beforehand."""

from collections.abc import Collection

from hpeval.analytic.numerals import Format
from hpeval.api.plan import Plan
from hpeval.api.problem import Problem

MAX_RUNNING_JOBS = 16

_LEAST_BYTES_PER_BIT = 2  # For a plan that cannot see its later stages.


def estimated_memory(problem: Problem, form: Format) -> float:
    """The bytes that a job takes. Planning it also shows most faults in its mathematics, such as divergence."""
    return max(Plan.of(problem, form).memory, least_memory(form))


def least_memory(form: Format) -> float:
    return _LEAST_BYTES_PER_BIT * form.bits


def is_admitted(needed: float, running: Collection[float], slots: int, memory: float) -> bool:
    """Whether a job fits beside the running ones. Alone it always starts, and is refused then if it is too large."""
    return not running or (len(running) < min(slots, MAX_RUNNING_JOBS) and sum(running) + needed <= memory)
