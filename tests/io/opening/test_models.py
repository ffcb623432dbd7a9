import gzip
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
import model_files as made
from drycast import DrycastError, DrycastWarning
from drycast.cube import as_runs, is_runs

RATES = made.ensemble(range(1991, 2001), months=(9, 12))
SEPTEMBERS = made.ensemble(range(1991, 2001))
MONTHLY = {
    "iri": made.iri,
    "copernicus": made.copernicus,
    "lagged copernicus": lambda rates: made.copernicus(rates, "indexing_time"),
    "cfgrib": made.cfgrib,
    "lagged cfgrib": lambda rates: made.cfgrib(rates, earlier=9),
}
SEASONAL = {"iri": made.iri_season, "bounds": made.iri_bounded, "pycpt": made.pycpt}


def assert_runs(found, expected, months=1):
    assert found.dims == expected.dims and found.dtype == np.float32
    assert (found.attrs["months"], found.attrs["units"]) == (months, "mm")
    for dim in expected.dims:
        np.testing.assert_array_equal(found[dim], expected[dim])
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-5)


def ond_totals(rates):
    return (made.ond(rates) * 92).expand_dims(lead=[1], axis=1)


@pytest.fixture
def save(tmp_path):
    def write(data, name="model.nc", **options):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(data) if isinstance(data, str) else data.to_netcdf(path, **options)
        return path

    return write


@pytest.mark.slow
@pytest.mark.parametrize("layout", MONTHLY)
def test_monthly_runs_are_the_same_in_every_layout(layout, save):
    rates = RATES[:4]
    raw = MONTHLY[layout](rates)
    assert is_runs(raw)
    assert_runs(drycast.open_model(save(raw)), made.totals(rates))
    for given in (raw, raw.chunk(2)):
        (runs,) = as_runs(given).values()
        assert_runs(runs, made.totals(rates))
        xr.testing.assert_identical(*as_runs(runs).values(), runs)


@pytest.mark.parametrize("layout", SEASONAL)
def test_one_mean_a_year_is_a_period_of_three_months(layout, save):
    raw = SEASONAL[layout](SEPTEMBERS)
    assert_runs(drycast.open_model(save(raw)), ond_totals(SEPTEMBERS), 3)
    assert_runs(*as_runs(raw).values(), ond_totals(SEPTEMBERS), 3)


def test_the_dates_of_a_360_day_calendar_may_be_decoded():
    raw = made.iri(RATES)
    raw["S"].attrs["calendar"] = "360_day"
    assert_runs(*as_runs(xr.decode_cf(raw)).values(), made.totals(RATES))


def test_opening_reads_no_values(save, no_compute):
    files = save(made.iri(RATES[:12]), "a_hindcast.nc"), save(made.iri(RATES[12:]), "a_forecast.nc")
    assert drycast.open_model(files).chunks


def test_grib_keeps_systems_apart(tmp_path):
    pytest.importorskip("eccodes")
    first, second = RATES[:3], made.ensemble([1991, 1992], seed=5)
    path = made.write_grib(made.write_grib(tmp_path / "c3s.grib", first, 5), second)
    models = drycast.open_model(path)
    assert_runs(models["ecmf 5"], made.totals(first))
    assert_runs(models["ecmf 51"], made.totals(second))


def test_cpt_grids_and_their_fields(save):
    other = made.ensemble(range(1991, 2001), seed=3)
    one = save(made.cpt_grid([("prec", made.ond(SEPTEMBERS))]), "one.tsv")
    assert_runs(drycast.open_model(one), ond_totals(SEPTEMBERS), 3)
    fields = [("prec", made.ond(SEPTEMBERS)), ("prec", made.ond(other))]
    first, second = drycast.open_model(save(made.cpt_grid(fields), "two.tsv")).values()
    assert_runs(first, ond_totals(SEPTEMBERS), 3)
    assert_runs(second, ond_totals(other), 3)


@pytest.mark.parametrize("when", ["cpt:S=1991-09-01T00:00", "cpt:L=2.5 months"])
def test_cpt_stations_and_indices(save, when):
    row = made.ond(SEPTEMBERS).isel(lat=0, drop=True)
    text = made.cpt_columns(row, "AB", tags=f"cpt:field=prec, {when}, cpt:units=mm")
    runs = drycast.open_model(save(text, "stations.tsv"))
    np.testing.assert_array_equal(runs["start"], row["start"])
    np.testing.assert_allclose(runs.sel(lead=1), row[:, :2], rtol=1e-6)
    assert runs["lon"].values.tolist() == [-2, -1]
    text = made.cpt_columns(row, ["nino", "dmi"], tags=f"cpt:field=sst, {when}", located=False)
    indices = drycast.open_model(save(text, "indices.tsv"))
    np.testing.assert_allclose(indices["dmi"].sel(lead=1), row[:, 1], rtol=1e-6)


