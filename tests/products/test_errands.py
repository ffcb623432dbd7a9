"""Files written by forked copies of a command's process."""

import os
import signal
import sys
import time

import dask
import dask.array as da
import numpy as np
import PIL.Image
import pytest

from command_files import wrsi_flags
from drycast import process
from drycast.errors import DrycastError, DrycastWarning, warn
from drycast.products.output import errands

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
HERE = os.getpid()


@pytest.fixture
def shared(monkeypatch):
    """Runs two errands, of which a copy is sure to take the first."""
    monkeypatch.setattr(process, "_ours", True)

    def run(work, folder):
        def first():
            (folder / "taken").touch()
            return work()

        with dask.config.set(num_workers=2), errands.Errands() as both:
            added = both.add(first), both.add(lambda: "second")
            both.begin()
            while not (folder / "taken").exists():
                time.sleep(0.01)
            both.finish()
        assert added[1].result == "second"
        return added[0].result

    return run


def test_results_and_notes_come_back_from_a_copy(shared, tmp_path):
    with pytest.warns(DrycastWarning, match="No font"):
        copy = shared(lambda: warn("No font.") or os.getpid(), tmp_path)
    assert copy != HERE
    with pytest.raises(ProcessLookupError):
        os.kill(copy, 0)


def test_a_copy_does_not_wait_for_the_threads_that_it_lacks(shared, tmp_path):
    def total():
        return os.getpid(), da.ones(4, chunks=1).sum().compute(scheduler="threads")

    assert total() == (HERE, 4)
    where, found = shared(total, tmp_path)
    assert (where != HERE, found) == (True, 4)


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP, signal.SIGINT])
def test_what_a_copy_leaves_undone_is_done_here(shared, tmp_path, monkeypatch, fate):
    monkeypatch.setattr(errands, "_PATIENCE", 0.1)

    def work():
        if os.getpid() != HERE:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.raise_signal(fate)
        return os.getpid()

    assert shared(work, tmp_path) == HERE


def test_an_error_in_a_copy_is_raised_here(shared, tmp_path):
    def work():
        raise DrycastError("There is no such legend.")

    with pytest.raises(DrycastError, match="no such legend"):
        shared(work, tmp_path)


def test_a_program_that_calls_a_command_is_never_forked():
    with dask.config.set(num_workers=2), errands.Errands() as alone:
        assert alone.add(os.getpid).result == HERE


@pytest.mark.slow
def test_a_real_process_writes_what_one_alone_does(processes, wrsi_files, drycast_cli, tmp_path):
    zones = wrsi_files / "zones.geojson"
    words = "monitor", *wrsi_flags(wrsi_files), "--as-of", "2013-01-20", "--zones", zones, "--out"
    drycast_cli(*words, alone := tmp_path / "alone")
    processes.run("drycast", *words, forked := tmp_path / "forked", env={"DASK_NUM_WORKERS": "3"})
    names = [x.relative_to(alone) for x in alone.glob("*/*") if x.parent.suffix != ".zarr"]
    assert len(names) > 90
    for name in names:
        if name.suffix == ".png":
            with PIL.Image.open(alone / name) as one, PIL.Image.open(forked / name) as other:
                np.testing.assert_array_equal(one, other, err_msg=name)
        else:
            assert (alone / name).read_bytes() == (forked / name).read_bytes(), name
    assert (alone / "report.html").read_bytes() == (forked / "report.html").read_bytes()
