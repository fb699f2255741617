"""SymPy's expressions, equations and inequalities to text of the grammar, by a walk over their trees.

Nothing that SymPy prints is read. A symbol whose name means something else in the grammar, such as e or gamma, gets an
underscore after it.
"""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import reduce
from itertools import permutations
from typing import Any

from flint import fmpq

from hpeval.errors import InputError, UnsupportedError
from hpeval.functions.bessel import SPHERICAL
from hpeval.syntax.backward import with_backward_ranges
from hpeval.syntax.formulas import formula
from hpeval.syntax.real_limits import oscillating_part
from hpeval.syntax.to_sympy import SYMPY_CONSTANTS, SYMPY_NAMES, is_natural
from hpeval.syntax.tokens import tokenize
from hpeval.syntax.tree import (
    CONSTANTS,
    INFINITY,
    Call,
    Derivative,
    Expr,
    List,
    Number,
    Symbol,
    add,
    call,
    mul,
)
from hpeval.syntax.unknowns import split_products
from hpeval.syntax.vocabulary import CONSTANT_SPELLINGS, function_name, is_reserved

_NAMES = {(theirs, count): ours for (ours, count), theirs in SYMPY_NAMES.items()} | {
    ("factorial2", 1): "fac2",
    ("FallingFactorial", 2): "fallingfactorial",
    ("subfactorial", 1): "subfactorial",
    ("lucas", 1): "lucas",
    ("catalan", 1): "CatalanNumber",
}
# SymPy's functions that the grammar lacks or defines otherwise, in their arguments a, b, c and d.
_FORMULAS = {
    ("bernoulli", 1): "(-1)^a*bernoulli(a)",
    ("trigamma", 1): "psi(1, a)",
    ("Li", 1): "li(a) - li(2)",
    ("erf2", 2): "erf(b) - erf(a)",
    ("atan2", 2): "-i*log((b + i*a)/sqrt(a^2 + b^2))",
    ("jn", 2): SPHERICAL["j"].format("a", "b"),
    ("yn", 2): SPHERICAL["y"].format("a", "b"),
    ("hermite_prob", 2): "hermite(a, b/sqrt(2))/2^(a/2)",
    ("betainc_regularized", 4): "betainc(a, b, c, d)/beta(a, b)",
    ("frac", 1): "a - floor(a)",
    ("Mod", 2): "a - b*floor(a/b)",
    ("Max", 2): "(a + b + abs(a - b))/2",
    ("Min", 2): "(a + b - abs(a - b))/2",
}
_FACTS = {
    "positive": "> 0",
    "negative": "< 0",
    "nonnegative": ">= 0",
    "nonpositive": "<= 0",
    "nonzero": "!= 0",
}


def free_name(name: str) -> str:
    """A name that the grammar reads as one symbol, and not as a constant.

    >>> [free_name(name) for name in ("x", "e", "gamma", "a_{1}", "α")]
    ['x', 'e_', 'gamma_', 'a_1', 'α']
    """
    if not re.fullmatch("[Α-Ωα-ω]", name):
        name = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "", name, flags=re.ASCII))
    if name in CONSTANTS or name in CONSTANT_SPELLINGS or is_reserved(name):
        return (name if name.isascii() else f"u{ord(name):x}") + "_"
    return name


def symbols_in(values: Iterable[Any]) -> dict[str, Any]:
    """The free symbols of those values that are SymPy's, also in lists and dicts, by their names in the grammar."""
    return _named(_free_symbols(list(values)))


def _free_symbols(value: Any) -> Iterable[Any]:
    if isinstance(value, list | tuple | Mapping):
        items = value.items() if isinstance(value, Mapping) else value
        return (symbol for item in items for symbol in _free_symbols(item))
    return value.free_symbols if hasattr(value, "__sympy__") else ()


def declared(name: str, symbol: Any) -> list[str]:
    """The conditions with which a symbol was made, as by Symbol("m", integer=True, positive=True)."""
    signs = [f"{name} {relation}" for fact, relation in _FACTS.items() if getattr(symbol, f"is_{fact}")]
    return signs[:1] + [f"integer({name})"] * bool(symbol.is_integer)


def sympy_text(value: Any, signed: Container[str] = (), outer: Sequence[Any] = ()) -> str:
    """Of an expression, an equation, an inequality, or a conjunction of these.

    In the bounds of sums and products, a symbol with no declared sign is 0 or more, unless it is among the `signed`
    or is the index of an `outer` range.
    """
    import sympy

    # The signs are a limit's sides.
    symbols = _named(x for x in value.atoms(sympy.Symbol) if x.name not in ("+", "-", "+-"))
    _require_distinct_unknowns(value)

    def text(node: Any) -> str:
        either = [symbols[name] for name in symbols if name in signed]
        return str(with_backward_ranges(_tree(node), symbols, either, outer))

    if isinstance(value, sympy.And):
        return ", ".join(sympy_text(each, signed) for each in value.args)
    if isinstance(value, sympy.Rel):
        return _whole(f"{text(value.lhs)} {value.rel_op.replace('==', '=')} {text(value.rhs)}")
    if isinstance(value, sympy.Contains) and value.args[1] == sympy.Integers:
        return f"integer({text(value.args[0])})"
    if value in (sympy.true, sympy.false):
        raise InputError(f"SymPy has already made this {value}. Write Eq(left, right, evaluate=False).")
    return _whole(text(value))


