"""Fixtures for commands that run as real processes, and a hindcast of several tiles to run."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast.cube.door import as_cube
from drycast.io.store import write_store

HOOKS = Path(__file__).parent / "hooks"
PATIENCE = 900  # seconds; only a hung test meets it


class Processes:
    """Starts commands, each in a process group of its own, and ends those groups afterwards."""

    def __init__(self, folder):
        self.folder, self.started = folder, []
        self.env = {
            "PYTHONPATH": str(HOOKS),
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }

    def start(self, *words, env=None):
        log = self.folder / f"process-{len(self.started)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                list(map(str, words)),
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                cwd=self.folder,
                env=os.environ | self.env | (env or {}),
                start_new_session=True,
            )
        process.printed = log.read_text
        self.started.append(process)
        return process

    def finish(self, process, code=0):
        assert process.wait(PATIENCE) == code, process.printed()
        # At exit, Zarr gives its thread 0.2 s to stop, and complains if the machine is too busy.
        printed = process.printed().partition("Thread did not finish cleanly")[0]
        assert "Traceback" not in printed, printed
        return printed

    def run(self, *words, code=0, env=None):
        return self.finish(self.start(*words, env=env), code)

    def fault(self, onto, *, nth=1, how=signal.SIGKILL):
        """The environment for a signal, or with None a full disk, at a rename onto a path."""
        self.struck = self.folder / f"struck-{len(self.started)}"
        fault = {"onto": onto, "nth": nth, "signal": how, "struck": str(self.struck)}
        return {"TEST_FAULT": json.dumps(fault)}

    def wait_until(self, condition, *alive):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            for process in alive:
                assert process.poll() is None, process.printed()
            assert time.monotonic() < deadline
            time.sleep(0.1)
        return found

    def end(self):
        for process in self.started:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()


@pytest.fixture
def processes(tmp_path_factory):
    own = Processes(tmp_path_factory.mktemp("processes"))
    yield own
    own.end()


def _write_rain(path, *, seed=0, columns=404):
    """Synthetic dekads of twelve years on five tiles, with the rains around New Year."""
    time = pd.date_range("2001-01-01", "2012-12-31")
    time = time[time.day.isin([1, 11, 21])]
    usual = 25 + 24 * np.cos(2 * np.pi * time.day_of_year.values / 365)
    values = np.random.default_rng(seed).gamma(2, usual[:, None, None] / 2, (len(time), 3, columns))
    cells = {"lat": -15 + 0.05 * np.arange(3), "lon": 20 + 0.05 * np.arange(columns)}
    rain = xr.DataArray(values.astype("f4"), {"time": time} | cells, attrs={"units": "mm"})
    write_store(as_cube(rain, "precip").to_dataset(name="precip"), path, kind="cube")
    return path


@pytest.fixture(scope="session")
def write_rain():
    return _write_rain


@pytest.fixture(scope="session")
def tiled_rain(tmp_path_factory):
    return _write_rain(tmp_path_factory.mktemp("rain") / "rain.zarr")


@pytest.fixture(scope="session")
def hindcast_command(tiled_rain):
    """The words of a hindcast command."""

    def words(out, *more, precip=tiled_rain, whc=100):
        crop = ("--whc", whc, "--lgp", 9, "--crop", "maize", "--window", "28-6")
        inputs = ("--precip", precip, "--refet", "5 mm/day")
        return ("drycast", "hindcast", *inputs, *crop, "--out", out, *more)

    return words


@pytest.fixture(scope="session")
def assert_right(tiled_rain):
    """Compares a hindcast folder with the library's result on threads."""

    def check(out, *, precip=tiled_rain, whc=100):
        crop = {"whc": whc, "lgp": 9, "crop": "maize", "window": (28, 6)}
        expected = drycast.hindcast(drycast.open_cube(precip), "5 mm/day", **crop)
        expected = expected.compute(scheduler="threads")
        found = drycast.open_store(out / "hindcast.zarr").compute(scheduler="threads")
        assert expected["rmse"].notnull().any()
        for name in expected:
            np.testing.assert_array_equal(found[name], expected[name], err_msg=name)
        assert (out / "report.html").exists()

    return check