def test_a_cpt_file_that_a_spreadsheet_saved(tmp_path):
    text = made.cpt_grid([("prec", made.ond(SEPTEMBERS).round(3))])
    text = re.sub(r"(?<=\d)\.(?=\d+[\t\n])", ",", text).replace("\n", "\t\r\n")
    (tmp_path / "model.txt").write_bytes(text.encode("utf-16"))
    found = drycast.open_model(tmp_path / "model.txt")
    np.testing.assert_allclose(found, ond_totals(SEPTEMBERS), atol=0.05)


def test_a_run_that_began_late_says_when_it_was_out(save):
    text = made.cpt_grid([("prec", made.ond(SEPTEMBERS))], start="09-25")
    runs = drycast.open_model(save(text, "late.tsv"))
    assert (runs["start"].dt.day == 1).all() and (runs["available"].dt.day == 26).all()
    coming = save(made.iri_season(made.ensemble([2001])), "late_forecast.nc")
    joined = drycast.open_model([save(text, "late.tsv"), coming])
    assert joined["available"].dt.day.values.tolist() == [26] * 10 + [11]


def test_fills_packing_anomalies_and_archives(save, tmp_path):
    rates = (RATES - 4).round(2).assign_attrs(units="mm/day")
    holed = rates.copy()
    holed[0, 0, 0], holed[1, 1, :, 0, 0] = -999, 77
    expected = made.totals(rates.where(holed == rates))
    assert_runs(drycast.open_model(save(made.iri(holed)), fill=77), expected)
    packing = {"prec": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -32767}}
    packed = save(made.iri(rates.where(holed == rates)), "packed.nc", encoding=packing)
    (tmp_path / "packed.nc.gz").write_bytes(gzip.compress(packed.read_bytes()))
    np.testing.assert_allclose(drycast.open_model(tmp_path / "packed.nc.gz"), expected, atol=1e-4)


def test_a_dimension_of_models_and_an_index_without_places(save):
    nino = made.iri(RATES)["prec"].isel(X=0, Y=0, drop=True).assign_attrs(units="degC")
    both = xr.concat([nino, -nino], pd.Index(["A", "B"], name="model")).rename("sst")
    models = drycast.open_model(save(both))
    assert models["B"].dims == ("start", "lead") and models["B"].attrs["quantity"] == "other"
    np.testing.assert_allclose(models["B"], -nino.mean("M"), rtol=1e-6)
    with pytest.raises(DrycastError, match=r"also varies by height.*member.*model"):
        as_runs(both.rename(model="height"))


@pytest.mark.parametrize(
    "names",
    [
        ("seas5_hindcast_1991-2000.nc", "seas5_forecast_2000-09.nc"),
        ("hindcast.nc", "forecast.nc"),
        ("hindcasts/seas5.nc", "forecasts/seas5.nc"),
        ("CFSv2.PRCP.nc", "CFSv2.PRCP_f2001.nc"),
    ],
)
def test_hindcasts_and_forecasts_are_joined(save, names):
    coming = made.ensemble([2000, 2001], members=5, seed=1)
    files = save(made.copernicus(SEPTEMBERS), names[0]), save(made.iri(coming), names[1])
    with pytest.warns(DrycastWarning, match="both have the runs of 2000-09"):
        runs = drycast.open_model(files[::-1])
    assert_runs(runs, xr.concat([made.totals(SEPTEMBERS), made.totals(coming)[1:]], "start"))


def test_a_file_for_each_start_and_lead(save, tmp_path):
    for start, lead in np.ndindex(3, 2):
        one = made.iri(SEPTEMBERS).isel(S=start, L=lead)
        save(one, f"cfs_{1991 + start}09_lead{lead}.nc")
    assert_runs(drycast.open_model(tmp_path), made.totals(SEPTEMBERS)[:3, :2])


def test_models_are_told_apart_by_what_they_say_or_by_their_names(save, tmp_path):
    save(made.iri(SEPTEMBERS, "CFSv2"), "data.nc")
    save(made.iri(made.ensemble([2001]), "CFSv2"), "latest.nc")
    save(made.iri(RATES, "SPEAR"), "data (1).nc")
    save(made.copernicus(RATES), "model1.nc")
    save(made.copernicus(made.ensemble(range(2001, 2011))), "model2.nc")
    sizes = {name: len(runs) for name, runs in drycast.open_model(tmp_path / "*.nc").items()}
    assert sizes == {"CFSv2": 11, "SPEAR": 20, "model1": 20, "model2": 10}


