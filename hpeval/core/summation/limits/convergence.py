"""The test of convergence for every sum and integral of the core, and its fast path for hypergeometric terms.

Let h tend to 0 from above: it is the distance to a finite end, or the inverse of the index at an infinite one. A term
of the size exp(c*L) * h^s, where L grows faster than log(1/h), tends to 0 if Re c < 0, or if Re c = 0 and Re s > 0.
Its sum or integral converges if the term times the length of a step in log(h) does so. A term that oscillates gains
what one integration or summation by parts gains. A sign that depends on parameters becomes a condition in the domain.

In general, `ends` takes c and s from an asymptotic expansion. For a hypergeometric term they are in its ratio: if
t(k+1)/t(k) = z k^d (1 + e/k + ...), then t(k) is asymptotic to a constant times z^k (k-1)!^d k^e.
"""

from dataclasses import dataclass

from flint import fmpq

from hpeval.core.errors import Divergent, NotHypergeometric
from hpeval.core.fields.field import Field, RationalFunction, rational
from hpeval.core.fields.indices import constant
from hpeval.core.fields.polynomials import factors, leading, product, symbol
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.assumptions import Assumption
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.functions.enclosures import is_apart, may_be_integer, real_sign
from hpeval.core.formulas.regions.atoms import modulus, parts
from hpeval.core.formulas.regions.inequalities import nonzero, positive
from hpeval.core.formulas.regions.segments import real_where
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.symbolic.term import Context
from hpeval.core.formulas.symbols import gamma_constant, is_certainly_nonzero
from hpeval.core.formulas.terms import Form, Kernel, factored
from hpeval.core.formulas.terms.form import term_ratio
from hpeval.errors import UnsupportedError
from hpeval.syntax import ONE, Call, Expr, Mul, Number, Pow, Symbol, add, call
from hpeval.syntax.printer import split_sign


def is_imaginary(value: Expr) -> bool:
    """Whether the real part is 0, as for i*x or the logarithm of a number of modulus 1; or an error, if unknown."""
    if not parts(value)[0]:
        return True
    if real_sign(value) != 0:
        return False
    if isinstance(value, Call) and value.name == "log" and modulus(value.args[0], fmpq(2)) == 1:
        return True
    raise UnsupportedError(f"cannot decide the sign of Re({value}). Write it in a simpler form.")


def is_positive(domain: Domain, value: RationalFunction) -> bool:
    """Whether the real part of s, or of -c, is positive. A form in integer variables is taken where they are large."""
    if (number := constant(value)) is not None:
        return bool(number > 0)
    if value.denominator.is_constant() and domain.is_integer(value.numer()) and domain.sign(value) < 0:
        return False
    if (sign := real_sign(formula := domain.context.to_expr(value))) is None:
        domain.assume_positive(value)
    return not is_imaginary(formula) if sign == 0 else sign != -1


def decays(domain: Domain, rate: Expr, base: Expr | None = None) -> bool:
    """Whether the real part of c is negative. If c is the logarithm of `base`, a condition is stated for that."""
    if (sign := real_sign(rate)) is None:
        exponent = rate if base is None else _exponent_of_e(base)
        domain.assume(compared(call("abs", base), "<", 1) if exponent is None else positive(-exponent))
    return sign in (None, -1)


def _exponent_of_e(expr: Expr) -> Expr | None:
    """A logarithm of a product of powers of e; None for any other formula."""
    match expr:
        case Symbol("e"):
            return ONE
        case Call("exp", (z,)) | Pow(Symbol("e"), z):
            return z
        case Pow(base, Number() as times) if (inner := _exponent_of_e(base)) is not None:
            return inner * times
        case Mul(factors):
            exponents = [z for z in map(_exponent_of_e, factors) if z is not None]
            return add(*exponents) if len(exponents) == len(factors) else None
    return None


def _is_nonzero(value: RationalFunction) -> bool:
    return bool(value) and is_certainly_nonzero(value)


def _conjugate(value: RationalFunction) -> RationalFunction:
    """The complex conjugate, where each symbol but i is real."""
    return value.substitute({"i": -symbol("i")})


def _real_symbols_where(value: RationalFunction) -> list[Condition] | None:
    """Conditions under which each symbol but i is real. None if there are none, as for asin(2)."""
    return real_where(add(*(symbol(name).to_expr() for name in sorted(value.symbols() - {"i"}))))


def domain_of(*variables: str) -> Domain:
    """All large integer values of the variables."""
    return Domain(Context(Field(variables), variables, None, {}))


