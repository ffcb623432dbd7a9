"""`--no-report` leaves out the pictures and the page, and nothing else."""

import json

import pytest
from matplotlib.figure import Figure

from command_files import wrsi_flags


def contents(folder):
    files = (x for x in folder.rglob("*") if x.is_file() and ".zarr" not in str(x.parent))
    return {x.relative_to(folder).as_posix(): x.read_bytes() for x in files if x.name[0] != "."}


@pytest.mark.parametrize(
    "command",
    [
        "index spi --scale 2",
        pytest.param("hindcast", marks=pytest.mark.slow),
        pytest.param("monitor --as-of 2013-01-20", marks=pytest.mark.slow),
    ],
)
def test_the_data_are_the_same_and_no_old_picture_stays(
    drycast_cli, wrsi_files, tmp_path, monkeypatch, command
):
    inputs = wrsi_flags(wrsi_files)[: 2 if "spi" in command else None]
    words = *command.split(), *inputs, "--out", tmp_path / "out"
    drycast_cli(*words)
    whole, stores = contents(tmp_path / "out"), sorted(tmp_path.glob("out/*.zarr"))
    monkeypatch.setattr(Figure, "__init__", None)
    printed = drycast_cli(*words, "--no-report")
    drawn = [name for name in whole if name.endswith((".png", ".html"))]
    assert len(drawn) > 2
    assert contents(tmp_path / "out") == {x: whole[x] for x in whole.keys() - drawn}
    assert sorted(tmp_path.glob("out/*.zarr")) == stores
    assert json.loads(whole["findings.json"])["finding"] in printed
    assert "report.html" not in printed
