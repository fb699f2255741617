import pytest

from hpeval import InputError, UnsupportedError
from hpeval.syntax.files import check_version, read_text, read_toml


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_encoding_reads_the_same(tmp_path, encoding, newline):
    (tmp_path / "f").write_bytes(f"Apéry ½{newline}x²{newline}".encode(encoding))
    assert read_text(tmp_path / "f") == "Apéry ½\nx²\n"


def test_what_cannot_be_read_is_named(tmp_path, monkeypatch):
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "binary")
    monkeypatch.setattr("hpeval.syntax.files.MAX_FILE_BYTES", 100)
    with pytest.raises(UnsupportedError, match="limit"):
        read_text(tmp_path / "binary")
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match="cannot read"):
            read_text(path)


def test_toml_keeps_decimals_exact_and_names_the_bad_line(tmp_path):
    (tmp_path / "a").write_text("at =\u00a00.1", encoding="utf-8")
    assert read_toml(tmp_path / "a") == {"at": "0.1"}
    (tmp_path / "a").write_text("```toml\nat = 2\n```\n")
    assert read_toml(tmp_path / "a") == {"at": 2}
    (tmp_path / "a").write_text("a = 1\nb = “x”", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2.*straight quotes"):
        read_toml(tmp_path / "a")


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("at = 0,5", "no comma"),
        ('output = "out\\pi.txt"', "path with /"),
        ("digits = 1e6\nvalue = pi", "in quotes"),
        ("digits = 1M", "in quotes"),
        ('My constants\nvalue = "pi"', "with #"),
    ],
)
def test_common_slips_in_toml_are_named(tmp_path, text, hint):
    (tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=hint):
        read_toml(tmp_path / "a")


def test_a_stray_byte_in_utf8_is_named_and_garbles_nothing(tmp_path, caplog):
    (tmp_path / "f").write_bytes("Apéry\n".encode() + b"a \x96 b\n")
    assert read_text(tmp_path / "f") == "Apéry\na – b\n"
    assert "line 2 has the byte 0x96" in caplog.text
    (tmp_path / "f").write_bytes("Apéry\n".encode() + b"a \x81 b\n")  # In neither encoding.
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "f")


def test_only_a_later_format_asks_for_an_upgrade():
    for version in (1, "1", "1.0"):
        check_version({"version": version}, 1, "f")
    with pytest.raises(UnsupportedError, match="Upgrade"):
        check_version({"version": "2"}, 1, "f")
    for version in (0, "0.3.1", "draft"):
        with pytest.raises(InputError, match="Write version = 1"):
            check_version({"version": version}, 1, "f")
