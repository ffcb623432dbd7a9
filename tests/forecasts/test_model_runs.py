import numpy as np
import pytest

import model_files as made
from drycast import DrycastError
from drycast.cube import as_runs
from drycast.forecasts import Period
from drycast.forecasts.model_runs import known_runs, require_one_scale

YEARS = np.arange(1991, 2011)
RATES = made.ensemble(YEARS, months=(8, 9, 10))
(RUNS,) = as_runs(made.iri(RATES)).values()
TOTALS = made.totals(RATES)


def known(day, months="OND", runs=RUNS):
    period = Period.named(months)
    issued = period.issued(YEARS, 0).copy(data=[np.datetime64(f"{x}-{day}", "ns") for x in YEARS])
    return known_runs(runs, issued, period.starts(YEARS), period.length)


def started(month, leads):
    return TOTALS.sel(start=TOTALS["start"].dt.month == month, lead=leads).sum("lead")


@pytest.mark.parametrize(
    ("day", "month"), [("08-11", 8), ("09-10", 8), ("09-11", 9), ("10-10", 9), ("10-11", 10)]
)
def test_a_run_counts_from_the_eleventh(day, month):
    np.testing.assert_allclose(known(day), started(month, np.arange(3) + 10 - month), rtol=1e-6)


def test_no_run_is_known_before_the_first_is_out():
    assert known("08-10").isnull().all()


def test_a_later_date_in_the_file_is_obeyed():
    late = RUNS.assign_coords(available=RUNS["start"] + np.timedelta64(20, "D"))
    np.testing.assert_allclose(known("09-20", runs=late), started(8, [2, 3, 4]), rtol=1e-6)


def test_half_of_the_season_will_do():
    two_months = 1.5 * started(9, [1, 2])
    np.testing.assert_allclose(known("10-01", runs=RUNS[:, :3]), two_months, rtol=1e-6)
    padded = RUNS.where(RUNS["lead"] < 3).chunk(1)
    np.testing.assert_allclose(known("10-01", runs=padded), two_months, rtol=1e-6)
    assert known("10-01", runs=RUNS[:, :2]).isnull().all()


def test_every_season_takes_the_same_start_and_leads():
    found = known("10-01", runs=RUNS.drop_sel(start="2010-09-01"))
    assert found[-1].isnull().all() and found[:-1].notnull().all()
    lone = RUNS.sel(start=(RUNS["start"].dt.month == 8) | (RUNS["start"].dt.year == 2010))
    np.testing.assert_allclose(known("10-01", runs=lone), started(8, [2, 3, 4]), rtol=1e-6)
    short = RUNS.where((RUNS["start"].dt.year < 2010) | (RUNS["lead"] < 3))
    assert known("10-01", runs=short)[-1].isnull().all()


def test_a_forecast_on_another_scale_than_its_hindcasts_is_refused():
    amounts = known("10-01")
    anomalies = (amounts - amounts.mean("season")).assign_attrs(amounts.attrs)
    for alike in (amounts, anomalies):
        require_one_scale(alike)
    for past, coming in ((amounts, amounts * 92), (amounts, amounts / 92), (amounts, anomalies)):
        with pytest.raises(DrycastError, match=r"for 2010 average.*same units"):
            require_one_scale(past.where(past["season"] < 2010, coming))