def doubtful_sum(value: Any, signed: Container[str]) -> tuple[Any, Any, Any] | None:
    """If it is a multiple of a sum that runs backwards at some values: a term, a range, and where they give it."""
    import sympy

    sums = [factor for factor in sympy.Mul.make_args(value) if isinstance(factor, sympy.Sum)]
    if len(sums) != 1 or len(limit := sums[0].limits[-1]) != 3 or (outside := value / sums[0]).has(limit[0]):
        return None
    length, (*inner, _) = limit[2] - limit[1] + 1, sums[0].limits
    either = [x for x in length.free_symbols if _name(x) in signed]
    if is_natural(length, (), either) or is_natural(-length, (), either):
        return None
    term = sympy.Sum(sums[0].function, *inner) if inner else sums[0].function
    if length.subs(dict.fromkeys(length.free_symbols, 10**9)).is_negative:  # Mostly, it does run backwards.
        outside, limit, length = -outside, (limit[0], limit[2] + 1, limit[1] - 1), -length
    return outside * term, tuple(limit), sympy.Ge(length, 0, evaluate=False)


def require_known_directions(value: Any, symbols: Mapping[str, Any], signed: Container[str]) -> None:
    """Refuse a range in SymPy's formula whose direction depends on several of these free `symbols`.

    It becomes two of our ranges, and the conditions that `summation` states for the two leave only the empty range.

    >>> from sympy import Sum, abc
    >>> require_known_directions(Sum(abc.k, (abc.k, 3, abc.n)), {"n": abc.n}, ())
    """
    if not hasattr(value, "__sympy__"):
        return
    import sympy

    either = [symbols[name] for name in symbols if name in signed]
    for k, first, last in (limit for each in value.atoms(sympy.Sum, sympy.Product) for limit in each.limits):
        free = (length := last - first + 1).free_symbols
        is_known = is_natural(length, (), either) or is_natural(-length, (), either)
        if len(free) > 1 and free <= {*symbols.values()} and not is_known:
            raise UnsupportedError(
                f"the range of {k} from {first} to {last} may run backwards. Give the formula as text."
            )


def _require_distinct_unknowns(value: Any) -> None:
    from sympy import Indexed
    from sympy.core.function import AppliedUndef

    heads = {each.base if each.is_Indexed else each.func for each in value.atoms(AppliedUndef, Indexed)}
    names = [_unknown(head.name) for head in heads]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two different SymPy functions are both read as {min(repeated)}. Rename one.")


def _whole(text: str) -> str:
    """Beside an unknown y, the grammar reads the name xy as a product."""
    tokens = tokenize(re.sub("[<>]=?|!=", "=", text)) if "[" in text or "'" in text else []
    for token, read in zip(tokens, split_products(tokens)):
        if token != read:
            raise InputError(
                f"the symbol {token.text} would be read as a product with the unknown. Rename it."
            )
    return text


def _name(symbol: Any) -> str:
    return free_name(f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else symbol.name)


def _named(symbols: Iterable[Any]) -> dict[str, Any]:
    names: dict[str, Any] = {}
    for symbol in symbols:
        if symbol.is_Symbol and names.setdefault(name := _name(symbol), symbol) != symbol:
            raise InputError(f"two different SymPy symbols are both read as {name}. Use one, or rename one.")
    return names


def _unknown(name: str) -> str:
    return free_name(name + "_" * bool(function_name(name)))


def _tree(node: Any) -> Expr:
    """A tree that is only fit to be printed: the parser has yet to write out its abbreviations."""
    import sympy
    from sympy.core.function import AppliedUndef

    kind, args = type(node).__name__, node.args
    match node:
        case sympy.Rational():
            return Number(fmpq(int(node.p), int(node.q)))
        case sympy.Float():
            raise InputError(
                f'the floating-point number {node} may not be the number you mean. Write Rational("{node}").'
            )
        case sympy.Symbol() if not node.is_commutative or node.is_real is False:
            raise UnsupportedError(f"symbols stand for real numbers, and {node} is declared to be none.")
        case sympy.Symbol():
            return Symbol(_name(node))
        case sympy.Add():
            return add(*map(_tree, args))
        case sympy.Mul():
            return _product(args)
        case sympy.UnevaluatedExpr():
            return _tree(args[0])
        case sympy.Max() | sympy.Min():
            pair = formula(_FORMULAS[kind, 2])
            return reduce(lambda a, b: pair.substitute({"a": a, "b": b}), map(_tree, args))
        case sympy.Pow():
            if node.base.is_Add:
                _require_commuting([node.base, node.base])
            return (
                call("sqrt", _tree(node.base))
                if node.exp == sympy.S.Half
                else _tree(args[0]) ** _tree(args[1])
            )
        case sympy.Tuple():
            return List(tuple(map(_tree, args)))
        case AppliedUndef() | sympy.Indexed():  # Only square brackets are never read as a product.
            name, places = (node.base.name, node.indices) if node.is_Indexed else (kind, args)
            return Symbol(f"{_unknown(name)}{List(tuple(map(_tree, places)))}")
        case sympy.Sum() | sympy.Product() | sympy.Integral():
            return _ranges(kind.lower(), _tree(node.function), node.limits)
        case sympy.Derivative() | sympy.Subs():
            return _derivative(node)
        case sympy.Limit():
            return _limit(*args)
        case sympy.CRootOf():
            return _root(node)
    constants = {getattr(sympy, theirs): Symbol(ours) for ours, theirs in SYMPY_CONSTANTS.items()}
    if constant := {**constants, -sympy.oo: -INFINITY}.get(node):
        return constant
    if name := getattr(node, "hpeval_name", None):
        return Call(name, tuple(map(_tree, args))) if args else Symbol(name)
    if type(node).__module__.startswith("sympy."):
        if name := _NAMES.get((kind, len(args))):
            return Call(name, tuple(map(_tree, args)))
        if text := _FORMULAS.get((kind, len(args))):
            return formula(text).substitute(dict(zip("abcd", map(_tree, args))))
    raise UnsupportedError(f"the grammar has nothing for SymPy's {kind}. Rewrite it in other functions.")


