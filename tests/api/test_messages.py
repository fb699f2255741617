import json

import pytest

import hpeval


@pytest.mark.parametrize(
    ("call", "command", "keyword", "option"),
    [
        (lambda: hpeval.summation("k"), ["sum", "k"], 'index="k=0..n".', "--over k=0..n."),
        (lambda: hpeval.prove("n = n for n < 9"), ["prove", "n = n for n < 9"], "assume=", "--assume"),
        (
            lambda: hpeval.solve("y' = y", "y(0)=1", kind="series"),
            ["solve", "y' = y", "--ini", "y(0)=1", "--kind", "series"],
            'kind="series" prints',
            "--kind series prints",
        ),
        (
            lambda: hpeval.verify("e", at=5),
            ["verify", "e", "--at", "5"],
            "bbp=True and at=",
            "--bbp and --at",
        ),
    ],
)
def test_functions_name_keywords_and_commands_options(cli, call, command, keyword, option):
    with pytest.raises(hpeval.InputError) as caught:
        call()
    assert keyword in str(caught.value) and "--" not in str(caught.value)
    assert option in cli(*command).stderr


def test_a_list_of_terms_has_the_keys_of_the_json(cli):
    terms = hpeval.term("a(n) = n*a(n-1)", "a(0)=1", "3..5", mod=100)
    printed = cli("term", "a(n) = n*a(n-1)", "--ini", "a(0)=1", "-n", "3..5", "--mod", "100", "--json")
    assert terms.to_json() == json.loads(printed.stdout)
    assert (terms, terms.terms, terms.first_index, terms.modulus) == ([6, 24, 20], [6, 24, 20], 3, 100)
