import pandas as pd
import pytest

import drycast


def command(phase_files, out):
    return (
        "forecast",
        "phases",
        "--precip",
        phase_files / "rain.nc",
        "--nino34",
        f"{phase_files}/indices.csv#nino34",
        "--out",
        out,
    )


@pytest.mark.slow
def test_a_grid_gets_maps_rasters_and_a_report(drycast_cli, phase_files, tmp_path):
    said = drycast_cli(*command(phase_files, tmp_path / "out"))
    assert "neutral" in said and "SON 2020" in said
    result = drycast.open_store(tmp_path / "out/phases.zarr")
    assert result["significant"][..., :2].all()
    for name in (
        "findings.json",
        "report.html",
        "maps/boxes.png",
        "maps/leps.png",
        "geotiff/probability_above_median.tif",
    ):
        assert (tmp_path / "out" / name).stat().st_size > 100


@pytest.mark.slow
def test_zones_are_forecast_by_their_index(drycast_cli, phase_files, tmp_path):
    words = "--zones", phase_files / "zones.json", "--as-of", "2018-08-31"
    assert "El Niño" in drycast_cli(*command(phase_files, tmp_path / "out"), *words)
    table = pd.read_csv(tmp_path / "out/tables/stations.csv")
    assert table[["station", "probability_above_median"]].values.tolist() == [["West", 0]]


@pytest.mark.slow
def test_stations_get_their_own_forecasts(drycast_cli, reference, tmp_path):
    said = drycast_cli(
        *("forecast", "phases", "--precip", reference / "queensland/daily_rain_mm.csv"),
        *("--units", "mm", "--soi", reference / "soi/phases.soi", "--months", "SON"),
        *("--out", tmp_path / "out"),
    )
    assert "SON 2007" in said and "73% at Ingham" in said  # 8 of the 11 rapidly rising years
    assert "skill at 1 of 3 stations" in said and "% at Bundaberg" not in said


@pytest.mark.slow
def test_systems_are_compared_on_the_sugar_coast(drycast_cli, reference, tmp_path):
    (tmp_path / "zones.csv").write_text(
        "station,zone\nIngham,North\nBundaberg,South\nWoolgoolga,South\n"
    )
    said = drycast_cli(
        *("forecast", "phases", "--precip", reference / "queensland/daily_rain_mm.csv"),
        *("--units", "mm", "--soi", reference / "soi/phases.soi", "--months", "SON", "--compare"),
        *("--nino34", reference / "sst/nina34.data", "--zones", tmp_path / "zones.csv"),
        *("--sst", reference / "sst/ersst_v3b_1960_2016.nc", "--out", tmp_path / "out"),
    )
    assert "not anomalies" in said and "% at North" in said
    table = pd.read_csv(tmp_path / "out/tables/comparison.csv")
    assert len(table) == 16 and (table["tested"] == 24).all()
    assert pd.read_csv(tmp_path / "out/tables/p_values.csv").shape == (32, 15)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--system", "soi5"], "needs --soi"),
        (["--months", "spring"], "SON"),
        (["--seasons", "1900-2000"], "1900-1980"),
        (["--zones", "absent.csv"], "absent.csv"),
    ],
)
def test_mistakes_leave_no_output(drycast_cli, phase_files, tmp_path, words, message):
    assert message in drycast_cli(*command(phase_files, tmp_path / "out"), *words, code=2)
    assert not (tmp_path / "out").exists()
