"""What the algebra's algorithms tell each other when a formula is outside their reach, or has no value."""

from hpeval.errors import InputError, UnsupportedError


class Undefined(InputError):
    """An expression has no value, as at a pole."""


class Divergent(Undefined):
    """A sum or an integral does not converge."""


class DivergentEnd(Divergent):
    """A sum or an integral diverges as its variable tends to a point."""

    def __init__(self, kind: str, variable: object, point: object) -> None:
        super().__init__(f"the {kind} diverges as {variable} tends to {point}. Check the bounds.")
        self.kind, self.variable, self.point = kind, variable, point

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return DivergentEnd, (self.kind, self.variable, self.point)


class Unknown(UnsupportedError):
    """A question about singular points, cuts or signs is neither proven nor refuted."""


class NotHypergeometric(UnsupportedError):
    """An expression is not a sum of hypergeometric terms."""


def brief(value: object, length: int = 60) -> str:
    """For a message: a long text loses its middle."""
    text = str(value)
    return text if len(text) <= length else f"{text[: length // 2 - 5]}...{text[5 - length // 2 :]}"


def undecided_zero(value: object) -> UnsupportedError:
    return UnsupportedError(
        f"cannot decide whether {brief(value)} is zero. Write these constants in one form."
    )
