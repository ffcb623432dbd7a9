"""The places that a command plots: those asked for, a typical one, a few stations or the mean."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from drycast.catalog import Many
from drycast.commands.options.job import Flag
from drycast.commands.options.publishing import PublishingJob
from drycast.errors import DrycastError, suggest

if TYPE_CHECKING:
    import xarray as xr

    from drycast.cube.space import Data

MOST_PLOTTED = 8  # stations

Point = Annotated[tuple[float, float] | None, Flag("LON LAT")]
Stations = Annotated[Many[str], Flag("NAME")]


class PlacesJob(PublishingJob):
    """A command that plots single places."""

    point: Point = None
    """Plot the cell of a grid that holds this point."""
    station: Stations = []
    """Plot these stations of a table."""

    def chosen(self, data: Data) -> Data:
        """`data` at the places asked for, or all of it if none are."""
        from drycast.cube.space import at_point, is_grid

        known = data["station"].values.tolist() if "station" in data.dims else []
        if self.point and not is_grid(data):
            raise DrycastError("--point needs gridded data. For a table, use --station.")
        if self.station and not known:
            raise DrycastError("--station needs a table of stations. For a grid, use --point.")
        for name in set(self.station) - set(known):
            raise DrycastError(f"There is no station {name!r}. {suggest(name, known)}")
        if self.station:
            return data.sel(station=list(dict.fromkeys(self.station)))
        return at_point(data, *self.point) if self.point else data

    def chosen_places(self, like: xr.DataArray) -> list[dict[str, Any]]:
        """A selector for each place asked for."""
        chosen = self.chosen(like)
        if self.point:
            return [{"lat": chosen["lat"].item(), "lon": chosen["lon"].item()}]
        return [{"station": name} for name in self.station]


def typical_place(score: xr.DataArray, level: float) -> dict[str, Any]:
    """A selector for the place whose score is nearest a quantile of all the scores."""
    score = score.compute()
    if not score.ndim or score.isnull().all():
        return {str(dim): score[dim].values[0] for dim in score.dims}
    found = score.isel(abs(score - score.quantile(level).item()).argmin(...))
    return {str(dim): found[dim].item() for dim in score.dims}


def plotted(result: xr.Dataset, *, averaged: bool = False) -> dict[str, xr.Dataset]:
    """The series to plot, by file-name ending: each of a few stations, or the area mean."""
    from drycast.cube.space import area_mean, place_dims

    dims = place_dims(result)
    if not dims or (dims == ["station"] and result.sizes["station"] == 1):
        return {"": result.squeeze(dims).compute()}
    if dims == ["station"] and result.sizes["station"] <= MOST_PLOTTED and not averaged:
        return {
            f"_{n + 1}": result.isel(station=n).compute() for n in range(result.sizes["station"])
        }
    mean = area_mean(result).compute()
    for name in mean.data_vars:
        mean[name].attrs = result[name].attrs
    place = ", ".join(filter(None, [result.attrs.get("place"), "area mean"]))
    return {"": mean.assign_attrs(result.attrs | {"place": place})}


def at_place(label: str, series: xr.Dataset) -> str:
    return f"{label}: {series['station'].values}" if "station" in series.coords else label
