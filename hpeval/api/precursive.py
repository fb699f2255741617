"""The public sequences: those of the core, whose far terms come from the engine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from flint import fmpz, fmpz_poly

from hpeval.api.messages import library_call
from hpeval.api.named import WithRecipes
from hpeval.api.progress import running
from hpeval.api.residues import divides_by_units, modular_term, residue
from hpeval.api.terms import advanced, stepped, to_flint
from hpeval.bigint.blocks.space import is_blocked, whole
from hpeval.core.algebra.application import Terms
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.constants import plain, public
from hpeval.core.holonomic import precursive
from hpeval.core.holonomic.stepping import Window
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.runner import Placement, Runner
from hpeval.syntax import Symbol, call, parse_count, to_latex

if TYPE_CHECKING:
    from hpeval.api.asymptotics import Asymptotics
    from hpeval.api.dfinite import DFinite

MAX_LISTED_TERMS = 10**7
DEFAULT_COUNT = 10

_LEAST_ENGINE_STEPS = 200
_STEPS_PER_RESIDUE = 10_000  # A far residue costs about as much as an exact term of this index.


class PRecursive(WithRecipes, precursive.PRecursive):
    """A sequence given by a linear recurrence and its first terms.

    >>> u = PRecursive("u(n+2) = u(n+1) + u(n)", ini="u(0)=0, u(1)=1")
    >>> u[:8]
    [0, 1, 1, 2, 3, 5, 8, 13]
    """

    def _repr_latex_(self) -> str | None:
        stop = min(max(self.regular_from + self.operator.order(), self.start + 1), self.start + 10)
        condition = rf"\quad ({to_latex(Symbol(self.variable))} \ge {self.valid_from})"
        return self._displayed(
            condition, ((call(self._letter, n), self.value(n)) for n in range(self.start, stop))
        )

    @library_call()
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
        memory: int | float | str | None = None,
        swap: Any = None,
        progress: bool = False,
    ) -> Any:
        """The term of this index, exactly or modulo `mod`. The other arguments are those of `compute`.

        A far term comes from a product tree, without the terms before it. A number is gmpy2's `mpz` or `mpq`.

        >>> u = PRecursive("u(n+1) = (n+1)*u(n)", ini="u(0)=1")
        >>> int(u.term(20)), int(u.term(1008, mod=1009))
        (2432902008176640000, 1008)
        """
        placement = Placement(threads, workers, scheduler, client, checkpoint, None, memory, swap)
        with running(placement, progress) as runner:
            return self.term_on(runner, index, mod)

    def term_on(self, runner: Runner, index: Any, mod: Any = None, *, keep_blocks: bool = False) -> Any:
        """`term`, on a runner that is already open. With `keep_blocks`, an integer computed in blocks stays there.

        >>> with Placement(threads=1).open() as runner:
        ...     print(PRecursive("u(n+1) = 2*u(n)", ini=[1]).term_on(runner, 10))
        1024
        """
        index = parse_count(index, "the index", signed=True)
        modulus = None if mod is None else read_modulus(mod)
        advance = partial(self._advance_on, runner)
        is_far = self._polynomials and index > self.start + _LEAST_ENGINE_STEPS
        stretch = self.stretch(index, advance) if is_far else None
        if stretch is None or not any(stretch[0]):
            return _result(self.value(index, advance), modulus)
        (window, first), order = stretch, self.operator.order()
        last = index - order + 1
        if modulus:
            return modular_term(self._polynomials, window, first, last, modulus, runner)
        (term,) = advanced(self._polynomials, window, first, last, range(order - 1, order), runner)
        if not is_blocked(term):
            return _result(term)
        from hpeval.splitting.cluster.renewal import surviving

        return term if keep_blocks else _result(surviving(whole, term))

    def terms_on(self, runner: Runner, indices: range, modulus: int | None = None) -> Iterator[Any]:
        """Consecutive terms. Once the recurrence alone determines them, each takes one step.

        >>> with Placement(threads=1).open() as runner:
        ...     print(*PRecursive("u(n+1) = 2*u(n)", ini=[1]).terms_on(runner, range(3, 6), 10))
        8 6 2
        """
        polynomials, order = self._polynomials, self.operator.order()
        steps = range(max(indices.start, self.regular_from), indices.stop - order)
        is_modular = bool(polynomials and modulus and divides_by_units(polynomials, steps, modulus))
        is_far = indices.start - self.start > _STEPS_PER_RESIDUE * len(indices)
        if not (polynomials and order and steps) or (modulus and is_far and not is_modular):
            return self._apart(runner, indices, modulus)
        working = modulus if is_modular else None
        head = list(self._apart(runner, range(indices.start, steps.start + order), working))
        terms = chain(head, stepped(polynomials, head[-order:], steps, working))
        return terms if is_modular else (_result(value, modulus) for value in terms)

    def _apart(self, runner: Runner, indices: range, modulus: int | None) -> Iterator[Any]:
        """Each term by itself, unless it is quicker to take all from the start."""
        distance = indices.start - self.start
        if not 0 <= distance <= len(indices):
            return (self.term_on(runner, index, modulus) for index in indices)
        return (_result(value, modulus) for value in islice(self.values(), distance, distance + len(indices)))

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

    def asymptotics(self, terms: int | str = 3, digits: int | str = 30, **options: Any) -> Asymptotics:
        """The expansion as n tends to infinity, with a relative error of O(n^-terms) up to logarithms.

        Its constants have `digits` proven places. The options are those of `hpeval.asymptotics`.

        >>> PRecursive("u(n+1) = (n+1)*u(n) + 1", ini="u(0)=1").asymptotics(digits=10).expansion
        '2.7182818284*n!'
        """
        from hpeval.api.asymptotics import asymptotics

        return asymptotics(self, None, terms, digits, **options)

    def generating_function(self, variable: str = "x") -> DFinite:
        """The sum of u(n) x^n, as a power series at 0.

        >>> PRecursive("u(n+1) = 2*u(n)", ini=[1]).generating_function() == "1/(1-2*x)"
        True
        """
        from hpeval.api.dfinite import DFinite

        return DFinite.from_coefficients(self, variable)


class IndexedTerms(Terms):
    """The list that `term` returns, with the keys of the command's JSON as attributes."""

    def __init__(self, values: Iterable[Any], first_index: int, modulus: int | None) -> None:
        super().__init__(values)
        self.first_index, self.modulus = first_index, modulus

    @property
    def terms(self) -> Terms:
        return Terms(self)

    def to_json(self) -> dict[str, Any]:
        """What `hpeval term --json` prints, as a dictionary.

        >>> term("a(n) = 2*a(n-1)", "a(1)=1", first=2).to_json()
        {'first_index': 1, 'terms': ['1', '2'], 'modulus': None}
        """
        modulus = None if self.modulus is None else str(fmpz(self.modulus))
        return {"first_index": self.first_index, "terms": list(map(str, self)), "modulus": modulus}


