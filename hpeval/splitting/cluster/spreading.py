"""Split one large operation among idle workers, with exactly the result that one worker would get.

Near the root of a graph there are fewer tasks than workers. But all that such a task does, be it a merge, a
Newton step or a conversion, comes down to two exact operations:

- Sums of products. The terms are dealt out, and a long one is first cut: a b = a0 b + 2^s a1 b.
- Decimals. Those of x from place s on are the first of frac(10^s x).

A split costs extra work and transfers, so it is made only if the estimate says that it saves time.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil, log2
from typing import Any

from gmpy2 import f_mod_2exp, mpz

from hpeval.bigint.product import multiply, residual, sums_of_products
from hpeval.bigint.radix import base_power, fraction_digits
from hpeval.splitting.tasks import product_seconds

_LEAST_SAVING = 0.1
_MOST_SHARES_OF_A_SUM = 16
_GUARD_BITS = 96
_SHORT_BITS = 2**13
_PRODUCTS_PER_CONVERSION, _PRODUCTS_PER_SKIP = 4.5, 0.85

Sums = Sequence[Sequence[tuple[mpz, mpz]]]
Window = tuple[int, int]  # The bits from the first place up to the second.


@dataclass(frozen=True)
class Costs:
    """A worker's threads, the bytes a second from one worker to another, and the seconds to hand out a share."""

    threads: int
    bandwidth: float
    latency: float

    def product(self, bits: float) -> float:
        return product_seconds(bits) / self.threads

    def transfer(self, bits: float) -> float:
        return self.latency + bits / 8 / self.bandwidth


