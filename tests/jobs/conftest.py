import json
import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest


@pytest.fixture(scope="session")
def deployment():
    """The folder of deployment files."""
    return Path(__file__).parents[2] / "cluster"


@pytest.fixture(scope="session")
def survivors():
    """survivors(processes) waits for them to end, and lists those that do not. Orphans may stay zombies."""

    def wait(processes):
        for _ in range(600):
            processes = psutil.wait_procs(processes, 0.1)[1]
            with suppress(psutil.NoSuchProcess):
                if all(process.status() == psutil.STATUS_ZOMBIE for process in processes):
                    return []
        return processes

    return wait


@pytest.fixture(scope="session")
def running(survivors):
    """`with running(*command) as process` stops it afterwards, and checks that it left no process behind."""

    @contextmanager
    def run(*command, **options):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        environment = os.environ | {"PATH": path}
        with psutil.Popen(
            list(map(str, command)), env=environment, stdout=subprocess.PIPE, **options
        ) as process:
            try:
                yield process
            finally:
                family = [process]
                with suppress(psutil.NoSuchProcess):
                    family += process.children(recursive=True)
                    process.terminate()
                strays = survivors(family)
                for stray in strays:
                    stray.kill()
                assert not strays

    return run


@pytest.fixture(scope="session")
def service(running):
    """`with service(store, *options) as up` runs `cluster up` on free ports, and gives its address and process."""

    @contextmanager
    def start(store, *options, prefix=()):
        ports = "--port", 0, "--dashboard", "127.0.0.1:0"
        with running(
            *prefix, "hpeval", "cluster", "up", "--store", store, "--json", *ports, *options
        ) as process:
            yield json.loads(process.stdout.readline())["scheduler"], process

    return start


@pytest.fixture(scope="session")
def keys(tmp_path_factory, deployment):
    """keys(party) gives the TLS options of the scheduler, a client, or a stranger with another authority."""
    folder = tmp_path_factory.mktemp("keys")
    for place, parties in ((folder, ("scheduler", "worker", "client")), (folder / "other", ("stranger",))):
        subprocess.run([deployment / "certificates.sh", place, *parties], check=True, capture_output=True)

    def options(party):
        own = folder / "other" / party if party == "stranger" else folder / party
        return "--tls-ca-file", folder / "ca.pem", "--tls-cert", f"{own}.pem", "--tls-key", f"{own}.key"

    options.folder = folder
    return options
