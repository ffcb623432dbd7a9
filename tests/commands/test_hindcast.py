import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import drycast
from command_files import MAIZE_FLAGS, wrsi_flags
from weather import MAIZE, grids


@pytest.mark.slow
def test_the_store_is_what_the_library_gives_and_opens_without_drycast(hindcast_folder, wrsi_files):
    cubes = (drycast.open_cube(wrsi_files / name) for name in ("rain.nc", "refet.nc"))
    expected = drycast.hindcast(*cubes, **MAIZE, quantiles=(0.1, 0.5, 0.9))
    stored = xr.open_zarr(hindcast_folder / "hindcast.zarr")
    for name, values in expected.items():
        np.testing.assert_array_equal(stored[name], values)
    assert (stored.crop, stored.window, stored.input_precip) == ("maize", [25, 15], "rain.nc")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "said"),
    [
        (("--precip", "nowhere.nc"), "nowhere.nc"),
        (("--crop", "corn"), "Unknown crop 'corn'"),
        (("--whc", "0"), "above 0"),
        (("--whc", "-3"), "above 0"),
        (("--whc", "soil.tif"), "neither a number nor an existing file"),
        (("--seasons", "2001-2002"), "Too few seasons"),
        (("--window", "40-2"), "--window"),
        (("--window", "16-20"), "no start"),
        (("--bbox", "0", "0", "1", "1"), "selects nothing"),
        (("--point", "0", "0"), "outside the grid"),
        (("--observed", "12"), "not below the LGP"),
        (("--refet", "{bare}"), "no units"),
        (("--refet", "{elsewhere}"), "grids do not overlap"),
        (("--refet", "{earlier}"), "years do not overlap"),
    ],
)
def test_bad_input_leaves_the_earlier_output(
    hindcast_folder, wrsi_files, tmp_path, drycast_cli, change, said
):
    refet = grids()[1]
    others = {
        "bare": refet.drop_attrs(),
        "elsewhere": refet.assign_coords(lon=refet["lon"] + 50),
        "earlier": grids(first_year=1950)[1],
    }
    if change[1][1:-1] in others:
        others[change[1][1:-1]].to_netcdf(tmp_path / "other.nc")
        change = change[0], tmp_path / "other.nc"
    words = list(wrsi_flags(wrsi_files))
    if change[0] in words:
        del words[(at := words.index(change[0])) : at + 2]

    def state():
        return {path: path.stat().st_mtime_ns for path in hindcast_folder.rglob("*")}

    before = state()
    printed = drycast_cli("hindcast", *words, *change, "--out", hindcast_folder, code=2)
    assert said in printed
    assert "Traceback" not in printed
    assert state() == before


def test_station_tables_give_tables_and_plots(tmp_path, drycast_cli):
    rain = grids()[0][:, -1, :3].to_pandas().set_axis(["Alto", "Baixo", "$a_b$"], axis=1)
    rain.rename_axis("date").to_csv(tmp_path / "rain.csv")
    words = "--precip", tmp_path / "rain.csv", "--units", "mm", "--refet", "5 mm/day", *MAIZE_FLAGS
    drycast_cli("hindcast", *words, "--station", "Baixo", "--out", tmp_path / "out")
    table = pd.read_csv(tmp_path / "out" / "tables" / "stations.csv")
    expected = drycast.hindcast(grids()[0][:, -1, :3], "5 mm/day", **MAIZE)["bias"][0, 0]
    assert table["station"].tolist() == ["Alto", "Baixo", "$a_b$"]
    np.testing.assert_allclose(table["bias_extended"], expected, atol=1e-3)
    assert not (tmp_path / "out" / "geotiff").exists()


@pytest.mark.slow
def test_a_box_of_one_cell_keeps_its_size(wrsi_files, tmp_path, drycast_cli):
    drycast_cli("hindcast", *wrsi_flags(wrsi_files), "--bbox", 26, -17, 26, -17, "--out", tmp_path)
    with rasterio.open(tmp_path / "geotiff" / "bias_outlook.tif") as raster:
        assert tuple(raster.bounds) == (25.5, -17.5, 26.5, -16.5)


@pytest.mark.slow
def test_the_rain_is_opened_once_though_the_weights_need_it_too(
    wrsi_files, tmp_path, drycast_cli, monkeypatch
):
    opened, read = [], drycast.io.opening.read_cube

    def counted(paths, **options):
        opened.extend(paths)
        return read(paths, **options)

    monkeypatch.setattr(drycast.io.opening, "read_cube", counted)
    more = "--weights", "terciles", "--terciles", 50, 30, 20, "--observed", 12, "--out", tmp_path
    assert "not below the LGP" in drycast_cli("hindcast", *wrsi_flags(wrsi_files), *more, code=2)
    assert opened == [str(wrsi_files / name) for name in ("rain.nc", "refet.nc")]


def test_empty_units_are_no_units(saved, tmp_path, drycast_cli):
    words = "--precip", saved(grids()[0].drop_attrs()), "--refet", "5 mm/day", *MAIZE_FLAGS
    assert "no units" in drycast_cli("hindcast", *words, "--units", "", "--out", tmp_path, code=2)
