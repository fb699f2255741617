import pytest

from hpeval import InputError, PRecursive
from hpeval.syntax import parse


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("Pi/4 (Euler)", "Euler"),
        ("Equals 2*log(2) (Catalan).", "Catalan"),
        ("Equals Pi/4 (Glaisher)", "Glaisher"),
        ("Equals Pi/4 (1674)", "1674"),
        ("n! (Comtet)", "Comtet"),
        ("2^n (see Comtet)", "see"),
        ("2^n (mod 7)", "mod"),
        ("Hence 2^n", "Hence"),
        ("n + 1 - Emmy Noether", "Emmy"),
        ("a(n) = n^2 except n", "except"),
    ],
)
def test_words_are_no_factors(text, word):
    with pytest.raises(InputError, match=f'"({word})" is a word'):
        parse(text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("2 rate n", "2*rate*n"),
        ("2(rate)", "2*rate"),
        ("2 (rate)", "2*rate"),
        ("2 (omega)", "2*omega"),
        ("a(n) = 2 lambda n", "2*lambda*n"),
        ("Catalan Glaisher", "catalan*glaisher"),
        ("even*n + mod", "even*n + mod"),
        ("1. - EulerGamma", "1 - euler"),
    ],
)
def test_long_names_stay_factors(text, plain):
    assert parse(text) == parse(plain) and str(parse(text)) == plain


def test_a_full_stop_after_a_number_is_no_decimal_point():
    with pytest.raises(InputError, match="sentence"):
        parse("Equals 1/2. - Euler")


@pytest.mark.parametrize(
    "line", ["Also a(n) = 3*a(n-1)", "a(n) = 3*a(n-1) (conjectured). - _Author_, Mar 05 2011"]
)
def test_remarks_that_change_nothing_are_dropped(line):
    assert PRecursive(line, ini=[1])[4] == 81
