"""What the commands say of seasons lost to gaps, of filled RefET and of false starts."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import drycast
from command_files import MAIZE_FLAGS, POTATO_FLAGS, table
from rain import as_rain, monthly
from weather import grids, series

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path, saved, drycast_cli, monkeypatch):
    """Runs a command on cubes. Its pictures are saved as their words, which is far quicker."""

    def words_only(figure, path, **_):
        path.write_text(" ".join(" ".join(x.get_text() for x in figure.texts).split()), "utf-8")

    def run(*words, code=0, **cubes):
        files = [x for name, cube in cubes.items() for x in (f"--{name}", saved(cube, name))]
        return drycast_cli(*words, *files, "--out", tmp_path / "out", code=code)

    monkeypatch.setattr(Figure, "savefig", words_only)
    return run


def picture(folder, name):
    return (folder / "out/maps" / f"{name}.png").read_text("utf-8")


@pytest.fixture
def weather():
    """A cell of sea, one that lacks RefET in three seasons, and one whose rain fails in all."""
    precip, refet = grids(shape=(2, 2))
    precip[:, 0, 0], precip[24::36, 0, 1] = np.nan, np.nan
    precip[25::36, 0, 1] = precip[26::36, 0, 1] = 30
    refet.loc[["2003-12-21", "2007-12-21", "2012-12-21"], -19, 25] = np.nan
    return {"precip": 3 * precip, "refet": refet}


def test_a_hindcast_counts_its_lost_seasons(run, weather, tmp_path):
    said = run("hindcast", *MAIZE_FLAGS, **weather)
    assert "up to 13 of 13 seasons at 2 of 3 cells with data, and leave 1 of them with no" in said
    assert "19°S 25°E: 3 lost; RefET is first missing on 2003-12-21" in said
    assert "Gaps in the data cost" in (tmp_path / "out/report.html").read_text("utf-8")
    assert table(tmp_path / "out", "gaps").fillna("").to_numpy().tolist() == [
        [-20, 26, 13, 13, "2000-2012", "yes", "2000-09-01", ""],
        [-19, 25, 3, 13, "2003, 2007, 2012", "", "", "2003-12-21"],
    ]
    assert "as few as 10 of 13 seasons" in picture(tmp_path, "bias")

    assert "give --fill-refet 2000-2013." in said
    said = run("hindcast", *MAIZE_FLAGS, "--fill-refet", "2000-2013", **weather)
    assert "at 1 of 3 cells" in said
    assert "climatology in 3 dekads" in picture(tmp_path, "bias")


def test_a_short_refet_is_said_to_cost_seasons(run):
    precip, refet = (cube[:, -1, 0] for cube in grids())
    said = run("hindcast", *MAIZE_FLAGS, precip=precip, refet=refet[72:])
    assert "costs 2 of the rain's 13 seasons" in said
    assert "Gaps" not in said


def test_a_monitor_counts_this_season_and_its_scenarios(run, weather, tmp_path):
    said = run("monitor", *MAIZE_FLAGS, "--as-of", "2013-01-31", **weather)
    assert "cost the 2012 season at 2 of 3 cells" in said
    assert table(tmp_path / "out", "gaps")["first gap in RefET"].dropna().tolist() == ["2012-12-21"]
    assert table(tmp_path / "out", "scenario_gaps")["which"].tolist() == ["2000-2011", "2003, 2007"]
    assert "RefET filled" not in picture(tmp_path, "outlook")


def test_a_monitor_flags_the_dekads_that_it_filled(run, tmp_path):
    precip, refet = grids(shape=(2, 2))
    cubes = {"precip": precip.loc[:"2013-01-21"], "refet": refet.loc[:"2013-01-01"]}
    assert "add --fill-refet 2000-2013" in run("monitor", *MAIZE_FLAGS, **cubes)
    said = run("monitor", *MAIZE_FLAGS, "--fill-refet", "2000-2013", **cubes)
    flag = "climatology in 2 dekads between 11 January 2013 and 31 January 2013"
    assert flag in said
    assert flag in (tmp_path / "out/report.html").read_text("utf-8")
    for path in (tmp_path / "out/maps").iterdir():  # the rain's own pictures use no RefET
        assert (flag in path.read_text("utf-8")) == ("rain" not in path.stem), path.stem


@pytest.mark.parametrize("command", ["index cdi", "forecast knn"])
def test_a_missing_day_costs_a_deficit(run, deficit_files, command, tmp_path):
    rain = xr.load_dataarray(deficit_files / "rain.nc")
    rain.loc[["1990-01-05", "1995-07-04"], 11, 31] = np.nan
    knn = "--indices", f"enso={deficit_files}/enso.nc", "--predictors", "enso:MAM", "--k", 8
    said = run(*command.split(), *POTATO_FLAGS, *knn * ("knn" in command), precip=rain)
    assert "1 of 35 seasons at 1 of 5 cells with data" in said
    assert "11°N 31°E: 1995; rain is first missing on 1995-07-04" in said


@pytest.mark.parametrize(
    "words",
    [
        ("index", "spi", "--scale", 1, 3),
        ("index", "percentile"),
        ("index", "pdsi", "--pet", "3 mm/day", "--awc", 150),
        ("forecast", "persistence", "--lead", 1, "--month", 1),
        ("forecast", "residuals", "--lead", 1),
    ],
    ids=lambda words: words[1],
)
def test_monthly_commands_count_years_and_places(run, words, tmp_path):
    rain = monthly(4)
    rain[:, 0], rain[: 12 * 33, 1], rain[[16, 460], 2] = np.nan, np.nan, np.nan
    said = run(*words, "--calibration", "1981-2015", precip=rain)
    assert "of 40 years in whole or in part at 2 of 3 stations" in said
    assert "leave 1 of them with no" in said
    rows = table(tmp_path / "out", "gaps").set_index("station")
    assert rows.index.tolist() == ["s1", "s2"]
    assert rows.loc["s2", ["which", "first gap in rain"]].tolist() == ["1982, 2019", "1982-05-01"]
    if words[1] != "residuals":
        assert rows["of the calibration years"].tolist()[1] == 1


def test_whole_records_get_no_note_and_residuals_plot_the_driest(run, tmp_path):
    rain = monthly(10)
    rain[-3:, 9], rain[6::12] = 1, 0
    assert "Gaps" not in run("index", "spi", "--scale", 1, 6, precip=rain)
    run("forecast", "residuals", "--scale", 6, "--lead", 1, "--no-hindcast", precip=rain)
    assert "s9" in picture(tmp_path, "range_1")
    assert "2 left out" in (tmp_path / "out/report.html").read_text("utf-8")
    ready = drycast.spi(rain, scale=1)
    ready[100, 2] = np.nan
    said = run("forecast", "residuals", "--lead", 1, "--no-hindcast", index=ready)
    assert "1 of 40 years in whole or in part at 1 of 10 stations with data. s2: 1989" in said


def test_phases_count_only_gaps_in_their_months(run, phase_files, tmp_path):
    rain = as_rain(monthly(14).values[:-4])
    rain.loc[["1985-03-01", "1990-10-01"], "s3"] = np.nan
    index = "--nino34", f"{phase_files}/indices.csv#nino34", "--permutations", 9
    said = run("forecast", "phases", *index, precip=rain)
    assert "1 of 39 seasons at 1 of 14 stations" in said
    assert "s3: 1990; rain is first missing on 1990-10-01" in said
    assert "the worst 12 of 14 stations, 2 left out" in picture(tmp_path, "boxes")


@pytest.mark.parametrize("command", ["hindcast", "monitor"])
def test_starts_in_two_clusters_get_a_note_whose_fixes_work(run, command):
    years = np.zeros((15, 36))
    years[:, 18:30] = np.random.default_rng(0).uniform(40, 90, (15, 12))
    years[::3, 6:8] = 30
    rain = series(years.ravel())
    words = command, "--refet", "4 mm/day", "--whc", 100, "--lgp", 12, "--crop", "maize"
    said = run(*words, "--window", "4-33", precip=rain)
    assert "two clusters: around early Mar and around early Jul" in said
    assert "give --usual-start auto, which" in said
    assert "or --usual-start 19, or --window 14-33" in said
    assert "two clusters" not in run(*words, "--window", "14-33", precip=rain)
    for usual in (19, "auto"):
        said = run(*words, "--window", "4-33", "--usual-start", usual, precip=rain)
        assert "two clusters" not in said


def test_real_starts_in_mozambique_are_one_cluster(reference):
    rows = pd.read_csv(reference / "chirps" / "mozambique_districts_dekads.csv").iloc[:, 2:]
    rain = xr.concat([series(rows[name], 1981) for name in rows], "station").T
    rain = rain.assign_coords(station=list(rows))
    found = drycast.hindcast(rain, "5 mm/day", whc=100, lgp=12, crop="maize", window=(25, 15))
    assert drycast.forecasts.wrsi.clustered_starts(found)["late"].isnull().all()
