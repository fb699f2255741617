"""Proven digits of constants, series and D-finite functions, and the operator algebra beneath them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hpeval.errors import HpevalError, InputError, ResourceError, UnsupportedError, VerificationError

if TYPE_CHECKING:
    from hpeval.api.compute import compute
    from hpeval.api.dfinite import DFinite
    from hpeval.api.precursive import PRecursive
    from hpeval.api.value import Value

__version__ = "0.1.0"
__all__ = [
    "DFinite",
    "HpevalError",
    "InputError",
    "PRecursive",
    "ResourceError",
    "UnsupportedError",
    "Value",
    "VerificationError",
    "compute",
]


def __getattr__(name: str) -> Any:
    """Import a public name from its module in hpeval.api on first use, to keep start-up quick."""
    if name not in __all__:
        raise AttributeError(f"module 'hpeval' has no attribute {name!r}")
    return getattr(import_module(f"hpeval.api.{name.lower()}"), name)
