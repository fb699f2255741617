"""Calls that reduce to functions with known equations.

The parser applies these where a call has a variable, so that sums, integrals and proofs meet only those functions.
A constant call is kept, since its own record knows its exact values, its degenerate cases and the quickest method.
"""

from math import comb

from flint import fmpq, fmpq_poly

from hpeval.errors import UnsupportedError
from hpeval.syntax.tree import (
    ONE,
    PI,
    ZERO,
    Call,
    Expr,
    List,
    Mul,
    Number,
    Symbol,
    add,
    as_expr,
    call,
    polynomial_tree,
)

MAX_REDUCED_ORDER = 32
MAX_REDUCED_DEGREE = 200

# Legendre's integrals, with their names as functions of the amplitude's sine, which is then the last argument.
BY_SINE = {("ellipf", 2): "ellipf_sine", ("ellipe", 2): "ellipe_sine", ("ellippi", 3): "ellippi_sine"}


def reduced(expr: Call) -> Expr | None:
    """An equal formula in better known functions, if there is one.

    >>> print(reduced(call("bernpoly", 2, Symbol("x"))))
    1/6 - x + x^2
    """
    match expr:
        case Call("beta", (x, Number(m)) | (Number(m), x)) if m.q == 1 and 0 < m <= MAX_REDUCED_ORDER:
            # This also holds where the poles of gamma(x) and gamma(x + m) cancel.
            return call("factorial", m - 1) / call("pochhammer", x, m)
        case Call("beta", (x, y)):
            _require_no_pole_of_sum(expr)
            return call("gamma", x) * call("gamma", y) / call("gamma", x + y)
        case Call("digamma", (z,)):
            return call("harmonic", z - 1) - Symbol("euler")
        case Call("psi", (Number(m), z)) if m == 0:
            return reduced(call("digamma", z))
        case Call("bernpoly", (Number(n), z)) if n.q == 1 and 0 <= n <= MAX_REDUCED_DEGREE:
            return polynomial_tree(fmpq_poly.bernoulli_poly(int(n)).coeffs(), z)
        case Call("eulerpoly", (Number(n), z)) if n.q == 1 and 0 <= n <= MAX_REDUCED_DEGREE:
            return polynomial_tree(fmpq_poly.euler_poly(int(n)).coeffs(), z)
        case Call("zeta", (Number(s), a)) if s.q == 1 and -MAX_REDUCED_DEGREE < s <= 0:
            return polynomial_tree((fmpq_poly.bernoulli_poly(int(1 - s)) / (s - 1)).coeffs(), a)
        case Call("lerchphi", (z, s, a)) if z == ONE:
            return call("zeta", s, a)
        case Call("lerchphi", (z, Number(s), a)) if s.q == 1 and abs(s) <= MAX_REDUCED_ORDER:
            return _lerch(z, int(s), a)
        case Call("elliprf" | "elliprg" | "elliprd" | "elliprc" | "elliprj"):
            return _carlson(expr)
    return None


def _require_no_pole_of_sum(expr: Call) -> None:
    """beta(a, -a) is 0 by its gamma values, but not where a is an integer."""
    total, names = add(*expr.args), sorted(expr.free_variables)
    values = {total.substitute({name: as_expr(j * 7**k) for k, name in enumerate(names)}) for j in (101, 257)}
    match [*values]:
        case [Number(value)] if names and value.q == 1 and value <= 0:
            raise UnsupportedError(
                f"{expr} is 0 except at some integers, which hpeval cannot state. Give numbers."
            )


def _carlson(expr: Call) -> Expr | None:
    """Complete and elementary cases. Otherwise a variable goes last by symmetry, where the derivatives are known."""
    count = {"elliprc": 0, "elliprd": 2}.get(expr.name, 3)
    ordered = sorted(expr.args[:count], key=lambda x: (bool(x.free_variables), x != ZERO))
    args = (*ordered, *expr.args[count:])
    match expr.name, args:
        case _ if len(set(args)) == 1 and isinstance(args[0], Number) and args[0].value > 0:
            return args[0] ** fmpq({"elliprg": 1, "elliprd": -3, "elliprj": -3}.get(expr.name, -1), 2)
        case "elliprf" | "elliprg", (Number(x), Number(y), z) if x == 0 and y > 0:
            root = call("sqrt", y)
            is_first_kind = expr.name == "elliprf"
            return call("ellipk", 1 - z / y) / root if is_first_kind else call("ellipe", 1 - z / y) * root / 2
        case "elliprj", (x, y, z, p) if p in (x, y, z):
            others = [x, y, z]
            others.remove(p)
            return call("elliprd", *others, p)
        case "elliprc", (Number(x), Number(y)) if x >= 0 and y > 0:
            root = call("sqrt", abs(y - x))
            return (call("acos" if x < y else "acosh", call("sqrt", x / y))) / root
    if args == expr.args:
        return None
    return Call(expr.name, args)


def _lerch(z: Expr, s: int, a: Expr) -> Expr:
    """A hypergeometric series; or for s <= 0 a rational function, by the differences of (a + k)^-s."""
    if s > 0:
        return call("hyper", List((ONE, *[a] * s)), List((a + 1,) * s), z) / a**s

    def difference(order: int) -> Expr:
        return add(*((-1) ** (order - k) * comb(order, k) * (a + k) ** -s for k in range(order + 1)))

    first = a**-s if s else ONE
    return add(first / (1 - z), *(difference(j) * z**j / (1 - z) ** (j + 1) for j in range(1, 1 - s)))


def by_amplitude(expr: Call) -> Call:
    """One of Legendre's integrals in the sine of its amplitude if that is an arcsine, or complete if it is pi/2."""
    if (name := BY_SINE.get((expr.name, len(expr.args)))) is None:
        return expr
    *characteristic, amplitude, m = expr.args
    match amplitude:
        case Call("asin", (sine,)):
            return call(name, *characteristic, m, sine)
        case _ if amplitude == PI / 2:
            return call("ellipk" if expr.name == "ellipf" else expr.name, *characteristic, m)
    return expr


def double_factorial(argument: Expr) -> Expr | None:
    """(2m)!! = 2^m m! and (2m-1)!! = 2^m (1/2)_m, if the argument shows its parity at integers."""
    halves, constant = [], fmpq(0)
    for term in argument.terms:
        match term:
            case Number(value) if value.q == 1:
                constant = value
            case Mul((Number(value), Symbol())) if (value / 2).q == 1:
                halves.append(term / 2)
            case _:
                return None
    m = add(*halves, (constant.p + 1) // 2)
    return 2**m * (call("pochhammer", fmpq(1, 2), m) if constant.p % 2 else call("factorial", m))


def at_integers(term: Expr, index: str) -> Expr:
    """The term of a sum or product, with the double factorials in its index as hypergeometric terms."""
    match term:
        case Call("fac2", (argument,)) if argument.free_symbols == {index}:
            return double_factorial(argument) or term
    return term if term.bound_parts else term.map_children(lambda part: at_integers(part, index))
