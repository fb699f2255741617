"""Lazy tasks. A task is a pure function and its arguments, and its key is a hash of what it computes."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from hashlib import blake2b
from math import log2
from typing import Any, Generic, TypeVar

import gmpy2

from hpeval.bigint.blocks.space import is_blocked

T = TypeVar("T", covariant=True)
F = TypeVar("F", bound=Callable[..., Any])

# Fitted to the kernel on one core. Costs order the work and drive the progress bar, and prove nothing.
_SECONDS_PER_BIT_AND_LEVEL = 5.4e-11
_LIGHT = 8


def product_seconds(bits: float) -> float:
    """The estimated time of one product of two integers of this size."""
    return _SECONDS_PER_BIT_AND_LEVEL * bits * log2(bits + 2) + 4e-6


class Task(Generic[T]):
    """function(*args), where tasks among the arguments, or in tuples among them, stand for their results.

    The function is defined at the top of a module or class. Other arguments are None, numbers, text, bytes,
    tuples, frozensets or frozen dataclasses. `cost` estimates its seconds on one core, `bits` the size of its
    result, and `product_bits` its longest product. `parts` is 2 if the result may be complex, and so twice that
    size; by default, if an input may be. `stage` names it in reports.

    Long integers may reach the function in blocks. One that cannot take them, because it hands them to Arb or to a
    leaf, is marked `is_whole`, and must fit the memory of one process.

    `ahead` is a function and its arguments, with fewer of the inputs. It gives steps as in `bigint.ahead`, and is no
    part of the key.
    """

    __slots__ = (
        "ahead",
        "args",
        "bits",
        "cost",
        "dependencies",
        "function",
        "is_whole",
        "key",
        "parts",
        "product_bits",
        "stage",
        "work",
    )
    key: str

    def __init__(
        self,
        function: Callable[..., T],
        *args: Any,
        cost: float = 0,
        bits: float = 0,
        product_bits: float = 0,
        parts: int = 0,
        stage: str = "arithmetic",
        is_whole: bool = False,
        ahead: tuple[Any, ...] = (),
    ) -> None:
        self.function, self.args, self.cost, self.bits, self.stage = function, args, cost, bits, stage
        self.product_bits, self.is_whole, self.ahead = product_bits or 2 * bits, is_whole, ahead
        self.dependencies: tuple[Task, ...] = tuple({task.key: task for task in _tasks_in(args)}.values())
        self.parts: int = parts or max((needed.parts for needed in self.dependencies), default=1)
        self.work: float = cost + sum(needed.work for needed in self.dependencies)
        self.key = f"{function.__name__.strip('_')}-{fingerprint((function, args))}"

    def __repr__(self) -> str:
        return f"<Task {self.key}>"

    def arguments(self, results: Mapping[str, Any]) -> tuple[Any, ...]:
        """The arguments, with each task replaced by `results[task.key]`."""
        return tuple(_filled(self.args, results))


def moved_from(module: str, name: str = "") -> Callable[[F], F]:
    """Let a task's function keep the keys, and so the checkpoints, that it had in another module or by another name."""

    def mark(function: F) -> F:
        vars(function)["key"] = f"{module}.{name or function.__qualname__}"
        return function

    return mark


def _tasks_in(value: Any) -> Iterator[Task]:
    if isinstance(value, Task):
        yield value
    elif type(value) is tuple:
        for item in value:
            yield from _tasks_in(item)


def _filled(value: Any, results: Mapping[str, Any]) -> Any:
    if isinstance(value, Task):
        return results[value.key]
    return tuple(_filled(item, results) for item in value) if type(value) is tuple else value


def fingerprint(value: Any) -> str:
    """A hash of a task's argument that is the same in every process."""
    digest = blake2b(digest_size=16)
    for piece in _pieces(value):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, int):
        yield b"%x" % value
    elif isinstance(value, gmpy2.mpz):
        yield gmpy2.to_binary(value)
    elif is_blocked(value):  # Reading it would take long, so this task is like no other.
        yield os.urandom(16)
    elif isinstance(key := getattr(value, "key", None), str):
        yield key.encode()
    elif isinstance(value, tuple | list):
        yield b"%d" % len(value)
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, frozenset):
        yield from _pieces(sorted(map(fingerprint, value)))
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif hasattr(type(value), "is_record"):
        yield from _pieces([getattr(value, name) for name in value.__match_args__])
    elif value is None or isinstance(value, str | bytes | float):
        yield repr(value).encode()
    elif hasattr(value, "denominator"):
        yield from _pieces((int(value.numerator), int(value.denominator)))
    elif "<" not in (name := getattr(value, "__qualname__", "<")):
        yield f"{value.__module__}.{name}".encode()
    else:
        raise TypeError(f"a task cannot take {value!r}, which has no lasting identity")


def in_order(roots: Iterable[Task], known: Container[str] = ()) -> list[Task]:
    """The tasks that the roots need, each once, depth first. Those with known keys are left out.

    An input with little work beneath it comes after the others, so that its result does not wait in memory for them.
    """
    ordered: list[Task] = []
    seen: set[str] = set()
    stack = [(task, False) for task in reversed(list(roots))]
    while stack:
        task, is_expanded = stack.pop()
        if is_expanded:
            ordered.append(task)
        elif task.key not in seen and task.key not in known:
            seen.add(task.key)
            stack.append((task, True))
            light = [needed for needed in task.dependencies if _LIGHT * needed.work < task.work - task.cost]
            heavy = [needed for needed in task.dependencies if _LIGHT * needed.work >= task.work - task.cost]
            stack += ((needed, False) for needed in reversed(heavy + light))
    return ordered


_INNER_RUN: ContextVar[Callable[[Task], tuple[Any, ...]] | None] = ContextVar("inner_run", default=None)


@contextmanager
def inner_graphs_run_by(run: Callable[[Task], tuple[Any, ...]] | None) -> Iterator[None]:
    token = _INNER_RUN.set(run)
    try:
        yield
    finally:
        _INNER_RUN.reset(token)


def result_now(task: Task[T]) -> T:
    """Run a graph from within the task that has built it: in this thread, unless that task works on blocks."""
    if run := _INNER_RUN.get():
        return run(task)[0]
    return task.function(*task.arguments({needed.key: result_now(needed) for needed in task.dependencies}))
