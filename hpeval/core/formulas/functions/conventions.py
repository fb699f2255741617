"""What a letter or a call suggests, where the user has not said which symbols are integers."""

from collections.abc import Iterator

from hpeval.core.formulas.functions.zeros import factors_of
from hpeval.syntax import CONSTANTS, VARIABLE_PLACES, Add, Call, Expr, Mul, Number, Pow, Symbol

# Each in order of preference, for the variable of a result.
INTEGER_LETTERS = ("n", "m", "k", "j", "l", "N", "M")
CONTINUOUS_LETTERS = ("x", "z", "t", "y")


def preference(name: str) -> tuple[int, str]:
    order = [*INTEGER_LETTERS, *CONTINUOUS_LETTERS, name]
    return order.index(name), name


def integer_symbols(expr: Expr) -> Iterator[str]:
    """Those in the bounds of sums, and in the indices of polynomial families."""
    for node in expr.walk():
        match node:
            case Call("sum" | "product", (_, _, first, last)):
                yield from (first + last).free_symbols
            case Call(_, args) if node.record.start:
                yield from args[0].free_symbols


def is_discrete(expr: Expr, variable: str) -> bool:
    """Whether equations in this variable are recurrences: by its place if that decides, else by its letter."""
    is_exponent = False
    for node in expr.walk():
        match node:
            case Call("integral", (_, _, first, last)) if variable in (first + last).free_symbols:
                return False
            case Call() if any(variable in place.free_symbols for place in _indices(node)):
                return True
            case Pow(base, exponent) if variable in exponent.free_symbols and base.free_variables:
                is_exponent = True
    return is_exponent or variable[0] in "nmkjl"


def _indices(node: Call) -> tuple[Expr, ...]:
    """The arguments in which the function has a recurrence, but no differential equation."""
    if node.name in ("integral", "diff"):
        return ()
    if node.name in ("sum", "product", "qpochhammer"):
        return node.args[2:]
    if node.name in VARIABLE_PLACES:
        return node.args[:-1]
    record = node.record
    continuous = {place for place, name in enumerate(record.parameters) if name in record.variables.split()}
    return tuple(argument for place, argument in enumerate(node.args) if place not in continuous)


def nome_of(expr: Expr) -> str | None:
    """The base of the q-symbols; or of a power that is not hypergeometric, such as q^(k^2) or 1/(1 - q^k)."""
    for node in expr.walk():
        match node:
            case Call("qpochhammer", (_, nome, _)) | Call("qbinomial", (_, _, nome)):
                return min(nome.free_symbols, default=None)
    return next((name for node in expr.walk() for name in _bases_beyond_hypergeometric(node)), None)


def _bases_beyond_hypergeometric(node: Expr) -> Iterator[str]:
    match node:
        case Pow(Symbol(name), exponent) if name not in CONSTANTS and _is_nonlinear(exponent):
            yield name
        case Pow(body, Number(times)) if times < 0 and any(isinstance(f, Add) for f, _ in factors_of(body)):
            yield from _bases(body)
        case Call("product", (body, *_)):
            yield from _bases(body)


def _bases(expr: Expr) -> Iterator[str]:
    for node in expr.walk():
        match node:
            case Pow(Symbol(name), exponent) if not isinstance(exponent, Number):
                yield name


def _is_nonlinear(expr: Expr) -> bool:
    products = (node.factors for node in expr.walk() if isinstance(node, Mul))
    return any(isinstance(node, Pow) for node in expr.walk()) or any(
        sum(not isinstance(factor, Number) for factor in factors) > 1 for factors in products
    )
