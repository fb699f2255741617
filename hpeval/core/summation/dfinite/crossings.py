"""Lines of poles that cross the range of a nested sum.

The recurrence of an inner sum may divide by a linear form such as 2*k - n + c. On that line the telescoping relation
P(f) = g(k + 1) - g(k) is not known to hold. Parallel lines make a band low <= k <= high, whose defect is

    the sum of P(f) over the band, minus g(high + 1), plus g(low).

The relation may be summed across the band exactly if its defect is 0. For each residue class of the outer variables,
the defect is a formula with one sum less, so its normal form can prove that.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

from flint import fmpq

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant_part, is_linear, slope
from hpeval.core.formulas.assumptions import poles_cancel
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Term
from hpeval.core.formulas.symbols import is_certainly_nonzero
from hpeval.core.formulas.terms import value_at
from hpeval.core.summation.support import Linear
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import Expr, add

_MOST_CLASSES = 4
_SAMPLES = (3, 8)


class _Band(NamedTuple):
    """The indices from centre + low to centre + high, for a linear form `centre` in the outer variables."""

    centre: RationalFunction
    low: fmpq
    high: fmpq


class Crossings:
    """For the relation left = g(k + 1) - g(k), with the certificate g, between the indices `first` and `last`."""

    def __init__(
        self, outer: Ring, inner: Ring, left: Expr, certificate: Term, first: Linear, last: Linear
    ) -> None:
        self.outer, self.k, self.first, self.last = outer, inner.domain.index, first, last
        self.left, self.certificate = left, as_formula(certificate)
        places: dict[RationalFunction, list[fmpq]] = defaultdict(list)
        for centre, place in map(self._root, inner.domain.poles or ()):
            places[centre].append(place)
        for prime, _ in (factor for c in certificate.parts.values() for factor in c.denom().factor()[1]):
            if is_linear(prime) and self.k in prime.symbols() and (root := self._root(prime))[0] in places:
                places[root[0]] += [root[1] - 1, root[1]]
        self.bands = [_Band(centre, min(found), max(found)) for centre, found in places.items()]

    def _root(self, form: RationalFunction) -> tuple[RationalFunction, fmpq]:
        root = -form.substitute({self.k: 0}) / slope(form, self.k)
        return root - constant_part(root), constant_part(root)

    def settle(self) -> None:
        """Prove that all defects are 0, or else assume it. Refuse an infinite sum with one that is seen not to be."""
        with suppress(HpevalError):
            if self._is_proven():
                return
        for band in self.bands:
            line = (self.outer.field.gen(self.k) - band.centre).numer().to_expr()
            if (self.first is None or self.last is None) and self._is_refuted(band):
                raise UnsupportedError(
                    f"an inner sum does not satisfy its recurrence near {line} = 0. Split the sum there."
                )
            self.outer.domain.assume(poles_cancel(line))

    def _defect(self, band: _Band, values: Mapping[str, RationalFunction | int]) -> Expr:
        """The values leave the centre an integer, up to a constant."""
        centre = band.centre.substitute(values)
        offset, outer = constant_part(centre), {x: self.outer.field(v).to_expr() for x, v in values.items()}
        low, high = int((offset + band.low).ceil()), int((offset + band.high).floor())

        def at(expr: Expr, step: int) -> Expr:
            return expr.substitute({**outer, self.k: (centre - offset + step).to_expr()})

        terms = (at(self.left, step) for step in range(low, high + 1))
        return add(*terms, -at(self.certificate, high + 1), at(self.certificate, low))

    def _gaps(self, bands: list[_Band]) -> Iterator[RationalFunction]:
        """Forms that are at least 0 if the bands lie apart, in this order, and inside the range."""
        if self.first is not None:
            yield bands[0].centre + bands[0].low - self.first
        yield from (b.centre + b.low - a.centre - a.high - 1 for a, b in pairwise(bands))
        if self.last is not None:
            yield self.last - bands[-1].centre - bands[-1].high

    def _is_proven(self) -> bool:
        """For lines in the index and one outermost variable, which is then required to be large enough."""
        domain, names = self.outer.domain, {x for band in self.bands for x in band.centre.symbols()}
        if domain.outer is not None or len(names) != 1 or names != self.outer.active:
            return False
        n = self.outer.field.gen(name := min(names))
        needs = [gap.numer() for gap in self._gaps(sorted(self.bands, key=lambda b: slope(b.centre, name)))]
        if not all(form.symbols() == names and domain.sign(form) > 0 for form in needs):
            return False
        for band in self.bands:
            if (modulus := int(slope(band.centre, name).q)) > _MOST_CLASSES:
                return False
            for residue in range(modulus):
                ring = self.outer.anew()
                if ring.convert(self._defect(band, {name: modulus * n + residue})) or ring.domain.facts(name):
                    return False
                needs.append(n - modulus * (ring.domain.start(name) - 1) - residue - 1)
        for form in needs:
            domain.require(form)
        return True

    def _is_refuted(self, band: _Band) -> bool:
        """By exact values, at a few points where the band is inside the range."""
        gaps, symbols = list(self._gaps([band])), self.left.free_symbols - {self.k}
        names = sorted(self.outer.context.integers & symbols.union(*(gap.symbols() for gap in gaps)))
        for values in product(_SAMPLES, repeat=len(names)):
            point = dict(zip(names, values))
            with suppress(HpevalError):
                if all(gap.substitute(point).as_number() >= 0 for gap in gaps):
                    defect = value_at(self._defect(band, point))
                    if defect and is_certainly_nonzero(defect):
                        return True
        return False
