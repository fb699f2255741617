"""Trees to SymPy's expressions. SymPy is imported only when it asks for one itself.

A function that SymPy lacks becomes a new SymPy function with mpmath's name, by which `evalf` and `lambdify` find it.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from functools import cache, partial
from typing import Any

from hpeval.errors import UnsupportedError
from hpeval.functions import RECORDS
from hpeval.syntax.tree import Add, Call, Derivative, Expr, List, Mul, Number, Pow, Symbol

SYMPY_CONSTANTS = dict(
    pi="pi", e="E", i="I", oo="oo", catalan="Catalan", euler="EulerGamma", golden="GoldenRatio"
)

# SymPy's name for each function that has the same arguments and branches there, by the number of arguments.
_SHARED = {
    1: """sqrt exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asec acsc asinh acosh
        atanh acoth asech acsch sinc abs:Abs re im conj:conjugate arg sign floor ceil:ceiling lambertw:LambertW gamma
        factorial loggamma digamma catalan harmonic fibonacci zeta altzeta:dirichlet_eta eulernum:euler erf erfc erfi
        ei:Ei si:Si ci:Ci shi:Shi chi:Chi e1:E1 li fresnels fresnelc airyai airybi airyaiprime airybiprime
        ellipk:elliptic_k ellipe:elliptic_e""",
    2: """log lambertw:LambertW beta binomial pochhammer:RisingFactorial harmonic psi:polygamma zeta polylog
        bernpoly:bernoulli eulerpoly:euler expint gammainc:uppergamma lowergamma besselj besseli bessely besselk
        hankel1 hankel2 ellipf:elliptic_f ellipe:elliptic_e ellippi:elliptic_pi legendre chebyshevt chebyshevu hermite
        laguerre""",
    3: """hyper meijerg lerchphi ellippi:elliptic_pi gegenbauer laguerre:assoc_laguerre legenp:assoc_legendre""",
    4: "jacobi betainc spherharm:Ynm",
}
SYMPY_NAMES = {
    (word.split(":")[0], count): word.split(":")[-1]
    for count, text in _SHARED.items()
    for word in text.split()
}


def to_sympy(expr: Expr, symbols: Mapping[str, Any], outer: Sequence[Any] = ()) -> Any:
    """`symbols` has SymPy's symbols by our names. Any other name becomes a constant, or a plain symbol.

    `outer` has the ranges within which it stands. A range that runs backwards is empty here, but not in SymPy.
    """
    import sympy

    if bound := expr.bound_parts:
        terms, name, others = bound
        assert isinstance(expr, Call)
        index = sympy.Symbol(name, integer=True) if expr.name == "limit" else sympy.Symbol(name)
        ends = [to_sympy(other, symbols, outer) for other in others]
        is_range = expr.name in ("sum", "product")
        around = [*outer, (index, *ends)] if is_range else outer
        inner = [to_sympy(term, {**symbols, name: index}, around) for term in terms]
        if is_range:
            first, last = (
                end if sympy.denom(end.together()) == 1 else rounded(end)
                for end, rounded in zip(ends, (sympy.ceiling, sympy.floor))
            )
            ends = [first, last if is_natural(last - first + 1, outer) else sympy.Max(last, first - 1)]
        return _formulas()[expr.name](*inner, index, *ends)
    parts = [to_sympy(child, symbols, outer) for child in expr.children]
    match expr:
        case Number(value):
            return sympy.Rational(int(value.p), int(value.q))
        case Symbol(name):
            return symbols[name] if name in symbols else _constants().get(name) or sympy.Symbol(name)
        case Add() | Mul() | Pow() | List():
            return {Add: sympy.Add, Mul: sympy.Mul, Pow: sympy.Pow, List: sympy.Tuple}[type(expr)](*parts)
        case Call(name) if (name, len(parts)) not in RECORDS:
            return sympy.Function(name)(*parts)
        case Call(name) if special := _formulas().get(f"{name}/{len(parts)}"):
            return special(*parts)
        case Call(name):
            shared = SYMPY_NAMES.get((name, len(parts)))
            return (getattr(sympy, shared) if shared else _by_mpmath(name))(*parts)
        case Derivative(name, order, Expr()):
            t = sympy.Dummy("t")
            return sympy.Derivative(sympy.Function(name)(t), (t, order)).subs(t, *parts)
    raise UnsupportedError(f"SymPy has nothing for {expr}. Use its text.")


@cache
def _by_mpmath(name: str) -> Any:
    import mpmath
    import sympy

    def derivative(*args: Any) -> Any:
        return mpmath.diff(partial(getattr(mpmath, name.removesuffix("prime")), *args[:-1]), args[-1])

    members = {"_eval_mpmath": lambda call: (derivative, call.args)} if name.endswith("prime") else {}
    return type(name, (sympy.Function,), {"hpeval_name": name, **members})


@cache
def _constants() -> dict[str, Any]:
    import sympy
    from mpmath import libmp

    def by_mpmath(name: str) -> Any:
        members = {
            "hpeval_name": name,
            "is_positive": True,
            "_as_mpf_val": lambda _, bits: getattr(libmp, f"mpf_{name}")(bits),
            **dict.fromkeys(("_sympystr", "_latex"), lambda *_: name),
        }
        return type(name, (sympy.NumberSymbol,), members)()

    varpi = sympy.gamma(sympy.Rational(1, 4)) ** 2 / sympy.sqrt(8 * sympy.pi)
    return {
        **{ours: getattr(sympy, theirs) for ours, theirs in SYMPY_CONSTANTS.items()},
        **{name: by_mpmath(name) for name in ("glaisher", "khinchin")},
        **dict(varpi=varpi, lemniscate=2 * varpi, gauss=varpi / sympy.pi),
    }


def is_natural(number: Any, outer: Sequence[Any], signed: Container[Any] = ()) -> bool:
    """Whether SymPy shows it to be 0 or more, within the `outer` ranges (index, first, last), outermost first.

    Each other symbol is taken to be 0 or more, unless it is among the `signed` or has a declared sign.
    """
    import sympy

    def natural() -> Any:
        return sympy.Dummy(integer=True, nonnegative=True)

    if outer:
        *others, (index, first, last) = outer
        if not number.has(index):
            return is_natural(number, others, signed)
        places = (first + natural(), last - natural())
        return any(is_natural(number.subs(index, k), others, signed) for k in places if not k.is_infinite)
    unsigned = [x for x in number.free_symbols if not (x in signed or x.is_nonnegative or x.is_nonpositive)]
    number = number.subs({x: natural() for x in unsigned})
    return bool(number.is_extended_nonnegative or number.expand().is_extended_nonnegative)


def _approximation(root: Any) -> Any:
    return root.eval_approx(50) if hasattr(root, "eval_approx") else root.evalf(50)


def _nearest_root(polynomial: Any, x: Any, near: Any) -> Any:
    import sympy

    if not (polynomial := sympy.Poly(polynomial, x)).domain.is_QQ and not polynomial.domain.is_ZZ:
        raise UnsupportedError(
            "SymPy has roots of polynomials with rational coefficients only. Use the text."
        )
    return min(polynomial.all_roots(), key=lambda root: abs(_approximation(root) - near.evalf(50)))


@cache
def _formulas() -> dict[str, Callable[..., Any]]:
    """For the calls that bind a variable, by name; and for those that SymPy writes otherwise, by name/arguments."""
    import sympy as s

    def q_product(a: Any, q: Any, n: Any) -> Any:
        j = s.Dummy("j", integer=True)
        return s.Product(1 - a * q**j, (j, 0, n - 1))

    def q_binomial(n: Any, k: Any, q: Any) -> Any:
        return s.Piecewise((q_product(q ** (n - k + 1), q, k) / q_product(q, q, k), k >= 0), (0, True))

    def of_degree(name: str, count: int, theirs: str = "") -> Callable[..., Any]:
        """SymPy's own gives a wrong value at a degree, or an order, that is not whole."""

        def converted(*args: Any) -> Any:
            if any(n.is_number and not n.is_integer for n in args[: 1 + (name in ("legenp", "spherharm"))]):
                return _by_mpmath(theirs or name)(*args)
            return getattr(s, SYMPY_NAMES[name, count])(*args)

        return converted

    def meijer(a: Any, b: Any, z: Any, r: Any) -> Any:
        if not (z.is_positive or (r - 1).is_nonnegative):
            raise UnsupportedError(
                "SymPy's meijerg has no r, and z^(1/r) may be on another branch. Use the text."
            )
        return s.meijerg(a, b, z ** (1 / r))

    return {
        "sum": lambda term, k, a, b: s.Sum(term, (k, a, b)),
        "product": lambda term, k, a, b: s.Product(term, (k, a, b)),
        "integral": lambda f, x, a, b: s.Integral(f, (x, a, b)),
        "limit": s.Limit,
        "rootof": _nearest_root,
        "contfrac": lambda a, b, k, *ends: _by_mpmath("contfrac")(s.Lambda(k, a), s.Lambda(k, b), *ends),
        "diff/3": lambda f, x, order: s.Derivative(f, (x, order)),
        "dai/1": s.airyaiprime,
        "dbi/1": s.airybiprime,
        "dai/2": lambda k, z: _by_mpmath("airyai")(z, k),
        "dbi/2": lambda k, z: _by_mpmath("airybi")(z, k),
        "airyai/2": lambda z, k: s.airyaiprime(z) if k == 1 else _by_mpmath("airyai")(z, k),
        "airybi/2": lambda z, k: s.airybiprime(z) if k == 1 else _by_mpmath("airybi")(z, k),
        "chebyshevt/2": of_degree("chebyshevt", 2, "chebyt"),
        "chebyshevu/2": of_degree("chebyshevu", 2, "chebyu"),
        "hermite/2": of_degree("hermite", 2),
        "legendre/2": of_degree("legendre", 2),
        "legenp/3": of_degree("legenp", 3),
        "spherharm/4": of_degree("spherharm", 4),
        "gegenbauer/3": of_degree("gegenbauer", 3),
        "jacobi/4": of_degree("jacobi", 4),
        "laguerre/3": of_degree("laguerre", 3),
        # At m = 0 SymPy's own has a formula that holds only up to pi/2.
        "ellippi/3": lambda n, z, m: (_by_mpmath("ellippi") if m == 0 else s.elliptic_pi)(n, z, m),
        "hyperu0/2": lambda a, z: _by_mpmath("hyperu")(a, 0, z),
        "hyp0f1/2": lambda b, z: s.hyper([], [b], z),
        "hyp1f1/3": lambda a, b, z: s.hyper([a], [b], z),
        "hyp2f0/3": lambda a, b, z: s.hyper([a, b], [], z),
        "hyp2f1/4": lambda a, b, c, z: s.hyper([a, b], [c], z),
        "meijerg/4": meijer,
        "ellipf_sine/2": lambda m, z: s.elliptic_f(s.asin(z), m),
        "ellipe_sine/2": lambda m, z: s.elliptic_e(s.asin(z), m),
        "ellippi_sine/3": lambda n, m, z: s.elliptic_pi(n, s.asin(z), m),
        "gammainc/3": lambda t, a, b: (
            s.lowergamma(t, b) if a == 0 else s.uppergamma(t, a) - s.uppergamma(t, b)
        ),
        "bernoulli/1": lambda n: s.bernoulli(n, 0),
        "qpochhammer/3": q_product,
        "qbinomial/3": q_binomial,
    }
