"""Fewer digits from more. Digits are truncated, so each part of the shorter text is a prefix of the longer's."""

from hpeval.analytic.numerals import Format, Numeral
from hpeval.long_text import LongText


def shortened(line: LongText, longer: Format, shorter: Format) -> tuple[Numeral, ...]:
    """The numerals for `shorter`, from the proven text for `longer` with its newline. They stay where it is."""
    places, kept = (form.digits - form.significant for form in (longer, shorter))

    def numeral(is_negative: bool, text: LongText) -> tuple[Numeral, LongText]:
        """The number at the start of the text, and what follows it."""
        whole, _, rest = text.partition(b".")
        exponent, _, following = rest[places:].partition(b" ")
        is_zero = (whole + rest[:kept]).has_only(b"0")
        digits = (whole, b".", rest[:kept]) if kept else (whole,)
        return Numeral(is_negative and not is_zero, (*digits, bytes(exponent)), is_zero), following

    is_negative = line[:1] == b"-"
    real, following = numeral(is_negative, line[is_negative:-1])
    if not following:
        return (real,)
    return real, numeral(following[:1] == b"-", following[len("- ") : -len("*i")])[0]
