"""A way for a cluster to take over the few operations on which all large arithmetic rests."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_DELEGATE: ContextVar[Callable[..., Any] | None] = ContextVar("delegate", default=None)


@contextmanager
def delegated_to(delegate: Callable[..., Any] | None) -> Iterator[None]:
    """In this thread, a call operation(*args) becomes delegate(operation, *args), which must give the same."""
    token = _DELEGATE.set(delegate)
    try:
        yield
    finally:
        _DELEGATE.reset(token)


def delegable(operation: Callable[P, T]) -> Callable[P, T]:
    @wraps(operation)
    def call(*args: P.args, **options: P.kwargs) -> T:
        if (delegate := _DELEGATE.get()) is None or options:
            return operation(*args, **options)
        with delegated_to(None):
            return delegate(call, *args)

    return call
