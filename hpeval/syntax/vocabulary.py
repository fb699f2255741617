"""The grammar's functions and constants, and the other spellings that people bring for them."""

from hpeval.functions import RECORDS, Function
from hpeval.syntax.tree import Symbol

# For recipes: algorithms whose parameters depend on the precision, so that no formula can state them.
METHODS = frozenset({"brent_mcmillan", "sweeney", "khinchin_by_arb", "khinchin_by_zeta"})

_TYPED = [record for record in RECORDS.values() if not record.is_internal]

# The functions that appear in trees, each with the numbers of arguments that it has there.
FUNCTIONS: dict[str, tuple[int, ...]] = {}
for _record in RECORDS.values():
    if not _record.abbreviates:
        FUNCTIONS[_record.name] = (*FUNCTIONS.get(_record.name, ()), len(_record.parameters))

CALLABLE_NAMES = frozenset(record.name for record in _TYPED)
INTERNAL = frozenset(record.name for record in RECORDS.values() if record.is_internal)
ALSO_PARAMETERS = frozenset(record.name for record in _TYPED if record.is_also_parameter)
_SPELLINGS = {spelling: record.name for record in _TYPED for spelling in record.spellings.split()}
_ARC_NAMES = ("sin", "cos", "tan", "cot", "sec", "csc")

# These are never the names of unknowns. Any other function's name stays free for a symbol, or for the unknown of an
# equation, so that a new function breaks no program. This list must not grow.
_RESERVED = frozenset(
    """acos acosh acot acoth agm airyai airybi asin asinh atan atanh besseli besselj besselk bessely binomial cbrt
    chebyshevt ci cos cosh cot coth csc csch diff ei ellipe ellipk erf erfc erfi exp factorial fibonacci gamma harmonic
    hermite hyp0f1 hyp1f1 hyp2f1 hyper integral jacobi laguerre legendre log log10 log2 pochhammer polylog product
    qbinomial qpochhammer root sec sech si sin sinh sqrt sum tan tanh zeta""".split()  # noqa: SIM905
)


CONSTANT_SPELLINGS = {
    spelling: Symbol(name)
    for name, spellings in {
        "pi": "Pi PI π",
        "e": "E ℯ",
        "i": "I ⅈ",
        "oo": "inf Inf infinity Infinity ∞",
        "catalan": "Catalan",
        "euler": "Euler EulerGamma euler_gamma γ",
        "golden": "Golden GoldenRatio golden_ratio φ ϕ",
        "gauss": "Gauss",
        "lemniscate": "Lemniscate",
        "glaisher": "Glaisher",
        "khinchin": "Khinchin",
    }.items()
    for spelling in spellings.split()
}


def function_name(spelling: str) -> str | None:
    """The plain name of the function that is spelt so, in any case, if there is one."""
    name = "gamma" if spelling == "Γ" else _SPELLINGS.get(spelling.lower(), spelling.lower())
    for prefix in ("arc", "ar"):
        if name.startswith(prefix) and name[len(prefix) :].removesuffix("h") in _ARC_NAMES:
            name = "a" + name[len(prefix) :]
    return name if name in CALLABLE_NAMES else None


def is_reserved(spelling: str) -> bool:
    """Whether it is the name of a function that cannot be given to an unknown.

    >>> is_reserved("Sin"), is_reserved("psi")
    (True, False)
    """
    return function_name(spelling) in _RESERVED


def forms(name: str) -> dict[int, Function]:
    """The records of a function, by the number of arguments with which it may be typed."""
    return {count: record for (other, count), record in RECORDS.items() if other == name}
