"""`drycast refet` on a synthetic table of stations, against the same weather place by place."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast.commands.refet import RefET

DAYS = pd.date_range("2001-01-01", periods=40, name="date")
PLACES = pd.DataFrame(
    {"lat": [25.0, 5.0], "lon": 10.0, "elevation": [100, 2400]},
    pd.Index(["North", "South"], name="station"),
)
WEATHER = {"tmin": (18, "C"), "tmax": (32, "C"), "humidity": (50, "%"), "wind": (2, "m/s")}
WEATHER |= {"radiation": (16, "MJ/m2/day")}
SERIES = {
    name: xr.DataArray(np.full(len(DAYS), value), {"time": DAYS.values}, attrs={"units": units})
    for name, (value, units) in WEATHER.items()
}
HARGREAVES = [drycast.hargreaves(SERIES["tmin"], SERIES["tmax"], latitude=x) for x in PLACES["lat"]]


@pytest.fixture
def refet(tmp_path, monkeypatch, drycast_cli):
    """Runs the command on a table that has these columns of PLACES, beside a list with all."""
    monkeypatch.chdir(tmp_path)
    PLACES.rename(index=str.upper).to_csv("stations.csv")

    def run(columns, *words, inputs=("tmin", "tmax"), code=0):
        rows = PLACES[columns].reset_index().merge(DAYS.to_frame(), how="cross")
        rows = rows.assign(**{f"{k} ({units})": x for k, (x, units) in WEATHER.items()})
        rows.to_csv("all.csv", index=False)
        given = [word for name in inputs for word in (f"--{name}", "all.csv")]
        chosen = ["--variable", *(f"{name}={name}" for name in inputs)]
        said = drycast_cli("refet", *given, *chosen, *words, "--out", "refet.zarr", code=code)
        return said, None if code else drycast.open_cube("refet.zarr").T

    return run


def test_latitudes_from_a_list(refet):
    _, found = refet([], "--latitude", "stations.csv")
    np.testing.assert_allclose(found, HARGREAVES, rtol=1e-6)
    assert found.lat.values.tolist() == [25, 5]
    assert "--latitude" in refet([], code=2)[0]
    assert "-90 to 90" in refet([], "--latitude", 120, code=2)[0]


@pytest.mark.parametrize("columns", [["lat", "lon"], ["lat"]])
def test_the_tables_latitudes_come_before_a_number(refet, columns):
    said, found = refet(columns, "--latitude", 5)
    assert "own latitudes (25, 5)" in said
    np.testing.assert_allclose(found, HARGREAVES, rtol=1e-6)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (list(PLACES), []),
        ([], ["--latitude", "stations.csv"]),
        (["lat", "lon"], ["--elevation", "stations.csv"]),
    ],
)
def test_elevations_from_the_table_or_a_list(refet, columns, words):
    expected = [
        drycast.penman_monteith(**SERIES, latitude=lat, elevation=high)
        for lat, _, high in PLACES.to_numpy()
    ]
    _, found = refet(columns, "--method", "penman-monteith", *words, inputs=WEATHER)
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_penman_monteith_needs_some_elevation(refet):
    said, _ = refet(["lat", "lon"], "--method", "penman-monteith", inputs=WEATHER, code=2)
    assert "needs --elevation" in said


def test_only_a_list_counts_as_a_file():
    jobs = (RefET(tmin="a", tmax="b", out="c", latitude=x) for x in ("5", "stations.csv"))
    assert [job.file_options().get("latitude") for job in jobs] == [None, ["stations.csv"]]
