import pytest

import hpeval
from hpeval.analytic.numerals import Format
from hpeval.api.value import Value
from hpeval.jobs.prefix import shortened
from hpeval.long_text import LongText


def cut(text, longer, shorter):
    numerals = shortened(LongText(f"{text}\n".encode()), longer, shorter)
    return str(LongText(*Value(None, numerals, shorter).pieces()))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-0.00123", ["0", "0.0", "0.00", "-0.001"]),
        ("-12.50000 + 0.01999*i", ["-12", "-12.5", "-12.50 + 0.01*i"]),
        ("0.00000 - 3.14159*i", ["0 - 3*i", "0.0 - 3.1*i"]),
    ],
)
def test_signs_and_parts_vanish_with_their_digits(text, expected):
    for digits, short in enumerate(expected):
        assert cut(text, Format(5), Format(digits)) == short


@pytest.mark.parametrize(
    "value", ["-pi/1000", "exp(100)", "exp(-20+i)", "-i/7 - 1/3000", "0", "-1/8", "i*pi"]
)
@pytest.mark.parametrize("base", [10, 16])
@pytest.mark.parametrize("significant", [False, True])
def test_a_prefix_is_what_a_shorter_run_prints(value, base, significant):
    longer = hpeval.compute(value, 30, base=base, significant=significant)
    for digits in (int(significant), 2, 9, 29):
        direct = hpeval.compute(value, digits, base=base, significant=significant)
        assert cut(longer, longer.format, direct.format) == str(direct)
