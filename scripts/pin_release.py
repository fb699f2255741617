"""Write tests/published/VERSION: what this release stores and offers. Run it once, when the version has been raised.

It repeats the runs of the release before, and lists the library and the commands as they are now.
"""

import inspect
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from runpy import run_path
from typing import Any

import click

import hpeval
from hpeval.api.report import report
from hpeval.cli.main import program
from hpeval.jobs.store import Store
from hpeval.splitting.threads import ThreadRunner

NAMES = run_path(str(Path(__file__).with_name("public_names.py")))["NAMES"]
PUBLISHED = Path(__file__).parents[1] / "tests" / "published"

_KEEPING_ALL = (
    "from hpeval.splitting import checkpoints as c; c._SECONDS_PER_FILE, c._WRITE_BYTES_PER_SECOND = -1, 1e30\n"
    "from hpeval.cli.main import main; main()"
)
_KEY = (
    "import sys; from hpeval.analytic.evaluator import Evaluator; from hpeval.syntax import parse\n"
    "from hpeval.registry.lookup import built_in_definition; from hpeval.splitting.threads import ThreadRunner\n"
    "for text in sys.argv[1:]: print(Evaluator(ThreadRunner(), built_in_definition).enclose(parse(text), 9000).key)"
)


def python(*args: object, kernel: str = "", folder: Path) -> str:
    environment = os.environ | {"HPEVAL_KERNEL": kernel, "HPEVAL_METHOD": "engine"}
    done = subprocess.run(
        [sys.executable, *map(str, args)], cwd=folder, env=environment, capture_output=True, text=True
    )
    if done.returncode > 1 or not done.stdout:
        raise SystemExit(f"{args} failed:\n{done.stderr}")
    return done.stdout


def parameters(function: Any) -> Iterator[str]:
    is_keyword = False
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY and not is_keyword:
            is_keyword = True
            yield "*"
        if name != "self" and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield name + "?" * (parameter.default is not parameter.empty)


def library(earlier: list[str]) -> Iterator[str]:
    """Of a class, only the names; its constructor's parameters are kept if the release before had them."""
    constructors = {line.split()[0]: line for line in earlier}
    offered = {
        f"{module}.{name}": getattr(import_module(module), name) for module in NAMES for name in NAMES[module]
    }
    for path, found in offered.items():
        if not isinstance(found, type):
            yield " ".join([path, *parameters(found)])
            continue
        yield constructors.get(path, path)
        for name in dir(found):
            owner = next(base for base in found.__mro__ if name in vars(base))
            if name[0] != "_" and owner.__module__.startswith("hpeval"):
                member = getattr(found, name)
                yield " ".join(
                    [
                        f"{path}.{name}",
                        *(parameters(member) if inspect.isroutine(member) and callable(member) else ()),
                    ]
                )


def flags(group: Any, above: str = "") -> Iterator[str]:
    for name in group.list_commands(None):
        if isinstance(command := group.get_command(None, name), click.Group):
            yield from flags(command, f"{above}{name} ")
        else:
            options = (flag for option in command.params for flag in option.opts if flag[0] == "-")
            yield f"{above}{name}: {' '.join(options)}"


def paths_in(value: Any, above: str = "") -> set[str]:
    """The keys of a JSON value, with those beneath them after a point."""
    if isinstance(value, list):
        return {path for item in value for path in paths_in(item, above)}
    items = value.items() if isinstance(value, dict) else ()
    return {path for key, item in items for path in (above + key, *paths_in(item, f"{above}{key}."))}


def json_keys(folder: Path, commands: list[str]) -> Iterator[str]:
    """Which stages a run has is no promise."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, "release"))
        for command in commands:
            answer = json.loads(python("-m", "hpeval", *shlex.split(command), "--json", folder=copy))
            yield f"{command} -> {' '.join(sorted(key for key in paths_in(answer) if not key.startswith('stages.')))}"


def write_store(earlier: Store, store: Store) -> None:
    with store.locked():
        for record in earlier.records():
            store.write(record)
            if record.state == "done":
                value = record.problem.solve(record.form, ThreadRunner())
                value.write(store.digits(record.id))
                store.write(replace(record, report=report(record.problem, value)))
    (store.folder / "lock").unlink()


def main(new_commands: list[str]) -> None:
    """The arguments are further commands whose JSON is to be pinned."""
    earlier = max(
        (path for path in PUBLISHED.iterdir() if path.is_dir()),
        key=lambda path: list(map(int, path.name.split("."))),
    )
    (folder := PUBLISHED / hpeval.__version__).mkdir()

    def before(name: str) -> list[str]:
        return (earlier / name).read_text().splitlines()

    def write(name: str, lines: Any) -> None:
        (folder / name).write_text("".join(f"{line}\n" for line in lines))

    for name in ("recipe.toml", "batch.toml"):
        shutil.copy(earlier / name, folder)
    (folder / "out").mkdir()
    python("-m", "hpeval", "batch", "batch.toml", "--json", folder=folder)
    texts, keys = [line.split()[0] for line in before("task_keys.txt")], []
    for kernel in ("", "gmp"):
        keys.append(python("-c", _KEY, *texts, kernel=kernel, folder=folder).split())
        for name, command in (line.split(": ") for line in (PUBLISHED / "runs.txt").read_text().splitlines()):
            options = "--checkpoint", f"checkpoints/{name}"
            python("-c", _KEEPING_ALL, *shlex.split(command), *options, kernel=kernel, folder=folder)
    write("task_keys.txt", map(" ".join, zip(texts, *keys)))
    write_store(Store(earlier / "store"), Store(folder / "store"))
    write("library.txt", library(before("library.txt")))
    write("flags.txt", flags(program))
    write(
        "json_keys.txt",
        json_keys(folder, [line.split(" -> ")[0] for line in before("json_keys.txt")] + new_commands),
    )


if __name__ == "__main__":
    main(sys.argv[1:])
