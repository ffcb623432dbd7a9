"""Where compiled kernels are kept between runs."""

import ast
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import numba
import platformdirs
from filelock import FileLock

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


def _roots() -> Iterator[Path]:
    """Folders outside the installation, which may be read-only. The best comes first."""
    with suppress(RuntimeError):  # a user without a home
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        yield Path(chosen) if chosen else platformdirs.user_cache_path("drycast") / "kernels"
    # Anyone can create this one, and a cache holds code that will be run. Windows cannot tell
    # its owner in this way, and so goes without.
    if hasattr(os, "getuid"):
        with suppress(OSError):
            shared = Path(tempfile.gettempdir(), f"drycast-kernels-{os.getuid()}")
            shared.mkdir(mode=0o700, exist_ok=True)
            if shared.lstat().st_uid == os.getuid():
                yield shared


def _locked_folder(name: str, stack: ExitStack) -> Path | None:
    """The first folder that can be written and locked. Some cluster file systems have no locks."""
    for root in _roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            (root / name).mkdir(exist_ok=True)
            if os.access(root / name, os.W_OK):
                # A marker in place of a lock could outlive a killed process, and stop all others.
                stack.enter_context(FileLock(root / name / "lock", fallback_to_soft=False))
                return root / name
    _say_uncached()
    return None


def is_cached(module: str, name: str) -> bool:
    """As far as the names of files tell: one may be for another processor."""
    files = "{}-{}/*/guf-*.py{}{}.nbi".format(name, source_digest(module), *sys.version_info)
    with suppress(OSError):
        return any(any(root.glob(files)) for root in _roots())
    return False


@cache
def _say_uncached() -> None:
    logging.getLogger("drycast").warning(
        "Kernels are compiled anew in every run, because no cache folder can be both written and "
        "locked. Set NUMBA_CACHE_DIR to a folder of your own on a local disk."
    )


@contextmanager
def compilation_cache(module: str, name: str) -> Iterator[bool]:
    """Point Numba at one kernel's cache; yields whether there is one.

    A gufunc is cached as two files that must come from one process (numba issue 10128), so
    processes take turns. The first compiles and the others load its work.
    """
    with ExitStack() as stack:
        ours = module.startswith(f"{__package__}.")
        folder = _locked_folder(f"{name}-{source_digest(module)}", stack) if ours else None
        if folder:
            stack.callback(setattr, numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
            numba.config.CACHE_DIR = str(folder)
        yield folder is not None
