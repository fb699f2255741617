"""`hpeval.asymptotics`: how a sequence grows, with proven digits of its constants."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from flint import acb

from hpeval.analytic.asymptotics.expander import Expander, Setting
from hpeval.analytic.asymptotics.expansions import Expansion
from hpeval.analytic.asymptotics.numeric import has_numeric
from hpeval.analytic.asymptotics.outline import Group, Outline, outline
from hpeval.analytic.asymptotics.scales import Scale
from hpeval.analytic.asymptotics.sequences import Solution
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.numerals import Format, ball_numeral
from hpeval.analytic.refinement import first_precision
from hpeval.analytic.scalars.decisions import is_apart
from hpeval.analytic.scalars.forms import DECISION_BITS, Scalar
from hpeval.api.answer import Formula
from hpeval.api.display import displayed
from hpeval.api.given import require_terms, typed
from hpeval.api.messages import library_call
from hpeval.api.problem import Problem
from hpeval.api.progress import running
from hpeval.api.value import Value
from hpeval.bigint.arb import log_size, to_acb
from hpeval.bigint.ball import Ball, Indeterminate
from hpeval.core.errors import Unknown
from hpeval.core.formulas.constants import constant_expr
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.errors import InputError, UnsupportedError
from hpeval.registry.lookup import built_in_definition
from hpeval.splitting.runner import Placement, Runner
from hpeval.syntax import ONE, PI, Expr, Number, Pow, Symbol, add, is_equation, parse_count, to_expr, to_latex
from hpeval.syntax.from_sympy import symbols_in

MAX_TERMS = 60

_BOUNDARY_GUARD_BITS = 320  # A constant with no formula is taken to be on a boundary if it is this close.
_MOST_ATTEMPTS = 8
_SHORT_FORMULA = 60
_SMALL_BITS = 10
_NOT_PROVEN = (
    "not proven. A larger solution of the recurrence was taken to be absent, since its constant is zero to "
    "about 230 digits. The constants of smaller solutions are extrapolated."
)


class Leading(NamedTuple):
    """One of the largest terms. `formula` is the constant exactly, if it has a short one.

    If `may_be_zero`, the constant is proven neither to be zero nor not to be. The expansion and its error hold either
    way, and another of the largest terms is proven to be there.

    >>> asymptotics("binomial(2*n,n)", digits=5).leading[0]
    Leading(constant=0.56418, growth='4^n*n^(-1/2)', formula='1/pi^(1/2)', may_be_zero=False)
    """

    constant: Value
    growth: str
    formula: str | None
    may_be_zero: bool = False


@dataclass(frozen=True, repr=False)
class Asymptotics:
    """The sequence is `expansion` + O(`error`), and `error` is None if nothing is left out.

    `leading` has the terms of the greatest size. `proven` is false only if an unproven answer was allowed, and needed.

    >>> asymptotics("harmonic(n)", terms=1, digits=5).error
    'n^(-1)'
    """

    leading: tuple[Leading, ...]
    expansion: str
    error: str | None
    proven: bool = True
    _latex: str = field(default="", compare=False)

    def to_json(self) -> dict[str, object]:
        """What `hpeval asymptotics --json` prints, as a dictionary.

        >>> asymptotics("2^n + 1", digits=2).to_json()["leading"][0]["growth"]
        '2^n'
        """
        leading = [
            {
                "constant": str(c),
                "growth": growth,
                "formula": formula,
                "boundary": c.boundary,
                "may_be_zero": may_be_zero,
            }
            for c, growth, formula, may_be_zero in self.leading
        ]
        return {"leading": leading, "expansion": self.expansion, "error": self.error, "proven": self.proven}

    def to_text(self) -> str:
        """What `hpeval asymptotics` prints.

        >>> print(asymptotics("3*2^n", digits=2).to_text())
        expansion: 3.00*2^n
        ...
        """
        if not self.leading:
            return "The sequence is 0 from some index on."
        rows = [
            ("expansion", self.expansion),
            ("error", f"O({self.error})" if self.error else "0 for large indices"),
        ]
        for c, growth, formula, may_be_zero in self.leading:
            near = f" (proven to within {c.boundary})" if c.boundary and self.proven else ""
            remark = f" = {formula}" if formula else near
            if may_be_zero:
                remark = " (it may be exactly 0; the expansion holds either way)"
            rows += [("growth", growth), ("constant", f"{c}{remark}")]
        if not self.proven:
            rows.append(("warning", _NOT_PROVEN))
        return "\n".join(f"{label + ':':11}{text}" for label, text in rows)

    def to_latex(self) -> str:
        r"""The expansion and its error, for LaTeX's math mode.

        >>> print(asymptotics("3*2^n", digits=2).to_latex())
        3.00 \cdot {2}^{n}
        """
        return self._latex

    __repr__ = __str__ = to_text

    def _repr_latex_(self) -> str | None:
        return displayed([self._latex])


@library_call()
def asymptotics(
    sequence: Any,
    ini: Any = None,
    terms: int | str = 3,
    digits: int | str = 30,
    *,
    plot: str | os.PathLike[str] | None = None,
    unproven: bool = False,
    progress: bool = False,
    **placement: Any,
) -> Asymptotics:
    """The expansion of a sequence as its index n tends to infinity, with a relative error of O(n^-terms) up to logs.

    `sequence` is a formula in n, a `PRecursive`, or a recurrence with the initial values `ini`. The constants have
    `digits` proven places, truncated. A growth has n! itself, and no constant factor. `plot` names a file for a picture
    of the terms against the expansion. The other arguments are those of `compute`.

    `unproven` allows an answer where a dominant solution seems to be absent and no proof of that is found. Its
    constants are then extrapolated, and `proven` is false.

    >>> asymptotics("binomial(2*n,n)", terms=2, digits=10).expansion
    '0.5641895835*4^n*n^(-1/2)*(1 - 1/(8*n))'
    """
    with running(Placement(**placement), progress) as runner:
        return asymptotics_on(runner, sequence, ini, terms, digits, plot, unproven)


def asymptotics_on(
    runner: Runner,
    sequence: Any,
    ini: Any,
    terms: int | str,
    digits: int | str,
    plot: str | os.PathLike[str] | None,
    unproven: bool = False,
) -> Asymptotics:
    count, form = parse_count(terms, "the number of terms"), Format(parse_count(digits, "digits"))
    if not count:
        raise InputError("an expansion needs at least 1 term. Ask for more.")
    if count > MAX_TERMS:
        raise UnsupportedError(f"the limit is {MAX_TERMS} terms. Ask for fewer.")
    evaluator = Evaluator(runner, built_in_definition)
    for trusts_digits in (False, True):
        subject = _Subject.read(evaluator, sequence, ini, trusts_digits)
        try:
            found = outline(subject.setting, subject.expand, count)
            break
        except Unknown as reason:
            may_guess = subject.setting.constants.has_doubts and not trusts_digits
            if not (may_guess and unproven):
                hint = " For an answer that takes it to be zero, add --unproven." * may_guess
                raise Unknown(f"the expansion is not decided: {reason}{hint}") from None
    if plot is not None:
        from hpeval.analytic.asymptotics.plot import plot as draw

        draw(found, subject.ball, subject.first, subject.setting.variable, plot)
    return _Writer(found, Symbol(subject.setting.variable), form).result(symbols_in([sequence]))


@dataclass(frozen=True)
class _Subject:
    setting: Setting
    expand: Callable[[Expander], Expansion]
    term: Callable[[int], Expr]
    first: int

    @staticmethod
    def read(evaluator: Evaluator, given: Any, ini: Any, trusts_digits: bool) -> _Subject:
        if isinstance(given, PRecursive) and ini:
            raise InputError("the sequence has its initial values already. Leave ini out.")
        require_terms(given)
        given, ini = typed(given), typed(ini)
        if ini or (isinstance(given, str) and is_equation(given)):
            given = PRecursive(given, ini)
        if isinstance(given, PRecursive):
            setting = Setting(evaluator, given.variable, trusts_digits)
            solution = Solution(setting.scales, given)
            numbers = add(
                *(c.to_expr() for c in solution.operator.coefficients()), *(c.expr for c in solution.window)
            )
            _index_of(numbers + Symbol(given.variable))
            return _Subject(
                setting,
                lambda each: each.of_solution(solution),
                lambda n: constant_expr(given.value(n)),
                given.start,
            )
        expr = to_expr(given)
        n = _index_of(expr)
        return _Subject(
            Setting(evaluator, n, trusts_digits),
            lambda each: each.expand(expr),
            lambda k: expr.substitute({n: k}),
            0,
        )

    def ball(self, n: int, bits: int) -> acb | None:
        try:
            return to_acb(self.setting.constants.evaluator.value(self.term(n), bits))
        except (InputError, Indeterminate):
            return None


def _index_of(expr: Expr) -> str:
    first, *others = sorted(expr.free_variables) or ["n"]
    if others:
        raise InputError(
            f"the sequence depends on {first}, {', '.join(others)}. Give a number for each but the index."
        )
    return first


class _Writer:
    def __init__(self, found: Outline, n: Symbol, form: Format) -> None:
        self.found, self.n, self.form, self.constants = found, n, form, found.scales.constants
        self._digits = cache(self._new_digits)

    def result(self, symbols: dict[str, Any]) -> Asymptotics:
        def formula(expr: Expr) -> Formula:
            return Formula(_product_text(expr), symbols)

        leading = tuple(
            Leading(
                self._digits(c, self.form), formula(scale.expr(self.n)), self._formula(c), not is_apart(c)
            )
            for scale, c in self.found.leading
        )
        error = self.found.error and self._magnitude(self.found.error)
        texts, latex = zip(*map(self._group, self.found.groups)) if leading else (["0"], ["0"])
        tail = rf" + O\left({to_latex(error.expr(self.n))}\right)" if error else ""
        proven = not self.constants.trusts_digits
        return Asymptotics(
            leading,
            Formula(_joined(texts), symbols),
            formula(error.expr(self.n)) if error else None,
            proven,
            (_joined(latex) + tail).replace("*i", " i") + ("" if proven else r" \quad \text{(not proven)}"),
        )

    def _magnitude(self, scale: Scale) -> Scale:
        with suppress(Unknown):
            return self.found.scales.modulus(scale)
        return scale

    def _number(self, c: Scalar) -> Expr:
        """Exactly if that is elementary and divides by no sum, and otherwise in decimals."""
        if _is_elementary(c) and c.as_fraction()[1] == 1:
            return c.expr
        text = self._decimals(c)
        return -Symbol(text[1:]) if text.startswith("-") else Symbol(text)

    def _decimals(self, c: Scalar) -> str:
        """A small number has as many significant digits as the others have places."""
        balls = (c.enclosure(bits) for bits in DECISION_BITS)
        is_small = next((log_size(ball) < -_SMALL_BITS for ball in balls if not ball.contains(0)), False)
        text = str(
            self._digits(c, Format(max(self.form.digits, 1), significant=True) if is_small else self.form)
        )
        return f"({text})" if "i" in text else text

    def _formula(self, c: Scalar) -> str | None:
        return None if has_numeric(c.expr) or len(text := str(c.expr)) > _SHORT_FORMULA else Formula(text)

    def _group(self, group: Group) -> tuple[str, str]:
        """As text and as LaTeX."""
        number, growth = self._decimals(group.constant), group.growth.expr(self.n, self._number)
        factors = [(number, number), *([(_product_text(growth), to_latex(growth))] if growth != ONE else [])]
        if group.corrections:
            series = add(
                1, *(self._number(c) * scale.expr(self.n, self._number) for scale, c in group.corrections)
            )
            factors.append((f"({series})", rf"\left({to_latex(series)}\right)"))
        return "*".join(text for text, _ in factors), r" \cdot ".join(latex for _, latex in factors)

    def _new_digits(self, c: Scalar, form: Format) -> Value:
        evaluator = self.constants.evaluator
        if not has_numeric(c.expr) and all(atom.kind != "root" for atom in c.atoms):
            return Problem.of_expression(c.expr).solve(form, evaluator.runner)
        precision = first_precision(form)
        for _ in range(_MOST_ATTEMPTS):
            try:
                value = evaluator.value(c.expr, precision)
            except Indeterminate:
                precision *= 3
                continue
            parts = (value,) if isinstance(value, Ball) else (value.real, value.imag)
            spare = min(
                _BOUNDARY_GUARD_BITS if (bits := form.spare_bits(part)) is None else bits for part in parts
            )
            numerals = [
                ball_numeral(part, form, spare >= _BOUNDARY_GUARD_BITS) for part in parts if spare > 0
            ]
            if numerals and all(numerals):
                return Value(value, tuple(filter(None, numerals)), form)
            precision += _BOUNDARY_GUARD_BITS + 32 - spare
        raise UnsupportedError("more precision does not narrow a constant of the expansion down.")


def _is_elementary(c: Scalar) -> bool:
    return all(
        atom.expr == PI if atom.kind in ("root", "opaque") else _is_elementary(atom.inner) for atom in c.atoms
    )


def _product_text(expr: Expr) -> str:
    """Each factor with its own exponent, as in 4^n*n^(-3/2)."""
    return "*".join(map(_factor, expr.factors))


def _factor(expr: Expr) -> str:
    match expr:
        case Pow(base, Number(exponent)) if exponent < 0:
            return f"{str(base**2).removesuffix('^2')}^({exponent})"
    return str(expr)


def _joined(terms: Any) -> str:
    first, *others = terms
    return first + "".join(f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in others)
