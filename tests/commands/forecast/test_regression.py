import numpy as np
import pytest
import rasterio

import drycast
import model_files as made
from command_files import pictures, table
from drycast.commands import Regression
from drycast.products.figures import regression as figures
from drycast.schedule.fingerprint import Fingerprint

COMMAND = "forecast", "regression", "--permutations", 99
SCORES = {"rps_skill", "roc_below", "roc_above", "correlation"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Synthetic rain whose eastern column follows nothing, a model in two files, and an index."""
    folder, rain = tmp_path_factory.mktemp("regression"), made.observed()
    rain[..., 3] = np.random.default_rng(3).gamma(20, 5, rain[..., 3].shape)
    rain.to_netcdf(folder / "rain.nc")
    made.copernicus(made.ensemble(range(1985, 2020))).to_netcdf(folder / "seas5_hindcast.nc")
    made.copernicus(made.ensemble([2020], members=5)).to_netcdf(folder / "seas5_forecast.nc")
    made.old_copernicus(made.ensemble(range(1985, 2021))).to_netcdf(folder / "old.nc")
    made.index(knows=False).to_netcdf(folder / "noise.nc")
    row = made.ond_totals(rain).isel(lat=0).rename(season="start").astype(float)
    row["start"] = [np.datetime64(f"{year}-09", "ns") for year in row["start"].values]
    row[3, 0] = -999
    tags = "cpt:field=prcp, cpt:col=station, cpt:units=mm"
    (folder / "gauges.tsv").write_text(made.cpt_columns(row, ["A", "B", "C", "$D"], tags=tags))
    rain[:, 0, 0].to_series().rename("rain (mm)").to_csv(folder / "one.csv")
    return folder


def words_on(figure):
    return " ".join(
        " ".join(text.get_text().split())
        for text in figure.findobj(lambda x: hasattr(x, "get_text"))
    )


@pytest.mark.slow
def test_a_grid_gets_maps_that_stand_alone(drycast_cli, files, tmp_path):
    out = tmp_path / "out"
    inputs = "--precip", files / "rain.nc", "--models", files / "seas5_*.nc"
    said = drycast_cli(*COMMAND, *inputs, "--point", -1, -2, "--out", out)
    assert "models: seas5: rain, read as m s**-1, runs that start in Sep of 1985-2020" in said
    assert "For OND 2020" in said and "The forecast has skill" in said and "too dry" in said
    assert pictures(out) == SCORES | {
        "terciles",
        "probabilities",
        "total",
        "reliability",
        "hindcast",
    }
    result = drycast.open_store(out / "regression.zarr").compute()
    assert result["significant"][:2, :3].all() and not result["significant"][:, 3].any()
    with rasterio.open(out / "geotiff/outlook.tif") as raster:
        assert (np.isnan(raster.read(1)[::-1]) != result["significant"]).all()
    for draw in (figures.tercile_map, figures.probability_maps, figures.total_maps):
        words = words_on(draw(result))
        assert "Issued on 2020-09-11 from seas5 (run of 2020-09)" in words
        assert "no demonstrated skill" in words and "dry season" in words
    years = table(out, "years")
    np.testing.assert_allclose(years["observed (mm)"], result["total"][:, 1, 1], rtol=1e-5)


@pytest.mark.slow
def test_stations_with_one_total_a_year(drycast_cli, files, tmp_path):
    inputs = "--precip", files / "gauges.tsv", "--models", f"SEAS5={files / 'old.nc'}#tprate"
    assert "--model-start 9" in drycast_cli(*COMMAND, *inputs, "--out", tmp_path / "out", code=2)
    options = "--model-start", 9, "--station", "B", "--trace-rain", 1
    said = drycast_cli(*COMMAND, *inputs, *options, "--out", tmp_path / "out")
    assert "by season, OND of 1985-2019" in said and "at 3 of 4 stations" in said
    assert "cost 1 of 35 seasons" in said and "--trace-rain has no effect" in said
    stations = table(tmp_path / "out", "stations")
    assert stations["significant"].tolist() == [True, True, True, False]
    assert stations.filter(like="probability_").sum(axis=1).tolist() == pytest.approx([1] * 4, 1e-5)


@pytest.mark.slow
def test_a_job_without_skill_says_so_first(drycast_cli, files, tmp_path):
    job = tmp_path / "job.yml"
    job.write_text(
        f"products:\n  ond:\n    command: forecast regression\n    precip: {files / 'one.csv'}\n"
        f"    indices: {files / 'noise.nc'}\n    months: OND\n    permutations: 99\nout: out\n"
    )
    drycast_cli("run", job)
    (report,) = (tmp_path / "out").rglob("report.html")
    assert "There is no demonstrated skill for OND rain" in report.read_text(encoding="utf-8")
    assert "up to date" in drycast_cli("run", job)


def test_a_job_is_due_when_a_model_is_renamed_or_gets_a_run(files, tmp_path):
    def fingerprint(word):
        job = Regression(precip=[str(files / "rain.nc")], models=[word], out=tmp_path / "out")
        return Fingerprint(job, dry_run=True).of()

    (tmp_path / "1.nc").write_text("a")
    before = {fingerprint(x.format(tmp_path / "*.nc")) for x in ("{}", "A={}", "B={}", "A={}#x")}
    (tmp_path / "2.nc").write_text("a")
    assert len(before) == 4 and fingerprint(f"A={tmp_path / '*.nc'}#x") not in before


@pytest.mark.slow
def test_mistakes_are_named(drycast_cli, files, tmp_path):
    rain, model = files / "rain.nc", files / "seas5_hindcast.nc"
    for words, said in (
        (("--precip", rain), "--models, --indices or both"),
        (("--precip", rain, "--models", rain, "--model-start", 9), "would forecast itself"),
        (("--precip", files / "gauges.tsv", "--models", model, "--units", "in"), "precip=in"),
        (("--precip", rain, "--indices", model), "Give it to --models"),
        (("--precip", rain, "--models", model, "--dry-below", 900), "lower --dry-below"),
    ):
        assert said in drycast_cli(*COMMAND, *words, "--out", tmp_path / "out", code=2)


@pytest.mark.slow
def test_the_report_on_india_opens_with_its_lack_of_skill(drycast_cli, reference, tmp_path):
    rain = reference / "imd-india/imd_rain_monthly_1901_2022.nc"
    inputs = "--precip", rain, "--models", reference / "model-hindcasts/*CANCM4I*"
    said = drycast_cli("forecast", "regression", *inputs, "--out", tmp_path / "out")
    assert "\nThere is little skill" in said or "\nThere is no demonstrated skill" in said
    assert "its units are hardly mm/day" in said
    assert abs(table(tmp_path / "out", "skill")["RPS skill"][0]) < 0.03
