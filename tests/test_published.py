"""What each release stored still opens, and what it offered still works. See published/README.md."""

import inspect
import json
import runpy
import shlex
import shutil
from functools import reduce
from math import factorial
from pathlib import Path
from types import SimpleNamespace

import pytest
from flint import arb, fmpz

import hpeval.core
from hpeval.analytic.evaluator import Evaluator
from hpeval.cli.main import program
from hpeval.jobs.queue import JobQueue
from hpeval.jobs.store import Record, Store
from hpeval.registry.lookup import built_in_definition
from hpeval.splitting.threads import ThreadRunner
from hpeval.syntax import parse

PUBLISHED = Path(__file__).parent / "published"
RUNS = dict(line.split(": ") for line in (PUBLISHED / "runs.txt").read_text().splitlines())
VALUES = {"series": lambda: arb.pi() + arb(3).zeta(), "ode": lambda: (arb(1) / 5).atan(), "term": None}
paths_in = runpy.run_path(PUBLISHED.parents[1] / "scripts" / "pin_release.py")["paths_in"]


def stored_recipe():
    return arb(1).exp() + (arb(1) / 3).exp() - (arb(1) / 5).exp() + (arb(1) / 7).exp() - 1


def lines(name):
    return Path(name).read_text().splitlines()


@pytest.fixture(autouse=True, params=sorted(path.name for path in PUBLISHED.iterdir() if path.is_dir()))
def release(request, tmp_path, monkeypatch):
    """The release's folder. The test runs in a copy of it."""
    monkeypatch.chdir(shutil.copytree(PUBLISHED / request.param, tmp_path / "release"))
    return PUBLISHED / request.param


@pytest.fixture
def computed(monkeypatch):
    """The names of the functions that have run, in all but the probes that are too small to be kept."""
    names, execute = set(), ThreadRunner.execute

    def spy(self, tasks, wanted, known):
        names.update(task.function.__name__ for task in tasks if task.bits > 5000)
        return execute(self, tasks, wanted, known)

    monkeypatch.setattr(ThreadRunner, "execute", spy)
    return names


@pytest.mark.parametrize("was_finished", [True, False])
@pytest.mark.parametrize("name", RUNS)
def test_checkpoints_are_resumed(cli, truncated, computed, caplog, name, was_finished):
    command, value, folder = shlex.split(RUNS[name]), VALUES[name], Path("checkpoints", name)
    for path in folder.iterdir():
        if not (was_finished or path.name.startswith("leaf")):
            path.unlink()
    result = cli(*command, "--checkpoint", folder)
    assert result.stdout.strip() == (truncated(value, 2300) if value else str(fmpz(factorial(1500))))
    assert not caplog.text
    assert "leaf_entries" not in computed
    assert ("laid_out" in computed) != was_finished
    cli(*command, "--checkpoint", "empty")
    assert "leaf_entries" in computed


def test_tasks_keep_their_keys():
    for text, *keys in map(str.split, lines("task_keys.txt")):
        assert Evaluator(ThreadRunner(), built_in_definition).enclose(parse(text), 9000).key in keys, text


def test_the_store_opens(truncated, caplog):
    store = Store(Path("store"))
    with store.locked():
        queue = JobQueue(store, launch=None, capacity=lambda: (0, 0))
    done, queued, cancelled = queue.records()
    assert [record.state for record in (done, queued, cancelled)] == ["done", "queued", "cancelled"]
    assert queue.checked(done.id).state == "done"
    for record, value in ((queued, stored_recipe), (cancelled, lambda: (arb(2) ** 5000 + 1).sqrt())):
        assert str(record.problem.solve(record.form, ThreadRunner())) == truncated(value, record.digits)
    for digits in (200, 100):
        request = Record.of(done.problem, type(done.form)(digits), memory=0)
        text = store.digits(queue.submit(request).id).read_text()
        assert text == truncated(lambda: -arb.pi(), digits) + "\n"
    assert not caplog.text


def test_a_finished_batch_is_skipped_and_its_recipe_is_read(cli, truncated, release):
    assert json.loads(cli("batch", "batch.toml", "--json").stdout)["skipped"] == 2
    assert json.loads(cli("batch", "batch.toml", "--json", "--force").stdout)["done"] == 2
    assert Path("out/recipe.txt").read_text() == truncated(stored_recipe, 100) + "\n"
    for name in ("out/recipe.txt.json", "out/small.txt.json"):
        assert json.loads(Path(name).read_text()).keys() >= json.loads((release / name).read_text()).keys()


def test_the_library_takes_the_same_calls():
    runpy.run_path(PUBLISHED.parents[1] / "scripts" / "public_names.py")[
        "public_objects"
    ]()  # Imports the modules.
    root = SimpleNamespace(
        hpeval=hpeval,
        Function=type(hpeval.function("x", "x")),
        Ideal=type(hpeval.core.OreAlgebra("Dx").ideal(["Dx"])),
    )
    for path, *words in map(str.split, lines("library.txt")):
        found = reduce(getattr, path.split("."), root)
        if words:
            parameters = dict(inspect.signature(found).parameters)
            parameters.pop("self", None)
            names = [word.rstrip("?") for word in words if word != "*"]
            in_order = names[: words.index("*")] if "*" in words else names
            assert list(parameters)[: len(in_order)] == in_order, path
            signature = inspect.Signature(list(parameters.values()))
            signature.bind(*in_order, **dict.fromkeys(names[len(in_order) :]))
            signature.bind(**{word: None for word in words if word[-1] not in "?*"})


def test_the_commands_take_the_same_options():
    for path, flags in (line.split(":") for line in lines("flags.txt")):
        command = reduce(lambda group, name: group.get_command(None, name), path.split(), program)
        assert {flag for option in command.params for flag in option.opts} >= set(flags.split()), path


def test_json_has_the_same_keys(cli):
    for command, keys in (line.split(" -> ") for line in lines("json_keys.txt")):
        assert paths_in(json.loads(cli(*shlex.split(command), "--json").stdout)) >= set(keys.split()), command
