"""What the hindcasts' reports say."""

import json

import numpy as np
import pandas as pd
import pytest

import drycast
from command_files import MAIZE_FLAGS
from drycast.forecasts.wrsi import skill_at_lead
from weather import MAIZE, grids

BY_DATE = "--issued", "12-01", "02-01"


@pytest.fixture
def run(tmp_path, drycast_cli):
    def hindcast(rain, *flags):
        rain.to_netcdf(tmp_path / "rain.nc")
        inputs = "--precip", tmp_path / "rain.nc", "--refet", "5 mm/day", *MAIZE_FLAGS
        drycast_cli("hindcast", *inputs, *flags, "--out", tmp_path / "out")
        return json.loads((tmp_path / "out" / "findings.json").read_text())

    return hindcast


def test_the_guess_is_scored_on_the_same_seasons_as_the_outlook():
    rain = grids(years=16)[0]
    rain[96:132, 1, 1] = 0  # a season with no start
    result = drycast.hindcast(rain, "5 mm/day", **MAIZE).compute()
    cell = result.isel(lat=1, lon=1)
    wrsi = cell["wrsi"].values[cell["forecast"].sel(approach="outlook", observed=5).notnull()]
    errors = [np.delete(wrsi, n).mean() - value for n, value in enumerate(wrsi)]
    found = skill_at_lead(result, 5).isel(lat=1, lon=1)
    assert found["seasons_scored"] == len(wrsi) < result.sizes["season"]
    np.testing.assert_allclose(found["climatology_rmse"], np.sqrt(np.mean(np.square(errors))), 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), BY_DATE])
def test_stations_are_counted_and_listed_worst_first(run, tmp_path, flags):
    rain = grids(years=9)[0].isel(lat=1, lon=[0, 1, 2], drop=True).rename(lon="station")
    found = run(rain.assign_coords(station=["007", "NA", "Évora"]), "--station", "NA", *flags)
    path = tmp_path / "out" / "tables" / "station_summary.csv"
    table = pd.read_csv(path, index_col=0, dtype={"station": str}, keep_default_na=False)
    assert table["rmse"].is_monotonic_decreasing and set(table.index) == {"007", "NA", "Évora"}
    assert f"{table['rmse']['NA']:.1f} points, against" in found["finding"].partition("At NA")[2]
    assert "of the 3 stations" in found["trust"] and "a rough idea" in found["trust"]


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), BY_DATE])
def test_a_point_without_data_is_said_to_be_untested(run, flags):
    rain = grids(years=12)[0]
    rain[:, 1, 1] = np.nan
    found = run(rain, "--point", rain.lon[1].item(), rain.lat[1].item(), *flags)
    assert "has too few seasons with a crop to be tested" in found["finding"]
