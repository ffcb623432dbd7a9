"""Ingest under faults, with real processes."""

import json
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from drycast.io.ingest.existing_cube import cube_state
from drycast.io.opening.cubes import open_cube

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="uses signals")]

V3 = "chirps-v3-month"
# Each runs in the child before the command. It dies, or fails, where a real fault could strike.
KILL = """
import os, pkgutil, signal
owner, name = pkgutil.resolve_name({owner!r}), {name!r}
real, calls = getattr(owner, name), []
def fatal(*args, **kwargs):
    result = real(*args, **kwargs)
    calls.append(1)
    if len(calls) >= {count}:
        os.kill(os.getpid(), signal.SIGKILL)
    return result
setattr(owner, name, fatal)
"""
BETWEEN_RENAMES = """
import os, signal
import drycast.io.disk as disk
real, disk._exchange = disk.move, lambda *_: False
def fatal(source, target):
    real(source, target)
    if target.name.endswith(".old"):
        os.kill(os.getpid(), signal.SIGKILL)
disk.move = fatal
"""
SMALL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))"
NO_SPACE = """
import errno
def full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")
import drycast.io.store.blocks
drycast.io.store.blocks.step_checksums = full
"""


def kill_after(target, count=1):
    owner, _, name = target.rpartition(".")
    return KILL.format(owner=owner, name=name, count=count)


def start(*words, prelude=""):
    script = f"{prelude}\nimport sys; from drycast.cli import main; sys.exit(main())"
    command = [sys.executable, "-B", "-c", script, *map(str, words)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def finish(process, code):
    with process:
        try:
            said = process.communicate(timeout=300)[1]
        finally:
            process.kill()
    assert process.returncode == code, said
    assert "Traceback" not in said
    return said


@pytest.fixture
def out(tmp_path):
    return tmp_path / "precip.zarr"


@pytest.fixture
def words(mirror, today, out):
    """The command that ingests 30 months, on two tiles."""
    mirror.shape = (20, 130)
    mirror.publish(V3, "2020-01-01", "2022-06-30")
    today("2022-07-20")
    return "ingest", V3, "--out", out


def holds(out, mirror, last):
    np.testing.assert_array_equal(open_cube(out), mirror.expected(V3, "2020-01-01", last))
    assert str(cube_state(out).last)[:7] == last[:7]


@pytest.mark.parametrize(
    "prelude",
    [
        kill_after("drycast.io.download.cache.fault_in", 9),
        kill_after("drycast.io.store.blocks._write_block"),
    ],
    ids=["downloading", "writing"],
)
def test_killed_during_ingest(mirror, words, out, drycast_cli, prelude):
    finish(start(*words, prelude=prelude), -signal.SIGKILL)
    assert not out.exists()
    drycast_cli(*words)
    holds(out, mirror, "2022-06-30")
    assert len(mirror.downloads()) <= 30 + 1  # only the one under way is fetched again


@pytest.mark.parametrize(
    ("prelude", "last"),
    [
        (kill_after("os.link", 2), "2021-12-31"),
        (kill_after("drycast.io.store.blocks._write_block"), "2021-12-31"),
        (kill_after("drycast.io.store.writing._finish"), "2021-12-31"),
        (BETWEEN_RENAMES, "2021-12-31"),
        (
            kill_after("drycast.io.disk._exchange"),
            "2022-06-30" if sys.platform == "linux" else "",
        ),
    ],
    ids=["linking", "writing", "finished", "between renames", "swapped"],
)
def test_killed_during_append(mirror, words, out, drycast_cli, prelude, last):
    drycast_cli(*words, "--years", "2020-2021")
    finish(start(*words, prelude=prelude), -signal.SIGKILL)
    holds(out, mirror, last or "2021-12-31")
    drycast_cli(*words)
    holds(out, mirror, "2022-06-30")
    assert list(out.parent.glob(".precip.zarr.*")) == []


@pytest.mark.parametrize(
    "prelude",
    [SMALL_DISK.format(5_000), SMALL_DISK.format(20_000), NO_SPACE],
    ids=["downloading", "writing", "no space"],
)
def test_a_full_disk(mirror, words, out, drycast_cli, prelude):
    drycast_cli(*words, "--years", "2020-2021")
    assert "Free some space" in finish(start(*words, prelude=prelude), 2)
    holds(out, mirror, "2021-12-31")
    assert not (out.parent / ".precip.zarr.partial").exists()
    drycast_cli(*words)
    holds(out, mirror, "2022-06-30")


@pytest.mark.parametrize(
    "prelude",
    [
        kill_after("drycast.io.store.writing.replace"),
        kill_after("drycast.io.download.cache.Publisher.release", 15),
    ],
    ids=["written", "dropping"],
)
def test_killed_between_years(mirror, words, out, drycast_cli, tmp_path, prelude):
    finish(start(*words, "--drop-downloads", prelude=prelude), -signal.SIGKILL)
    drycast_cli(*words, "--drop-downloads")
    holds(out, mirror, "2022-06-30")
    assert len(mirror.downloads()) == 30
    assert len(list(tmp_path.glob("cache/**/*.tif"))) == 2  # which may yet be revised


def test_two_writers(mirror, words, out, drycast_cli):
    mirror.misbehave("2021.01", "stall")
    with start(*words) as first:
        try:
            while first.poll() is None and mirror.faults["2021.01"]:
                time.sleep(0.05)
            assert "Another drycast run is writing" in drycast_cli(*words, code=2)
        finally:
            first.kill()
    drycast_cli(*words)  # the lock died with its holder
    holds(out, mirror, "2022-06-30")


def test_two_cubes_from_one_cache(mirror, words, out):
    other = out.with_name("other.zarr")
    mirror.latency = 0.05
    for process in [start(*words), start(*words[:-1], other)]:
        finish(process, 0)
    assert (mirror.most_in_flight, len(mirror.downloads())) == (1, 30)
    holds(out, mirror, "2022-06-30")
    holds(other, mirror, "2022-06-30")


def test_an_append_on_worker_processes(mirror, words, out, drycast_cli):
    drycast_cli(*words, "--years", "2020")
    finish(start(*words, "--workers", 2), 0)
    holds(out, mirror, "2022-06-30")


@pytest.mark.parametrize("damage", ["missing", "corrupt", "newer"])
def test_a_bad_store_stops_a_command(words, out, drycast_cli, tmp_path, damage):
    drycast_cli(*words)
    chunk = out / "precip/c/1/0/1"
    if damage == "newer":
        metadata = json.loads((out / "zarr.json").read_text())
        metadata["attributes"]["drycast_format"] += 1
        (out / "zarr.json").write_text(json.dumps(metadata))
    elif damage == "corrupt":
        chunk.write_bytes(chunk.read_bytes()[:-100] + bytes(100))
    else:
        shutil.rmtree(chunk.parent)
    said = finish(start("ingest", out, "--out", tmp_path / "copy.zarr"), 2)
    assert ("Upgrade drycast" if damage == "newer" else "is damaged") in said
    assert not (tmp_path / "copy.zarr").exists()
