"""Load the C kernel, and choose its instruction set. HPEVAL_KERNEL=avx512|avx2|portable|gmp forces one."""

import os
from importlib import import_module
from typing import Any

VARIABLE = "HPEVAL_KERNEL"

_TITLES = {"avx512": "AVX-512", "avx2": "AVX2"}


def _load() -> tuple[Any, str, str]:
    """The module if there is one, the name of its variant if it multiplies, and a description for people."""
    forced = os.environ.get(VARIABLE, "").lower()
    if forced == "gmp":
        return None, "", f"GMP and FLINT, as {VARIABLE} asks"
    try:
        module = import_module("hpeval.bigint._kernel")
    except ImportError:
        return None, "", "GMP and FLINT; the C kernel is not built"
    # An x86 processor without AVX2 has no fused multiply-add either, and GMP is then faster.
    is_x86 = os.uname().machine.lower() in ("x86_64", "amd64")
    name = next(filter(module.select, (forced, "avx512", "avx2", "" if is_x86 else "portable")), "")
    title = (
        f"C kernel, {_TITLES.get(name, name)}" if name else "GMP, with leaves and conversion in the C kernel"
    )
    return module, name, title if forced in ("", name) else f"{title}; {VARIABLE}={forced} is not available"


kernel, variant, description = _load()
