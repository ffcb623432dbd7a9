import pytest
import xarray as xr

import drycast
from rain import monthly


@pytest.mark.slow
def test_persistence(drycast_cli, saved, tmp_path):
    options = "--lead", 2, "--as-of", "2015-03", "--month", 3, "--threshold", -1, -1.5
    out = tmp_path / "out"
    said = drycast_cli(
        "forecast", "persistence", "--precip", saved(monthly(2, 3)), *options, "--out", out
    )
    assert "SPI-6 for December 2014 to May 2015" in said
    shown = (
        "forecast",
        "probability_below",
        "value_at_probability",
        "bias",
        "rmse",
        "brier_skill",
    )
    assert {path.stem for path in (out / "maps").iterdir()} == {
        *(f"{name}_lead2" for name in shown),
        "correlogram",
        "duration_03",
    }
    hindcast = drycast.open_store(out / "hindcast.zarr")
    assert hindcast["truth"].sel(season=2015).isnull().all()  # it lies after --as-of


@pytest.mark.slow
def test_persistence_of_one_place_and_of_the_pdsi(drycast_cli, saved, tmp_path):
    command = "forecast", "persistence", "--month", 1, "--out", tmp_path / "out"
    said = drycast_cli(*command, "--precip", saved(monthly()), "--lead", 1, "--no-hindcast")
    assert "not tested on past years" in said and "--no-grey" in said
    assert (tmp_path / "out" / "maps" / "density.png").exists()
    z = ((monthly(2) - 70) / 40).assign_attrs(units="1")
    z = saved(xr.Dataset({"pdsi": z, "z": z}), "palmer")
    assert "for 4.0 months" in drycast_cli(*command, "--z", z, "--no-seasonal")  # 0.897⁵ < 0.6
    assert "either --precip, or --z" in drycast_cli(*command, code=2)
