"""Where compiled kernels are kept between runs."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numba

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^from (drycast_kernels)?\.([\w.]+) import", re.MULTILINE)


def source_digest(module: str) -> str:
    """A digest of a kernel module and of every kernel module that it imports.

    Numba watches only a function's own file, and would run stale code after a change to a step
    that the function imports.
    """
    sources: dict[str, str] = {}
    pending = [module.partition(".")[2]]
    while pending:
        name = pending.pop()
        if name not in sources:
            path = _PACKAGE.joinpath(*name.split("."))
            file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
            sources[name] = file.read_text(encoding="utf-8")
            for absolute, imported in _IMPORT.findall(
                sources[name]
            ):  # only an __init__ is relative
                pending.append(imported if absolute else f"{name}.{imported}")
    text = "".join(sources[name] for name in sorted(sources)) + numba.__version__
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _folder(name: str) -> Path | None:
    """A writable folder outside the installation, which may be read-only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(home, "drycast", "kernels"))
    fallback = Path(tempfile.gettempdir(), f"drycast-kernels-{os.getuid()}")
    for root in (chosen, fallback):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Anyone can create the fallback, and a cache holds code that will be run.
            if root is fallback and root.lstat().st_uid != os.getuid():
                continue
            (root / name).mkdir(exist_ok=True)
        except OSError:
            continue
        if os.access(root / name, os.W_OK):
            return root / name
    return None


@contextmanager
def compilation_cache(module: str, name: str) -> Iterator[bool]:
    """Point Numba at one kernel's cache; yields whether there is one.

    A gufunc is cached as two files that must come from one process (numba issue 10128), so
    processes take turns. The first compiles and the others load its work.
    """
    cacheable = sys.platform != "win32" and module.startswith(f"{__package__}.")
    folder = _folder(f"{name}-{source_digest(module)}") if cacheable else None
    if folder is None:
        yield False
        return

    import fcntl

    with (folder / "lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError:  # some cluster file systems have no locks
            yield False
            return
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            yield True
        finally:
            numba.config.CACHE_DIR = previous
