"""Read a file of digits as other programs and people write them."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from hpeval.api.verification.layout import bare_number, place_of
from hpeval.errors import InputError
from hpeval.long_text import CHUNK_BYTES, FileSpan, LongText
from hpeval.syntax.files import seekable, text_blocks

_SAMPLE = 2000  # Characters that decide a file's base.
_ENDING = re.compile(r"(?:\.{2,}|…|`[\d.]*)$")
_EXPONENTS = {10: re.compile(r"(?:e|\*\^|\*10\^)([-+]?\d{1,18})$"), 16: re.compile(r"p([-+]?\d{1,18})$")}
_IMAGINARY_UNIT = re.compile(r"\*?[ij]$")
_EXPONENT_MARKS = {10: b"e^", 16: b"p"}
_DIGITS = b"0123456789abcdef"


@dataclass(frozen=True)
class Written:
    """A real number as a file has it. For bare digits, `whole` is None and `digits` may start with it.

    The exponent is of 10, or of 2 for hexadecimal digits.
    """

    is_negative: bool
    whole: LongText | None
    digits: LongText
    exponent: int = 0


@dataclass(frozen=True)
class DigitFile:
    """`parts` has the real part and, if the file gives one, the imaginary part."""

    base: int
    parts: tuple[Written, ...]


@contextmanager
def open_digit_file(path: str | os.PathLike[str], base: int | None = None) -> Iterator[DigitFile]:
    """With no `base`, a file is hexadecimal if it has a fair share of the letters a to f.

    The digits stay on disk: in the file itself if it is long and holds nothing else, else in a temporary one.
    """
    with ExitStack() as stack:
        file = stack.enter_context(seekable(path))
        number = LongText(FileSpan.of(file))
        number = number[: len(number) - (number[-1:] == b"\n")]
        if len(number) < CHUNK_BYTES or not number.has_only(_DIGITS + b".+-p"):
            copy = stack.enter_context(tempfile.TemporaryFile())
            copy.writelines(bare_number(text_blocks(file, path)))
            number = LongText(FileSpan.of(copy))
        number = _cut(_ENDING, number)[0]
        base = base or _guessed_base(str(number[:_SAMPLE]))
        try:
            parts = _parts(number, base)
            written = tuple(_written(part, base, is_alone=len(parts) == 1) for part in parts)
        except _Stray as stray:
            if not stray.character:
                raise InputError(
                    f"{path} has no digits. Give a file such as `hpeval compute pi -o FILE` writes."
                ) from None
            place = place_of(text_blocks(file, path), stray.character, skipped=stray.character == ".")
            raise InputError(f"{path}{place}: {stray.complaint(base)}") from None
        yield DigitFile(base, written)


class _Stray(Exception):
    """A character that is no digit; or, with none, a number that has no digits."""

    def __init__(self, character: str = "") -> None:
        self.character = character

    def complaint(self, base: int) -> str:
        if self.character in ".+-":
            return f"there is a second {self.character!r}. The file must hold one number."
        hint = (
            "Use --base 16 if they are hexadecimal."
            if self.character in "abcdef"
            else "Remove or correct it."
        )
        return f"{self.character!r} is not a digit in base {base}. {hint}"


def _cut(ending: re.Pattern[str], text: LongText) -> tuple[LongText, re.Match[str] | None]:
    match = ending.search(str(text[-40:]))
    return (text[: -len(match[0].encode())] if match else text), match


def _guessed_base(sample: str) -> int:
    sample = re.sub(r"e[-+]\d+|e\d+(?=$|[-+]|\*?[ij])", "", sample)
    return 16 if "0x" in sample[:3] or 16 * len(re.findall("[a-f]", sample)) > len(sample) else 10


def _parts(number: LongText, base: int) -> list[LongText]:
    number, unit = _cut(_IMAGINARY_UNIT, number)
    if not unit:
        return [number]
    place = 0
    while (step := number[place + 1 :].find(b"+-")) is not None:
        place += step + 1
        if not number[place - 1 : place].has_only(_EXPONENT_MARKS[base]):
            return [number[:place], number[place:]]
    return [LongText(b"0."), number]


def _written(number: LongText, base: int, is_alone: bool) -> Written:
    number, exponent = _cut(_EXPONENTS[base], number)
    is_negative = number[:1] == b"-"
    number = number[is_negative or number[:1] == b"+" :]
    whole, has_point, digits = number[2 * (base == 16 and number[:2] == b"0x") :].partition(b".")
    for part in (whole, digits):
        if stray := part[part.span_of(_DIGITS[:base]) :]:
            raise _Stray(str(stray[:4])[0])
    if not (whole or digits):
        raise _Stray
    if is_alone and not (has_point or exponent):
        return Written(is_negative, None, whole)
    return Written(is_negative, whole, digits, int(exponent[1]) if exponent else 0)
