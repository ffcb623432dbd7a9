"""The bulletin in words, for each kind of place and each time of the season."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

import drycast
from command_files import MAIZE_FLAGS, table, write_zones
from drycast.products import reports
from drycast.products.reports import Decision
from drycast.products.reports.monitor import files
from drycast.products.reports.monitor.rows import whole
from weather import MAIZE, grids

HALVES = {"South": (24.5, -20.5, 29.5, -18.5), "North": (24.5, -18.5, 29.5, -16.5)}


@pytest.fixture
def run(tmp_path, saved, drycast_cli, monkeypatch):
    """Gives findings.json. Each picture is saved as the words in it."""

    def words_only(figure, path, **_):
        words = " ".join(text.get_text() for text in figure.findobj(Text))
        path.write_text(" ".join(words.split()), "utf-8")

    def run(rain, *words, every_map=False):
        if not every_map:
            monkeypatch.setattr(files, "season_layers", lambda _: ["outlook"])
        inputs = "--precip", saved(rain), "--refet", "5 mm/day", *MAIZE_FLAGS
        drycast_cli("monitor", *inputs, *words, "--out", tmp_path / "out")
        return json.loads((tmp_path / "out/findings.json").read_text())

    monkeypatch.setattr(Figure, "savefig", words_only)
    write_zones(tmp_path, HALVES)
    monkeypatch.chdir(tmp_path)
    return run


def read(folder, name="report.html"):
    return html.unescape((folder / "out" / name).read_text("utf-8"))


def rain_with(factor, shape=(4, 5), where=slice(-18, None), since="2014-09"):
    precip = 2 * grids(years=16, shape=shape)[0]
    precip.loc[since:, where] *= factor
    return precip


def stations(grid):
    points = xr.concat([grid[:, 0, 0], grid[:, 2, 2], grid[:, 3, 4]], "station")
    return points.assign_coords(station=["Wet", "Dry", "Drier"])


def test_the_first_screen_names_the_district_whose_rains_have_not_come(run, tmp_path):
    found = run(rain_with(0.02), "--zones", "zones.geojson", "--as-of", "2015-01-31")
    assert found["headline"] == "Drought in places: 1 of 2 districts on alert"
    assert found["worst"] == [{"name": "North", "status": "Sowing rains very late"}]
    assert "The season's rain there is 2% of normal" in found["how_bad"]
    assert (found["product"], found["as_of"]) == ("monitor", "2015-01-31")
    north = table(tmp_path / "out", "districts").query("district == 'North'").iloc[0]
    assert (north["district"], north["condition"], north["season_rain_rank"]) == (
        "North",
        "very_late",
        1,
    )
    assert "Sowing rains very late (1)" in read(tmp_path, "maps/condition.png")
    assert "overdue to start" in read(tmp_path, "maps/outlook.png")


@pytest.mark.slow
def test_a_grid_without_districts_says_where_in_words(run, tmp_path):
    found = run(
        rain_with(0, shape=(6, 6), where=slice(-16, None)), "--as-of", "2015-07-31", "--restart"
    )
    assert all(f"all of the north{x}" in found["where"] for x in ("", "-west", "-east"))
    assert "Sowing rains failed in 34% of the area" in found["how_bad"]
    assert "Sowing rains failed (34%)" in read(tmp_path, "maps/condition.png")
    assert found["trust"].startswith(
        "The season is over, so its rain and the crop's water are known"
    )
    assert "with replanting · RefET 5 mm/day, assumed" in read(tmp_path, "maps/outlook.png")


@pytest.mark.slow
def test_borders_name_the_parts_and_a_few_cells_are_counted(run):
    found = run(rain_with(0.02), "--boundaries", "zones.geojson", "--as-of", "2015-01-31")
    assert found["where"].startswith("On alert: all of North")
    assert re.search(r"\d+ of 20 cells on alert", found["headline"])


@pytest.mark.slow
def test_a_strip_of_a_neighbour_does_not_speak_for_it(run, tmp_path):
    write_zones(tmp_path, {"Home": (24.5, -20.5, 29.5, -17.5), "Abroad": (20, -17.5, 40, 0)})
    found = run(rain_with(0.02), "--boundaries", "zones.geojson", "--as-of", "2015-01-31")
    assert "all of the north" in found["where"] and "Abroad" not in found["finding"]


@pytest.mark.slow
def test_a_good_year_raises_no_alarm_even_on_an_uneven_grid(run):
    rain = rain_with(2, where=slice(None)).assign_coords(lat=[-20, -19, -17.5, -17])
    rain.loc["2014-11":] += 40
    found = run(rain, "--as-of", "2015-01-31")
    assert (found["headline"], found["where"]) == (
        "No sign of drought so far",
        "Nowhere is on alert.",
    )
    assert "the wettest of 15 years" in found["how_bad"]


@pytest.mark.slow
def test_stations_are_counted_and_keep_their_columns(run, tmp_path):
    rain = stations(rain_with(0.1, since="2014-12-21")).drop_vars(["lat", "lon"])
    found = run(rain, "--as-of", "2015-02-20", "--station", "Wet")
    assert "2 of 3 stations on alert" in found["headline"]
    assert {x["name"] for x in found["worst"]} == {"Dry", "Drier"}
    page = read(tmp_path)
    assert page.count('<th scope="col"') <= 10
    assert len(page) < 200_000  # no map, so no library
    columns = list(table(tmp_path / "out", "stations"))
    assert [columns.index(x) for x in ("outlook", "rmse_outlook", "wrsi_to_date")] == [21, 38, 48]


@pytest.mark.slow
def test_gaps_give_no_all_clear_and_the_worst_do_not_vanish(run):
    rain = stations(rain_with(0.1, since="2014-12-21"))
    rain.loc[["Dry", "Drier"], "2015-02-11"] = np.nan
    found = run(rain, "--as-of", "2015-02-20")
    assert found["headline"] == "Too few data to judge the season: none for 2 of 3 stations"
    assert "no new data for 2 stations that had an alert on 10 February" in found["changed"]
    assert "Drier (" in found["changed"] and "is over" not in found["trust"]


@pytest.mark.slow
def test_a_short_record_gives_no_all_clear(run):
    rain = rain_with(0.5, where=slice(None), since="2014-12-21").sel(time=slice("2010", None))
    assert "No sign of drought" not in run(stations(rain), "--as-of", "2015-02-20")["headline"]


@pytest.mark.slow
def test_land_that_often_has_no_season_can_still_lack_rain(run):
    drizzle = xr.full_like(stations(rain_with(1)), 10)
    drizzle.loc["Dry", "2014-09":] = 1
    found = run(drizzle, "--as-of", "2015-02-20")
    assert found["worst"] == [{"name": "Dry", "status": "Rain well below normal"}]


@pytest.mark.slow
def test_stations_are_grouped_by_districts_even_of_one_name(run, tmp_path):
    zones = tmp_path / "zones.geojson"
    zones.write_text(zones.read_text().replace("South", "North"))
    found = run(stations(rain_with(0.02)), "--zones", zones, "--as-of", "2015-01-31")
    assert found["worst"][0]["name"] == "North (17.5°S 27.0°E)"
    assert table(tmp_path / "out", "districts")["district"].tolist() == ["North", "North"]
    assert len(table(tmp_path / "out", "summary")) == 3


@pytest.mark.slow
def test_a_single_series_is_told_in_the_singular(run):
    series = rain_with(0.02, since="2014-12-11")[:, 3, 0].drop_vars(["lat", "lon"])
    found = run(series, "--as-of", "2015-02-10")
    assert found["headline"] == "Below-normal crop expected"
    assert "By harvest the crop is expected to get" in found["how_bad"] and not found["where"]


@pytest.mark.slow
def test_before_the_season_nothing_is_claimed(run, tmp_path):
    words = "--before-start", "--as-of", "2014-08-10"
    found = run(rain_with(1), *words)
    assert found["headline"].startswith("Too early to tell") and not found["worst"]
    assert "only the usual climate" in found["trust"]
    assert "Grey, no demonstrated skill" in read(tmp_path, "maps/outlook.png")
    result = drycast.open_store(tmp_path / "out/monitor.zarr")
    plain = drycast.products.season_map(result, grey=False)
    assert "not greyed out" in " ".join(x.get_text() for x in plain.texts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("years", "as_of", "part", "said"),
    [
        (slice(None), "2014-09-10", "changed", "nothing to compare"),
        (slice("2014", None), "2015-01-31", "trust", "the record is too short"),
    ],
)
def test_with_little_to_go_on(run, years, as_of, part, said):
    found = run(rain_with(1).sel(time=years), "--as-of", as_of)
    assert said in found[part] and "drought" not in found["headline"]


@pytest.mark.slow
def test_preliminary_rain_is_on_every_picture_that_used_it(run, tmp_path, drycast_cli):
    rain = rain_with(1).sel(time=slice("2015-01-31"))
    rain = rain.assign_coords(preliminary=rain["time"] >= np.datetime64("2015-01-11"))
    assert "preliminary rain from 11 January 2015" in run(rain, every_map=True)["trust"]
    assert all("preliminary" in x.read_text("utf-8") for x in (tmp_path / "out/maps").iterdir())
    earlier = drycast.outlook(rain, "5 mm/day", **MAIZE, as_of="2015-01-10")
    assert "preliminary" not in str(drycast.products.season_map(earlier).texts)

    dates = "--date", "2014-12", "2015-01"
    drycast_cli("index", "spi", "--precip", "rain.nc", "--scale", 1, *dates, "--out", "spi")
    marked = {
        x.stem: "preliminary" in x.read_text("utf-8") for x in (tmp_path / "spi/maps").iterdir()
    }
    assert not marked.pop("spi1_2014-12") and all(marked.values()) and len(marked) > 1


@pytest.mark.slow
def test_a_decision_reaches_the_first_screen_the_panel_and_a_file(run, tmp_path, monkeypatch):
    met = pd.DataFrame({"district": ["North", "South"], "met": ["yes", "no"]})
    trigger = Decision(
        "summary", "Trigger", "It is met in North.", met, {"district": "District", "met": "Met"}
    )
    publish = reports.monitor.publish
    monkeypatch.setattr(
        reports.monitor, "publish", lambda *x, **y: publish(*x, **y | {"decisions": [trigger]})
    )
    found = run(stations(rain_with(0.02)), "--zones", "zones.geojson", "--as-of", "2015-01-31")
    assert found["finding"].endswith("It is met in North.")
    assert table(tmp_path / "out", "summary")["met"].tolist() == ["yes", "no"]
    assert '"Trigger: Met"' in read(tmp_path)


def test_a_whole_number_stays_in_its_class():
    assert whole([49.5, 49.99, 50.4, 99.6, 94.7], "wrsi").tolist() == [49, 49, 50, 100, 94]


def test_an_ensemble_dimension_is_refused_at_once(tmp_path, drycast_cli):
    grids()[0].expand_dims(member=2).to_netcdf(tmp_path / "rain.nc")
    words = "--precip", tmp_path / "rain.nc", "--refet", "5 mm/day", *MAIZE_FLAGS
    assert "varies by member" in drycast_cli("monitor", *words, "--out", tmp_path / "out", code=2)
