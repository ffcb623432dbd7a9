"""The monitor's maps, rasters and plumes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from drycast import products
from drycast.cube.space import is_grid
from drycast.forecasts.wrsi import is_desert
from drycast.products.figures.wrsi import LAYERS, season_layers
from drycast.products.output import Bulletin
from drycast.products.reports.places import typical_place
from drycast_kernels.wrsi import Status

NO_START, YET_TO_START, NOT_APPLICABLE = 253, 254, 255  # USGS's codes in byte rasters
_BYTE_LAYERS = (
    *("wrsi_to_date", "extended", "outlook", "percent_of_median", "percent_of_last_year"),
    *("start", "progress", "soil_water_index"),
)
# A program may read the other columns of stations.csv by their positions.
_LAST_COLUMNS = (
    *("awaiting_confirmation", "climatology_rmse", "condition", "outlook_change", "skilful"),
    *("dekad_rain", "season_rain"),
)


def lacks_data(result: xr.Dataset) -> bool:
    return bool(result["status"].isin([Status.MASKED, Status.MISSING_INPUT]).all())


def layers(bulletin: Bulletin, result: xr.Dataset, *, grey: bool) -> None:
    """Every layer as a map and as a raster. Other cores write them while the rest is worked out."""
    if lacks_data(result):
        return
    result = result.drop_dims("scenario")
    _rasters(bulletin, result)
    main = ("season_rain_percent_of_normal", "outlook") if is_grid(result) else ()
    for name in season_layers(result):
        figure = partial(
            products.season_map, result, name, boundaries=bulletin.boundaries, grey=grey
        )
        bulletin.map(name, figure, LAYERS[name].title, LAYERS[name].caption, main=name in main)
    bulletin.errands.begin()


def _rasters(bulletin: Bulletin, result: xr.Dataset) -> None:
    """Of a dekad ago, only the change is given."""
    today = result.drop_vars([name for name in result if str(name).startswith("previous_")])
    bulletin.netcdf("monitor", today.assign_attrs(title="WRSI monitor"))
    for key, values in sorted(today.items(), key=lambda x: str(x[0]).startswith(_LAST_COLUMNS)):
        by_place = set(result["status"].dims) <= set(values.dims)
        if by_place and "dekad" not in values.dims:
            bulletin.raster(str(key), values)
    for name in _BYTE_LAYERS:
        bulletin.bil(name, _usgs_bytes(result, name), nodata=NOT_APPLICABLE)


def _usgs_bytes(result: xr.Dataset, name: str) -> xr.DataArray:
    """A layer rounded to bytes, with USGS's codes for no start, yet to start and no value."""
    status = result["status"]
    codes = ((result[name] + 0.5) // 1).clip(0, NO_START - 1).fillna(NOT_APPLICABLE)
    codes = codes.where(status != Status.NO_START, NO_START)
    forecast = result[name].notnull() & ~is_desert(result)
    return codes.where((status != Status.YET_TO_START) | forecast, YET_TO_START).astype(np.uint8)


def notable_place(result: xr.Dataset) -> list[dict[str, Any]]:
    """A place that is doing poorly and whose season is not over."""
    to_come = result["status"].isin([Status.IN_PROGRESS, Status.YET_TO_START]) & ~is_desert(result)
    growing = result["outlook_percent_of_median"].where(to_come)
    return [typical_place(growing, 0.1)] if growing.notnull().any() else []


def plumes(
    bulletin: Bulletin, paths: Sequence[xr.Dataset | None], caption: str = "", *, main: bool = True
) -> None:
    """A plot for each place that has a plume."""
    for number, plume in enumerate(paths, 1):
        if plume is not None:
            figure = partial(products.plume_plot, plume.assign_attrs(bulletin.labels))
            name = f"plume_{number}" if number > 1 else "plume"
            bulletin.plot(name, figure, "Scenario plume", caption, main=main)
