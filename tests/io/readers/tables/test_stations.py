"""Stations by column, by file and by list. All data are synthetic."""

import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast import open_cube, open_map
from drycast.cube import on_places
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.opening import read_by_season, read_cube, read_map, read_zones

MONTHS = pd.date_range("2001-01-01", periods=24, freq="MS", name="date")
NORTH, SOUTH = np.arange(24) * 7.5, np.arange(24)[::-1] * 5.5
BOTH = np.column_stack([NORTH, SOUTH])
LIST = "code;name;Latitude;Longitude;Elev (ft)\n7;SOUTH;15°30'S;28,5;1000\n8;north;12,25 N;3 W;\n"


def series(values, name="rain (mm)", rows=slice(None)):
    return pd.DataFrame({name: values}, MONTHS)[rows].to_csv()


def long(heading, names):
    frames = {
        name: pd.DataFrame({"rain": x}, MONTHS) for name, x in zip(names, BOTH.T, strict=True)
    }
    return pd.concat(frames, names=[heading]).reset_index()


def assert_both(cube, names=("North", "South")):
    assert cube.station.values.tolist() == list(names)
    np.testing.assert_array_equal(cube, BOTH)


@pytest.mark.parametrize("heading", ["gid", "WMO", "adm2_pcode", "Gauge ID"])
def test_a_column_of_station_numbers_is_found(write, heading):
    path = write(long(heading, [101, 102]).to_csv(index=False))
    assert_both(open_cube(path, units="mm"), ["101", "102"])


def test_or_named(write):
    path = write(long("posto", [101, 102]).assign(basin="Save").to_csv(index=False))
    with pytest.warns(DrycastWarning, match="posto was taken to number the stations"):
        assert_both(open_cube(path, units="mm"), ["101", "102"])
    assert_both(open_cube(path, units="mm", station_column="Posto"), ["101", "102"])
    with pytest.warns(DrycastWarning, match="no column 'gid'"):
        open_cube(write(series(NORTH)), station_column="gid")


def test_a_province_may_have_several_stations(write):
    rows = long("posto", ["North", "South"]).assign(province="Tete")
    assert_both(open_cube(write(rows.to_csv(index=False)), units="mm"))


def test_parquet(tmp_path, write, monkeypatch):
    rows = long("gid", [101, 102]).astype({"rain": "f4"}).assign(shape=b"\xff\x01")
    rows.set_index("date").rename_axis(None).to_parquet(path := tmp_path / "rain.parquet")
    assert_both(open_cube(path, units="mm"), ["101", "102"])
    with pytest.raises(DrycastError, match="truncated or damaged"):
        open_cube(write(path.read_bytes()[:-20], "cut.parquet"))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(DrycastError, match="pip install pyarrow"):
        open_cube(path)


def test_a_binary_file_is_not_called_text(write):
    with pytest.raises(DrycastError, match="not a kind of file"):
        open_cube(write(bytes(range(1, 256)) * 9, "rain.bin"))


@pytest.mark.parametrize("form", ["{}.csv", "rain_{}.csv", "{}/rain.csv", "{}_2001-2002.txt"])
def test_a_file_for_each_station(write, form):
    files = [write(series(x), form.format(k)) for k, x in (("North", NORTH), ("South", SOUTH))]
    assert_both(open_cube(files))


def test_even_in_an_archive(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "gauges.zip", "w") as archive:
        archive.writestr("North.csv", series(NORTH))
        archive.writestr("South.csv", series(SOUTH))
    assert_both(open_cube(path))


def test_a_file_for_each_station_and_year(write):
    files = [
        write(series(values, rows=slice(year, year)), f"{name}_{year}.csv")
        for name, values in (("6301", NORTH), ("6302", SOUTH))
        for year in ("2001", "2002")
    ]
    assert_both(open_cube(files), ["6301", "6302"])
    assert open_cube(files[:2]).dims == ("time",)


def test_files_that_are_not_stations(write):
    early, late = (series(NORTH, rows=rows) for rows in (slice(12), slice(12, None)))
    with pytest.warns(DrycastWarning, match="joined as one record"):
        np.testing.assert_array_equal(
            open_cube([write(early, "a.csv"), write(late, "b.csv")]), NORTH
        )
    with pytest.raises(DrycastError, match="duplicate times"):
        open_cube([write(series(NORTH), "rain_2001.csv"), write(late, "rain_2002.csv")])
    with pytest.raises(DrycastError, match="duplicate times: 2002-01-01"):
        open_cube([write(series(NORTH, rows=slice(13)), "old.csv"), write(late, "new.csv")])
    with pytest.raises(DrycastError, match=r"different variables \(precip, refet\)"):
        open_cube([write(series(NORTH), "a.csv"), write(series(SOUTH, "pet (mm)"), "b.csv")])