@dataclass(frozen=True)
class Share:
    """function(*args), on one worker that may spread it over `workers`, itself included."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    workers: int = 1


class Team(ABC):
    """A worker and its idle colleagues. Called as a delegate, it spreads the operation if that pays."""

    costs: Costs

    @abstractmethod
    def gather(self) -> int:
        """How many workers there are for the next operation, this one included."""

    @abstractmethod
    def together(self, shares: Sequence[Share]) -> list[Any]:
        """The results. The first share is done here."""

    def __call__(self, operation: Callable[..., Any], *args: Any) -> Any:
        spread: dict[Any, Callable[..., Any]] = {
            sums_of_products: self._sums,
            residual: self._residual,
            fraction_digits: self._decimals,
        }
        result = spread[operation](*args) if operation in spread else None
        return operation(*args) if result is None else result

    def _sums(self, sums: Sums, alone: float | None = None) -> list[mpz] | None:
        pieces = [
            _Piece(index, a, b, (0, a.bit_length()), (0, b.bit_length()))
            for index, terms in enumerate(sums)
            for a, b in terms
        ]
        alone = alone or _load(pieces, self.costs)
        if alone <= 2 * self.costs.latency or (workers := self.gather()) == 1:
            return None
        seconds, hands = _best_deal(pieces, min(workers, _MOST_SHARES_OF_A_SUM), self.costs)
        if len(hands) == 1 or seconds > (1 - _LEAST_SAVING) * alone:
            return None
        places, shares = zip(*map(_share, hands))
        totals = [mpz(0)] * len(sums)
        for hand, values in zip(places, self.together(shares)):
            for (index, shift), value in zip(hand, values):
                totals[index] += value << shift
        return totals

    def _residual(self, target: mpz, shift: int, a: mpz, b: mpz, bits: int) -> mpz | None:
        product = self._sums([[(a, b)]], alone=self.costs.product(bits / 2))
        return None if product is None else (target << shift) - product[0]

    def _decimals(self, mid: mpz, rad: mpz, bits: int, count: int, base: int) -> bytes | None:
        """Half the workers take the head. The others must first skip it, so their tail is shorter."""
        converting = _PRODUCTS_PER_CONVERSION * self.costs.product(bits)
        skipping = _PRODUCTS_PER_SKIP * self.costs.product(bits) + self.costs.transfer(bits + 4 * count)
        if base != 10 or converting < 2 * skipping or (workers := self.gather()) == 1:
            return None
        here = (workers + 1) // 2
        share = (skipping / converting + 1 / (workers - here)) / (1 / here + 1 / (workers - here))
        split = int(count * min(share, 1 - 2 * _LEAST_SAVING))
        head, tail = self.together(
            [
                Share(decimals_between, _needed(mid, rad, bits, 0, split), here),
                Share(decimals_between, _needed(mid, rad, bits, split, count), workers - here),
            ]
        )
        return None if head is None or tail is None else b"".join((head, tail))


def _needed(mid: mpz, rad: mpz, bits: int, start: int, stop: int) -> tuple[mpz, mpz, int, int, int]:
    """The bits that matter to the decimals from `start` to `stop`. The first `start` bits add only an integer."""
    cut = max(bits - ceil(stop * log2(10)) - _GUARD_BITS, 0)
    return f_mod_2exp(mid >> cut, max(bits - cut - start, 0)), (rad >> cut) + 2, bits - cut, start, stop


def decimals_between(mid: mpz, rad: mpz, bits: int, start: int, stop: int) -> Any:
    """The decimals from place `start` to `stop` of every number in (mid +- rad)/2^bits, or None if they may differ."""
    if start:
        fives = base_power(5, start)
        cut = fives.bit_length()  # Times fives/2^cut < 1, the radius grows only by the rounding.
        if (bits := bits - start - cut) <= 0:
            return None
        mid, rad = f_mod_2exp(multiply(mid, fives) >> cut, bits), rad + 1
    if mid < rad or (mid + rad).bit_length() > bits:
        return None
    return fraction_digits(mid, rad, bits, stop - start, 10)


@dataclass(frozen=True, eq=False)
class _Piece:
    """A window of a times a window of b, for the sum with this index."""

    index: int
    a: mpz
    b: mpz
    of_a: Window
    of_b: Window

    @property
    def bits(self) -> int:
        return self.of_a[1] - self.of_a[0] + self.of_b[1] - self.of_b[0]

    @property
    def is_short(self) -> bool:
        """Whether one factor is so short that the product takes less time than sending it would."""
        return min(high - low for low, high in (self.of_a, self.of_b)) < _SHORT_BITS

    def halves(self) -> list[_Piece]:
        name = "of_a" if 2 * (self.of_a[1] - self.of_a[0]) >= self.bits else "of_b"
        low, high = getattr(self, name)
        middle = (low + high) // 2
        return [replace(self, **{name: window}) for window in ((low, middle), (middle, high))]  # type: ignore[arg-type]


def _load(pieces: Sequence[_Piece], costs: Costs) -> float:
    return sum(costs.product(piece.bits / 2) for piece in pieces if not piece.is_short)


def _best_deal(pieces: list[_Piece], workers: int, costs: Costs) -> tuple[float, list[list[_Piece]]]:
    """Halve the longest piece again and again, and keep the quickest deal, with its seconds."""
    deals = []
    for _ in range(workers + 1):
        pieces = sorted(pieces, key=lambda piece: -piece.bits)
        deals.append(_deal(pieces, workers, costs))
        pieces = [*pieces[0].halves(), *pieces[1:]]
    return min(deals, key=lambda deal: deal[0])


def _deal(pieces: list[_Piece], workers: int, costs: Costs) -> tuple[float, list[list[_Piece]]]:
    """Give each piece to whoever would finish it first. All operands and results cross the first worker's link."""
    hands: list[list[_Piece]] = [[] for _ in range(workers)]
    loads, traffic = [0.0] * workers, 0
    for piece in pieces:
        helper = min(range(1, workers), key=loads.__getitem__)
        if piece.is_short or loads[0] <= loads[helper] + costs.transfer(traffic + 2 * piece.bits):
            helper = 0
        traffic += 2 * piece.bits * bool(helper)
        hands[helper].append(piece)
        loads[helper] += _load([piece], costs)
    return max(loads[0], max(loads[1:]) + costs.transfer(traffic)), [hand for hand in hands if hand]


def _share(hand: list[_Piece]) -> tuple[list[tuple[int, int]], Share]:
    """The (index, shift) of each partial sum, and the share that computes them. Each operand is sent once."""
    places: dict[tuple[int, Window], int] = {}
    operands: list[mpz] = []

    def place(number: mpz, window: Window) -> int:
        if (key := (id(number), window)) not in places:
            low, high = window
            part = abs(number) >> low if low or high < number.bit_length() else number
            places[key] = len(operands)
            operands.append(
                part if part is number else f_mod_2exp(part, high - low) * (-1 if number < 0 else 1)
            )
        return places[key]

    sums: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for piece in hand:
        pair = place(piece.a, piece.of_a), place(piece.b, piece.of_b)
        sums.setdefault((piece.index, piece.of_a[0] + piece.of_b[0]), []).append(pair)
    return list(sums), Share(indexed_sums, (operands, list(sums.values())))


def indexed_sums(operands: list[mpz], sums: list[list[tuple[int, int]]]) -> list[mpz]:
    return sums_of_products([[(operands[i], operands[j]) for i, j in pairs] for pairs in sums])
