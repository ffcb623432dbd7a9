"""SPI, SPEI, percent of median and percentiles against plain SciPy, and on awkward input."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, special, stats

from drycast import DrycastError, spi
from drycast.indices.standardized.anomalies import percent_of_median, percentile
from drycast.indices.standardized.spei import apply_spei, fit_spei, spei
from drycast.indices.standardized.spi import apply_spi, fit_spi
from drycast.io.store.parameters import open_parameters, save_parameters
from drycast.io.store.writing import write_store
from rain import as_rain, monthly, reasons


def gamma(sample):
    a = np.log(sample.mean()) - np.log(sample).mean()
    shape = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
    return stats.gamma(shape, scale=sample.mean() / shape)


def pearson3(sample):
    """By solving the exact equation for the L-skewness, which the kernel approximates."""
    l1, l2, t3 = stats.lmoment(sample, [1, 2, 3])
    shape = optimize.brentq(lambda a: 6 * special.betainc(a, 2 * a, 1 / 3) - 3 - abs(t3), 1e-3, 1e9)
    sd = l2 * np.sqrt(np.pi * shape) / special.poch(shape, 0.5)
    return stats.pearson3(np.sign(t3) * 2 / np.sqrt(shape), l1, sd)


def plain(series, scale, score, period=lambda time: time.month, years=(0, 9999)):
    """`score(totals, calibration totals)` for each period of the year."""
    totals = series.to_series().astype(float).rolling(scale).apply(np.sum, raw=True)
    found = []
    for _, own in totals.dropna().groupby(period):
        base = own[(own.index.year >= years[0]) & (own.index.year <= years[1])]
        base = base[base.index.strftime("%m-%d") != "02-29"]
        found.append(pd.Series(score(own.values, base.values), own.index))
    return pd.concat(found).reindex(totals.index).values


def standard(fit):
    def score(totals, base):
        zeros = (base == 0).mean()
        wet = np.where(totals > 0, fit(base[base > 0]).cdf(totals), 0)
        return special.ndtri(zeros + (1 - zeros) * wet).clip(-3.09, 3.09)

    return score


@pytest.mark.parametrize("shape", [0.15, 1, 6, 40, 1e5])
@pytest.mark.parametrize("dry", [0, 0.25])
@pytest.mark.parametrize(("fit", "tolerance"), [(gamma, 2e-6), (pearson3, 2e-3)])
def test_spi_against_scipy(shape, dry, fit, tolerance):
    rain = monthly(shape=shape, dry=dry, start="1980-05-01")[:-5]
    rain[100] = np.nan
    # The most skewed samples reach far below any gauge, and are fitted as they are.
    ours = spi(rain, scale=1, distribution=fit.__name__, calibration=(1985, 2014), trace_rain=0)
    expected = plain(rain, 1, standard(fit), years=(1985, 2014))
    np.testing.assert_allclose(ours, expected, atol=tolerance)


def test_spei_with_pearson_and_negative_skew():
    rain, pet = monthly(shape=30), monthly(shape=1.5, seed=1).clip(0, 400)
    expected = plain(rain - pet, 2, lambda x, base: special.ndtri(pearson3(base).cdf(x)))
    ours = spei(rain, pet, scale=2, distribution="pearson3")
    np.testing.assert_allclose(ours, expected.clip(-3.09, 3.09), atol=2e-3)


@pytest.mark.parametrize("distribution", ["loglogistic", "pearson3"])
def test_a_symmetric_sample_has_its_middle_at_zero(distribution):
    rain = as_rain(np.repeat(5 * np.arange(1, 22), 12))
    ours = spei(rain, xr.full_like(rain, 100), scale=1, distribution=distribution).values[::12]
    np.testing.assert_allclose(ours, -ours[::-1], atol=1e-4)
    assert ours[-1] > 1.4


@pytest.mark.slow
def test_days_and_dekads():
    days = pd.date_range("1990-07-15", "2012-03-04")
    rain = as_rain(np.random.default_rng(0).gamma(0.3, 9, len(days)).round(1), days[0], "D")

    def day(time):
        return (time.month, 28 if (time.month, time.day) == (2, 29) else time.day)

    ours = spi(rain, scale=30, step="day")
    np.testing.assert_allclose(ours, plain(rain, 30, standard(gamma), day), atol=2e-6)
    starts = [x.replace(day=min((x.day - 1) // 10, 2) * 10 + 1) for x in days]
    dekads = rain.assign_coords(t=("time", starts)).groupby("t").sum()
    expected = plain(dekads.rename(t="time")[1:-1], 4, standard(gamma), day)
    np.testing.assert_allclose(spi(rain, scale=4, step="dekad"), expected, atol=1e-5)
    assert spi(rain, scale=3)["time"].dt.strftime("%Y-%m").values[0] == "1990-08"


def test_percent_of_median_and_percentile():
    rain, years = monthly(dry=0.3, years=41).round(), (1985, 2016)
    ours = percent_of_median(rain, scale=2, calibration=years)["percent_of_median"]
    expected = plain(rain, 2, lambda x, base: 100 * x / np.median(base), years=years)
    np.testing.assert_allclose(ours, expected, rtol=1e-6)
    expected = plain(rain, 1, lambda x, base: stats.percentileofscore(base, x, "mean"), years=years)
    ours = percentile(rain, scale=1, calibration=years)["percentile"]
    np.testing.assert_allclose(ours, expected, rtol=1e-6)


def awkward():
    rain = monthly(6, years=30)
    rain[:, 0], rain[:, 1], rain[:, 2], rain[108:, 3], rain[24:, 4] = 0, 37.3, np.nan, np.nan, 0
    return rain


@pytest.mark.filterwarnings("ignore:.*exact zeros")
@pytest.mark.parametrize(
    "index",
    [
        lambda rain: apply_spi(rain, fit_spi(rain, scale=1)),
        lambda rain: apply_spi(rain, fit_spi(rain, scale=1, distribution="pearson3")),
        lambda rain: percent_of_median(rain, scale=1),
        lambda rain: percentile(rain, scale=1),
    ],
)
def test_awkward_cells_get_nan_and_a_reason(index):
    values, flag = index(awkward()).data_vars.values()
    assert [reasons(flag[:, cell]) for cell in range(6)] == [
        {"dry_season"},
        {"constant"},
        {"missing_input"},
        {"too_few_years", "missing_input"},
        {"dry_season"},
        {"valid"},
    ]
    assert (np.isfinite(values) == (flag == 0)).all()
    assert not np.isinf(values).any()


def test_a_balance_that_hardly_varies_is_constant():
    rain = as_rain(np.full((360, 2), 20))
    rain[:12, 1] = 30
    pet = xr.full_like(rain, 100)
    assert reasons(apply_spei(rain, pet, fit_spei(rain, pet, scale=1))["status"]) == {"constant"}


def test_the_limit_of_a_dry_season():
    rain = monthly(years=30)
    rain[: 20 * 12 : 12], rain[1 : 21 * 12 : 12] = 0, 0  # ten wet Januaries, nine wet Februaries
    january, february = spi(rain, scale=1).values[:2]
    assert january == pytest.approx(special.ndtri(2 / 3))
    assert np.isnan(february)
    assert spi(rain, scale=1, min_wet=0.2, centred_zeros=True)[1] == pytest.approx(-0.38532, 1e-4)
    assert reasons(percent_of_median(rain, scale=1)["status"][::12]) == {"dry_season"}


@pytest.mark.parametrize("distribution", ["gamma", "pearson3"])
@pytest.mark.parametrize("places", [(), (3,), (2, 3)])
def test_an_update_from_saved_parameters_equals_a_rerun(tmp_path, distribution, places):
    rain = monthly(*places, dry=0.1)[:-4]
    options = {"scale": [1, 6], "calibration": (1981, 2010), "distribution": distribution}
    save_parameters(fit_spi(rain[:400], centred_zeros=True, **options), tmp_path / "fit.zarr")
    recent = rain[-8:, ::-1] if places else rain[-8:]
    update = apply_spi(recent, open_parameters(tmp_path / "fit.zarr"))["spi"][:, -3:]
    rerun = spi(rain, centred_zeros=True, **options)
    assert update.notnull().all()
    xr.testing.assert_equal(update.reindex_like(rerun[:, -3:]), rerun[:, -3:])
    xr.testing.assert_equal(
        rerun.sel(scale=6), spi(rain, centred_zeros=True, **options | {"scale": 6})
    )


INDICES = [
    lambda rain: spi(rain, scale=[1, 3]),
    lambda rain: spei(rain, "3 mm/day", scale=3),
    lambda rain: percent_of_median(rain, scale=3),
    lambda rain: percentile(rain, scale=[2]),
]


@pytest.mark.parametrize("index", INDICES)
def test_lazy_in_lazy_out(index, no_compute):
    assert index(monthly(4, 4).chunk(time=50, lat=2)).chunks


@pytest.mark.parametrize("index", INDICES)
def test_chunks_do_not_matter(index):
    rain = monthly(4, 5, dry=0.1)
    xr.testing.assert_identical(index(rain.chunk(time=50, lat=3, lon=2)).compute(), index(rain))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calibration": (1971, 2000)}, "1971-2000 is outside the data.*within 1981-2020"),
        ({"calibration": (2000, 1990)}, "first and last year"),
        ({"calibration": "1991-2020"}, "first and last year"),
        ({"scale": 481}, "481 months is longer than the record"),
        ({"scale": 0}, "whole number"),
        ({"scale": 2.5}, "whole number"),
        ({"scale": []}, "whole number"),
        ({"step": "dekad"}, "one per dekad is needed"),
        ({"step": "week"}, "no step 'week'"),
        ({"distribution": "normal"}, "Choose from gamma, pearson3"),
        ({"min_wet": 10}, "share of the years"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(DrycastError, match=message):
        spi(monthly(), **{"scale": 3} | options)


def test_parameters_that_do_not_belong(tmp_path):
    rain, stations = monthly(3, 3), monthly(2)
    fitted = fit_spi(rain, scale=3)
    write_store(rain.to_dataset(), tmp_path / "rain.zarr")
    for message, call in [
        ("another grid", lambda: apply_spi(rain[:, :2], fitted)),
        ("another grid", lambda: apply_spi(rain.assign_coords(lon=rain["lon"] + 0.1), fitted)),
        ("2 stations", lambda: apply_spi(stations, fitted)),
        (
            "s0, s1",
            lambda: apply_spi(
                stations.assign_coords(station=["a", "b"]), fit_spi(stations, scale=1)
            ),
        ),
        ("scale of 3 months, not 6", lambda: apply_spi(rain, fitted, scale=6)),
        ("one month, not one dekad", lambda: apply_spi(rain, fitted, step="dekad")),
        ("longer than the record", lambda: apply_spi(rain[-2:].assign_attrs(step="month"), fitted)),
        ("for SPI, not SPEI", lambda: apply_spei(rain, "3 mm/day", fitted)),
        ("not SPI parameters", lambda: apply_spi(rain, rain.to_dataset())),
        ("not fitted parameters", lambda: open_parameters(tmp_path / "rain.zarr")),
        ("not parameters", lambda: save_parameters(rain, tmp_path / "other.zarr")),
    ]:
        with pytest.raises(DrycastError, match=message):
            call()
