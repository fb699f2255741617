"""Where each function of the grammar is not analytic in its last argument. Branches are principal.

Along a cut, a function takes its limit from one side. So it is analytic along a real argument that stays on the cut
between two branch points. Poles in the other arguments are left out: a function is meromorphic in those.
A function that states no cuts has those of all the operations in its definition.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from math import inf

from hpeval.core.fields.field import NotRational, rational
from hpeval.core.fields.indices import MAX_EXPANSION, is_integer_valued
from hpeval.core.formulas.functions.definitions import definition_of
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions.record import FROM_ONE, NEGATIVE, POLE, Cut
from hpeval.syntax import PI, Add, Call, Expr, List, Mul, Number, Pow, Symbol, call, instance
from hpeval.syntax.binders import is_infinite


def is_whole(expr: Expr, integers: Collection[str], naturals: Collection[str] = ()) -> bool:
    """True is a proof that it is an integer wherever it is defined, if the `integers` are and the `naturals` are >= 0.

    >>> from hpeval.syntax import formula
    >>> [is_whole(formula("2^m + m*(m + 1)/2"), ["m"], naturals) for naturals in ([], ["m"])]
    [False, True]
    """
    with suppress(NotRational):
        return is_integer_valued(rational(expr), integers)
    match expr:
        case Pow(base, exponent):
            return is_whole(base, integers, naturals) and is_natural(exponent, naturals)
        case Add() | Mul() | Call("abs" | "binomial" | "factorial" | "fibonacci"):
            return all(is_whole(child, integers, naturals) for child in expr.children)
        case Call("floor", (z,)):
            return z.free_variables.issubset(integers) and "i" not in z.free_symbols
    return False


def is_natural(expr: Expr, integers: Collection[str]) -> bool:
    """True is a proof that it is a natural number wherever these symbols are."""
    with suppress(NotRational):
        value = rational(expr)
        return is_integer_valued(value, integers) and min(value.numerator.coeffs(), default=0) >= 0
    return False


def cuts_of(node: Expr, integers: Collection[str]) -> Iterator[tuple[Expr, Cut]]:
    """Formulas, each with the values that it must avoid for this one operation to be analytic.

    The `integers` are symbols that stand for natural numbers.
    """
    match node:
        case Pow(base, Number(exponent)) if exponent.q == 1:
            if exponent < 0:
                yield base, POLE
        case Pow(base, exponent):
            if not is_whole(exponent, integers):
                yield base, NEGATIVE
            elif not is_natural(exponent, integers):
                yield base, POLE
        case Call("hyper" | "regularized_hyper", (List(upper), List(lower), z)):
            if len(upper) > len(lower):
                yield z, FROM_ONE if len(upper) == len(lower) + 1 else Cut((0,), ((0, inf),))
        case Call("hyp2f1", (Number(a), _, _, _)) | Call("hyp2f1", (_, Number(a), _, _)) if (
            a.q == 1 and a <= 0
        ):
            pass
        case Call(_, args) if node.record.has_integer_poles:
            yield from ((call("sin", PI * z), POLE) for z in args if z.free_symbols.difference(integers))
        case Call(name, args):
            if (cuts := (record := node.record).known_cuts) is None:
                if (equal := definition_of(node, integers)) is None:
                    raise UnsupportedError(f"hpeval does not know where {name} is analytic.")
                inner = {part for argument in args for part in argument.walk()}
                parts = (part for part in equal.walk() if part not in inner and part != node)
                yield from dict.fromkeys(cut for part in parts for cut in cuts_of(part, integers))
            elif not (record.is_entire_at_integers and is_whole(args[0], integers)):
                yield from ((instance(text, node), cut) for text, cut in cuts.items())


def moving_cuts(expr: Expr, variable: str) -> Iterator[tuple[Expr, Cut]]:
    """Those of all operations whose argument has the variable: in each term of a short sum, and at the ends of others.

    An integral makes a branch point of a pole that meets an end, so its poles come with a cut of length zero.
    """
    if variable not in expr.free_symbols:
        return
    match expr:
        case Call("sum" | "product" | "integral" as name, (body, Symbol(index), first, last)):
            places = [end for end in (first, last) if not is_infinite(end)]
            if name != "integral" and isinstance(first, Number) and isinstance(last, Number):
                places = [
                    first + j for j in range(min(int((last.value - first.value).floor()) + 1, MAX_EXPANSION))
                ]
            for place in places:
                for z, cut in moving_cuts(body.substitute({index: place}), variable):
                    is_pole = name == "integral" and not cut.segments
                    yield z, Cut(cut.points, tuple((p, p) for p in cut.points)) if is_pole else cut
        case _ if not expr.bound_parts:
            yield from ((z, cut) for z, cut in cuts_of(expr, ()) if variable in z.free_symbols)
            for part in expr.children:
                yield from moving_cuts(part, variable)


def has_branch_point(expr: Expr, variable: str, point: Expr) -> bool:
    """Whether some operation in the formula is seen to be at the end of a cut, where the variable has this value.

    >>> from hpeval.syntax import ZERO, formula
    >>> [has_branch_point(formula(text), "x", ZERO) for text in ("gammainc(3/2, 0, x)", "log(1 + x)/x")]
    [True, False]
    """
    for argument, cut in moving_cuts(expr, variable):
        with suppress(NotRational, ZeroDivisionError, InputError):
            if cut.segments and any(
                rational(argument.substitute({variable: point})) == p for p in cut.points
            ):
                return True
    return False
