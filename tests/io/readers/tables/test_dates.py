"""Dates written as numbers, and orders that only the whole series settles."""

import numpy as np
import pandas as pd
import pytest

from drycast import open_cube
from drycast.errors import DrycastError

DAYS = pd.date_range("1991-12-20", periods=90)
MONTHS = pd.date_range("1991-01-01", periods=30, freq="MS")
YEAR = pd.date_range("1991-01-01", "1992-02-28")
DEKADS, PENTADS = YEAR[YEAR.day.isin([1, 11, 21])], YEAR[YEAR.day.isin(range(1, 27, 5))]


@pytest.mark.parametrize(
    ("heading", "dates", "spell"),
    [
        ("date", DAYS, lambda x: f"{x:%Y%m%d}"),
        ("date", DAYS, lambda x: f"{x:%Y%m%d}.0"),
        ("date", DAYS, lambda x: f"{x:%Y%j}"),
        ("date", YEAR[10:33], lambda x: f"{x:%Y%j}"),
        ("year,yday", DAYS, lambda x: f"{x:%Y,%j}"),
        ("YEAR,MM,DD", DAYS, lambda x: f"{x:%Y,%m,%d}"),
        ("time", DAYS, lambda x: x.to_julian_date()),
        ("jd", DAYS, lambda x: int(x.to_julian_date() + 0.5)),
        ("month", MONTHS, lambda x: f"{x:%Y%m}"),
        ("date", MONTHS, lambda x: f"{x:%d/%m/%Y}"),
        ("date", MONTHS, lambda x: f"{x:%m/%d/%Y}"),
        ("date", DEKADS, lambda x: f"{x:%Y%m}{x.day // 10 + 1}"),
        ("date", DEKADS[:6], lambda x: f"{x:%Y%m}{x.day // 10 + 1}"),
        ("dekad", DEKADS, lambda x: f"{x.year}{3 * x.month - 2 + x.day // 10:02}"),
        ("date", PENTADS, lambda x: f"{x:%Y%m}{x.day // 5 + 1}"),
    ],
)
def test_forms_of_date(write, heading, dates, spell):
    rows = "".join(f"{spell(day)},{n % 7 * 9}\n" for n, day in enumerate(dates))
    cube = open_cube(write(f"{heading},rain\n{rows}"), units="mm")
    np.testing.assert_array_equal(cube.time, dates)
    np.testing.assert_array_equal(cube, np.arange(len(dates)) % 7 * 9)


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ([1991011, 1991012, 1991013], "could count days or dekads"),
        ([1991365, 1991366], "line 3: '1991366' .* not a year and one of its days"),
        (MONTHS[:12].strftime("%d/%m/%Y"), "no row settles the order"),
        ([2448257, 19910101], "line 3: .* not a Julian day"),
        ([19910101, 1991002], "line 3: .* not a date"),
    ],
)
def test_what_stays_ambiguous_is_refused(write, dates, message):
    with pytest.raises(DrycastError, match=message):
        open_cube(write("date,rain\n" + "".join(f"{day},5\n" for day in dates)), units="mm")
