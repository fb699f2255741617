"""The exact value of a constant expression, when it is a rational number of moderate size."""

from collections.abc import Mapping
from math import log2

from flint import fmpq

from hpeval.errors import InputError
from hpeval.functions.rational import MAX_EXACT_BITS as MAX_EXACT_BITS
from hpeval.functions.rational import GammaPole, NotExact, integer, limit, power
from hpeval.syntax import Add, Call, Expr, Mul, Number, Pow, Symbol, formula

_MOST_TERMS = 100_000  # In all the sums and products of one expression.
_MOST_WORK = 2**29  # The total length of their partial results.


def exact_value(expr: Expr) -> fmpq | None:
    """The value, or None if it must be enclosed instead. A division by zero is an error."""
    try:
        return _Evaluation().value(expr, {})
    except NotExact:
        return None


def as_integer(value: fmpq | None) -> int | None:
    return int(value.p) if value is not None and value.q == 1 else None


def natural(expr: Expr) -> int | None:
    """The value, if it is one of 0, 1, 2, ..."""
    value = as_integer(exact_value(expr))
    return value if value is not None and value >= 0 else None


class _Evaluation:
    def __init__(self) -> None:
        self.terms_left, self.work_left = _MOST_TERMS, _MOST_WORK

    def value(self, expr: Expr, indices: Mapping[str, fmpq]) -> fmpq:
        match expr:
            case Number(value):
                return value
            case Symbol(name) if name in indices:
                return indices[name]
            case Add(terms):
                result = fmpq(0)
                for term in terms:
                    result = self.checked(result + self.value(term, indices))
                return result
            case Mul(factors):
                return self.product(factors, indices)
            case Pow(base, exponent):
                return self.power(base, exponent, indices)
            case Call("sum" | "product" as name, (term, Symbol(index), first, last)):
                return self.repeated(name, term, index, self.index_range(first, last, indices), indices)
            case Call(_, args) if exact := expr.record.exact:
                return exact(*(self.value(argument, indices) for argument in args))
            case Call(_, (argument,)) if (record := expr.record).values or record.equation:
                text = record.value(integer(self.value(argument, indices)))
                if text and isinstance(number := formula(text), Number):
                    return number.value
        raise NotExact

    def checked(self, value: fmpq) -> fmpq:
        bits = value.height_bits()
        limit(bits)
        self.work_left -= int(bits * log2(bits + 1)) // 8
        if self.work_left < 0:
            raise NotExact
        return value

    def product(self, factors: tuple[Expr, ...], indices: Mapping[str, fmpq]) -> fmpq:
        """A pole of a factorial passes up only if every other factor is finite and not zero."""
        result, pole = fmpq(1), None
        for factor in factors:
            try:
                result = self.checked(result * self.value(factor, indices))
            except GammaPole as error:
                pole = error
        if pole:
            raise pole if result != 0 else InputError(str(pole))
        return result

    def power(self, base: Expr, exponent: Expr, indices: Mapping[str, fmpq]) -> fmpq:
        try:
            times = self.value(exponent, indices)
        except GammaPole as pole:
            raise InputError(str(pole)) from None
        try:
            return power(self.value(base, indices), times)
        except GammaPole as pole:
            if times < 0 and _is_monomial(base):
                return fmpq(0)
            raise pole if times else InputError(str(pole)) from None  # Its power 0 is not infinite.

    def index_range(self, first: Expr, last: Expr, indices: Mapping[str, fmpq]) -> range:
        start, stop = integer(self.value(first, indices)), integer(self.value(last, indices)) + 1
        self.terms_left -= max(stop - start, 0)
        if self.terms_left < 0:
            raise NotExact
        return range(start, stop)

    def repeated(self, name: str, term: Expr, index: str, values: range, indices: Mapping[str, fmpq]) -> fmpq:
        result = fmpq(name == "product")
        for k in values:
            try:
                value = self.value(term, {**indices, index: fmpq(k)})
            except InputError as error:
                raise undefined_term(index, k, str(error)) from None
            result = self.checked(result + value if name == "sum" else result * value)
        return result


def _is_monomial(expr: Expr) -> bool:
    """Whether poles of factorials can only enter the expression as its factors."""
    match expr:
        case Mul(factors):
            return all(map(_is_monomial, factors))
        case Pow(base, _):
            return _is_monomial(base)
        case Call("factorial" | "gamma", (argument,)):
            return not argument.has_call("factorial", "gamma")
    return not expr.has_call("factorial", "gamma")


def undefined_term(index: str, k: int, reason: str) -> InputError:
    return InputError(f"the term is undefined at {index} = {k}: {reason}\nChoose a range without {k}.")
