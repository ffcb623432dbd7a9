import numpy as np
import pytest

import drycast
from command_files import POTATO, POTATO_FLAGS, pictures, table


@pytest.mark.slow
def test_cdi_of_a_grid_with_a_season_under_way(drycast_cli, deficit_files, tmp_path):
    out = tmp_path / "out"
    drycast_cli(
        "index",
        "cdi",
        "--precip",
        deficit_files / "rain.nc",
        *POTATO_FLAGS,
        "--season",
        2011,
        "--out",
        out,
    )
    expected = drycast.cdi(drycast.open_cube(deficit_files / "rain.nc"), "5 mm/day", **POTATO)
    np.testing.assert_array_equal(drycast.open_store(out / "cdi.zarr")["cdi"], expected)
    assert pictures(out) == {"cdi", "anomaly", "daily_deficit", "seasons"}
    assert (out / "geotiff" / "volume.tif").exists()
    assert table(out, "daily_deficit")["deficit"].count() == 45
