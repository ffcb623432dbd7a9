"""A kernel is compiled anew when any code that it may run changes, and only then."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest

import drycast_kernels
from drycast_kernels import cache

KERNELS = ("wrsi.hindcast", "indices.deficit", "indices.standardized", "forecasts.persistence")


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of the kernels, which `source_digest` reads."""
    copy, ignore = tmp_path / "drycast_kernels", shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(drycast_kernels.__file__).parent, copy, ignore=ignore)
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    return copy


def recompiled(file, kernels):
    before = {name: cache.source_digest(f"drycast_kernels.{name}") for name in kernels}
    file.write_text(file.read_text(encoding="utf-8") + "# edited\n", encoding="utf-8")
    return {x for x in kernels if cache.source_digest(f"drycast_kernels.{x}") != before[x]}


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        ("compile.py", KERNELS),
        ("crop.py", ["wrsi.hindcast", "indices.deficit"]),
        ("wrsi/start.py", ["wrsi.hindcast"]),
        ("wrsi/monitor.py", []),
        ("indices/special.py", ["indices.standardized", "forecasts.persistence"]),
        ("indices/__init__.py", ["forecasts.persistence"]),
        ("indices/deficit.py", ["indices.deficit"]),
    ],
)
def test_an_edit_recompiles_the_kernels_that_use_it(package, edited, expected):
    assert recompiled(package / edited, KERNELS) == set(expected)


@pytest.mark.parametrize(
    "statement",
    [
        "from drycast_kernels.outer.inner.steps import step",
        "from drycast_kernels.outer import (\n    renamed as mine,\n)",
        "from drycast_kernels.outer.inner import steps",
        "from drycast_kernels import outer",
        "import drycast_kernels.outer.inner.steps as steps",
        "from .outer import renamed",
    ],
)
def test_every_form_of_import_is_followed(package, statement):
    inner = package / "outer" / "inner"
    inner.mkdir(parents=True)
    (inner / "steps.py").write_text("def step(): ...\n")
    (inner / "__init__.py").write_text("from .steps import step as step\n")
    (inner.parent / "__init__.py").write_text("from .inner import step as renamed\n")
    (package / "new.py").write_text(statement)
    assert recompiled(inner / "steps.py", ["new"]) == {"new"}


@pytest.fixture
def homes(tmp_path, monkeypatch):
    """The user's cache and the temporary folder."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache._say_uncached.cache_clear()
    return tmp_path / "home/drycast/kernels", tmp_path / f"drycast-kernels-{os.getuid()}"


def root_in_use():
    with cache.compilation_cache("drycast_kernels.crop", "kernel") as cached:
        return Path(numba.config.CACHE_DIR).parent if cached else None


def test_the_cache_is_on_without_fcntl_and_getuid(homes):
    script = """
import os, sys, numba, platformdirs
sys.modules["fcntl"] = None
del os.getuid
from drycast_kernels.cache import compilation_cache
with compilation_cache("drycast_kernels.crop", "kernel") as cached:
    print(cached, numba.config.CACHE_DIR)
"""
    printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", script], text=True)
    assert printed.startswith(f"True {homes[0]}")


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_home_without_locks_gives_way_to_the_temporary_folder(homes, without_locks, code):
    assert root_in_use() == homes[0]
    without_locks(homes[0], code)
    assert root_in_use() == homes[1]


def test_another_user_s_folder_is_never_used(homes, without_locks, monkeypatch, caplog):
    without_locks(homes[0], errno.ENOLCK)
    monkeypatch.setattr(os, "getuid", lambda: homes[1].parent.stat().st_uid + 1)
    assert root_in_use() is None
    assert "Set NUMBA_CACHE_DIR" in caplog.text
