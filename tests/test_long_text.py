import random

import pytest

from hpeval import ResourceError
from hpeval.long_text import FileSpan, LongText, Zeros


def test_it_behaves_as_bytes_do(tmp_path, monkeypatch):
    monkeypatch.setattr("hpeval.long_text.CHUNK_BYTES", 3)
    rng = random.Random(1)
    with (tmp_path / "f").open("w+b") as file:
        file.write(stored := bytes(rng.choices(b"00009.", k=20)))
        whole, plain = (
            LongText(b"90", FileSpan.of(file), b"", Zeros(7), bytearray(b".9")),
            b"90" + stored + b"0000000.9",
        )
        for _ in range(500):
            first, second = (slice(rng.randint(-35, 35), rng.randint(-35, 35)) for _ in range(2))
            text, expected = whole[first], plain[first]
            assert (bytes(text), len(text), bytes(text[second])) == (
                expected,
                len(expected),
                expected[second],
            )
            assert text.span_of(b"09") == len(expected) - len(expected.lstrip(b"09"))
            before, has_point, after = text.partition(b".")
            assert (bytes(before), b"." * has_point, bytes(after)) == expected.partition(b".")
            common = max(n for n in range(len(expected) + 1) if plain[second].startswith(expected[:n]))
            assert text.common_length(whole[second]) == common
            assert (text == whole[second]) == (expected == plain[second])


def test_a_file_that_shrinks_is_an_error(tmp_path):
    with (tmp_path / "f").open("w+b") as file:
        file.write(b"12345")
        text = LongText(FileSpan.of(file))
        file.truncate(2)
        with pytest.raises(ResourceError, match="cut short"):
            bytes(text)
