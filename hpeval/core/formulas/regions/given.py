"""The conditions that the user assumes while a result is found, and the final list of a result's conditions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from hpeval.core.errors import Divergent, Unknown
from hpeval.core.formulas.conditions import INTEGER, Condition, compared, listed
from hpeval.core.formulas.regions.inequalities import is_impossible, simplified, witness
from hpeval.errors import InputError
from hpeval.syntax import FUNCTIONS, Call, Derivative, Expr, List, Symbol

_GIVEN: ContextVar[tuple[Condition, ...]] = ContextVar("given", default=())


def given() -> tuple[Condition, ...]:
    return _GIVEN.get()


def given_integers() -> frozenset[str]:
    return frozenset(c.left.name for c in given() if c.relation == INTEGER and isinstance(c.left, Symbol))


@contextmanager
def assuming(conditions: Iterable[Condition]) -> Iterator[None]:
    """Where a computation may choose between regions, it takes one that meets these, in place of any earlier ones."""
    token = _GIVEN.set(tuple(conditions))
    try:
        yield
    finally:
        _GIVEN.reset(token)


def check_assumed(conditions: Sequence[Condition], subject: Expr) -> None:
    """Refuse conditions that are about other symbols than those of the subject, or that contradict each other."""
    for condition in conditions:
        for node in (condition.left - condition.right).walk():
            if isinstance(node, Derivative | List) or (isinstance(node, Call) and node.name not in FUNCTIONS):
                raise InputError(f"{node} cannot stand in a condition.")
        if unknown := condition.symbols - subject.free_symbols:
            raise InputError(
                f"the condition {condition} has {min(unknown)}, which is not a free symbol here. Leave it out."
            )
    if is_impossible(conditions):
        raise InputError(f"no real values meet the conditions {listed(conditions)}. Change --assume.")


def naturals(names: Iterable[str]) -> list[Condition]:
    return [
        c for name in sorted(names) for c in (Condition(Symbol(name), INTEGER), compared(Symbol(name), ">="))
    ]


def settled(
    conditions: Iterable[Condition], assumed: Sequence[Condition], implicit: Sequence[Condition] = ()
) -> tuple[Condition, ...]:
    """The user's conditions and those that do not follow from them. It is proven that they can be met together.

    The `implicit` ones hold without being listed, as that the variable of a sequence is a natural number.
    """
    known = [*assumed, *implicit]
    found = [*dict.fromkeys(assumed), *simplified(conditions, known)]
    if found and witness([*found, *implicit]) is None:
        if is_impossible([*found, *implicit]):
            raise Divergent(
                f"the result would need {listed(found)}, which no values meet. The sum or integral may diverge or "
                "be singular. Check the bounds" + (" and --assume." if assumed else ".")
            )
        raise Unknown(f"the result would need {listed(found)}, and no values that meet this were found.")
    return tuple(found)
