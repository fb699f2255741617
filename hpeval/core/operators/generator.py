"""The generators of Ore algebras. Each acts on one variable by G f = sigma(f) G + delta(f).

sigma is the substitution x -> sigma(x). On a commutative field, delta is then fixed by delta(x): it is
delta(x) d/dx if sigma is the identity, and delta(x) (sigma(f) - f)/(sigma(x) - x) otherwise. G acts on a
function as delta, or as sigma where delta is zero.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hpeval.core.fields.field import Field, RationalFunction, rational
from hpeval.errors import InputError, UnsupportedError

# The first letter of a generator's name gives its kind: its title, sigma(x) and delta(x).
KINDS = {
    "D": ("derivative", "x", "1"),
    "S": ("shift", "x + 1", "0"),
    "F": ("difference", "x + 1", "1"),
    "T": ("Euler derivative", "x", "x"),
    "Q": ("q-shift", "q*x", "0"),
    "G": ("q-difference", "q*x", "(q - 1)*x"),
    "J": ("Jackson derivative", "q*x", "1"),
    "M": ("Mahler operator", "x^2", "0"),
    "V": ("divided difference", "a", "1"),
}


@dataclass(frozen=True)
class Generator:
    """An operator G on one variable x, with G f = sigma(f) G + delta(f) for each coefficient f.

    `image` is sigma(x) and `slope` is delta(x). `kind` is the first letter of its name, or "" for any other pair.

    >>> shift = Generator.named("Sn")
    >>> shift.image, shift.slope
    (n + 1, 0)
    """

    name: str
    variable: str
    image: RationalFunction
    slope: RationalFunction
    kind: str = ""

    @staticmethod
    def named(name: str, **constants: Any) -> "Generator":
        """The generator that a name such as Dx or Sn stands for. `constants` may replace q and a.

        >>> Generator.named("Qx", q=2).image
        2*x
        """
        kind, variable = name[:1], name[1:]
        if kind not in KINDS or not (variable.isascii() and variable.isidentifier() and variable[0] != "_"):
            kinds = ", ".join(f"{letter} {title}" for letter, (title, _, _) in KINDS.items())
            raise InputError(
                f"{name!r} is no generator. Write a kind and a variable, as in Dx; the kinds: {kinds}."
            )
        values = {key: rational(value) for key, value in constants.items()} | {
            "x": Field([variable]).gen(variable)
        }
        image, slope = (rational(text).substitute(values) for text in KINDS[kind][1:])
        if kind == "G" and not slope:
            raise InputError(f"{name} is zero for q = 1. For the derivative, use J{variable} or D{variable}.")
        return Generator(name, variable, image, slope, kind)

    @staticmethod
    def custom(name: str, variable: str, sigma: Any, delta: Any = 0) -> "Generator":
        """From the images of the variable under sigma and delta. This is Mahler's operator in base 3:

        >>> Generator.custom("M", "x", sigma="x^3").act(rational("x + 1"))
        x^3 + 1
        """
        return Generator(name, variable, rational(sigma), rational(delta))

    @cached_property
    def step(self) -> RationalFunction:
        """sigma(x) - x.

        >>> Generator.named("Sn").step
        1
        """
        return self.image - Field([self.variable]).gen(self.variable)

    @property
    def is_derivation(self) -> bool:
        """Whether sigma is the identity and delta is not zero.

        >>> Generator.named("Tx").is_derivation, Generator.named("Fx").is_derivation
        (True, False)
        """
        return bool(self.slope) and not self.step

    @cached_property
    def _shift(self) -> int | None:
        return self.step.as_integer()

    def sigma(self, value: RationalFunction, times: int = 1) -> RationalFunction:
        """The value with sigma(x) for x, so many times. A negative count needs a sigma that has an inverse.

        >>> Generator.named("Sn").sigma(rational("n"), -2)
        n - 2
        """
        if self._shift is not None:
            return value.shift(self.variable, self._shift * times)
        image = self.image if times >= 0 else self._inverse_image()
        for _ in range(abs(times)):
            try:
                value = value.substitute({self.variable: image})
            except ZeroDivisionError:
                raise InputError(
                    f"{self.name} puts {image} for {self.variable}, a pole of {value}."
                ) from None
        return value

    def _inverse_image(self) -> RationalFunction:
        x = self.variable
        top, bottom = ([*part.coefficients(x), 0] for part in (self.image.numer(), self.image.denom()))
        if max(len(top), len(bottom)) != 3:
            raise UnsupportedError(f"the substitution of {self.name} has no inverse.")
        variable = Field([x]).gen(x)
        return (bottom[0] * variable - top[0]) / (top[1] - bottom[1] * variable)

    def commute(self, value: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """sigma(value) and delta(value), so that G value = sigma(value) G + delta(value).

        >>> Generator.named("Dx").commute(rational("x^2"))
        (x^2, 2*x)
        """
        image = self.sigma(value)
        if not self.slope:
            return image, value.field.zero
        rate = value.derivative(self.variable) if self.is_derivation else (image - value) / self.step
        return image, rate if self.kind in ("D", "F") else rate * self.slope

    def delta(self, value: RationalFunction) -> RationalFunction:
        """The part of G value that is free of G. It obeys delta(f g) = sigma(f) delta(g) + delta(f) g.

        >>> Generator.named("Fn").delta(rational("n^2"))
        2*n + 1
        """
        return self.commute(value)[1]

    def act(self, value: RationalFunction) -> RationalFunction:
        """The generator applied to a function: delta, or sigma if delta is zero.

        >>> Generator.named("Tx").act(rational("x^3"))
        3*x^3
        """
        return self.delta(value) if self.slope else self.sigma(value)
