"""The sdist and the wheel hold what they must, and run outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest
from flint import arb

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("compiler", ["false", pytest.param("cc", marks=pytest.mark.slow)])
def test_the_wheel_built_from_the_sdist_computes_pi(tmp_path, truncated, compiler):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "*.so", "*.egg-info", "build", "__pycache__")
    )
    run(
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
        env=os.environ | {"CC": compiler},
    )
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as sdist:
        assert any(name.endswith("/LICENSE") for name in sdist.getnames())
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {"hpeval/py.typed", "hpeval/recipes/pi.toml", "hpeval/bigint/kernel/module.c"} <= {
            *wheel.namelist()
        }
        wheel.extractall(site)
    # -S keeps the checkout's own editable install out of the path.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    program, options = (sys.executable, "-S", "-m", "hpeval"), {"cwd": site, "env": {"PYTHONPATH": path}}
    assert ("not built" in run(*program, "--version", **options)) == (compiler == "false")
    assert run(*program, "compute", "pi", "--digits", "3e5", **options) == truncated(arb.pi, 300_000) + "\n"