@dataclass(frozen=True)
class Infinity:
    """The end index -> sign * oo of a hypergeometric sum. The domain records what the answers rest on."""

    index: str
    sign: int
    domain: Domain

    def _growth(
        self, kernel: Kernel, value: RationalFunction
    ) -> tuple[int, RationalFunction, RationalFunction]:
        k, ratio = self.index, reduced(term_ratio(kernel, value, self.index))
        if self.sign < 0:
            ratio = 1 / ratio.substitute({k: -symbol(k) - 1})
        degree, base = ratio.degree(k), reduced(leading(ratio, k))
        rest = (ratio / (base * symbol(k) ** degree) - 1) * symbol(k)
        return degree, base, reduced(leading(rest, k)) if rest and rest.degree(k) == 0 else rational(0)

    def _fourth_power_of_modulus(self, base: RationalFunction) -> fmpq | None:
        """If it is a rational number. That its symbols are real becomes a condition, as x >= 0 does for sqrt(x)."""
        size, needs = constant(reduced((base * _conjugate(base)) ** 2)), _real_symbols_where(base)
        if size is None or needs is None or not all(map(self.domain.is_possible, needs)):
            return None
        for condition in needs:
            self.domain.assume(condition)
        return size

    def _has_modulus_one(self, base: RationalFunction) -> bool:
        """If enclosures cannot tell the modulus from 1, that it is 1 is an assumption."""
        if modulus(base.to_expr(), fmpq(2)) == 1:
            return True
        if real_sign(call("log", base.to_expr())) != 0:
            return False
        if not is_apart(base.to_expr() - 1):
            raise UnsupportedError(f"cannot decide whether {base} is 1. Write it in a simpler form.")
        self.domain.assume(Assumption("|{}| = 1", factored(base)))
        return True

    def _keep_degrees(self, kernel: Kernel, value: RationalFunction) -> None:
        """Where a parameter lowers the degree of a denominator, the term decays more slowly and its sum may jump."""
        for prime, _ in factors(value.denom() * kernel.ratio(self.index).denom(), self.index):
            top = leading(prime, self.index).to_expr()
            if top.free_variables:
                self.domain.assume(nonzero(top))

    def require_convergence(self, form: Form) -> None:
        """Terms with the same d and z may cancel for large k, as binomial(2*k, k)^2/16^k and 1/(pi*k) do.

        So may constants, by a relation that the form does not know.
        """
        for term in form:
            self._keep_degrees(*term)
        large = [(term[1], growth) for term in form if not self._converges(*(growth := self._growth(*term)))]
        for value, (degree, base, exponent) in large:
            alike = (e for _, (d, z, e) in large if d == degree and not _is_nonzero(z - base))
            is_alone = sum(may_be_integer((exponent - e).to_expr()) for e in alike) == 1
            if is_alone and _is_nonzero(leading(value, self.index)):
                raise Divergent("the sum diverges. Give it finite bounds.")
        if large:
            raise NotHypergeometric("the sums of its terms diverge, but those may cancel.")

    def _converges(self, degree: int, base: RationalFunction, exponent: RationalFunction) -> bool:
        if degree:
            return degree < 0
        if (size := self._fourth_power_of_modulus(base)) is not None and size != 1:
            return bool(size < 1)
        if size == 1 or self._has_modulus_one(base):
            if _real_symbols_where(exponent) == []:
                exponent = (exponent + _conjugate(exponent)) / 2
            return is_positive(self.domain, -exponent - int(base == 1))
        return decays(self.domain, call("log", base.to_expr()), split_sign(factored(base))[1])

    def limit(self, kernel: Kernel, value: RationalFunction) -> Form:
        """Of a term whose differences have a convergent sum."""
        degree, base, exponent = self._growth(kernel, value)
        if degree or base != 1 or exponent:
            return Form()
        k = self.index
        moving = [(factor, count) for factor, count in kernel.risings if k in dict(factor.direction)]
        if any(dict(factor.direction)[k] != self.sign or factor.is_product for factor, _ in moving):
            raise UnsupportedError(
                "the limit of a boundary term is beyond hpeval. Give the sum finite bounds."
            )
        constant = product(gamma_constant(factor.start) ** -count for factor, count in moving)
        rest = Kernel.nontrivial(kernel.bases, kernel.risings.difference(moving))
        return Form([(rest, leading(value.substitute({k: self.sign * symbol(k)}), k) * constant)])
