"""Subtrees that run as one Dask task."""

from collections import Counter

import pytest

from hpeval.analytic.numerals import Format
from hpeval.api.plan import Plan
from hpeval.api.problem import Problem
from hpeval.splitting.cluster.bundles import bundled


@pytest.mark.parametrize("slots", [1, 3, 8, 100])
@pytest.mark.parametrize("text", ["pi", "euler + sqrt(3)*log(2)"])
def test_each_task_runs_once_after_its_inputs(text, slots):
    tasks = Plan.of(Problem.of(text), Format(10**8)).tasks
    wanted, apart = {tasks[-1].key, tasks[5].key}, {task.key for task in tasks[::50]}
    outer, bundles = bundled(tasks, wanted, apart, slots)
    at_hand, runs = set(), Counter()
    for task in outer:
        own = set()
        for member in bundles.get(task.key, [task]):
            assert {needed.key for needed in member.dependencies} <= (own if task.key in bundles else at_hand)
            own.add(member.key)
        runs.update(own)
        at_hand.add(task.key)
    assert runs == Counter(task.key for task in tasks)
    assert wanted | apart <= at_hand and not apart & bundles.keys()


def test_a_long_root_starts_first_and_subtrees_shrink():
    tasks = Plan.of(Problem.of("pi"), Format(10**8)).tasks
    outer, bundles = bundled(tasks, {tasks[-1].key}, (), 4)
    sizes = [len(bundles[task.key]) for task in outer if task.key in bundles and task.stage == "series"]
    assert outer[0].stage == "roots"
    assert sizes[0] > 2 * sizes[-1] and len(sizes) >= 8
