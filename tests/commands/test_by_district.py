"""`--zones`, `--point` and the findings of the `index` and `forecast` commands."""

import json

import numpy as np
import pandas as pd
import pytest

import drycast
from command_files import POTATO_FLAGS, pictures, write_zones
from drycast.commands import COMMANDS, job_class
from rain import monthly

NAMES = ["007", "NA", "=x"]


@pytest.fixture
def rain():
    """Synthetic, in three columns of two cells. The last season is driest in the middle one."""
    rain = monthly(2, 3).assign_coords(lat=[-0.5, 0.5], lon=[10.5, 11.5, 12.5])
    rain[-3:, :, 1] *= 0.05
    rain[-3:, :, 2] *= 4
    return rain


@pytest.fixture
def zones(tmp_path):
    write_zones(tmp_path, {name: (10 + n, -1, 11 + n, 1) for n, name in enumerate(NAMES)})
    return tmp_path / "zones.geojson"


def read(out, name):
    text = {"dtype": {"district": str}, "keep_default_na": False, "na_values": ""}
    return pd.read_csv(out / "tables" / f"{name}.csv", encoding="utf-8-sig", **text)


def findings(out):
    return json.loads((out / "findings.json").read_text())


def test_every_index_and_forecast_takes_districts_and_places():
    for command in (x for x in COMMANDS if x.split()[0] in ("index", "forecast")):
        fields = job_class(command).model_fields
        assert {"zones", "zone_name", "cropland", "point", "station"} <= fields.keys()
        assert ("grey" in fields) == command.startswith("forecast")


@pytest.mark.slow
def test_an_index_by_district(drycast_cli, saved, rain, zones, tmp_path):
    out, rain[-1, 0, 0] = tmp_path / "out", np.nan
    drycast_cli("index", "spi", "--precip", saved(rain), "--zones", zones, "--out", out)
    spi, found = drycast.spi(rain, scale=3).values, drycast.open_store(out / "spi_by_district.zarr")
    assert found["district"].values.tolist() == NAMES and "status" not in found
    np.testing.assert_allclose(found["spi"][2:], np.nanmean(spi[2:], axis=1), atol=1e-6)
    np.testing.assert_allclose(found["share_dry"][2:-1], (spi[2:-1] <= -1).mean(axis=1), atol=1e-6)
    np.testing.assert_allclose(found["share_with_data"][-1], [0.5, 1, 1], atol=1e-6)
    series = read(out, "spi_by_district")
    np.testing.assert_allclose(series.query("district == 'NA'")["spi"], found["spi"][:, 1], 1e-5)
    assert read(out, "spi_worst_districts")["district"].tolist() == ["NA", "007", "'=x"]
    said = findings(out)
    assert f"driest in NA ({spi[-1, :, 1].mean():.2f}), 007" in said["finding"]
    assert (
        f"in {(spi[-1] <= -1).sum()} of 6 cells" in said["finding"] and "%" not in said["finding"]
    )
    assert "Data are missing in 1 of 6 cells" in said["trust"]
    assert "spi_by_district" in pictures(out)


@pytest.mark.slow
def test_cropland_weighs_the_cells(drycast_cli, saved, rain, zones, tmp_path):
    crops = rain[0].drop_vars("time").copy(data=[[0, 0, 0], [1, 1, 1]]).assign_attrs(units="1")
    words = "--precip", saved(rain), "--zones", zones, "--cropland", saved(crops, "crops")
    drycast_cli("index", "percentile", *words, "--out", tmp_path / "out")
    found = drycast.open_store(tmp_path / "out/percentile_by_district.zarr")["percentile"]
    np.testing.assert_allclose(found, drycast.percentile(rain, scale=3)["percentile"][:, 1], 1e-5)


@pytest.mark.slow
def test_a_forecast_of_stations_by_district(drycast_cli, saved, rain, zones, tmp_path):
    stations = rain.stack(station=["lat", "lon"]).reset_index("station")
    stations = stations.assign_coords(station=list("abcdef"))
    words = "--precip", saved(stations), "--zones", zones, "--scale", 3, "--lead", 1, 3
    out = tmp_path / "out"
    drycast_cli("forecast", "persistence", *words, "--month", 12, "--station", "b", "--out", out)
    each = drycast.open_store(out / "forecast.zarr").compute()
    table = read(out, "persistence_by_district").set_index(["district", "lead"])
    chance = each["probability_below"][0, 0].sel(station=["b", "e"]).mean().item()
    assert table.loc[("NA", 1), "probability_below"] == pytest.approx(chance, 1e-4)
    assert table.loc["NA", "share_skilful"].tolist() == [1, 0]
    assert np.isnan(table.loc[("NA", 3), "probability_below_where_skilful"])
    first = read(out, "persistence_worst_districts").iloc[0]
    assert (first["district"], first["stations_with_data"]) == ("NA", 2)
    said = findings(out)["finding"]
    assert "November 2020 to January 2021" in said and "% in NA" in said and "At b it is" in said
    assert "density" in pictures(out)


