"""Ravindranath et al. (2018): potatoes in Satara, Maharashtra."""

import numpy as np
import pytest
import xarray as xr

import drycast
from drycast.forecasts.knn.predictors import seasonal_predictors
from drycast.indices.deficit.cdi import seasonal_deficit
from drycast.verify.events import Verdict, hits_and_misses

KHARIF = {"planting": "06-01", "days": 122}
YEARS = {"season": np.arange(2001, 2014)}
# The paper's Table 1.
ABOVE = xr.DataArray([59, 42, 20, 35, 25, 37, 37, 75, 64, 18, 58, 68, 18], YEARS) / 100
ANOMALY = xr.DataArray(
    [14.4, 15.5, 37.8, -20.1, -51.3, -47.9, -20.5, -6.33, -30.0, -56.4, 2.72, 25.4, -9.36], YEARS
)


def test_table_1_gives_the_papers_counts():
    found = hits_and_misses(ABOVE, ANOMALY)
    counts = [int(found[x]) for x in ("hits", "misses", "false_alarms", "strong_hits", "strong")]
    assert counts == [9, 2, 2, 7, 10]
    for verdict, years in ((Verdict.MISS, [2002, 2003]), (Verdict.FALSE_ALARM, [2008, 2009])):
        assert found["season"][found["verdict"] == verdict].values.tolist() == years
    stronger = hits_and_misses(ABOVE, ANOMALY, strong=0.66)
    assert (stronger["strong_hits"], stronger["strong"]) == (4, 6)


def test_sixty_percent_is_strong_and_percentages_are_refused():
    edge = ABOVE.copy(data=np.resize(np.float32([0.6, 0.4]), 13))
    assert hits_and_misses(edge, ANOMALY)["strong"] == 13
    with pytest.raises(drycast.DrycastError, match="Divide percentages"):
        hits_and_misses(100 * ABOVE, ANOMALY)


@pytest.fixture(scope="module")
def satara(reference):
    def cell(name):
        with xr.open_dataarray(reference / "imd-india" / f"imd_{name}.nc") as data:
            return data.sel(lat=17.5, lon=74.5).load()

    refet = drycast.hargreaves(cell("tmin_daily_1971_2020"), cell("tmax_daily_1971_2020"))
    years = {"fill_refet": (1971, 2020), "seasons": (1901, 2013)}
    return seasonal_deficit(cell("rain_daily_1901_2022"), refet, crop="potato", **KHARIF, **years)


def test_the_index_is_close_to_the_papers(satara):
    index = satara["cdi"]
    assert index.mean().item() == pytest.approx(260, abs=0.5)  # the paper's district has 241
    assert np.corrcoef(index, satara["rain"])[0, 1] == pytest.approx(-0.83, abs=0.005)
    assert np.corrcoef(index.loc[2001:], ANOMALY)[0, 1] == pytest.approx(0.96, abs=0.005)


def test_a_box_of_the_field_follows_the_published_index(reference):
    files = {"sst": "ersst_v3b_1960_2016.nc", "nino34": "nino3_4_NOAA.txt"}
    indices = {name: drycast.open_cube(reference / "sst" / file) for name, file in files.items()}
    table = seasonal_predictors(indices, ["nino34:DJF", "sst@170W-120W/5S-5N:DJF"], **KHARIF)
    assert np.corrcoef(table["truth"].dropna("season").T)[0, 1] > 0.98