@pytest.mark.parametrize(
    ("names", "years", "said"),
    [
        (("seas5_hindcast.nc", "latest.nc"), [2001], "latest.nc has rain only for 2001"),
        (("a/rain_hindcast.nc", "b/rain_forecast.nc"), [2001], "only for 2001"),
        (("rain_2023.nc", "rain_2024.nc"), range(1991, 2002), "10 starts in common"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*both have the runs")
def test_where_it_cannot_be_told_the_user_must_say(save, names, years, said):
    files = save(made.iri(SEPTEMBERS), names[0]), save(made.iri(made.ensemble(years)), names[1])
    with pytest.raises(DrycastError, match=f"{said}.*A=hindcast.nc"):
        drycast.open_model(files)
    assert len(drycast.open_model({"A": files})) == 11
    assert list(drycast.open_model({"A": files[0], "B": files[1]})) == ["A", "B"]


def test_unlike_files_are_not_joined(save):
    past, coming = save(made.copernicus(SEPTEMBERS), "hindcast.nc"), made.ensemble([2001])
    for unlike, said in (
        (made.iri(coming[..., :2]), "differ in places"),
        (made.iri_season(coming), "the length of their periods"),
        (made.copernicus(coming).rename(tprate="tpara"), "rain and rain anomaly"),
    ):
        with pytest.raises(DrycastError, match=said):
            drycast.open_model({"A": [past, save(unlike, "forecast.nc")]})


def test_starts_are_never_guessed(save):
    path = save(made.old_copernicus(SEPTEMBERS))
    with pytest.raises(DrycastError, match=r"does not say when its runs started.*start_month=9"):
        drycast.open_model(path)
    assert_runs(drycast.open_model(path, start_month=9), made.totals(SEPTEMBERS))
    with pytest.warns(DrycastWarning, match="--model-start .* has no effect"):
        assert_runs(
            drycast.open_model(save(made.iri(RATES), "iri.nc"), start_month=3), made.totals(RATES)
        )


def test_months_are_never_guessed(save):
    season, months = made.iri_season(SEPTEMBERS), made.iri(SEPTEMBERS).isel(L=[1, 2, 3])
    unsaid = [
        (season.squeeze("L", drop=True), ond_totals(SEPTEMBERS), 3),
        (season.assign_coords(L=[2.5]), ond_totals(SEPTEMBERS), 3),
        (months.assign_coords(L=[1, 2, 3]), made.totals(SEPTEMBERS)[:, 1:4], 1),
    ]
    for raw, expected, length in unsaid:
        with pytest.raises(DrycastError, match=r"does not say which months.*leads=\(1, 3\)"):
            drycast.open_model(save(raw))
        assert_runs(drycast.open_model(save(raw), leads=(1, 3)), expected, length)
    told = unsaid[0][0]["aprod"].assign_attrs(history="Averaged over L[1.0 months, 4.0 months]")
    assert_runs(*as_runs(told).values(), ond_totals(SEPTEMBERS), 3)


def test_what_is_not_monthly_runs_is_refused(save):
    daily = made.copernicus(RATES).rename(forecastMonth="forecast_period", tprate="tp")
    daily["forecast_period"] = pd.to_timedelta([1, 2, 3, 4, 5, 60], "D")
    backwards = made.pycpt(SEPTEMBERS)
    backwards["S"] = backwards["Tf"]
    for raw, said in (
        (daily, "monthly means are needed"),
        (backwards, "dated after the months"),
        (made.observed(), "Observations are not runs"),
        (made.iri(RATES)["prec"].assign_attrs(units=""), "has no units"),
    ):
        with pytest.raises(DrycastError, match=said):
            drycast.open_model(save(raw))
    with pytest.raises(DrycastError, match=r"not a model's file.*--indices"):
        drycast.open_model(save("date,nino34\n2000-01,1\n", "nino.csv"))


def test_records_are_not_runs():
    rain = made.observed()
    reanalysis = rain.assign_coords(step=np.timedelta64(12, "h"), number=0)
    assert not any(map(is_runs, (rain, reanalysis, rain.expand_dims(member=3), made.index(), 3)))


@pytest.mark.filterwarnings("ignore:.*holds seasons of 3 months")
def test_open_cube_points_to_open_model(save):
    text = made.cpt_grid([("prec", made.ond(SEPTEMBERS) * 100)])
    for path in (save(made.iri_season(SEPTEMBERS)), save(text, "model.tsv")):
        with pytest.raises(DrycastError, match=r"--models.*open_model"):
            drycast.open_cube(path)


def test_real_files(reference):
    folder = reference / "model-hindcasts"
    models = drycast.open_model([folder / "tanzania-ond/flor*", folder / "tanzania-ond/cola*"])
    assert list(models) == ["GFDL-CM2p5-FLOR-A06", "GFDL-CM2p5-FLOR-B01", "COLA-RSMAS-CCSM4"]
    raw = xr.load_dataset(folder / "tanzania-ond/cola_hindcast.nc", decode_times=False)
    np.testing.assert_allclose(models["COLA-RSMAS-CCSM4"], 92 * raw["aprod"], rtol=1e-6)

    india = drycast.open_model(folder / "*CANCM4I*.tsv", units="mm")
    assert india.sel(start="1980-05-01", lead=1, lat=37, lon=68) == np.float32(19.4015)
    assert (len(india), india.attrs["months"]) == (42, 4)

    members, means = (drycast.open_model(folder / "nmme*", variable=x) for x in ("ssta", "n34a"))
    assert len(members) == 7
    for name, runs in members.items():
        np.testing.assert_allclose(runs, means[name], atol=1e-5)