def test_coordinates_tell_files_apart_that_share_no_dates(write):
    files = [
        write(f"Latitude: {lat} Longitude: 28.5 E\n{series(NORTH, rows=rows)}", f"{name}.csv")
        for name, lat, rows in (("a", "9.5 S", slice(12)), ("b", "-3.0", slice(12, None)))
    ]
    assert open_cube(files).lat.values.tolist() == [-9.5, -3]


def test_a_station_list(write, tmp_path):
    files = [write(series(x), f"{k}.csv") for k, x in (("North", NORTH), ("South", SOUTH))]
    listed = write(LIST, "list.csv")
    cube = open_cube(tmp_path, station_list=listed)
    assert_both(cube)
    assert (cube.lat.values.tolist(), cube.lon.values.tolist()) == ([12.25, -15.5], [-3, 28.5])
    np.testing.assert_allclose(cube.elevation, [np.nan, 304.8])
    assert open_cube(files[1], station_list=listed).lat == -15.5
    boxed = read_cube(files, station_list=str(listed), box=(20, -20, 30, 0))
    assert boxed.station.values.tolist() == ["South"]
    assert read_map(listed, role="latitude", station_column="name").sel(station="north") == 12.25
    assert open_map(listed, variable="elevation").sel(station="7") == np.float32(304.8)


def test_a_list_that_does_not_fit(write):
    path = write(long("station", ["North", "East"]).to_csv(index=False))
    with pytest.warns(DrycastWarning, match="does not list East"):
        open_cube(path, units="mm", station_list=write(LIST, "list.csv"))
    for text, message in [
        ("station,whc\nNorth,100\n", "not a station list"),
        ("station,lat,lon\nNorth,1,2\nNorth,3,4\n", "line 3: North is listed twice"),
        ("station,lat,lon\nNorth,120,2\nEast,1,1\n", "cannot be degrees"),
    ]:
        with pytest.raises(DrycastError, match=message):
            open_cube(path, units="mm", station_list=write(text, "list.csv"))


def test_the_tables_own_coordinates_come_before_the_lists(write):
    rows = long("station", ["North", "South"]).assign(lat=12.25, lon=np.nan, altitude=300)
    with pytest.warns(DrycastWarning, match="differ in the lat of South"):
        cube = open_cube(
            write(rows.to_csv(index=False)), units="mm", station_list=write(LIST, "list.csv")
        )
    found = [cube[axis].values.tolist() for axis in ("lat", "lon", "elevation")]
    assert found == [[12.25, 12.25], [-3, 28.5], [300, 300]]


def test_spellings_of_one_name_are_merged_unless_they_share_dates(write):
    rows = long("station", ["São Tomé", "South"])
    rows.loc[[0, 5], "station"] = ["SAO TOME", "São-Tomé"]
    with pytest.warns(DrycastWarning, match="merged: SAO TOME as São Tomé"):
        assert_both(open_cube(write(rows.to_csv(index=False)), units="mm"), ["São Tomé", "South"])
    with pytest.warns(DrycastWarning, match="Caia and CAIA. They share dates"):
        cube = open_cube(write(long("station", ["Caia", "CAIA"]).to_csv(index=False)), units="mm")
    assert_both(cube, ["Caia", "CAIA"])


def test_spellings_match_between_inputs_where_nothing_else_could():
    def named(*names):
        return xr.DataArray(np.arange(len(names)), {"station": list(names)})

    with pytest.warns(DrycastWarning, match="ST. JOHN for St John"):
        found = on_places(named("401", "ST. JOHN"), named("St John", "0401"), "The soil")
    xr.testing.assert_equal(found, named("0401", "St John")[::-1])
    for theirs, ours in [(("CAIA", "caia"), ("Caia",)), (("1-11", "a"), ("11-1",))]:
        with pytest.raises(DrycastError, match="nothing for the stations"):
            on_places(named(*theirs), named(*ours), "The soil")


def test_points_without_names(write):
    rows = long("lat", [-9.5, 3.0]).assign(lon=28.5)
    assert_both(open_cube(write(rows.to_csv(index=False)), units="mm"), ["9.5S 28.5E", "3N 28.5E"])


def test_zones_and_forecasts_may_be_saved_in_any_way(write):
    zones = write("Zones\nStation;Zone\nSão Tomé;West\n007;West\nCaia;\n".encode("utf-16"))
    assert read_zones(str(zones)) == {"West": ["São Tomé", "007"]}
    found = read_by_season(write("Forecasts\n\nyear;SOI\n2001;1,5\n2002;-999\n".encode("utf-16")))
    xr.testing.assert_equal(found, xr.DataArray([1.5, np.nan], {"season": [2001, 2002]}))
    for text in ("2001,1\n2002,2\n", "year,a,b\n2001,1,2\n", "year,a\n2001.5,1\n"):
        with pytest.raises(DrycastError, match="a heading and two columns"):
            read_by_season(write(text))
