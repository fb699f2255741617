"""Steps that can be taken before all the inputs of their task are known, as the reciprocal of a divisor can.

On a cluster they run beside earlier tasks, whose rounds of jobs leave workers idle. Their results are offered to the
task, which finds them by function and arguments. So a step that was foreseen wrongly is only computed again.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from hpeval.bigint.blocks.space import is_blocked

T = TypeVar("T")
Steps = dict[Hashable, Any]

_OFFERED: ContextVar[Steps | None] = ContextVar("offered", default=None)


def _key(function: Callable[..., Any], args: tuple[Any, ...]) -> Hashable:
    """Integers with the same runs of the same blocks are equal."""
    return function, *((arg.bits.runs, arg.bits.is_negative) if is_blocked(arg) else arg for arg in args)


def taken_ahead(function: Callable[..., Any], *args: Any) -> Steps:
    """The step function(*args), in the form in which it is offered."""
    return {_key(function, args): function(*args)}


@contextmanager
def offering(steps: Steps) -> Iterator[None]:
    """Let this thread's calls of `step` take their results out of `steps`."""
    token = _OFFERED.set(steps)
    try:
        yield
    finally:
        _OFFERED.reset(token)


def step(function: Callable[..., T], *args: Any) -> T:
    """function(*args), unless its result is on offer.

    >>> with offering(taken_ahead(print, "once")):
    ...     step(print, "once")
    once
    """
    if (steps := _OFFERED.get()) and (key := _key(function, args)) in steps:
        return steps.pop(key)
    return function(*args)
