"""The kernel built for aarch64, and run under qemu. docs/kernel.md lists the packages that this needs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import hpeval

COMPILER = "aarch64-linux-gnu-gcc"
SOURCES = Path(hpeval.__path__[0], "bigint/kernel")
ROOT = Path(os.environ.get("HPEVAL_AARCH64_ROOT", "/"))
GMP = ROOT / "usr/lib/aarch64-linux-gnu/libgmp.a"
FLAGS = ["-std=gnu11", "-O2", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", "-Wno-psabi"]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which(COMPILER), reason=f"there is no {COMPILER}"),
]


def test_the_transform_fuses_in_vectors():
    code = subprocess.check_output([COMPILER, *FLAGS, "-S", SOURCES / "ntt/portable.c", "-o", "-"], text=True)
    assert len(re.findall(r"\bfml[as]\s+v\d+\.2d", code)) > 100
    assert not re.search(r"\bfn?m(add|sub)\s+d\d|\bbl\s+fma\b", code)


@pytest.mark.skipif(
    not (GMP.exists() and shutil.which("qemu-aarch64")), reason="this needs qemu and GMP for aarch64"
)
def test_against_gmp(tmp_path):
    files = [path for path in SOURCES.rglob("*.c") if "<Python.h>" not in path.read_text()]
    folders = "-I", SOURCES, "-I", ROOT / "usr/include/aarch64-linux-gnu"
    driver, program = Path(__file__).with_name("against_gmp.c"), tmp_path / "against_gmp"
    subprocess.run(
        [COMPILER, *FLAGS, *folders, "-static", driver, *files, GMP, "-lm", "-o", program], check=True
    )
    result = subprocess.run(["qemu-aarch64", program], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert int(result.stdout) > 150
