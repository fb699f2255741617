"""When a limit in a real variable may be taken along the integers.

The two differ for sin(pi*x), x - floor(x) or 1/gamma(-x), whose oscillation the integers do not see. So each function
in the term must have arguments that converge, or that go to infinity in a direction in which it does not oscillate.
"""

from typing import Any

_STEADY = frozenset("log Abs sign atan acot asinh acosh acoth LambertW Max Min".split())  # noqa: SIM905
_STEADY_ON_REALS = frozenset("exp sinh cosh tanh coth sech csch erf erfc erfi Ei Si Shi polylog".split())  # noqa: SIM905
_STEADY_ON_POSITIVES = frozenset(
    """gamma factorial loggamma polygamma digamma trigamma harmonic zeta dirichlet_eta beta binomial RisingFactorial
    catalan besseli besselk airyai airybi uppergamma lowergamma expint li Li Ci Chi fresnels
    fresnelc""".split()  # noqa: SIM905
)


def oscillating_part(term: Any, x: Any) -> Any:
    """A part of SymPy's term that may oscillate as the positive symbol x tends to infinity, or None."""
    import sympy

    for integral in term.atoms(sympy.Integral):  # It oscillates with its integrand at a bound that moves.
        for y, *ends in integral.limits:
            for end in (each for each in ends if each.has(x)):
                if (part := oscillating_part(integral.function.subs(y, end), x)) is not None:
                    return part
    parts = (part for part in sympy.postorder_traversal(term) if part.is_Pow or part.is_Function)
    return next((part for part in parts if part.has(x) and not _is_steady(part, x)), None)


def _is_steady(part: Any, x: Any) -> bool:
    import sympy

    def end(argument: Any) -> Any:
        try:
            found = sympy.limit(argument, x, sympy.oo)
        except (ArithmeticError, AttributeError, NotImplementedError, TypeError, ValueError, sympy.PoleError):
            return sympy.nan
        return sympy.nan if found.has(sympy.AccumBounds, sympy.Limit) else found

    def converges(value: Any) -> bool:
        return not value.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan)

    if part.is_Pow:
        if not part.exp.has(x) or (part.base.is_positive and part.exp.is_real):
            return True
        if part.exp.is_real and part.base.is_real and end(part.base).is_extended_positive:
            return True
        return converges(end(part.exp * sympy.log(part.base)))
    name, arguments = type(part).__name__, [each for each in part.args if each.has(x)]
    if name in _STEADY:
        return True
    if name in ("sin", "cos") and arguments[0].is_rational_function(x) and _is_rational(arguments[0], x):
        return True  # The period is irrational, so the integers come near every phase.
    if name == "binomial":
        arguments.append(part.args[0] - part.args[1])
    allowed = [sympy.oo, -sympy.oo][: 2 if name in _STEADY_ON_REALS else name in _STEADY_ON_POSITIVES]
    return all(
        converges(value := end(each)) or (value in allowed and not each.has(sympy.I)) for each in arguments
    )


def _is_rational(expr: Any, x: Any) -> bool:
    import sympy

    return not expr.has(sympy.Function, sympy.NumberSymbol, sympy.I) and expr.free_symbols == {x}
