"""The one reader of users' text files, whatever editor saved them."""

import codecs
import io
import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from itertools import chain, pairwise
from pathlib import Path
from typing import IO, Any, BinaryIO

from hpeval.errors import InputError, UnsupportedError, reason, suggestion

MAX_FILE_BYTES = 64 * 2**20

_BLOCK_BYTES = 2**20
_STRAY_BYTES = "hpeval.stray_bytes"  # The name of a handler of decoding errors.

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_TOML_SLIPS = (
    (r"^[^#\"\n]*[“”‘]", ' Use straight quotes: "...".'),
    (r"^[^#\"\n]*=\s*-?[0-9]+,[0-9]", " A number may have no comma: write 0.5 or 1000000."),
    (r"^[^#\n]*\\", " Write a path with / in place of \\."),
    (
        r"^[ \t]*\w+ *= *(?![\s\"'{\[]|(?:true|false|[-+0-9_.e]+) *(?:#|$))",
        ' Put text in quotes: value = "pi".',
    ),
    (r"\A\s*[^\s#\[][^=\n]*$", " Start a title or a comment with #."),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with no BOM and with "\\n" line ends.

    The name "-" stands for standard input.
    """
    with _reading(path), _opened(path) as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise UnsupportedError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB.")
    return "".join(text_blocks(io.BytesIO(data), path))


@contextmanager
def seekable(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """The file, to be read more than once. What comes from a pipe is copied to a temporary file."""
    import shutil
    import tempfile

    with ExitStack() as stack:
        with _reading(path):
            file: IO[bytes] = stack.enter_context(_opened(path))
        if path == "-" or not Path(path).is_file():
            source, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(source, file)
        yield file


def text_blocks(file: IO[bytes], path: str | os.PathLike[str]) -> Iterator[str]:
    """What `read_text` gives, in blocks, for a seekable file of any size. `path` names it in errors."""
    with _reading(path):
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(_encoding(file, path))(_STRAY_BYTES), translate=True
        )
        blocks = pairwise(chain(_blocks(file), [b""]))
        for number, (block, following) in enumerate(blocks):
            try:
                text = decoder.decode(block, final=not following)
            except UnicodeError:
                text = "\0"
            if "\0" in text:
                raise InputError(
                    f"{path} is not a text file in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
                )
            text = text if number else text.lstrip("\ufeff")
            yield text if following else text.rstrip("\x1a")


@contextmanager
def _reading(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {reason(error)}.") from None


def _opened(path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    if path != "-":
        return Path(path).open("rb")
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    return nullcontext(sys.stdin.buffer)


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(lambda: file.read(_BLOCK_BYTES), b"")


def _encoding(file: IO[bytes], path: str | os.PathLike[str]) -> str:
    file.seek(0)
    start = file.read(200)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) // 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        for _ in codecs.iterdecode(_blocks(file), "utf-8"):
            pass
    except UnicodeDecodeError:
        return "utf-8" if _is_mixed(file, path) else "cp1252"
    return "utf-8"


def _is_mixed(file: IO[bytes], path: str | os.PathLike[str]) -> bool:
    """Whether it has characters of UTF-8, which Windows-1252 would garble, beside stray bytes. If so, it warns."""
    line, stray, has_utf8 = 1, "", False
    for text in codecs.iterdecode(_blocks(file), "utf-8", "surrogateescape"):
        if "\0" in text:
            return False
        has_utf8 = has_utf8 or bool(re.search("[^\0-\x7f\udc80-\udcff]", text))
        if not stray and (found := re.search("[\udc80-\udcff]", text)):
            number = line + text.count("\n", 0, found.start())
            stray = f"line {number} has the byte 0x{ord(found[0]) - 0xDC00:02X}"
        line += text.count("\n")
    if has_utf8:
        import logging

        logging.getLogger("hpeval").warning(
            "Warning: %r looks like UTF-8, but %s, which is not. Such bytes are read as Windows-1252.",
            os.fspath(path),
            stray,
        )
    return has_utf8


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not (isinstance(error, UnicodeDecodeError) and error.encoding == "utf-8"):
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file. A decimal number arrives as its text, so that it stays exact."""
    import tomllib

    text = read_text(path).replace("\u00a0", " ")  # What is pasted from a web page has no-break spaces.
    if fenced := re.fullmatch(r"\s*```\w*(\n.*)```\s*", text, re.DOTALL):  # Copied with its Markdown.
        text = fenced[1]
    try:
        return tomllib.loads(text, parse_float=str)
    except (ValueError, RecursionError) as error:
        hint = next((advice for slip, advice in _TOML_SLIPS if re.search(slip, text, re.MULTILINE)), "")
        raise InputError(f"{path} is not valid TOML: {error}.{hint}") from None


def check_keys(keys: Iterable[str], known: Collection[str], place: str) -> None:
    """Refuse a key that the format does not have. `place` names the file or table in the message."""
    for key in keys:
        if key not in known:
            hint = suggestion(key, known) or f" The keys are: {', '.join(known)}."
            raise InputError(f"{place} has an unknown key {key!r}.{hint}")


def check_version(table: Mapping[str, Any], version: int, place: str) -> None:
    """Refuse a later format. A table that names no version has this one."""
    found = table.get("version", version)
    number = str(found).strip().removesuffix(".0")
    if found == version or number == str(version):
        return
    if re.fullmatch("[0-9]{1,9}", number) and int(number) > version:
        raise UnsupportedError(
            f"{place} has format version {number}, and this hpeval reads {version}. Upgrade hpeval."
        )
    raise InputError(
        f"{place} has version {found!r}, but that key is for the file's format. "
        f"Write version = {version}, or leave it out."
    )
