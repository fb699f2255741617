"""Load the C kernel, and choose its instruction set. HPEVAL_KERNEL=avx512|avx2|portable|gmp forces one."""

import os
import platform
from importlib import import_module
from typing import Any

VARIABLE = "HPEVAL_KERNEL"

_TITLES = {"avx512": "C kernel, AVX-512", "avx2": "C kernel, AVX2", "portable": "C kernel, portable"}


def _load() -> tuple[Any, str]:
    forced = os.environ.get(VARIABLE, "").lower()
    if forced == "gmp":
        return None, f"GMP and FLINT, as {VARIABLE} asks"
    try:
        module = import_module("hpeval.bigint._kernel")
    except ImportError:
        return None, "GMP and FLINT; the C kernel is not built"
    # An x86 processor without AVX2 has no fused multiply-add either, and GMP is then faster.
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    for name in (forced, "avx512", "avx2", "" if is_x86 else "portable"):
        if module.select(name):
            return module, _TITLES[name]
    return module, "GMP, with leaves and conversion in the C kernel"


kernel, description = _load()
