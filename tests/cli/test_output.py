"""Whatever a user's text holds, a terminal gets no control character from it."""

import json
import re
import subprocess
import sys

import pytest

HOSTILE = "a\x1b]0;b\x07\rc\x9b2J\u202ed"
QUOTED = json.dumps(HOSTILE)


def is_inert(text):
    return not re.search("[\x07\r\x1b\x9b\u202e]", text) and "\\u001b" in text.replace("\\x1b", "\\u001b")


@pytest.mark.parametrize(
    "args",
    [
        ("batch", "jobs.toml"),
        ("batch", HOSTILE),
        ("recipes",),
        ("recipes", "mine"),
        ("compute", "pi", "-o", HOSTILE),
        ("compute", "pi", HOSTILE),
        ("compute", f"{HOSTILE}.toml"),
        ("verify", "pi", HOSTILE),
        ("cluster", HOSTILE),
        (HOSTILE,),
    ],
    ids=range(10),
)
def test_control_characters_are_escaped(cli, tmp_path, monkeypatch, args):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs.toml").write_text(f'[[job]]\nname = {QUOTED}\nvalue = "pi"\noutput = "x\\u009b"')
    (tmp_path / "own").mkdir()
    (tmp_path / "own/mine.toml").write_text(f'name = "mine"\nsummary = {QUOTED}\nvalue = "pi"')
    monkeypatch.setenv("HPEVAL_RECIPES", "own")
    result = cli(*args)
    assert is_inert((result.stdout_bytes + result.stderr_bytes).decode())


def test_warnings_are_escaped(tmp_path):
    command = [sys.executable, "-m", "hpeval", "compute", "pi", "-d", "1e4", "--checkpoint", HOSTILE]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    for path in (tmp_path / HOSTILE).iterdir():
        path.write_text("damaged")
    assert is_inert(subprocess.run(command, cwd=tmp_path, capture_output=True).stderr.decode())
