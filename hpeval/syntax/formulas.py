"""The formulas of the functions' records, as trees."""

from functools import cache

from hpeval.syntax.parser import parse
from hpeval.syntax.tree import Call, Expr, Operand
from hpeval.syntax.vocabulary import INTERNAL


@cache
def formula(text: str) -> Expr:
    return parse(text, functions=("small", "wave", "within", *INTERNAL))


def instance(text: str, call: Call, **others: Operand) -> Expr:
    """A formula of the call's record, with the arguments in the place of the signature's letters.

    >>> print(instance("cos(z)", parse("sin(2*x)")))
    cos(2*x)
    """
    return formula(text).substitute({**dict(zip(call.record.parameters, call.args)), **others})
