"""A scheduled job's record and its output folders, as release 0.1.0 left them. Never remake them.

job-1 has the job file, the record and each folder's list of files, from a run on the synthetic cube
in format-1. The files themselves are stood in for by empty ones.
"""

import json
import shutil
from pathlib import Path

import pytest

import drycast

HERE = Path(__file__).parent


@pytest.fixture
def job(tmp_path):
    folder = shutil.copytree(HERE / "job-1", tmp_path / "job")
    shutil.copytree(HERE / "format-1" / "cube.zarr", folder / "rain.zarr")
    for manifest in list(folder.rglob(".drycast-files.json")):
        (names,) = json.loads(manifest.read_text()).values()
        for path in (manifest.parent / name for name in names):
            path.parent.mkdir(exist_ok=True)
            path.mkdir() if path.suffix == ".zarr" else path.touch()
    return folder / "job.yml"


def test_the_job_is_still_up_to_date(job, drycast_cli):
    printed = drycast_cli("run", job)
    assert "Making" not in printed
    assert all(f"{name}: up to date" in printed for name in ("season", "past", "spi"))


def test_a_changed_setting_is_still_noticed(job, drycast_cli):
    job.write_text(job.read_text().replace("whc: 100", "whc: 120"))
    printed = drycast_cli("run", job, "--dry-run")
    assert "season: would make season/2011-12-31" in printed
    assert "past: would be made" in printed
    assert "spi: up to date" in printed


def test_a_rerun_still_replaces_its_own_files_and_no_others(job, drycast_cli):
    folder = job.parent / "out" / "spi"
    (folder / "maps" / "mine.png").touch()
    job.write_text(job.read_text().replace("scale: 6", "scale: 2"))
    drycast_cli("run", job)
    maps = {path.name for path in (folder / "maps").iterdir()}
    assert {"mine.png", "spi2_2011-12.png"} <= maps
    assert list(folder.rglob("spi6*")) == []
    assert drycast.open_store(folder / "spi.zarr")["scale"] == 2
