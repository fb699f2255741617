import json
import shutil
import time
from pathlib import Path

import pytest
from flint import arb

from hpeval.jobs import batch
from hpeval.jobs.admission import is_admitted
from hpeval.jobs.batch_file import read_batch
from hpeval.splitting.runner import Observer
from hpeval.splitting.threads import ThreadRunner
from hpeval.splitting.tree import laid_out


@pytest.fixture
def batch_of(tmp_path):
    def write(*jobs):
        tables = (
            "[[job]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in job.items())
            for job in jobs
        )
        (path := tmp_path / "jobs.toml").write_text("\n".join(tables))
        return path

    return write


def statuses(result):
    return [job["status"] for job in json.loads(result.stdout)["jobs"]]


def test_one_bad_job_does_not_stop_the_rest(cli, batch_of, tmp_path, truncated):
    (tmp_path / "mine.toml").write_text('name = "mine"\nvalue = "2*pi"')
    path = batch_of(
        dict(value="mine.toml", digits="2k", output="out/deep/tau.txt"),
        dict(value="sum(2^k, k, 0, oo)", output="out/never.txt"),
        dict(value="e", digits=12, verify=True, name="Euler's number"),
    )
    result = cli("batch", path)
    assert result.exit_code == 1
    assert [line.split()[-1] for line in result.stdout.splitlines()[1::2]] == [
        truncated(lambda: 2 * arb.pi(), 2000)[-10:],
        "2.718281828459",
    ]
    assert "diverge" in result.stderr
    assert (tmp_path / "out/deep/tau.txt").read_text() == truncated(lambda: 2 * arb.pi(), 2000) + "\n"
    assert not (tmp_path / "out/never.txt").exists()
    summary = json.loads(cli("batch", path, "--json").stdout)
    assert (summary["done"], summary["skipped"], summary["failed"]) == (1, 1, 1)
    assert summary["jobs"][1]["exit_status"] == 2


def test_only_intact_outputs_of_the_same_job_are_skipped(cli, batch_of, tmp_path, truncated):
    jobs = [dict(value="pi", digits=100, output=f"{place}.txt") for place in range(6)]
    assert statuses(cli("batch", batch_of(*jobs), "--json")) == ["done"] * 6
    jobs[1]["digits"], jobs[2]["value"], jobs[3]["verify"] = 99, "e", True
    (tmp_path / "4.txt").write_text("3." + "1" * 100 + "\n")
    (tmp_path / "5.txt.json").write_text("[]")
    assert statuses(cli("batch", batch_of(*jobs), "--json")) == ["skipped"] + ["done"] * 5
    assert (tmp_path / "4.txt").read_text() == truncated(arb.pi, 100) + "\n"
    assert statuses(cli("batch", batch_of(*jobs), "--json", "--force")) == ["done"] * 6


def test_an_unproven_output_is_not_skipped(cli, batch_of):
    path = batch_of(dict(value="pi/pi", output="one.txt"))
    assert [statuses(cli("batch", path, "--json")) for _ in range(2)] == [["done"], ["done"]]


@pytest.mark.parametrize(
    ("job", "complaint"),
    [
        (dict(value="pi +"), "job 2"),
        (dict(value="catalun"), "Did you mean catalan"),
        (dict(value="pi", digit=5), "Did you mean digits"),
        (dict(digits=5), "no value"),
        (dict(value=["pi"]), "value must be"),
        (dict(value="pi", digits=-1), "whole number"),
        (dict(value="pi", digits=1.5), "whole number"),
        (dict(value="pi", base=8), "10 or 16"),
        (dict(value="pi", verify="yes"), "true or false"),
        (dict(value="absent.toml"), "cannot read"),
        (dict(value="pi", output="./first.txt"), "job 1 too"),
        (dict(value="pi", output="first.txt.json"), "job 1 too"),
        (dict(value="pi", output="jobs.toml"), "batch file itself"),
        (dict(value="pi", output="jobs.toml/below.txt"), "cannot make the folder"),
        (dict(value="pi", output="."), "cannot write"),
    ],
)
def test_nothing_starts_if_any_job_is_malformed(cli, batch_of, tmp_path, job, complaint):
    result = cli("batch", batch_of(dict(value="e", output="first.txt"), job))
    assert (result.exit_code, result.stdout) == (2, "")
    assert complaint in result.stderr
    assert not (tmp_path / "first.txt").exists()


