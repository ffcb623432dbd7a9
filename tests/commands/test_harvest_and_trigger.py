"""`drycast harvest`, `drycast trigger`, and what a monitor then says of both."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import drycast
from command_files import MAIZE_FLAGS, pictures, table, write_zones
from drycast.cli import main
from drycast.forecasts import harvest_hindcast
from plain_harvest import firings
from weather import MAIZE, grids

BOXES = {"007": (24.5, -20.5, 26.5, -19.5), "=Évora</script>": (24.5, -19.5, 26.5, -18.5)}
BOXES["NA"] = (24.5, -18.5, 26.5, -16.5)
IN_CSV = {"007", "'=Évora</script>", "NA"}
DATES = ("01-21", "03-01")


def as_text(path):
    return pd.read_csv(path, dtype={"district": str}, keep_default_na=False, na_values=[""])


def named(out, name):
    return as_text(out / "tables" / f"{name}.csv")


def findings(out):
    return json.loads((out / "findings.json").read_text())


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """Synthetic weather, and yields that follow its WRSI, by the year of their harvest."""
    folder, weather = tmp_path_factory.mktemp("farm"), grids(years=31, shape=(4, 2))
    for cube in weather:
        cube.to_netcdf(folder / f"{cube.name}.nc")
    write_zones(folder, BOXES)
    zones = drycast.open_zones(folder / "zones.geojson")
    replay = drycast.hindcast_by_date(*weather, **MAIZE, issued=DATES, zones=zones)
    yields = 0.6 + replay["wrsi"] / 50 + np.random.default_rng(0).normal(0, 0.06, (30, 3))
    rows = yields.rename("yield_t_ha").to_dataframe().reset_index().assign(area_ha=1000)
    rows = rows.assign(year=rows.pop("season") + 1, district=rows["district"].str.upper())
    rows.to_csv(folder / "yields.csv", index=False)
    flags = ["--precip", folder / "precip.nc", "--refet", folder / "refet.nc", *MAIZE_FLAGS]
    flags += ["--zones", folder / "zones.geojson"]
    return folder, [str(x) for x in flags], replay, yields


def yield_flags(folder, which="next"):
    return "--yields", str(folder / "yields.csv"), "--harvest-year", which


@pytest.fixture(scope="module")
def harvest(farm):
    folder, flags, *_ = farm
    own = "--as-of", "2030-02-28", "--issued", "01-21", "--station", "NA"
    assert main(["harvest", *flags, *yield_flags(folder), *own, "--out", str(folder / "h")]) == 0
    return folder / "h"


@pytest.fixture(scope="module")
def trigger(farm):
    folder, flags, *_ = farm
    own = "--issued", *DATES, "--seasons", "2000-2028", "--point", "25", "-20"
    assert main(["trigger", *flags, *yield_flags(folder), *own, "--out", str(folder / "t")]) == 0
    return folder / "t"


@pytest.mark.slow
def test_the_harvest_is_the_hindcast_of_that_day(farm, harvest):
    _, _, replay, yields = farm
    expected = harvest_hindcast(replay, yields).sel(issued="03-01", season=2029)
    rows, total = named(harvest, "harvest"), table(harvest, "harvest_total").iloc[0]
    assert set(rows["district"]) == IN_CSV
    assert rows["percent_from_trend"].is_monotonic_increasing
    np.testing.assert_allclose(
        np.sort(rows["yield_t_ha"]), np.sort(expected["forecast"]), rtol=2e-3
    )
    assert total["production_t"] == pytest.approx(rows["production_t"].sum(), rel=1e-4)
    assert total["yield_10_t_ha"] == pytest.approx(expected["total_quantiles"].values[0], rel=2e-3)
    said = findings(harvest)
    assert f"{total['yield_t_ha']:.2f} t/ha" in said["finding"]
    assert "the table's 2030 is season 2029" in said["trust"]
    assert "harvest_history_1" in pictures(harvest)
    assert "Évora</script>" not in (harvest / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_it_is_scored_by_date_against_the_trend_and_rain(harvest):
    skill = table(harvest, "harvest_skill").set_index(["indicator", "issued"])
    less = skill["total_percent_less_error"]
    assert list(less["outlook"].index) == [*DATES, "end"]
    assert less["outlook"].is_monotonic_increasing
    assert less["outlook", "end"] > max(less["rain", "end"], 50)


@pytest.mark.slow
@pytest.mark.parametrize("indicator", ["outlook", pytest.param("rain", marks=pytest.mark.slow)])
def test_before_the_season_the_forecast_is_the_trend(farm, drycast_cli, tmp_path, indicator):
    folder, flags, *_ = farm
    own = "--as-of", "2029-08-31", "--issued", "03-01", "--indicator", indicator, "--out", tmp_path
    printed = drycast_cli("harvest", *flags, *yield_flags(folder), *own)
    assert "the forecast is only the trend" in printed
    assert "The first date tried with skill is 1 March" in printed
    rows = named(tmp_path, "harvest")
    assert (rows["yield_t_ha"] == rows["trend_t_ha"]).all()
    assert set(rows["basis"]) == {"the trend: no skill"}


@pytest.mark.slow
def test_a_slip_of_one_year_is_told_twice_and_gets_no_skill(farm, drycast_cli, tmp_path):
    folder, flags, *_ = farm
    own = "--as-of", "2030-02-28", "--issued", "03-01", "--out", tmp_path
    printed = drycast_cli("harvest", *flags, *yield_flags(folder, "same"), *own)
    assert "usually ends in the year after" in printed
    assert "probably off by one. Try --harvest-year next" in printed
    assert "the forecast is only the trend" in printed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[rows["year"] < 2008], "Too few years"),
        (lambda rows: rows.assign(yield_t_ha=rows["yield_t_ha"] * 1000), "kg/ha"),
        (lambda rows: pd.concat([rows, rows[:1].assign(yield_t_ha=1)]), "007"),
        (lambda rows: rows.assign(district="x" + rows["district"]), "no district in common"),
    ],
)
def test_yields_that_cannot_serve_leave_no_output(farm, drycast_cli, tmp_path, change, message):
    folder, flags, *_ = farm
    change(as_text(folder / "yields.csv")).to_csv(tmp_path / "yields.csv", index=False)
    words = *flags, *yield_flags(tmp_path), "--out", tmp_path / "out"
    assert message in drycast_cli("harvest", *words, code=2)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("harvest --yields YIELDS", "--harvest-year next"),
        ("harvest --yields YIELDS --harvest-year next --shortfall 0.2", "write 20"),
        ("trigger", "--bad-years"),
        ("trigger --bad-years 2003 2016", "--harvest-year next"),
        ("trigger --bad-years 84 --harvest-year same", "four-digit years"),
        ("monitor --trigger spi", "--trigger-on"),
        ("monitor --trigger spi --trigger-on 01-21 --trigger-below 60", "which no spi can be"),
        ("monitor --trigger spi --trigger-on 01-21 --trigger-below YIELDS", "no column spi3_01-21"),
    ],
)
def test_mistaken_options_are_refused(farm, drycast_cli, tmp_path, words, message):
    command, *own = words.replace("YIELDS", str(farm[0] / "yields.csv")).split()
    assert message in drycast_cli(command, *farm[1], *own, "--out", tmp_path / "out", code=2)


@pytest.mark.slow
def test_filled_refet_is_marked_once(farm, drycast_cli, tmp_path):
    folder, flags, *_ = farm
    xr.open_dataarray(folder / "refet.nc")[3:].to_netcdf(tmp_path / "refet.nc")
    flags = [str(tmp_path / "refet.nc") if x.endswith("refet.nc") else x for x in flags]
    own = "--fill-refet", "2001-2020", "--issued", "03-01", "--note", "Mine.", "--out", tmp_path
    drycast_cli("harvest", *flags, *yield_flags(folder), *own)
    said = "RefET filled from its 2001-2020 climatology in 3 dekad(s). Mine."
    assert findings(tmp_path)["note"] == said
    assert xr.open_zarr(tmp_path / "harvest_hindcast.zarr").attrs["note"] == said


@pytest.mark.slow
def test_triggers_fire_in_the_years_that_a_plain_count_gives(farm, trigger):
    rain = grids(years=31, shape=(4, 2))[0].sel(lat=-20).mean("lon")
    totals = [rain.loc[f"{year}-09" : f"{year + 1}-02"].sum() for year in range(2000, 2029)]
    rows = named(trigger, "trigger_places").set_index(["district", "indicator", "issued"])
    row = rows.loc["007", "rain", "03-01"]
    assert row["threshold"] == pytest.approx(np.quantile(totals, 0.2, method="weibull"), rel=1e-4)
    assert row["years_fired"] == " ".join(
        map(str, np.arange(2000, 2029)[firings(np.array(totals), 5)])
    )
    assert table(trigger, "triggers").iloc[0]["indicator"] == "outlook"
    said = findings(trigger)
    assert "WRSI beats rain" in said["finding"]
    assert "The best of many candidates looks better than it is" in said["trust"]
    assert {"trigger_years", "trigger_series_1"} <= pictures(trigger)


@pytest.mark.slow
@pytest.mark.parametrize("indicator", ["outlook", "spi", "rain"])
def test_a_monitor_reads_a_trigger_as_it_was_replayed(farm, trigger, indicator):
    """With the agreed thresholds and with its own, on the date and after it."""
    folder, flags, *_ = farm
    replayed = xr.open_zarr(trigger / "trigger.zarr").sel(indicator=indicator, issued="01-21")
    weather = {x: drycast.open_cube(folder / f"{x}.nc") for x in ("precip", "refet")}
    zones = drycast.open_zones(flags[-1])

    def watched(as_of):
        arguments = weather | MAIZE | {"as_of": as_of}
        known = drycast.forecasts.wrsi.Indicators(arguments, zones)
        return drycast.forecasts.triggers.watch(known, indicator, "01-21", 3, 5, None)

    on_the_day, later = watched("2030-01-20"), watched("2030-06-10")
    xr.testing.assert_allclose(on_the_day, later)
    assert (later.attrs["due"], watched("2030-01-10").attrs["due"]) == (True, False)
    np.testing.assert_allclose(later["threshold"], replayed["threshold"], rtol=1e-4)
    if indicator != "spi":  # whose fit has a year less
        last = watched("2029-01-20")["value"]
        np.testing.assert_allclose(last, replayed["value"].sel(season=2028), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("spi --spi-months 1", "no column spi1_01-21"),
        ("outlook --lgp 10", "made for crop maize / window 25-15 / lgp 12 / whc 100, but"),
        ("rain --window 28-15", "but this monitor has crop maize / window 28-15"),
    ],
)
def test_thresholds_for_other_settings_are_refused(farm, trigger, drycast_cli, words, message):
    agreed = "--trigger-on", "01-21", "--trigger-below", trigger / "tables" / "thresholds.csv"
    own = *agreed, "--trigger", *words.split(), "--out", farm[0] / "refused"
    assert message in drycast_cli("monitor", *farm[1], *own, code=2)


@pytest.mark.parametrize(
    "text", ["id,district,threshold\n1,007,60.5\n2,NA,70", "threshold;woreda\n60,5;007\n70;NA"]
)
def test_thresholds_are_read_by_their_column_of_names(tmp_path, text):
    (tmp_path / "agreed.csv").write_text(text)
    found = drycast.io.opening.read_thresholds(tmp_path / "agreed.csv", "rain_01-01")
    assert found.to_series().to_dict() == {"007": 60.5, "NA": 70}


@pytest.mark.slow
def test_a_job_holds_both_and_each_bulletin_tells_of_them(farm, trigger, harvest, drycast_cli):
    folder = farm[0]
    limits = named(trigger, "thresholds").assign(**{"outlook_01-21": [100, 0, 100]})
    limits.to_csv(folder / "agreed.csv", index=False)
    job = {
        "cubes": {"rain": {"files": "precip.nc"}, "demand": {"files": "refet.nc"}},
        "defaults": {"precip": "rain", "refet": "demand", "zones": "zones.geojson"}
        | MAIZE
        | {"window": "25-15", "yields": "yields.csv", "harvest_year": "next"},
        "products": {
            "maize": {"command": "monitor", "trigger": "outlook", "trigger_on": "01-21"}
            | {"trigger_below": "agreed.csv"},
            "harvest": {"command": "harvest", "issued": "03-01"},
            "triggers": {"command": "trigger", "issued": "03-01"},
        },
    }
    (folder / "job.yml").write_text(yaml.safe_dump(job, sort_keys=False))
    for day in ("2030-01-10", "2030-02-28"):
        printed = drycast_cli("run", folder / "job.yml", "--backfill", day, day)
    assert "harvest: up to date" in printed
    before, after = (folder / "job" / "maize" / x for x in ("2030-01-10", "2030-02-28"))
    assert named(before, "trigger")["met"].isna().all()
    assert "will be read on 21 January 2030" in (before / "report.html").read_text("utf-8")
    met = named(after, "trigger").set_index("district")["met"]
    assert met[limits["district"]].tolist() == [1, 0, 1]
    assert "is met in 2 of 3 places" in (after / "report.html").read_text("utf-8")
    pd.testing.assert_frame_equal(named(after, "harvest"), named(harvest, "harvest"))
    assert (folder / "job" / "triggers" / "tables" / "thresholds.csv").exists()
