"""Where compiled kernels are kept between runs."""

import ast
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import numba

_ROOT = Path(__file__).parents[1]


def source_digest(module: str) -> str:
    """A digest of a kernel module and of every kernel module that it imports.

    Numba watches only a function's own file, and would run stale code after a change to a step
    that the function imports. A name taken from a folder leads to the one module that defines it,
    so a change elsewhere in that folder recompiles nothing.
    """
    sources, pending = {}, [(module, "*")]
    for source, wanted in pending:  # the list grows as it is read
        path = _ROOT.joinpath(*source.split("."))
        is_folder = (path / "__init__.py").is_file()
        file = path / "__init__.py" if is_folder else path.with_suffix(".py")
        if source.partition(".")[0] != __package__ or not file.is_file():
            continue
        sources[source] = file.read_text(encoding="utf-8")
        imports = _imports(sources[source], source if is_folder else source.rpartition(".")[0])
        named = {origin for name, origin in imports if is_folder and name == wanted}
        followed = named or {origin for _, origin in imports}
        followed.add((f"{source}.{wanted}", "*"))  # in case the name is itself a module
        pending += followed - set(pending)
    text = "".join(sources[name] for name in sorted(sources)) + numba.__version__
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _imports(text: str, package: str) -> list[tuple[str, tuple[str, str]]]:
    """Each name that a source imports, with its module and its name there; "*" is all of it."""
    found = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            found += [(x.asname or x.name, (x.name, "*")) for x in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            found += [(x.asname or x.name, (module, x.name)) for x in node.names]
    return found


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
