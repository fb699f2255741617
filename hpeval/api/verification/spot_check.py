"""Check a file of pi at its two ends, by the formula of Bailey, Borwein and Plouffe."""

from dataclasses import asdict, dataclass
from math import log2
from typing import Any

from gmpy2 import mpz

from hpeval.analytic.constants.bbp import hexadecimal_digits
from hpeval.api.verification.digit_file import DigitFile
from hpeval.errors import InputError
from hpeval.long_text import LongText
from hpeval.splitting.resources import require_memory
from hpeval.splitting.runner import Runner

SPOT_DIGITS = 24

_BYTES_PER_DECIMAL = 7  # For the conversion and the division.


@dataclass(frozen=True)
class SpotCheck:
    """The hexadecimal digits from `position` on that the file implies, and those of the BBP formula."""

    correct: bool
    position: int
    found: str
    expected: str
    base: int

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        place = f"at hexadecimal position {self.position}"
        if not self.correct:
            return (
                f"The file gives {self.found} {place}, and the BBP formula {self.expected}. "
                "Leave out --bbp to find the first wrong digit."
            )
        reach = "all but the last few digits" if self.base == 10 else "the first and the last digits only"
        return f"The file agrees with the BBP formula {place}: {self.expected}. This checks {reach}."


def spot_check(file: DigitFile, runner: Runner) -> SpotCheck:
    """Compare the first and the last hexadecimal digits that a file of pi determines with the BBP formula's.

    An error c/10^i moves 16^d pi by a fraction whose denominator is a power of 5. So the far digits depend on
    every decimal digit, unless the error is a multiple of 2^-i; and that would show in the first ones.
    """
    written = file.parts[0]
    digits = written.digits[written.whole is None and written.digits[:1] == b"3" :]
    available = int(len(digits) * log2(file.base)) // 4
    if available < SPOT_DIGITS:
        raise InputError("the file is too short for a spot check. Leave out --bbp.")
    if (
        len(file.parts) > 1
        or written.is_negative
        or written.exponent
        or written.whole not in (None, b"", b"3")
    ):
        raise InputError("the file does not start with 3, so it is not pi. Leave out --bbp.")
    modulus = 16**SPOT_DIGITS
    for last in (SPOT_DIGITS, available):
        found = _hexadecimal_digits(digits, file.base, last)
        expected = hexadecimal_digits(last - SPOT_DIGITS + 1, SPOT_DIGITS, runner)
        agrees = (found - int(expected, 16) + 1) % modulus <= 2  # The file is cut or rounded at its end.
        if not agrees:
            break
    return SpotCheck(agrees, last - SPOT_DIGITS + 1, f"{found:0{SPOT_DIGITS}x}", expected, file.base)


def _hexadecimal_digits(fraction: LongText, base: int, last: int) -> int:
    """Those that end at the position `last`. From decimal digits they take a division of the whole number."""
    if base == 16:
        return int(str(fraction[last - SPOT_DIGITS : last]), 16)
    fraction = fraction[: 2 * last]
    require_memory(_BYTES_PER_DECIMAL * len(fraction))
    return int((mpz(bytes(fraction)) << 4 * last) // mpz(10) ** len(fraction) % 16**SPOT_DIGITS)
