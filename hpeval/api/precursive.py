"""The public sequences: those of the core, whose far terms come from the engine."""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from flint import fmpz_poly

from hpeval.api.named import WithRecipes
from hpeval.api.residues import modular_term, residue
from hpeval.api.terms import advanced, to_flint
from hpeval.core import precursive
from hpeval.core.constants import plain, public
from hpeval.core.precursive import Window
from hpeval.errors import InputError
from hpeval.splitting.runner import Placement, Runner
from hpeval.syntax import parse_count

if TYPE_CHECKING:
    from hpeval.api.dfinite import DFinite

_LEAST_ENGINE_STEPS = 200


class PRecursive(WithRecipes, precursive.PRecursive):
    """A sequence given by a linear recurrence and its first terms.

    >>> u = PRecursive("u(n+2) = u(n+1) + u(n)", ini="u(0)=0, u(1)=1")
    >>> u[:8]
    [0, 1, 1, 2, 3, 5, 8, 13]
    """

    def term(
        self,
        index: Any,
        mod: Any = None,
        *,
        threads: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        client: Any = None,
        checkpoint: Any = None,
    ) -> Any:
        """The term of this index, exactly or modulo `mod`. The other arguments are those of `compute`."""
        with Placement(threads, workers, scheduler, client, checkpoint).open() as runner:
            return self.term_on(runner, index, mod)

    def term_on(self, runner: Runner, index: Any, mod: Any = None) -> Any:
        index, modulus = (
            parse_count(index, "the index", signed=True),
            None if mod is None else read_modulus(mod),
        )
        advance = partial(self._advance_on, runner)
        stretch = (
            self.stretch(index, advance)
            if self._polynomials and index > self.start + _LEAST_ENGINE_STEPS
            else None
        )
        if stretch is None or not any(stretch[0]):
            value = self.value(index, advance)
        else:
            (window, first), order = stretch, self.operator.order()
            last = index - order + 1
            if modulus:
                return modular_term(self._polynomials, window, first, last, modulus, runner)
            (value,) = advanced(self._polynomials, window, first, last, range(order - 1, order), runner)
        return (
            residue(value, modulus) if modulus else public(plain(value) if hasattr(value, "field") else value)
        )

    @cached_property
    def _polynomials(self) -> list[fmpz_poly]:
        """The coefficients, for use between the breaks; none if they have other symbols."""
        coefficients = self.operator.normalize().coefficients()
        if any(value.symbols() - {self.variable} for value in coefficients):
            return []
        return [value.as_fmpz_poly(self.variable) for value in coefficients]

    def _advance(self, window: Window, first: int, last: int) -> Window:
        return self._advance_on(None, window, first, last)

    def _advance_on(self, runner: Runner | None, window: Window, first: int, last: int) -> Window:
        if not any(window) or last - first < _LEAST_ENGINE_STEPS or not self._polynomials:
            return super()._advance(window, first, last)
        if runner is None:
            with Placement().open() as own:
                return self._advance_on(own, window, first, last)
        values = advanced(self._polynomials, window, first, last, range(len(window)), runner)
        return [plain(to_flint(value)) for value in values]

    def generating_function(self, variable: str = "x") -> DFinite:
        """The sum of u(n) x^n."""
        from hpeval.api.dfinite import DFinite

        return DFinite.from_coefficients(self, variable)


def read_modulus(value: Any) -> int:
    if (modulus := parse_count(value, "the modulus", signed=True)) < 1:
        raise InputError(f"the modulus must be 1 or more, such as 1000000007; not {modulus}.")
    return modulus
