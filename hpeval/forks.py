"""Let a child process use hpeval, whatever other threads were doing when it was forked.

Those threads do not exist in the child, so a lock that one of them held would never be released. The kernel and
`bigint/arb.py` renew their own locks. This module renews those that Python takes on hpeval's behalf.
"""

import os
import sys
from _thread import RLock, get_ident
from functools import cached_property
from importlib import _bootstrap


def _forget_unfinished_imports() -> None:
    """hpeval imports modules as it needs them. One that another thread had begun is imported afresh."""
    locks = getattr(_bootstrap, "_module_locks", {})
    for name, reference in list(locks.items()):
        if getattr(reference(), "owner", None) not in (None, get_ident()):
            del locks[name]
            if getattr(getattr(sys.modules.get(name), "__spec__", None), "_initializing", False):
                del sys.modules[name]


def _renew_property_locks() -> None:
    """Before Python 3.12, a cached property holds one lock for all instances while it is computed."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("hpeval.")]
    for kind in {value for module in modules for value in vars(module).values() if isinstance(value, type)}:
        for member in vars(kind).values():
            if isinstance(member, cached_property) and hasattr(member, "lock"):
                member.lock = RLock()


def guard_forks() -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_forget_unfinished_imports)
        os.register_at_fork(after_in_child=_renew_property_locks)