def _generators(factor: Any, names: Container[str]) -> set[str]:
    """The symbols in it that the grammar may take for operators in one of these variables, as Dx in x."""
    symbols = (x.name for x in factor.free_symbols if x.is_Symbol)
    return {name for name in symbols if name[:1] in "DTSFQGJMV" and name[1:] in names}


def _product(factors: Sequence[Any]) -> Expr:
    """SymPy keeps no order of factors. In the grammar, x*Dx and Dx*x differ, so each coefficient is put first."""
    names = {x.name for factor in factors for x in factor.free_symbols if x.is_Symbol}
    operators = [factor for factor in factors if _generators(factor, names)]
    _require_commuting(operators)
    return mul(*map(_tree, sorted(factors, key=operators.__contains__)))


def _require_commuting(factors: Sequence[Any]) -> None:
    for left, right in permutations(factors, 2):
        if found := _generators(left, {x.name for x in right.free_symbols if x.is_Symbol}):
            raise InputError(
                f"SymPy's products commute, but {min(found)} may be an operator. Give the operator as text, or "
                "rename that symbol."
            )


def _ranges(name: str, term: Expr, limits: Any) -> Expr:
    """The innermost comes first."""
    for limit in limits:
        if len(limit) != 3:
            raise InputError(f"the {name} over {limit[0]} needs both bounds, as in ({limit[0]}, 0, 1).")
        term = call(name, term, *map(_tree, limit))
    return term


def _derivative(node: Any) -> Expr:
    import sympy
    from sympy.core.function import AppliedUndef

    inner = node.expr if isinstance(node, sympy.Subs) else node
    if isinstance(inner, sympy.Derivative) and isinstance(inner.expr, AppliedUndef):
        (x, order), *others = inner.variable_count
        if inner.expr.args == (x,) and order.is_Integer and not others:
            at = x if inner is node else x.subs(dict(zip(node.variables, node.point)))
            return Derivative(_unknown(inner.expr.name), int(order), _tree(at))
    if inner is node and not node.has(AppliedUndef):
        result = _tree(node.expr)
        for x, order in node.variable_count:
            result = call("diff", result, _tree(x), _tree(order))
        return result
    if (done := node.doit()) == node:
        raise UnsupportedError(
            "a derivative of an unknown function is of a whole order, in its one argument."
        )
    return _tree(done)


def _limit(term: Any, x: Any, point: Any, side: Any) -> Expr:
    """Ours is over the integers, towards oo."""
    import sympy

    if not point.is_infinite and str(side) == "+-":
        raise UnsupportedError('a limit is taken from one side. Give dir="+" or dir="-".')
    approach = sympy.sign(point) * x if point.is_infinite else point + (1 if str(side) == "+" else -1) / x
    if not (x.is_integer and point.is_infinite):
        t = sympy.Dummy(x.name, positive=True)
        if (part := oscillating_part(term.subs(x, approach.subs(x, t)), t)) is not None:
            raise UnsupportedError(
                f"limits are taken along the integers, and between them {type(part).__name__} may oscillate here. "
                f'For the limit of a sequence, use Symbol("{x.name}", integer=True).'
            )
    return call("limit", _tree(term).substitute({_name(x): _tree(approach)}), _tree(x), INFINITY)


def _root(node: Any) -> Expr:
    """By a point that is far closer to it than Mahler's bound on the distance between two roots."""
    import sympy

    coefficients, x = node.poly.all_coeffs()[::-1], Symbol("x")
    digits = len(coefficients) * (2 + len(str(len(coefficients) * max(map(abs, coefficients)))))
    real, imaginary = map(sympy.Rational, node.eval_approx(2 * digits).as_real_imag())
    polynomial = add(*(_tree(c) * x**j for j, c in enumerate(coefficients) if c))
    return call("rootof", polynomial, x, _tree(real + sympy.I * imaginary))
