"""Which columns are read, in which units, and whether they are stations. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast.errors import AmbiguousVariable, DrycastError, DrycastWarning
from drycast.io.opening import read_cube

DAYS = pd.date_range("2001-01-01", periods=60, name="date")
RANDOM = np.random.default_rng(1)
RAIN = (RANDOM.gamma(1, 12, 60) * (RANDOM.random(60) < 0.4)).round(1)
LOW = RANDOM.normal(15, 1.5, 60).round(1)
HIGH = LOW + 12
EXPECTED = {"precip": RAIN, "tmin": LOW, "tmax": HIGH}
QUANTITY = {"precip": "precip", "tmin": "temperature", "tmax": "temperature"}


def table(names, columns=(RAIN, LOW, HIGH)):
    return pd.DataFrame(np.column_stack(columns), DAYS, names)


def assert_serves_every_role(path, stations=None):
    for role, expected in EXPECTED.items():
        cube = read_cube(path, role=role, quantity=QUANTITY[role])
        if stations:
            assert cube.station.values.tolist() == stations
            expected = np.column_stack([expected, expected + 1])
        np.testing.assert_allclose(cube, expected, atol=1e-4)


@pytest.mark.parametrize(
    "names",
    [
        ["rain (mm)", "tmin (C)", "tmax (C)"],
        ["Rainfall [mm]", "Min Temp [°C]", "Max. Temperature [°C]"],
        ["precip_mm", "tmin_c", "tmax_c"],
        ["precipitation_sum (mm)", "temperature_2m_min (°C)", "temperature_2m_max (°C)"],
        ["Précipitations (mm)", "Température minimale (°C)", "Température maximale (°C)"],
        ["totalPrecipitation (mm)", "Temp. Mín. (C)", "Temp. Máx. (C)"],
        ["P (mm)", "Tmin (C)", "Max (C)"],
        ["RR (mm)", "TN (C)", "TX (C)"],
        ["pr (mm/day)", "tasmin (degC)", "tasmax (degC)"],
    ],
)
def test_one_table_serves_every_role(write, names):
    path = write(table(names).to_csv())
    assert_serves_every_role(path)
    np.testing.assert_allclose(read_cube(path, quantity="precip"), RAIN, rtol=1e-6)
    for quantity in (None, "temperature"):
        with pytest.raises(AmbiguousVariable, match="--variable"):
            read_cube(path, quantity=quantity)


@pytest.mark.parametrize("layout", ["long", "by element", "wide", "sheets"])
def test_so_does_one_of_many_stations(write, tmp_path, layout):
    units = {"rain": "mm", "tmin": "C", "tmax": "C"}
    north = table([f"{name} ({x})" for name, x in units.items()])
    both = pd.concat({"North": north, "South": north + 1}, names=["station"])
    path = write(both.to_csv())
    if layout == "by element":
        rows = both.set_axis(list(units), axis=1).reset_index()
        rows = rows.melt(["station", "date"], var_name="element")
        path = write(rows.assign(unit=rows["element"].map(units)).to_csv(index=False))
    if layout == "wide":
        wide = both.unstack("station")
        path = write(wide.set_axis([f"{b}_{a}" for a, b in wide.columns], axis=1).to_csv())
    if layout == "sheets":
        with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
            for name, column in zip(units, both, strict=True):
                both[[column]].reset_index().to_excel(book, sheet_name=name, index=False)
    assert_serves_every_role(path, ["North", "South"])


def test_units_in_a_row_or_a_legend(write):
    text = table(["rain", "tmin", "tmax"], (RAIN / 10, LOW + 273.15, HIGH * 1.8 + 32)).to_csv()
    assert_serves_every_role(write(text.replace("\n", "\n,cm,K,degF\n", 1)))
    legend = "# A: daily precipitation (cm)\n# B: minimum temperature (K)\n"
    legend += "# C = maximum temperature, in degF\n"
    assert_serves_every_role(write(legend + text.replace("rain,tmin,tmax", "A,B,C")))


def test_a_titles_units_are_not_those_of_a_temperature(write):
    path = write("Weather, with rain (mm)\n" + table(["rain", "tmin", "tmax"]).to_csv())
    with pytest.raises(DrycastError, match="has no units"):
        read_cube(path, variable="tmax")


@pytest.mark.parametrize(
    "names",
    [
        ["rain_gauge", "rain_satellite", "tmax"],
        ["rain", "precip", "tmax"],
        ["PR", "SP", "RJ"],
        ["rain anomaly", "tmin", "tmax"],
        ["a (mm)", "b (C)", "c (%)"],
    ],
)
def test_no_guess_is_made(write, names):
    with pytest.raises(AmbiguousVariable):
        read_cube(write(table(names).to_csv()), role="precip", quantity="precip", units="mm")


def test_a_few_places_may_be_named_like_variables(write):
    names = ["Wind River", "Tempe", "Minto", "Snow Hill", "Caia", "Raine"]
    cube = read_cube(write(table(names, [RAIN] * 6).to_csv()), role="precip", units="mm")
    assert cube.station.values.tolist() == names


def test_values_show_variables_whose_names_say_nothing(write):
    frame = table(["V1", "V2", "V3"])
    with pytest.raises(AmbiguousVariable, match="V1 could be rain, but V2, V3 could not"):
        read_cube(write(frame.to_csv()), units="mm")
    months = frame.assign(V1=RAIN * 9).set_axis(pd.date_range("2001", periods=60, freq="MS"))
    with pytest.warns(DrycastWarning, match="look like different variables"):
        read_cube(write(months.to_csv()), units="mm")


def test_stations_in_different_units_are_brought_to_one(write):
    wide = write(table(["a (mm)", "b (in)"], (RAIN, RAIN / 25.4)).to_csv())
    files = [
        write(table([f"rain ({units})"], [RAIN / size]).to_csv(), f"{name}.csv")
        for name, units, size in (("a", "mm", 1), ("b", "cm", 10))
    ]
    for paths in (wide, files):
        np.testing.assert_allclose(read_cube(paths), np.column_stack([RAIN] * 2), rtol=1e-6)
    with pytest.warns(DrycastWarning, match="several units, which are used"):
        np.testing.assert_allclose(read_cube(wide, units="mm")[:, 1], RAIN, rtol=1e-6)


def test_the_only_column_may_be_the_wrong_one(write):
    path = write(table(["tmin (C)"], [LOW]).to_csv())
    with pytest.warns(DrycastWarning, match="holds tmin, but is used as tmax"):
        read_cube(path, role="tmax", quantity="temperature")


def test_a_netcdf_file_serves_every_role_too(tmp_path):
    described = {
        "tp": (RAIN, {"units": "mm"}),
        "e": (RAIN, {"units": "mm", "long_name": "Evaporation"}),
        "low": (LOW, {"units": "degC", "long_name": "Daily minimum air temperature"}),
        "tasmax": (HIGH, {"units": "degC", "standard_name": "air_temperature"}),
    }
    data = xr.Dataset({k: ("time", *x) for k, x in described.items()}, {"time": DAYS.values})
    data.to_netcdf(path := tmp_path / "weather.nc")
    assert_serves_every_role(path)
    low, high = (read_cube(path, role=role, quantity="temperature") for role in ("tmin", "tmax"))
    np.testing.assert_allclose(high - low, 12, atol=1e-4)
    with pytest.raises(AmbiguousVariable):
        read_cube(path, role="pet", quantity="refet")


@pytest.mark.parametrize(
    ("freq", "units", "usual", "code"),
    [
        ("MS", "mm", 100, 999),
        ("MS", "mm", 100, 999.9),
        ("MS", "mm", 100, 9999),
        ("MS", "in", 4, 99.99),
        ("D", "mm", 4, 99.9),
        ("D", "degF", 20, 99.9),
    ],
)
def test_a_code_far_from_its_stations_values_is_missing(write, freq, units, usual, code):
    values = np.linspace(0, 2 * usual, 40).round(2)
    values[[5, 9]] = code
    text = pd.DataFrame({"a": values}, pd.date_range("2001", periods=40, freq=freq)).to_csv()
    with pytest.warns(DrycastWarning, match=rf"holds {code} \(2 time"):
        assert np.flatnonzero(read_cube(write(text), units=units).isnull()).tolist() == [5, 9]


@pytest.mark.filterwarnings("ignore:.*looks like a code")
def test_but_a_monsoons_stays(write):
    wet, dry = np.resize([0, 5, 300, 870, 1240, 410.0], 48), np.resize([0, 5, 90, 30.0], 48)
    wet[3] = dry[3] = 999.9
    frame = pd.DataFrame({"wet": wet, "dry": dry}, pd.date_range("2001", periods=48, freq="MS"))
    with pytest.warns(DrycastWarning, match="1 time.* at dry"):
        cube = read_cube(write(frame.to_csv()), units="mm")
    np.testing.assert_allclose(cube[3], [999.9, np.nan])
