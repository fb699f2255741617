"""A real service over TLS, with its clients in this process."""

import json
import socket
import ssl
import subprocess
import time

import psutil
import pytest
from flint import arb

from hpeval.analytic.numerals import Format
from hpeval.jobs.identity import job_id
from hpeval.jobs.store import Store
from hpeval.splitting.cluster.local import local_cluster
from hpeval.splitting.cluster.security import is_loopback
from hpeval.syntax import parse

LONG_JOB = "zeta(3)", "--digits", 2_000_000


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@pytest.fixture(scope="module")
def up(service, store, keys):
    with service(store, "--threads", 1, *keys("scheduler")) as started:
        yield started


@pytest.fixture
def cluster(cli, up, keys):
    return lambda *args: cli("cluster", *args, "--scheduler", up[0], *keys("client"))


def answer(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def drivers_of(service):
    return [child for child in service.children() if "hpeval.jobs.driver" in child.cmdline()]


def wait_for_a_checkpoint(store, job):
    deadline = time.monotonic() + 300
    while not (found := list((store / job).glob("checkpoints/*.checkpoint"))):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def test_submit_fetch_and_the_store(cluster, store, tmp_path, truncated):
    job = cluster("submit", "-pi", "--digits", 50_000).stdout.strip()
    assert cluster("fetch", job).stdout == truncated(lambda: -arb.pi(), 50_000) + "\n"
    assert answer(cluster("status", job[:8], "--json"))["state"] == "done"
    assert job in cluster("status").stdout

    again, shorter = (
        answer(cluster("submit", "-pi", "--digits", digits, "--json")) for digits in ("50k", 777)
    )
    assert (again["id"], again["state"], shorter["state"]) == (job, "done", "done")
    (store / shorter["id"] / "digits.txt").write_text("3.15\n")
    assert cluster("fetch", shorter["id"], "-o", tmp_path / "pi.txt").stdout == ""
    assert (tmp_path / "pi.txt").read_text() == truncated(lambda: -arb.pi(), 777) + "\n"
    assert json.loads((tmp_path / "pi.txt.json").read_text())["sha256"] == shorter["sha256"]


def test_a_recipe_that_only_the_client_has(cluster, tmp_path, truncated):
    (recipe := tmp_path / "mine.toml").write_text(
        """name = "mine"\nvalue = "g + 7^-3000"\n[where]\ng = { ode = "y' = y", ini = "y(0)=1", at = "1/3" }"""
    )
    job = cluster("submit", recipe, "--digits", 3000).stdout.strip()
    recipe.unlink()
    expected = truncated(lambda: (arb(1) / 3).exp() + arb(7) ** -3000, 3000)
    assert answer(cluster("fetch", job, "--json"))["value"] == expected


def test_a_job_is_verified_when_that_is_asked(cluster, tmp_path, truncated):
    def checks(*request):
        job = cluster("submit", *request).stdout.strip()
        fetched = answer(cluster("fetch", job, "--json"))
        assert fetched["value"] == truncated(arb.const_catalan, request[2])
        return [check["independence"] for check in fetched["checks"]]

    assert checks("catalan", "-d", 300) == []
    assert checks("catalan", "-d", 300, "--verify") == checks("catalan", "-d", 300) == ["independent"]
    assert answer(cluster("submit", "catalan", "-d", 200, "--verify", "--json"))["checks"]

    (recipe := tmp_path / "wrong.toml").write_text('name = "wrong"\nvalue = "catalan"\ncheck = "0.916"')
    result = cluster("fetch", cluster("submit", recipe, "-d", 100, "--verify").stdout.strip())
    assert (result.exit_code, result.stdout) == (1, "") and "position 3 " in result.stderr
    assert checks("catalan", "-d", 100) == ["independent"]


def test_a_store_leaves_the_other_files_of_its_folder(service, tmp_path):
    (tmp_path / "scratch").mkdir()
    for name in ("scratch/notes", "lock"):
        (tmp_path / name).write_text("mine")
    with service(tmp_path, "--workers", 0):
        pass
    assert (tmp_path / "scratch/notes").read_text() == (tmp_path / "lock").read_text() == "mine"


def test_cancel_keeps_finished_work(cluster, store, up):
    job = cluster("submit", *LONG_JOB).stdout.strip()
    kept = wait_for_a_checkpoint(store, job)
    assert answer(cluster("cancel", job, "--json"))["state"] == "cancelled"
    assert not drivers_of(up[1])
    assert all(path.exists() for path in kept)
    result = cluster("fetch", job)
    assert (result.exit_code, result.stdout) == (2, "")


def test_a_batch_of_small_jobs_takes_one_process(cluster, up, tmp_path, truncated):
    values = [f"sqrt({n})" for n in range(50, 60)]
    values.insert(5, "sum(3^k, k, 0, oo)")
    (tmp_path / "jobs.toml").write_text(
        "".join(f'[[job]]\nvalue = "{value}"\ndigits = 2000\n' for value in values)
    )
    cluster("fetch", cluster("submit", "sqrt(3)").stdout.strip())
    (driver,) = drivers_of(up[1])
    jobs = cluster("submit", "--batch", tmp_path / "jobs.toml").stdout.splitlines()
    assert "diverges" in cluster("fetch", jobs.pop(5)).stderr
    for n, job in zip(range(50, 60), jobs, strict=True):
        assert cluster("fetch", job).stdout == truncated(arb(n).sqrt, 2000) + "\n"
    assert drivers_of(up[1]) == [driver]

    driver.kill()
    job = cluster("submit", "sqrt(61)").stdout.strip()
    assert cluster("fetch", job).stdout == truncated(arb(61).sqrt, 50) + "\n"


def test_a_submitted_batch_is_fetched_into_its_outputs(cli, cluster, tmp_path, truncated):
    (file := tmp_path / "jobs.toml").write_text(
        '[[job]]\nvalue = "sqrt(71)"\ndigits = 3000\noutput = "out/root.txt"\nverify = true\n'
        '[[job]]\nvalue = "sum(3^k, k, 0, oo)"\noutput = "out/none.txt"\n'
        '[[job]]\nvalue = "sqrt(73)"\n'
    )
    assert "no job has the id" in cluster("fetch", "--batch", file).stderr
    assert "fetch --batch" in cluster("submit", "--batch", file).stderr
    result = cluster("fetch", "--batch", file, "--json")
    rows = json.loads(result.stdout)["jobs"]
    assert (result.exit_code, [row["status"] for row in rows]) == (1, ["done", "failed", "done"])
    assert rows[2]["value"] == truncated(arb(73).sqrt, 50)
    assert (tmp_path / "out/root.txt").read_text() == truncated(arb(71).sqrt, 3000) + "\n"
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["root.txt", "root.txt.json"]
    for again in (cluster("fetch", "--batch", file, "--json"), cli("batch", file, "--json")):
        assert json.loads(again.stdout)["skipped"] == 1
    for request in ((), ("3f9a", "--batch", file), ("--batch", file, "-o", tmp_path / "x")):
        assert cluster("fetch", *request).exit_code == 2


def test_an_unproven_result_is_computed_again(cluster, store):
    stamps = set()
    for _ in range(2):
        job = cluster("submit", "pi/pi").stdout.strip()
        assert not answer(cluster("fetch", job, "--json"))["proven"]
        stamps.add((store / job / "digits.txt").stat().st_mtime_ns)
    assert len(stamps) == 2


def test_bad_requests(cluster):
    for request in ((), ("pi", "--batch", "jobs.toml")):
        assert "either a value" in cluster("submit", *request).stderr
    assert "Leave out --digits" in cluster("submit", "--batch", "jobs.toml", "-d", 5).stderr
    assert cluster("submit", "sum(2^k, k, 0, oo)").exit_code == 2
    for action in ("status", "fetch", "cancel"):
        assert "no job has the id" in cluster(action, "../nothing").stderr


def test_a_failed_job_has_its_own_exit_status(cluster, store):
    job = job_id(parse("e"), Format(3_000_000))
    (store / job).mkdir()
    (store / job / "checkpoints").touch()
    result = cluster("fetch", cluster("submit", "e", "--digits", "3e6").stdout.strip())
    assert (result.exit_code, result.stdout) == (2, "")
    assert "failed: cannot make the checkpoint folder" in result.stderr


def test_a_batch_on_the_cluster(cli, up, keys, tmp_path, truncated):
    jobs = (f'[[job]]\nvalue = "pi^{n}"\ndigits = "3e5"\noutput = "{n}.txt"\n' for n in (1, 2, 3))
    (tmp_path / "jobs.toml").write_text("".join(jobs))
    assert cli("batch", tmp_path / "jobs.toml", "--scheduler", up[0], *keys("client")).exit_code == 0
    assert (tmp_path / "3.txt").read_text() == truncated(lambda: arb.pi() ** 3, 300_000) + "\n"


def test_blocks_pass_between_workers_over_tls(cli, service, keys, tmp_path, truncated, monkeypatch):
    monkeypatch.setenv("HPEVAL_BLOCK_SIZE", "8kB")
    with service(tmp_path, "--workers", 2, *keys("scheduler")) as (address, _):
        result = cli("compute", "sqrt(7)", "--digits", "2e5", "--scheduler", address, *keys("client"))
    assert result.stdout == truncated(arb(7).sqrt, 200_000) + "\n"


def test_strangers_are_turned_away(cli, up, keys, monkeypatch):
    monkeypatch.setenv("HPEVAL_PATIENCE", "1")
    assert cli("cluster", "status", "--scheduler", up[0], *keys("stranger")).exit_code == 4
    assert cli("cluster", "status", "--scheduler", up[0].replace("tls", "tcp")).exit_code == 4

    def greeting(with_certificate):
        context = ssl.create_default_context(cafile=keys.folder / "ca.pem")
        context.check_hostname = False
        if with_certificate:
            context.load_cert_chain(keys.folder / "client.pem", keys.folder / "client.key")
        address = "127.0.0.1", int(up[0].rpartition(":")[2])
        try:
            with context.wrap_socket(socket.create_connection(address, timeout=60)) as connection:
                return connection.recv(1)
        except (ssl.SSLError, ConnectionError):
            return b""

    assert greeting(with_certificate=True)
    assert not greeting(with_certificate=False)


def test_everything_listens_on_loopback(up):
    sockets = [socket for process in (up[1], *up[1].children()) for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "options",
    [
        ("--host", "0.0.0.0"),
        ("--host", ""),
        ("--host", "head.invalid"),
        ("--dashboard", ":8787"),
        ("--dashboard", "8787"),
    ],
)
def test_other_addresses_need_tls_or_insecure(cli, tmp_path, monkeypatch, options):
    monkeypatch.setattr(Store, "locked", lambda _: pytest.fail("the service went on to start"))
    result = cli("cluster", "up", "--store", tmp_path, *options)
    assert result.exit_code == 2
    assert "--insecure" in result.stderr


def test_loopback_is_judged_strictly():
    assert all(map(is_loopback, ("127.0.0.1", "127.8.0.3", "::1", "[::1]", "localhost")))
    assert not any(map(is_loopback, ("", "::", "0", "127.0.0.1.invalid", "localhost.invalid")))


@pytest.mark.usefixtures("up")
def test_a_store_serves_one_service_of_its_version(cli, store, tmp_path):
    options = "--port", 0, "--dashboard", "127.0.0.1:0", "--workers", 0
    assert "another service" in cli("cluster", "up", "--store", store, *options).stderr
    (tmp_path / "store.json").write_text('{"version": 2}')
    assert cli("cluster", "up", "--store", tmp_path, *options).exit_code == 3


@pytest.mark.slow
def test_jobs_outlive_a_killed_driver_and_a_killed_service(cli, service, survivors, tmp_path, truncated):
    with service(tmp_path) as (address, process):
        short, long = (
            cli("cluster", "submit", *job, "--scheduler", address).stdout.strip()
            for job in (("e",), LONG_JOB)
        )
        wait_for_a_checkpoint(tmp_path, long)
        family = process.children(recursive=True)
        process.kill()
        assert not survivors(family)
    written = (tmp_path / short / "digits.txt").stat().st_mtime_ns
    with service(tmp_path, "--workers", 2) as (address, process):
        while not (drivers := drivers_of(process)):
            time.sleep(0.05)
        drivers[0].kill()
        texts = [cli("cluster", "fetch", job, "--scheduler", address).stdout for job in (short, long)]
        assert texts == [
            truncated(arb.const_e, 50) + "\n",
            truncated(lambda: arb(3).zeta(), 2_000_000) + "\n",
        ]
        assert (tmp_path / short / "digits.txt").stat().st_mtime_ns == written
        assert cli("cluster", "down", "--scheduler", address).exit_code == 0
        assert process.wait(60) == 0


@pytest.mark.slow
def test_a_plain_scheduler_is_not_a_service(cli):
    with local_cluster(0, 1) as client:
        assert (
            "plain Dask scheduler"
            in cli("cluster", "status", "--scheduler", client().scheduler.address).stderr
        )


@pytest.mark.slow
def test_a_batch_that_loses_its_scheduler_is_exit_4(service, running, tmp_path):
    (tmp_path / "jobs.toml").write_text('[[job]]\nvalue = "zeta(3)"\ndigits = "1e7"\noutput = "out.txt"')
    with service(tmp_path / "store") as (address, process):
        options = "--scheduler", address, "--checkpoint", tmp_path / "job" / "checkpoints"
        with running("hpeval", "batch", tmp_path / "jobs.toml", *options, stderr=subprocess.PIPE) as batch:
            wait_for_a_checkpoint(tmp_path, "job")
            process.kill()
            output, errors = batch.communicate(timeout=120)
    assert (batch.returncode, output) == (4, b"")
    assert [line[:29] for line in errors.splitlines()] == [b"Error: the scheduler was lost"]
    assert not (tmp_path / "out.txt").exists()