@pytest.mark.parametrize(
    ("text", "status"),
    [("", 2), ('[job]\nvalue = "pi"', 2), ("[[jobs]]", 2), ("job = [1]", 2), ("version = 2", 3)],
)
def test_files_that_are_not_batches(cli, tmp_path, text, status):
    (path := tmp_path / "jobs.toml").write_text(text)
    assert cli("batch", path).exit_code == status


def test_shared_parts_are_computed_once(batch_of, truncated, monkeypatch):
    series = "sum(1/(k^3*binomial(2*k,k)), k, 1, oo)"
    oracles = {
        "pi": arb.pi,
        "pi^2/6": lambda: arb(2).zeta(),
        "sqrt(pi)": lambda: arb.pi().sqrt(),
        "exp(pi*sqrt(163))": lambda: (arb.pi() * arb(163).sqrt()).exp(),
        "sin(1000*sqrt(2))": lambda: (1000 * arb(2).sqrt()).sin(),
        "10^200*pi": lambda: arb(10) ** 200 * arb.pi(),
        series: lambda: arb.hypgeom(arb(1) / 4, [1, 1, 1, 1], [arb(3) / 2, 2, 2]) / 2,
        f"1/{series}": lambda: 2 / arb.hypgeom(arb(1) / 4, [1, 1, 1, 1], [arb(3) / 2, 2, 2]),
    }
    trees = []

    def planned(_, tasks):
        trees.extend(task.args[0] for task in tasks if task.function is laid_out and task.bits > 10_000)

    monkeypatch.setattr(Observer, "planned", planned)
    jobs = read_batch(
        batch_of(*(dict(value=value, digits=9000 - 500 * place) for place, value in enumerate(oracles)))
    )
    for outcome in batch.run_batch(jobs, ThreadRunner()):
        assert outcome.details["value"] == truncated(oracles[outcome.job.name], outcome.job.form.digits)
    assert len(trees) == len(set(trees)) >= 2


def test_admission():
    assert is_admitted(100, [], slots=1, memory=10)
    assert is_admitted(4, [3, 3], slots=3, memory=10)
    assert not is_admitted(5, [3, 3], slots=3, memory=10)
    assert not is_admitted(1, [3, 3], slots=2, memory=10)


def test_jobs_run_together_only_while_they_fit(batch_of, monkeypatch):
    running, crowds = [], []

    def run(job, *_):
        running.append(job.form.digits)
        crowds.append(list(running))
        time.sleep(0.2)
        running.remove(job.form.digits)
        return {}

    monkeypatch.setattr(batch, "_run", run)
    monkeypatch.setattr(batch, "estimated_memory", lambda problem, form: form.digits)
    monkeypatch.setattr(ThreadRunner, "capacity", lambda _: (8, 100))
    jobs = read_batch(batch_of(*(dict(value="pi", digits=digits) for digits in (10, 60, 90, 30, 50))))
    assert len(list(batch.run_batch(jobs, ThreadRunner()))) == 5
    assert max(map(sum, crowds)) <= 100
    assert max(map(len, crowds)) > 1


def test_the_example_batches(cli, deployment, tmp_path, truncated):
    for example in deployment.glob("*.toml"):
        assert cli("batch", shutil.copy(example, tmp_path)).exit_code == 0
    assert Path(tmp_path, "out/zeta3.txt").read_text() == truncated(lambda: arb(3).zeta(), 10**5) + "\n"
