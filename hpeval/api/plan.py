"""What a computation would do and cost, found by building its task graph and not running it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import fmpz_poly

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.numerals import Format
from hpeval.analytic.refinement import conversion, first_precision, integer_bits, probed_precision
from hpeval.api.problem import Problem
from hpeval.registry.lookup import built_in_definition
from hpeval.splitting.footprint import bytes_in_turn
from hpeval.splitting.projection import LINK_BYTES, projected_seconds
from hpeval.splitting.recurrence import Polynomial, Shape
from hpeval.splitting.resources import available_memory, format_bytes, usable_cores
from hpeval.splitting.runner import Placement
from hpeval.splitting.tasks import Task, in_order
from hpeval.splitting.threads import ThreadRunner
from hpeval.splitting.tree import laid_out

_FREE_SECONDS = 0.2  # Work that may be done to find the plan.
_DIRECT_SUM = "sum_directly"  # Of analytic.ode, which most plans need not import. It takes its terms second.
_MOST_SHOWN = 8
_LONGEST_ENTRY = 200
_LARGEST_ORDER_SHOWN = 6


class _Postponed(Exception):
    """The rest of the graph depends on a value that takes real work."""

    def __init__(self, tasks: list[Task]) -> None:
        self.tasks = tasks


class _SmallWorkOnly(ThreadRunner):
    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        if sum(task.cost for task in tasks) > _FREE_SECONDS:
            raise _Postponed(tasks)
        return super().execute(tasks, wanted, known)


@dataclass(frozen=True)
class Plan:
    """If not `is_complete`, later stages depend on the values of these tasks, and the figures are lower bounds."""

    problem: Problem
    form: Format
    tasks: list[Task]
    is_complete: bool = True

    @staticmethod
    def of(problem: Problem, form: Format) -> "Plan":
        evaluator = Evaluator(_SmallWorkOnly(), built_in_definition)
        precision, length = first_precision(form), 0
        with suppress(_Postponed):
            precision = probed_precision(evaluator, problem.enclose, form)
            length = integer_bits(Evaluator(_SmallWorkOnly(), built_in_definition), problem.enclose, form)
        try:
            enclosure = problem.enclose(evaluator, max(precision, form.bits + length))
            padding = length if enclosure.bits < length else 0  # An exact value is shorter than its digits.
            return Plan(problem, form, in_order([conversion(enclosure, form, padding=padding)]))
        except _Postponed as postponed:
            return Plan(problem, form, postponed.tasks, is_complete=False)

    @property
    def memory(self) -> float:
        """The bytes of the numbers, if one thread computes them whole."""
        return max(bytes_in_turn(self.tasks, self._wanted), default=0)

    @property
    def _wanted(self) -> set[str]:
        """The digits, and their enclosure."""
        return {task.key for task in (self.tasks[-1], *self.tasks[-1].dependencies)}

    def to_json(self, placement: Placement) -> dict[str, Any]:
        trees = [task.args for task in self.tasks if task.function is laid_out]
        layout, cores = placement.layout(self.tasks, self._wanted), usable_cores()
        if placement.threads:
            cores = min(cores, placement.threads * (placement.workers or 1))
        fields = {
            "input": self.problem.title,
            "formula": self.problem.formula,
            "digits": self.form.digits,
            "recurrences": [_recurrence(*tree[:3]) for tree in trees],
            "direct_series": [task.args[1] for task in self.tasks if task.function.__name__ == _DIRECT_SUM],
            "tasks": len(self.tasks),
            "tasks_on_blocks": len(layout.shares),
            "cores": cores,
            "seconds": round(sum(task.cost for task in self.tasks) / cores, 3),
            "memory_bytes": int(layout.memory),
            "available_memory_bytes": available_memory(),
            "disk_bytes": int(layout.disk),
            "disk_traffic_bytes": 0 if placement.is_cluster or layout.refusal else int(2 * layout.traffic),
            "network_bytes": int(layout.traffic) * placement.is_cluster,
            "refusal": layout.refusal or None,
            "complete": self.is_complete,
        }
        if not placement.is_cluster:
            return fields
        workers = layout.limits.slots // layout.threads
        seconds = projected_seconds(self.tasks, layout)
        return fields | {
            "workers": workers,
            "threads": layout.threads,
            "projected_seconds": round(seconds, 3),
        }


def plan_text(plan: Mapping[str, Any]) -> str:
    """From the JSON."""
    lines = [f"formula:    {_shortened(plan['formula'])}", f"digits:     {plan['digits']:,}"]
    for recurrence in plan["recurrences"][:_MOST_SHOWN]:
        order = len(recurrence["matrix"])
        lines += [
            f"recurrence: v(n+1) = M(n) v(n) / q(n), of order {order}, from n = {recurrence['start']}",
            f"  terms:    {recurrence['terms']:,}",
            f"  q(n):     {_shortened(recurrence['denominator'])}",
        ]
        for place, row in enumerate(recurrence["matrix"] if order <= _LARGEST_ORDER_SHOWN else ()):
            lines.append(f"{'' if place else '  M(n):':12}[{', '.join(map(_shortened, row))}]")
    if (hidden := len(plan["recurrences"]) - _MOST_SHOWN) > 0:
        lines.append(f"            and {hidden} more recurrences, which --json shows")
    if direct := plan["direct_series"]:
        lines.append(f"direct:     {len(direct)} series summed term by term, {sum(direct):,} terms in all")
    about, cores = "about" if plan["complete"] else "at least", plan["cores"]

    def size(key: str) -> str:
        return f"{about} {format_bytes(plan[key])}" if plan[key] else "none"

    lines.append(f"time:       {about} {_duration(plan['seconds'])} on {cores} core{'s' * (cores > 1)}")
    if "workers" in plan:
        lines += [
            f"            projected: {_duration(plan['projected_seconds'])} on {plan['workers']} workers with "
            f"{plan['threads']} core{'s' * (plan['threads'] > 1)} each, joined at {format_bytes(LINK_BYTES)}/s",
            f"memory:     {size('memory_bytes')} in each worker",
        ]
    else:
        lines.append(
            f"memory:     {size('memory_bytes')}, of {format_bytes(plan['available_memory_bytes'])} available"
        )
    moved = f", with {format_bytes(plan['disk_traffic_bytes'])} read and written" * bool(
        plan["disk_traffic_bytes"]
    )
    lines += [f"disk:       {size('disk_bytes')}{moved}", f"network:    {size('network_bytes')}"]
    if plan["refusal"]:
        lines.append("refused:    " + plan["refusal"].replace("\n", "\n" + " " * 12))
    return "\n".join(lines)


def _recurrence(shape: Shape, start: int, stop: int) -> dict[str, Any]:
    def entry(label: int) -> str:
        return _factored(shape.polynomials[abs(label) - 1], 1 if label > 0 else -1) if label else "0"

    matrix = [list(map(entry, row)) for row in shape.layout]
    return {"matrix": matrix, "denominator": entry(1), "start": start, "terms": stop - start + 1}


def _factored(polynomial: Polynomial, sign: int) -> str:
    content, factors = (sign * fmpz_poly(list(polynomial))).factor()
    texts = [str(content)] if content != 1 or not factors else []
    for factor, count in factors:
        text = re.sub(r"\+\((-\d+)\)", r"\1", factor.str(var="n").replace(" ", ""))
        texts.append((text if text == "n" else f"({text})") + f"^{count}" * (count > 1))
    return "*".join(texts)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_ENTRY else text[:_LONGEST_ENTRY] + "..."


def _duration(seconds: float) -> str:
    unit, size = ("h", 3600) if seconds > 5400 else ("min", 60) if seconds > 99 else ("s", 1)
    return f"{float(f'{max(seconds / size, 0.1):.2g}'):g} {unit}"
