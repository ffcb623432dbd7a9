"""Dates in the names of files."""

import pytest

from drycast.errors import DrycastError
from drycast.io.readers.grids.dates_in_names import dates_in_names


@pytest.mark.parametrize(
    ("names", "hint", "last", "step"),
    [
        ("chirps-v2.0.2018.09.09.tif.gz", None, "2018-09-09", None),
        ("ETos_fine_19800101_preQAQC.nc", None, "1980-01-01", None),
        ("chirps-v2.0.2018.02.3.tif", "dekad", "2018-02-21", "dekad"),
        ("chirps-v2.0.2018.02.3.tif", "pentad", "2018-02-11", "pentad"),
        ("chirps-v2.0.2018.02.6.tif", None, "2018-02-26", "pentad"),
        ("c.2018.02.3.tif c.2018.03.1.tif", None, "2018-03-01", "dekad"),
        ("c.2018.02.01.tif c.2018.02.02.tif", "dekad", "2018-02-11", "dekad"),
        ("africa_dekad/tifs/c.2018.02.2.tif", None, "2018-02-11", "dekad"),
        ("rfe2020_01-dk2.v3.1.nc", None, "2020-01-11", "dekad"),
        ("chirps-v3.0.2026.09.cog", None, "2026-09-01", "month"),
        ("monitoring_v2022_10_2021_01.nc.gz", "month", "2021-01-01", "month"),
        ("first_guess_monthly_2024_03.nc.gz", None, "2024-03-01", "month"),
        ("v2p0chirps201825.tar", "dekad", "2018-09-01", "dekad"),
        ("v2p0chirps201850.tar.gz", None, "2018-09-06", "pentad"),
        ("pet_201836.tif pet_201901.tif", "day", "2019-01-01", "dekad"),
        ("rain_201812.tif rain_201901.tif", None, "2019-01-01", "month"),
        ("et010203.tar.gz", None, "2001-02-03", "day"),
        ("et201203.tar.gz", None, "2020-12-03", "day"),
        ("rain_2020060.tif", None, "2020-02-29", None),
        ("rain_2020061.tif", "day", "2020-03-01", None),
    ],
)
def test_dates_in_names(names, hint, last, step):
    dates, found = dates_in_names(names.split(), hint)
    assert (str(dates[-1]), found) == (last, step)


@pytest.mark.parametrize(
    ("names", "hint", "message"),
    [
        ("c.2018.02.1.tif c.2018.02.2.tif", None, "could count dekads or pentads"),
        ("v2p0chirps201801.bil v2p0chirps201802.bil", None, "months or dekads or pentads"),
        ("c.2018.02.5.tif", "dekad", "part 5 of a month"),
        ("pet_201837.tif", "dekad", "dekad 37"),
        ("rain_2019.02.30.tif", None, "does not exist"),
        ("rain_2019366.tif", None, "day 366"),
        ("rain_2018.01.tif whc.tif", None, r"whc\.tif gives no date"),
        ("c.2018.02.tif c.2018.02.1.tif", None, "one kind"),
        ("rain_03-04-2001.tif", None, "gives no date"),
        ("rain_2001-3-4.tif", None, "gives no date"),
    ],
)
def test_names_that_do_not_settle_a_date(names, hint, message):
    with pytest.raises(DrycastError, match=message):
        dates_in_names(names.split(), hint)
