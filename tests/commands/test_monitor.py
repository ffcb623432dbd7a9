import drycast
from command_files import MAIZE_FLAGS
from weather import grids


def test_the_headline_and_the_maps_say_what_a_reader_would_not_expect(tmp_path, drycast_cli):
    precip = grids(shape=(1, 4))[0] * 2
    precip.loc["2012-07":, :, 25:27] = 0
    precip.sel(time=slice(None, "2013-06")).to_netcdf(tmp_path / "rain.nc")
    words = "--precip", tmp_path / "rain.nc", "--refet", "5 mm/day", *MAIZE_FLAGS, "--restart"
    printed = drycast_cli("monitor", *words, "--out", tmp_path / "out")
    assert "75% has failed to start where a start is usual" in printed
    figure = drycast.products.season_map(drycast.open_store(tmp_path / "out" / "monitor.zarr"))
    subtitle = " ".join(figure.texts[1].get_text().split())
    assert subtitle.endswith("with replanting · RefET 5 mm/day, assumed")


def test_an_ensemble_dimension_is_refused_at_once(tmp_path, drycast_cli):
    grids()[0].expand_dims(member=2).to_netcdf(tmp_path / "rain.nc")
    words = "--precip", tmp_path / "rain.nc", "--refet", "5 mm/day", *MAIZE_FLAGS
    assert "varies by member" in drycast_cli("monitor", *words, "--out", tmp_path / "out", code=2)
