"""Which whole tasks a worker takes together, and in which order they are handed out.

Dask deals neighbouring leaves to different workers, so that each merge moves half of its input. A subtree that runs
as one Dask task moves nothing. Subtrees start from left to right, so most upper merges run beside later leaves.
"""

from collections import Counter
from collections.abc import Collection, Container, Sequence
from copy import copy

from hpeval.splitting.tasks import Task

_FEWEST_PER_SLOT, _MOST_PER_SLOT = 2, 16
_LONGEST_SECONDS = 4  # So that the progress shows.


def bundled(
    tasks: Sequence[Task], wanted: Collection[str], apart: Container[str], slots: int
) -> tuple[list[Task], dict[str, list[Task]]]:
    """The tasks to hand out, in order; and for each that needs no input, all that it runs, with itself last.

    No task in `apart` joins a bundle. Bundles shrink with the work that is left, so that the workers end at about the
    same time. One that is mostly a single long task starts first.
    """
    left = total = sum(task.cost for task in tasks if task.key not in apart) / slots
    uses = Counter(needed.key for task in tasks for needed in task.dependencies) + Counter(wanted)
    bundles: dict[str, list[Task]] = {}
    inner: set[str] = set()
    for task in tasks:
        keys = [needed.key for needed in task.dependencies]
        limit = min(max(left / _FEWEST_PER_SLOT, total / _MOST_PER_SLOT), _LONGEST_SECONDS)
        left -= task.cost / slots * (task.key not in apart)
        is_closed = task.key not in apart and all(key in bundles and uses[key] == 1 for key in keys)
        if is_closed and task.work - task.cost < limit:  # So a graph that states no costs has no bundles.
            bundles[task.key] = [*(member for key in keys for member in bundles.pop(key)), task]
            inner.update(keys)
    outer = [
        _without_inputs(task) if task.key in bundles else task for task in tasks if task.key not in inner
    ]
    return sorted(
        outer,
        key=lambda task: (
            not (task.key in bundles and task.cost > total / _MOST_PER_SLOT and task.cost > task.work / 2)
        ),
    ), bundles


def _without_inputs(task: Task) -> Task:
    (task := copy(task)).dependencies = ()
    return task
