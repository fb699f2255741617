"""The files in cluster/, with stand-ins for ssh and Slurm, and a cluster across two network namespaces."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pytest
from flint import arb

pytestmark = pytest.mark.slow


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def write(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return write


@pytest.fixture
def namespaces():
    """The prefixes of commands in two namespaces, at 10.77.0.1 and 10.77.0.2, which reach only each other."""
    names = [f"hpeval-{os.getpid()}-{side}" for side in (1, 2)]
    with ExitStack() as stack:
        for name in names:
            try:
                subprocess.run(["ip", "netns", "add", name], check=True, capture_output=True)
            except (OSError, subprocess.CalledProcessError) as error:
                pytest.skip(f"cannot make a network namespace: {getattr(error, 'stderr', error)}")
            stack.callback(subprocess.run, ["ip", "netns", "delete", name], check=True)
        commands = [f"-n {names[0]} link add wire type veth peer name wire netns {names[1]}"]
        for side, name in enumerate(names, 1):
            commands += [f"-n {name} address add 10.77.0.{side}/24 dev wire"]
            commands += [f"-n {name} link set {device} up" for device in ("wire", "lo")]
        for command in commands:
            subprocess.run(["ip", *command.split()], check=True)
        yield [("ip", "netns", "exec", name) for name in names]


def test_across_two_network_namespaces(namespaces, service, running, keys, deployment, tmp_path, truncated):
    head, node = namespaces
    with service(tmp_path, "--host", "10.77.0.1", "--threads", 1, *keys("scheduler"), prefix=head) as (
        address,
        _,
    ):

        def hpeval(*args):
            with running(*node, "hpeval", *args, "--scheduler", address, *keys("client")) as client:
                return client.stdout.read().decode()

        with running(*node, deployment / "worker.sh", address, keys.folder, "--nthreads", 1):
            assert any('"workers": 2' in hpeval("cluster", "status", "--json") for _ in range(30))
            job = hpeval("cluster", "submit", "pi", "--digits", "5e6").strip()
            assert hpeval("cluster", "fetch", job) == truncated(arb.pi, 5 * 10**6) + "\n"


def test_workers_over_ssh(cli, stand_in, service, running, keys, deployment, tmp_path, truncated):
    stand_in("ssh", 'exec sh -c "$2"')
    with service(tmp_path / "store", "--workers", 0, *keys("scheduler")) as (address, _):
        options = "--scheduler", address, *keys("client")
        with running(deployment / "ssh.sh", address, keys.folder, "first") as script:
            assert (
                cli("compute", "e", "--digits", 10**5, *options).stdout
                == truncated(arb.const_e, 10**5) + "\n"
            )
            cli("cluster", "down", *options)
            assert script.wait(120) == 0


def test_slurm(stand_in, running, deployment, tmp_path, truncated):
    pytest.importorskip("dask_jobqueue")
    stand_in("sbatch", 'cp "$1" job.$$; setsid bash job.$$ > job.log 2>&1 & echo "Submitted batch job $!"')
    stand_in("scancel", 'kill -TERM "-$1"')
    options = "--host", "127.0.0.1", "--nodes", 1, "--cores", 1, "--memory", "2GB"
    with running(sys.executable, deployment / "slurm.py", "pi", "1e5", "pi.txt", *options) as script:
        assert script.wait(300) == 0
    assert (tmp_path / "pi.txt").read_text() == truncated(arb.pi, 10**5) + "\n"
