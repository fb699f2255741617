"""Check a file of digits against a value, digit by digit."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from hpeval.analytic.numerals import Format, Numeral
from hpeval.api.problem import Problem
from hpeval.api.verification.digit_file import DigitFile, Written
from hpeval.errors import UnsupportedError
from hpeval.long_text import LongText, Zeros
from hpeval.splitting.runner import Runner
from hpeval.syntax import as_expr

_SHOWN = 10
_ALIGNED = 1000  # Digits that decide whether a file with no point starts with the integer part.


@dataclass(frozen=True)
class Verdict:
    """`first_wrong` counts from 1 after the point, and is 0 for the sign or the integer part.

    `found` and `expected` show the digits from there on. `boundary` is as in a Value.
    """

    digits: int
    base: int
    first_wrong: int | None = None
    found: str = ""
    expected: str = ""
    rounded: bool = False
    part: str = "real"
    boundary: str | None = None

    @property
    def correct(self) -> bool:
        return self.first_wrong is None

    def to_json(self) -> dict[str, Any]:
        return {"correct": self.correct, **asdict(self)}

    def __str__(self) -> str:
        part = " of the imaginary part" if self.part == "imaginary" else ""
        if self.first_wrong is not None:
            place = f"first wrong digit is at position {self.first_wrong} after the point{part}"
            subject = place if self.first_wrong else f"sign or the digits before the point{part} are wrong"
            return (
                f"The {subject}: the file has {self.found or 'nothing'} where the value has {self.expected}."
            )
        kind = "hexadecimal " * (self.base == 16)
        ending = ", and the last is rounded up" if self.rounded else ""
        proviso = f" The value is only proven to be within {self.boundary} of them." if self.boundary else ""
        return f"All {self.digits} {kind}digits after the point are correct{ending}.{proviso}"


def verify_digits(problem: Problem, file: DigitFile, runner: Runner) -> Verdict:
    """Compute the value to one more place than the file has, and compare."""
    assert problem.expr is not None
    verdicts, values = [], {}
    for index, written in enumerate(file.parts):
        key = written.exponent, len(written.digits)
        if key not in values:
            scale = as_expr(10 if file.base == 10 else 2) ** -written.exponent
            scaled = Problem.of_expression(problem.expr * scale) if written.exponent else problem
            values[key] = scaled.solve(Format(len(written.digits) + 1, file.base), runner)
        numerals = values[key].numerals
        zero = Numeral(False, (b"0.", Zeros(len(written.digits) + 1)), is_zero=True)
        verdict = _compared(written, numerals[index] if index < len(numerals) else zero, file.base)
        verdicts.append(replace(verdict, part="imaginary") if index else verdict)
        if len(file.parts) < len(numerals):
            verdicts.append(_left_out(numerals[1], verdict))
    wrong = next((verdict for verdict in verdicts if not verdict.correct), None)
    return wrong or replace(verdicts[0], rounded=any(verdict.rounded for verdict in verdicts))


def _left_out(imaginary: Numeral, real: Verdict) -> Verdict:
    """An imaginary part may be left out if it is zero to as many places as the real part has."""
    whole, _, fraction = LongText(*imaginary.pieces).partition(b".")
    shown = LongText(whole, b".", fraction[: real.digits])
    if shown.has_only(b"0."):
        return real
    return Verdict(real.digits, real.base, 0, "", str(shown[:_SHOWN]).rstrip("."), part="imaginary")


def _aligned(written: Written, whole: LongText, fraction: LongText, base: int) -> tuple[LongText, LongText]:
    """The file's integer part, which is empty if it was left out, and its digits after the point."""
    digits = written.digits
    if written.whole is not None:
        return written.whole[min(written.whole.span_of(b"0"), len(written.whole) - 1) :], digits

    def agreement(true: LongText) -> int:
        if true[: len(digits)] == digits:
            return _ALIGNED + 1
        if _is_next(digits, true[: len(digits)], base):
            return _ALIGNED
        return sum(map(str.__eq__, str(digits[:_ALIGNED]), str(true[:_ALIGNED])))

    if agreement(whole + fraction) >= agreement(fraction):
        return digits[: len(whole)], digits[len(whole) :]
    return LongText(), digits


def _is_next(larger: LongText, smaller: LongText, base: int) -> bool:
    """Whether adding 1 in the last place of `smaller` gives `larger`, which a carry may make longer."""
    if len(larger) == len(smaller) + 1 and larger[:1] == b"1":
        smaller = LongText(b"0", smaller)
    if len(larger) != len(smaller) or (place := larger.common_length(smaller)) == len(larger):
        return False
    high, low = (int(str(text[place : place + 1]), base) for text in (larger, smaller))
    is_carried = larger[place + 1 :].has_only(b"0") and smaller[place + 1 :].has_only(b"%x" % (base - 1))
    return high == low + 1 and is_carried


def _compared(written: Written, numeral: Numeral, base: int) -> Verdict:
    true_whole, _, true_fraction = LongText(*numeral.pieces).partition(b".")
    whole, fraction = _aligned(written, true_whole, true_fraction, base)
    places = len(fraction)
    verdict = Verdict(places, base, boundary=None if numeral.within is None else f"1e{numeral.within}")
    found, truncated = whole + fraction, (true_whole if whole else LongText()) + true_fraction[:places]
    has_sign = bool(whole or written.is_negative) and not found.has_only(b"0")
    if not has_sign or written.is_negative == numeral.is_negative:
        if found == truncated:
            return verdict
        following = int(str(true_fraction[places : places + 1]), base)
        if 2 * following >= base and _is_next(found, truncated, base):
            return replace(verdict, rounded=True)
        if verdict.boundary and following == 0 and _is_next(truncated, found, base):
            raise UnsupportedError(
                f"the value is within {verdict.boundary} of a boundary, and hpeval cannot tell on which side. "
                "The file's digits are those just below it."
            )
        if not whole or whole == true_whole:
            start = fraction.common_length(true_fraction)
            shown = slice(start, min(start + _SHOWN, places))
            return replace(
                verdict, first_wrong=start + 1, found=str(fraction[shown]), expected=str(true_fraction[shown])
            )
    wrong, right = (
        str(LongText(b"-" * number.is_negative, text)[: 4 * _SHOWN])
        for number, text in ((written, whole), (numeral, true_whole))
    )
    return replace(verdict, first_wrong=0, found=wrong, expected=right)
