"""The process around the `hpeval` program: a quick start and a quick end.

Together these save a sixth of a short run. The library does none of this to its caller's process.
"""

import atexit
import gc
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_METADATA = "importlib.metadata"


class _MetadataStandIn(ModuleType):
    """gmpy2 imports `importlib.metadata`, which is slow, only to look up its own version.

    This reads that version from the name of the folder that its installer left. Any other question goes to the
    real module.
    """

    def version(self, distribution: str) -> str:
        spec = find_spec(distribution) if distribution == "gmpy2" else None
        site = os.path.dirname(os.path.dirname(spec.origin)) if spec and spec.origin else ""
        names = os.listdir(site) if os.path.isdir(site) else []
        found = [name for name in names if name.startswith("gmpy2-") and name.endswith(".dist-info")]
        if len(found) == 1:
            return found[0].removeprefix("gmpy2-").removesuffix(".dist-info")
        return self.__getattr__("version")(distribution)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        self.withdraw()
        return getattr(import_module(_METADATA), name)

    def withdraw(self) -> None:
        if sys.modules.get(_METADATA) is self:
            del sys.modules[_METADATA]


def _import_gmpy2() -> None:
    stand_in = _MetadataStandIn(_METADATA)
    sys.modules.setdefault(_METADATA, stand_in)
    try:
        import_module("gmpy2")
    finally:
        stand_in.withdraw()


def _nothing_awaits_the_exit() -> bool:
    """Whether Python's own exit would only take its modules apart."""
    handlers = getattr(atexit, "_ncallbacks", lambda: 1)()
    is_watched = sys.gettrace() or sys.getprofile() or sys.flags.inspect
    return not (handlers or is_watched) and import_module("threading").active_count() == 1


def run() -> None:
    gc.set_threshold(200_000)  # So that there is no collection during the imports.
    _import_gmpy2()
    from hpeval.cli.main import main

    try:
        main()
    except SystemExit as stop:
        if isinstance(stop.code, int) and _nothing_awaits_the_exit():
            os._exit(stop.code)  # `main` has flushed the streams.
        raise
