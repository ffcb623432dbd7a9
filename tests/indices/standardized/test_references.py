"""SPI and SPEI against other programs, and against the droughts that India is known to have had."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast.cube.space.grid import area_mean
from drycast.indices.standardized.spei import spei
from rain import as_rain, monthly

pytestmark = pytest.mark.filterwarnings("ignore:::climate_indices", "ignore:::xclim")


@pytest.fixture(scope="module")
def india(reference):
    with xr.open_dataset(reference / "imd-india" / "imd_rain_monthly_1901_2022.nc") as data:
        return data["rain"].sel(time=slice("1951", "2004")).load()


@pytest.fixture(scope="module")
def central_india(india):
    return india.sel(lat=slice(17, 27), lon=slice(74, 84))


def largest_gap(ours, theirs, *, covering):
    ours, theirs = np.asarray(ours), np.clip(np.asarray(theirs), -3.09, 3.09)
    known = ~np.isnan(ours)
    assert known.mean() > covering
    return np.abs(ours - theirs)[known].max()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("scale", "centred"), [(1, False), (1, True), (3, False), (12, False)])
def test_gamma_against_climate_indices(central_india, scale, centred):
    from climate_indices import compute, indices

    theirs = indices.spi(
        central_india.values.astype(float),
        scale,
        indices.Distribution.gamma,
        1951,
        1961,
        2000,
        compute.Periodicity.monthly,
        zero_handling="center_of_mass" if centred else "classic",
    )
    ours = drycast.spi(central_india, scale=scale, calibration=(1961, 2000), centred_zeros=centred)
    assert largest_gap(ours, theirs, covering=0.9) < 1e-5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("scale", [1, 6])
def test_gamma_against_xclim(scale):
    from xclim.indices import standardized_precipitation_index

    rain = monthly(3, 3, dry=0.1)
    theirs = standardized_precipitation_index(
        rain.astype(float).assign_attrs(units="mm/month"),
        freq=None,
        window=scale,
        dist="gamma",
        method="APP",
        fitkwargs={"floc": 0},
    )
    assert largest_gap(drycast.spi(rain, scale=scale), theirs, covering=0.98) < 1e-5


@pytest.mark.parametrize("scale", [1, 2, 3, 6, 9, 12])
def test_pearson_against_ncei(reference, scale):
    table = pd.read_csv(reference / "ncei-spi" / "div4404_1895_2017.csv").query("PCP >= 0")
    rain = as_rain(table["PCP"], "1895-01").assign_attrs(units="inches")
    ours = drycast.spi(rain, scale=scale, distribution="pearson3")
    assert largest_gap(ours, table[f"SP{scale:02}"], covering=0.99) < 0.0051  # two decimals


@pytest.mark.parametrize(
    ("name", "scale", "calibration"),
    [
        ("spei_1_vector", 1, None),
        ("spei_12_vector", 12, None),
        ("spei_refst", 12, (1989, 2011)),
        ("spei_refst_refend", 12, (1989, 2004)),
    ],
)
def test_spei_against_r(reference, name, scale, calibration):
    def expected(name):
        return pd.read_csv(reference / "r-spei" / "expected" / f"{name}.csv").iloc[:, -1]

    rain = as_rain(pd.read_csv(reference / "r-spei" / "wichita.txt", sep=" ")["PRCP"], "1980-01")
    pet = as_rain(expected("thornthwaite_out"), "1980-01")
    ours = spei(rain, pet, scale=scale, calibration=calibration)
    assert largest_gap(ours, expected(name), covering=0.97) < 1e-5


def test_the_monsoon_droughts_of_india(india):
    monsoon = drycast.spi(india, scale=4).sel(time=india["time"].dt.month == 9)
    monsoon = monsoon.assign_coords(time=monsoon["time"].dt.year)
    dry_share = area_mean((monsoon <= -1).where(monsoon.notnull())).to_series()
    assert {1972, 1987, 2002} <= set(dry_share.nlargest(5).index)
    for year, lat, lon in ((1972, 18.5, 75.5), (1987, 23.5, 71.5), (2002, 27.5, 73.5)):
        assert monsoon.sel(time=year, lat=lat, lon=lon) < -2  # Maharashtra, Gujarat, Rajasthan
