"""Cubes made and grown from files that cannot each be dated alone."""

import numpy as np
import pytest

from drycast import open_cube
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.ingest import Recipe, cube_state, ingest
from drycast.io.store import Ledger
from era5 import assert_close, at_end, by_day, download, months, saved, showers, since_midnight
from sample_files import rain

HOURS = showers("2020-01-20", 53, cell=0.1)  # to 12 March


def by_month(data, folder):
    groups = data.groupby("valid_time.month")
    return [str(saved(part, folder / f"era5_{month:02}.nc")) for month, part in groups]


@pytest.mark.slow
@pytest.mark.parametrize("stamped", [at_end, since_midnight, lambda x: since_midnight(x)[23::24]])
def test_days_that_lie_across_files(tmp_path, stamped):
    files, out = by_month(download(stamped(HOURS / 1000)), tmp_path), tmp_path / "a.zarr"
    ingest(Recipe(files=files[:1]), out)
    assert str(cube_state(out).last) == "2020-01-30"
    for count in (2, 3):
        update = ingest(Recipe(files=files[:count]), out)
        assert (update.added[0].day, update.replaced) == ({2: 31, 3: 29}[count], [])
    assert not ingest(Recipe(files=files), out)
    assert_close(open_cube(out), by_day(HOURS))

    ingest(Recipe(files=files, step="month"), tmp_path / "b.zarr")
    february = HOURS.sel(time="2020-02").sum("time")
    np.testing.assert_allclose(open_cube(tmp_path / "b.zarr"), [february], rtol=1e-5)


@pytest.mark.slow
def test_a_day_between_files_that_came_apart_waits_for_both(tmp_path):
    files, out = by_month(download(at_end(HOURS / 1000)), tmp_path), tmp_path / "a.zarr"
    ingest(Recipe(files=files[:1]), out)
    with pytest.warns(DrycastWarning, match="2020-01-31"):
        ingest(Recipe(files=files[1:]), out)
    assert [str(day) for day in ingest(Recipe(files=files), out).added] == ["2020-01-31"]
    assert_close(open_cube(out), by_day(HOURS))


def test_era5t_gives_way_to_final_data(tmp_path):
    data, path, out = download(at_end(HOURS / 1000)), tmp_path / "a.nc", tmp_path / "a.zarr"
    late = data["valid_time"].values > np.datetime64("2020-03-11T12")
    saved(data.assign_coords(expver=("valid_time", np.where(late, "0005", "0001"))), path)
    ingest(Recipe(files=[str(path)]), out)
    assert [day.day for day in cube_state(out).preliminary] == [11, 12]
    ingest(Recipe(files=[str(saved(data, path))]), out)
    assert cube_state(out).preliminary == []


@pytest.mark.parametrize("named", [True, False])
def test_daymets_years(tmp_path, named):
    data = (rain("day", 1827, (1, 2), "2016-01-01") / 10).assign_attrs(units="mm/day")
    data = data[data.time.dt.day_of_year < 366]
    name = "daymet_v4" if named else "rain"
    files = [str(saved(x, tmp_path / f"{name}_{year}.nc")) for year, x in data.groupby("time.year")]
    recipe = Recipe(files=files[-1:] if named else files, years=(2020, 2020), step="month")
    ingest(recipe, tmp_path / "a.zarr")
    assert_close(open_cube(tmp_path / "a.zarr"), data.sel(time="2020").resample(time="MS").sum())


def as_released(cube):
    """The first release did not record how it read a cube's files."""
    ledger = Ledger.read(cube)
    del ledger.recipe["read_as"]
    ledger.write(cube)


def test_a_released_cube_takes_ordinary_files_but_not_era5s_months(tmp_path):
    data, out = months(), tmp_path / "a.zarr"
    ordinary = data.rename("precip").assign_attrs(units="mm/month")
    ingest(Recipe(files=[str(saved(ordinary[:12], tmp_path / "a.nc"))]), out)
    as_released(out)
    era5 = saved(download(data[12:] / 30_000, step_type="avgad"), tmp_path / "era5.nc")
    with pytest.raises(DrycastError, match=r"earlier drycast.*ERA5 monthly means"):
        ingest(Recipe(files=[str(era5)]), out)
    assert (
        len(ingest(Recipe(files=[str(saved(ordinary[12:], tmp_path / "b.nc"))]), out).added) == 12
    )


@pytest.mark.slow
def test_a_released_cube_takes_files_of_a_few_hours(tmp_path):
    hours, out = showers("2020-01-20", 3, freq="3h").rename("precip"), tmp_path / "a.zarr"
    files = []
    for n in range(len(hours)):
        part = hours[n : n + 1].assign_attrs(units="mm").to_dataset()
        ends = part["time"].values[:, None] + np.array([0, 3], "timedelta64[h]")
        part["time_bnds"] = ("time", "ends"), ends
        part["time"].attrs["bounds"] = "time_bnds"
        part["time"].encoding["units"] = "hours since 2020-01-01"
        files.append(str(saved(part, tmp_path / f"{n:02}.nc")))
    ingest(Recipe(files=files[:16]), out)
    as_released(out)
    assert len(ingest(Recipe(files=files), out).added) == 1
    assert_close(open_cube(out), by_day(hours))