@pytest.mark.slow
def test_no_odds_are_announced_without_skill(drycast_cli, saved, rain, zones, tmp_path):
    words = "--precip", saved(rain), "--zones", zones, "--scale", 1, "--lead", 3, "--point", 11, 0.2
    drycast_cli("forecast", "residuals", *words, "--out", tmp_path / "out")
    said = findings(tmp_path / "out")
    assert "no demonstrated skill" in said["finding"] and "%" not in said["finding"]
    assert said["trust"].startswith("Do not rely")
    assert read(tmp_path / "out", "residuals_worst_districts")["probability_moderate"].isna().all()
    assert read(tmp_path / "out", "residuals_by_district")["probability_moderate"].notna().all()


@pytest.mark.slow
def test_zones_that_do_not_fit_are_refused_unless_inherited(drycast_cli, saved, zones, tmp_path):
    gauges = saved(monthly(2))
    words = "index", "percent", "--precip", gauges, "--out", tmp_path / "out"
    assert "--station-list" in drycast_cli(*words, "--zones", zones, code=2)
    assert not (tmp_path / "out").exists()
    (tmp_path / "job.yml").write_text(
        f"out: out\ndefaults: {{precip: {gauges}, zones: {zones}, point: [11, 0]}}\nproducts:\n"
        "  wet: {command: index percent, point: null}\n"
        "  memory: {command: forecast persistence, seasonal: false, month: 1}\n"
    )
    said = drycast_cli("run", tmp_path / "job.yml")
    assert said.count("no results by district") == 2 and "No single place is plotted" in said
    assert len(list((tmp_path / "out").glob("*/report.html"))) == 2


@pytest.mark.slow
def test_phases_keep_their_zone_index_and_add_the_mean_rain(drycast_cli, phase_files, tmp_path):
    index, out = phase_files / "indices.csv", tmp_path / "out"
    words = "--precip", phase_files / "rain.nc", "--nino34", f"{index}#nino34", "--as-of", "2018-08"
    drycast_cli("forecast", "phases", *words, "--zones", phase_files / "zones.json", "--out", out)
    west = drycast.open_cube(phase_files / "rain.nc")[..., :2].mean(["lat", "lon"], keep_attrs=True)
    enso = drycast.open_cube(index, variable="nino34")
    own = drycast.forecasts.phase_forecast(west, enso, system="sst3", as_of="2018-08")
    row = read(out, "phases_by_district").iloc[0]
    assert row["probability_above_median"] == own["probability_above_median"].values
    assert row["skill"] == pytest.approx(own["score"].sel(measure="leps").values, abs=1e-5)
    assert drycast.open_store(out / "phases.zarr")["total"].attrs["units"] == "1"


@pytest.mark.slow
def test_cdi_and_knn_share_a_folder(drycast_cli, deficit_files, tmp_path):
    write_zones(tmp_path, {"West": (29, 9, 31.5, 12), "East": (31.5, 9.5, 32.5, 11.5)})
    words = ["--precip", deficit_files / "rain.nc", *POTATO_FLAGS, "--out", tmp_path / "out"]
    words += ["--zones", tmp_path / "zones.geojson"]
    enso = "--indices", f"enso={deficit_files / 'enso.nc'}", "--predictors", "enso:MAM", "--k", 8
    drycast_cli("index", "cdi", *words)
    drycast_cli("forecast", "knn", *words, *enso)
    drycast_cli("index", "cdi", *words)
    east = drycast.open_store(tmp_path / "out/cdi.zarr")["cdi"][..., 2].mean("lat")
    found = drycast.open_store(tmp_path / "out/cdi_by_district.zarr")
    np.testing.assert_allclose(found["cdi"].sel(district="East"), east, rtol=2e-3)
    assert found["share_with_data"].sel(district="West")[0] < 0.5
    assert read(tmp_path / "out", "cdi_worst_districts")["district"].tolist() == ["East", "West"]
    assert {"cdi_by_district", "knn_by_district"} <= pictures(tmp_path / "out")