@library_call()
def term(
    recurrence: Any,
    ini: Any = None,
    index: Any = None,
    *,
    first: int | str | None = None,
    mod: Any = None,
    progress: bool = False,
    **placement: Any,
) -> Any:
    """The exact term of this index, or a list: of the indices "A..B", or of the `first` so many, by default 10.

    With `mod`, each is reduced modulo that positive integer. Numbers are gmpy2's `mpz` and `mpq`, which equal Python's.
    A list also has the keys of the command's JSON: `first_index`, `terms` and `modulus`. The other options are those
    of `compute`.

    >>> int(term("u(n+2) = u(n+1) + u(n)", {0: 0, 1: 1}, 100))
    354224848179261915075
    >>> term("a(n) = n*a(n-1)", "a(0)=1", first=6, mod=100)
    [1, 1, 2, 6, 24, 20]
    """
    sequence, modulus = PRecursive(recurrence, ini), None if mod is None else read_modulus(mod)
    indices = read_indices(index, first, sequence.start)
    with running(Placement(**placement), progress) as runner:
        if isinstance(indices, range):
            return IndexedTerms(sequence.terms_on(runner, indices, modulus), indices.start, modulus)
        return sequence.term_on(runner, indices, modulus)


def read_indices(index: Any, count: Any, start: int) -> int | range:
    """What --index and --first ask for, of a sequence that starts at `start`."""
    if index is not None and count is not None:
        raise InputError("--index asks for one term and --first for a list. Give only one of them.")
    if index is None:
        stop = start + parse_count(DEFAULT_COUNT if count is None else count, "--first")
    elif isinstance(index, str) and len(ends := index.replace("…", "..").split("..", 1)) == 2:
        start, last = (parse_count(end, "each end of --index", signed=True) for end in ends)
        stop = last + 1
    else:
        return parse_count(index, "--index", signed=True)
    if stop - start > MAX_LISTED_TERMS:
        raise UnsupportedError(
            f"a list is past the limit of {MAX_LISTED_TERMS:,} terms. Use --index for one term."
        )
    return range(start, stop)


def _result(value: Any, modulus: int | None = None) -> Any:
    if modulus:
        return residue(value, modulus)
    return public(plain(value) if isinstance(value, RationalFunction) else value)


def read_modulus(value: Any) -> int:
    if (modulus := parse_count(value, "the modulus", signed=True)) < 1:
        raise InputError(f"the modulus must be 1 or more, such as 1000000007; not {modulus}.")
    return modulus
