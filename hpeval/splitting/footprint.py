"""The one estimate of what tasks hold and move, in bytes. Plans, refusals and schedules all use it.

The factors are upper bounds on measured peaks; `tests/splitting/test_footprint.py` holds them to that.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from hpeval.splitting.tasks import Task, product_seconds

THREAD_BYTES = 28 * 2**20  # Its stack and a helper's, and what the kernel and the C library keep for it.

_OVER_PRODUCT = 4.6  # A long product, and its transforms for four primes: up to 3.4 times its length.
_OVER_RESULT = 1.0  # Sums, and products before they are rounded.
_LINEAR_OVER_RESULT = 4.2  # The copies of a task that has no long product.
# Shorter products are transformed in batches. Each line (bytes, factor) bounds these, by the size of the results.
_BATCH_BOUNDS = (0, 20.0), (40e6, 6.0), (150e6, 0)
_OVER_WHOLE_JOB = 6.5  # The same for a job, which also reads its operands.
_SHORT_OVER_WHOLE_JOB, _SHORT_JOB_BYTES = 14.0, 200e6
_TRAFFIC_OVER_PRODUCT = 11.0  # What a product in tiles reads, with the sums around it.


def result_bytes(task: Task) -> float:
    """A task that states no size passes on a part of its input."""
    return task.parts * (task.bits or max((needed.bits for needed in task.dependencies), default=0)) / 8


def input_bytes(task: Task) -> float:
    return sum(map(result_bytes, task.dependencies))


def working_bytes(task: Task) -> float:
    """What a task takes beside its inputs when it is computed whole, its result included."""
    result = result_bytes(task)
    if not task.cost:
        return _LINEAR_OVER_RESULT * result
    product = task.product_bits / 8
    batched = max(result, task.parts * product)
    batches = min(fixed + factor * batched for fixed, factor in _BATCH_BOUNDS)
    return (1 + _OVER_RESULT) * result + max(_OVER_PRODUCT * product, product + batches)


def longest_whole_product(memory: float) -> int:
    """In bits, for a job that has so many bytes."""
    return int(8 * memory / (_OVER_WHOLE_JOB if memory > _SHORT_JOB_BYTES else _SHORT_OVER_WHOLE_JOB))


def traffic_bytes(task: Task) -> float:
    """What a task on blocks reads from them. It writes about as much."""
    products = task.cost / product_seconds(task.product_bits / 2) if task.product_bits else 0
    return input_bytes(task) + _TRAFFIC_OVER_PRODUCT * products * task.product_bits / 8


def held_bytes(tasks: Sequence[Task], wanted: Collection[str]) -> list[float]:
    """The results that are held while each task runs, if they run one by one. Inputs from elsewhere count too."""
    uses = Counter(needed.key for task in tasks for needed in task.dependencies) + Counter(wanted)
    made = {task.key for task in tasks}
    outside = {needed.key: needed for task in tasks for needed in task.dependencies if needed.key not in made}
    held, result = sum(map(result_bytes, outside.values())), []
    for task in tasks:
        result.append(held)
        held += result_bytes(task) * bool(uses[task.key])
        for needed in task.dependencies:
            uses[needed.key] -= 1
            held -= result_bytes(needed) * (not uses[needed.key] and needed.key in made)
    return result


def bytes_in_turn(tasks: Sequence[Task], wanted: Collection[str]) -> list[float]:
    """All that is held while each task runs, if they run whole and one by one."""
    return [held + working_bytes(task) for held, task in zip(held_bytes(tasks, wanted), tasks)]
