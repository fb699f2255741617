import json
import random

import pytest
from flint import fmpq, fmpz, fmpz_poly
from gmpy2 import mpz

from hpeval.analytic.numerals import Numeral
from hpeval.bigint.ball import Ball, ComplexBall
from hpeval.splitting.codec import decode, encode, size_in_bytes
from hpeval.syntax import parse


def through_json(value):
    skeleton, buffers = encode(value)
    return decode(json.loads(json.dumps(skeleton)), [bytes(buffer) for buffer in buffers])


@pytest.mark.parametrize("kind", [int, mpz, fmpz])
def test_integers_keep_their_value_and_type(kind):
    rng = random.Random(1)
    for bits in (0, 1, 63, 64, 65, 4095, 4096, 4097, 4160, 100_003):
        for number in (rng.getrandbits(bits), 2**bits, 2**bits - 1):
            for signed in (kind(number), kind(-number)):
                assert (result := through_json(signed)) == signed
                assert type(result) is kind


@pytest.mark.parametrize(
    "value",
    [
        (None, True, 0.5, "tuple", b"\0\xff", [(), []], fmpq(-(3**5000), 7)),
        ComplexBall(Ball(mpz(7) ** 9000, mpz(3), -(10**30)), Ball(mpz(0))),
        Numeral(True, (b"3", b".", bytearray(b"14")), within=-40),
        parse("sum(1/k^2, k, 1, oo) - 0.25"),
    ],
    ids=["plain", "ball", "numeral", "expression"],
)
def test_round_trip(value):
    assert through_json(value) == value


def test_a_long_integer_is_one_buffer_and_has_its_true_size():
    ball = Ball(mpz(1) << 8_000_000)
    skeleton, buffers = encode((ball, None))
    assert len(json.dumps(skeleton)) < 200
    assert [len(buffer) for buffer in buffers] == [1_000_008]
    assert 1_000_000 < size_in_bytes((ball, None)) < 1_001_000


def test_other_types_are_refused():
    with pytest.raises(TypeError, match="fmpz_poly"):
        encode((1, fmpz_poly([1])))


@pytest.mark.parametrize(
    "skeleton",
    [
        ["record", "os", "getcwd"],
        ["record", "hpeval.atomic", "Path", "x"],
        ["record", "hpeval.nowhere", "Ball"],
        ["record", "hpeval.bigint.ball", "Ball", None],
        ["fmpq", ["fmpz", "1"], ["fmpz", "0"]],
        ["mpz", False, 3],
        ["mpz", "xyz"],
        {"a": 1},
        [],
    ],
)
def test_only_what_was_encoded_decodes(skeleton):
    with pytest.raises(ValueError):
        decode(skeleton, [])
