import errno
import os
import subprocess
import sys

import pytest

from hpeval import InputError, ResourceError
from hpeval.atomic import require_writable, write_atomically


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    def pieces():
        yield b"new"
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "f").write_text("old")
    with pytest.raises(ResourceError, match="No space"):
        write_atomically(tmp_path / "f", pieces())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


def test_links_and_devices_are_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "f")
    write_atomically(tmp_path / "link", [b"a", memoryview(b"b")])
    assert (tmp_path / "link").is_symlink() and (tmp_path / "f").read_text() == "ab"
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", [b"through"])
    assert os.read(reader, 100) == b"through"
    os.close(reader)


def test_an_impossible_output_is_found_beforehand(tmp_path):
    for path in (tmp_path, tmp_path / "absent" / "f"):
        with pytest.raises(InputError, match="cannot write"):
            require_writable(path, 10)
    with pytest.raises(ResourceError, match="free"):
        require_writable(tmp_path / "f", 10**20)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="every file has a name here")
def test_a_killed_writer_leaves_nothing(tmp_path):
    script = "import os, hpeval.atomic as a; a.write_atomically('f', (n or os._exit(9) for n in (b'1' * 10**5, 0)))"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("missing", ["O_TMPFILE", "link"])
def test_without_nameless_files(tmp_path, monkeypatch, missing):
    def refuse(*_, **__):
        raise PermissionError

    if missing == "link":
        monkeypatch.setattr(os, "link", refuse)
    else:
        monkeypatch.delattr(os, missing, raising=False)
    write_atomically(tmp_path / "f", iter([b"a", b"b"]))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "ab")]
