import gzip

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from drycast import DrycastError
from drycast.forecasts.weights.terciles import by_terciles
from drycast.io.opening.terciles import open_terciles
from synthetic_index import rain_and_index

TABLE = "date,station,below,normal,above\n2024-10,Beira,50,30,20\n2025-01,Beira,25,35,40\n"
PERCENTS = np.array([98, 95, 90, 80, 70, 60, 50, 40, 30, 20, 10, 5, 2])


def cpc_row(month, lead, mean, spread, climate_spread):
    """A synthetic forecast of rain whose climate has the mean 16 and the power 0.5."""
    percentiles = "".join(f"{x:6.2f}" for x in np.linspace(5, 25, 13))
    tail = f"{mean:6.2f} 16.00{spread:7.4f}{climate_spread:7.4f} 0.5000"
    return f"2000{month:4}{lead:4}  13 0.20{percentiles}{tail}\n"


CPC = (
    " 115 2000  13 102 951      FORECAST PRECIPITATION PERCENTILES  (INCHES)\n"
    "YEAR  MN LEAD CD   R    98.   95.   90.   80.   70.   60.   50.   40.   30.   20.   10.    5."
    "    2. F MEAN C MEAN  F SD  C SD    POW\n"
    + cpc_row(1, 1, 9, 0.8, 1)
    + cpc_row(1, 2, 25, 1, 1)
    + cpc_row(1, 3, 16, 10, 10)
    + cpc_row(2, 1, 16, 1, 1)
    + "9999  REGDICT.TXT\n"
)


def opened(tmp_path, content, name="outlook.txt", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return open_terciles(tmp_path / name, **options)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace(",", ";").encode("utf-16"),
        "SARCOF outlook\n\nYear,Month,Site,Above (%),Near normal (%),Below (%)\n"
        "2024,Oct,Beira,20%,30%,50%\n2025,1,Beira,40%,35%,25%\n",
        "date;station;BN;NN;AN\n2025-01-01;Beira;0,25;0,35;0,4\n2024-10-01;Beira;0,5;0,3;0,2\n",
        gzip.compress(TABLE.encode(), mtime=0),
    ],
)
def test_tables(tmp_path, content):
    outlook = opened(tmp_path, content, division="Beira")
    assert outlook["time"].dt.strftime("%Y-%m").values.tolist() == ["2024-10", "2025-01"]
    np.testing.assert_allclose(outlook, [[0.5, 0.3, 0.2], [0.25, 0.35, 0.4]], atol=1e-7)


def test_cpc_rows_give_each_seasons_last_outlook(tmp_path):
    assert "16.0010.000010.0000" in CPC
    outlook = opened(tmp_path, CPC, division=13)
    assert outlook["time"].dt.month.values.tolist() == [2, 3, 4]
    below, under = norm.cdf(norm.ppf([1 / 3, 2 / 3], 4, 1), 3, 0.8)
    expected = [[below, under - below, 1 - under], [1 / 3] * 3, [1 / 3] * 3]
    np.testing.assert_allclose(outlook, expected, atol=1e-6)


@pytest.mark.parametrize("kind", ["pd", "td"])
def test_cpcs_archive_is_whole_and_agrees_with_its_own_percentiles(reference, kind):
    outlook = open_terciles(reference / "cpc-outlooks" / f"cpcllf{kind}.*.dat", division=13)
    assert outlook.sizes["time"] == 360
    assert ((outlook > 0.05) & (outlook < 0.7)).all()
    for line in (reference / "cpc-outlooks" / f"cpcllf{kind}.2011.dat").read_text().splitlines():
        if line.startswith("2011") and line.split()[2:4] == ["1", "13"]:
            fields = np.array(line.split(), float)
            power = fields[22] if kind == "pd" else 1
            edges = norm.ppf([1 / 3, 2 / 3], fields[19] ** power, fields[21]) ** (1 / power)
            exceeded = np.interp(edges, fields[5:18], PERCENTS / 100)
            ours = outlook.sel(time=pd.Timestamp(2011, int(fields[1]), 1) + pd.DateOffset(months=1))
            np.testing.assert_allclose(ours[[0, 2]], [1 - exceeded[0], exceeded[1]], atol=0.05)


def test_grids_in_nmmes_layout(tmp_path):
    for start, below in ((780, 0.5), (781, 0.6)):
        fields = {"prob_below": below, "prob_norm": 0.8 - below, "prob_above": 0.2}
        coords = {
            "target": ("target", [start, start + 1], {"units": "months since 1960-01-01"}),
            "lat": [10.0, 0, -10],
            "lon": [0.0, 10, 350],
        }
        grids = {k: (("target", "lat", "lon"), np.full((2, 3, 3), x)) for k, x in fields.items()}
        xr.Dataset(grids, coords).to_netcdf(tmp_path / f"prate.{start}.nc")
    outlook = open_terciles(tmp_path / "prate.*.nc")
    assert outlook["lon"].values.tolist() == [-10, 0, 10]
    assert str(outlook["time"].values[0])[:7] == "2025-01"
    np.testing.assert_allclose(outlook.sel(category="below", lat=0, lon=0), [0.5, 0.6, 0.6], 1e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("50,30", "60,30"), "60, 30, 20"),
        (TABLE.replace("2025-01", "2024-10"), "two different outlooks"),
        (TABLE.replace("above", "wet"), "named below, normal and above"),
        (TABLE.replace("35", "high"), "line 3"),
        ("year,below,normal,above\n2024,50,30,20\n", "no months"),
        ("below,normal,above\n50,30,20\n", "columns date"),
        (CPC[:400], "line 4"),
        (CPC.replace(" 0.8000", " 0.0000"), "line 3"),
        ("<html><body>Not found</body></html>", "web page"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(DrycastError, match=message):
        opened(tmp_path, content)


def test_wrong_division_or_variable(tmp_path):
    with pytest.raises(DrycastError, match="It has 13"):
        opened(tmp_path, CPC, division=12)
    warmth = (rain_and_index()[0] / 20).assign_attrs(units="degC")
    with pytest.raises(DrycastError, match="given for temperature is one of rain"):
        by_terciles(opened(tmp_path, CPC, division=13), warmth)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.sampled_from([CPC, TABLE]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.text("0189.,-e \n;nA", max_size=5))),
)
def test_damaged_files_give_probabilities_or_a_clear_error(tmp_path_factory, text, edits):
    for where, cut, inserted in edits[:4]:
        at = int(where * len(text))
        text = text[:at] + inserted + text[at + cut :]
    try:
        outlook = opened(tmp_path_factory.mktemp("fuzz"), text)
    except DrycastError:
        return
    total = outlook.sum("category", skipna=False)
    assert ((abs(total - 1) < 1e-6) | total.isnull()).all()
    assert not (outlook < 0).any()
