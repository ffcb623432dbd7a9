"""Compiling kernels before they are needed. `python -m drycast_kernels.ahead` compiles them all."""

import importlib
import pkgutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

import drycast_kernels
from drycast_kernels.cache import is_cached
from drycast_kernels.compile import Kernel


@contextmanager
def compiling(*groups: Sequence[Kernel]) -> Iterator[None]:
    """While the block runs, a process for each group fills the cache with what it lacks.

    Kernels that share steps belong in one group, where those are compiled once.
    """
    with ExitStack() as stack:
        for group in groups:
            due = [x for x in group if not is_cached(x.__module__, x.__name__)]
            words = [sys.executable, "-P", "-m", __name__]
            words += [f"{x.__module__}:{x.__name__}" for x in due]
            with suppress(OSError):  # they are then compiled on first use, and any error shows
                if due:
                    mute = subprocess.DEVNULL
                    other = subprocess.Popen(words, stdin=mute, stdout=mute, stderr=mute)
                    stack.enter_context(other)
                    stack.callback(other.kill)
        yield


def every_kernel() -> list[Kernel]:
    modules = pkgutil.walk_packages(drycast_kernels.__path__, f"{drycast_kernels.__name__}.")
    names = (x for module in modules for x in vars(importlib.import_module(module.name)).values())
    return list(dict.fromkeys(x for x in names if isinstance(x, Kernel)))


if __name__ == "__main__":
    for kernel in list(map(pkgutil.resolve_name, sys.argv[1:])) or every_kernel():
        kernel.build()
