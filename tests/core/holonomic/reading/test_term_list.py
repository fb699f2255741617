import pytest

from hpeval.core.holonomic.reading.term_list import read_terms
from hpeval.errors import InputError

TABLE = "3,5\n4,14\n5,42\n6,132\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "n,a(n)\n" + TABLE,
        "Catalan numbers, 2024\nindex,term\nn,C\n" + TABLE,
        "A000108: Catalan's numbers\n\n" + TABLE.replace(",", " "),
        TABLE.replace(",", ".0,"),
        "value,n\n5,3\n14,4\n42,5\n132,6",
        f"```\n{TABLE}```",
        "5 3\n14 4\n42 5\n132 6",
        "3.00E+00,5.00E+00\n4.00E+00,1.40E+01\n5.00E+00,4.20E+01\n6.00E+00,1.32E+02",
        "n,3,4,5,6\na(n),5,14,42,132",
        "%I A000108 M1459\n%S A000108 5,14,\n%T A000108 42,132\n%N A000108 Catalan, 1838\n%O A000108 3,3",
        "[3, 5],\n[4, 14],\n[5, 42],\n[6, 132]",
    ],
)
def test_tables(text):
    assert read_terms(text) == ([5, 14, 42, 132], 3)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("[1, 2,\n 4, 8]  # powers", "1 2 4 8"),
        ("{1, 2, 4, ...}", "1 2 4"),
        ("Powers of two\n1, 2, 4, 8", "1 2 4 8"),
        ("1, 2, 4 ArcTan[1]", "1 2 pi"),
        ("(1+1)/2, Binomial[4,2], 3*(1+1)", "1 6 6"),
        ("A000079 ,1,2,4,8,", "1 2 4 8"),
        ("A000079 1 2 4 8", "1 2 4 8"),
        ("A000079: 1, 2, 4, 8", "1 2 4 8"),
        ("A000079\n1, q, q^2", "1 q q^2"),
        ("a(n) = [1, 2, 4, 8]", "1 2 4 8"),
        ('1\n"1,000"\n"1,000,000"', "1 1000 1000000"),
        ("1, 2,\n4, 8,\n16, 32,\n64, 128", "1 2 4 8 16 32 64 128"),
        ("1 3 5\n7 9 11\n13 15 17\n19 21 23", "1 3 5 7 9 11 13 15 17 19 21 23"),
        ("pi\n1\n2\n3", "pi 1 2 3"),
        ("1e3\n2\n3", "1000 2 3"),
        ("1, a,\na^2, a^3", "1 a a^2 a^3"),
    ],
)
def test_lists(text, terms):
    values, first = read_terms(text)
    assert first is None and list(map(str, values)) == terms.split()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,5; 3; 6; 12", "decimal comma"),
        ("0\t1,5\n1\t3\n2\t6", "decimal comma"),
        ("0,1,9\n1,2,9\n2,4,9\n3,8,9", "line 1 should have"),
        ("0 1\n1 2\n2 4\n4 16\n5 32", "line 4 should have only the index 3"),
        ("1, 2, 4, 8, A000079", "A000079 on line 1 is the number of an OEIS entry"),
        ("A000079 ,1,2,4,\nA000244 ,1,3,9,", "A000079 and A000244 label different lines"),
        ("0 1\n2 4\n4 16\n6 64", "no column of indices"),
        ("3,8\n2,4\n1,2\n0,1", "no column of indices"),
        ("x,y,z\n1,1,7\n2,3,7\n4,9,7\n8,27,7", "no column of indices"),
        ("0 1 2 3 4\n1 2 4 8 16", "line 1 counts up"),
        ("1\n10\n100\n1,000", "1,000 on line 4 may be one term"),
        ("1, 10, 100, 1,000", "1,000 on line 1 may be one term"),
        ("1\n1.29645E+08", "rounded by a spreadsheet"),
        ("n,a\n0,#DIV/0!\n1,2\n2,4", "line 2 has #DIV/0! in place"),
        ("NaN\n1\n2\n4", "line 1 has NaN in place"),
        ("n,a\n0,about 1\n1,2\n2,4", "line 2 mixes words and numbers"),
        ("n,a\n0,\n1,\n2,\n3,", "the column a is empty"),
        ("# nothing", "no terms"),
    ],
)
def test_what_is_ambiguous_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read_terms(text)


@pytest.mark.parametrize(
    "text",
    [
        "1, 3, 27,243,729",
        "[1, 3, 27, 243, 729]~",
        "%12 = [1, 3, 27, 243, 729]",
        "Out[3]= {1, 3, 27, 243, 729}",
    ],
)
def test_pasted_output_and_uneven_spaces(text):
    assert read_terms(text)[0] == [1, 3, 27, 243, 729]
