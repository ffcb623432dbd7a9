"""What the `drycast index` commands publish of an index through time."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from drycast import products
from drycast.cube import meanings
from drycast.cube.time import date_text
from drycast.errors import warn
from drycast.products.drawing import (
    index_name,
    step_holding,
    step_of,
)
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast.products.reports.index_finding import NORMAL_YEARS
from drycast.products.reports.places import as_table
from drycast_kernels.indices import MIN_YEARS
from drycast_kernels.reasons import Reason

_RECENT = {"month": 120, "dekad": 180, "pentad": 216, "day": 730}  # steps


def mapped_steps(values: xr.DataArray, dates: Sequence[Any]) -> list[Any]:
    """The time stamps of the steps that hold `dates`, or of the last step if there are none."""
    return sorted({step_holding(values, date) for date in dates or [None]})


def maps(
    bulletin: Bulletin,
    layer: xr.Dataset,
    variable: str,
    times: Sequence[Any],
    legend: str | None,
    main: bool,
) -> None:
    """A variable at one scale, on each of `times`. Only the last may be `main`."""
    values = layer[variable]
    for time in times:
        date = date_text(time)[: 7 if step_of(values) == "month" else 10]
        if bulletin.reporting:  # or else Matplotlib is never loaded
            figure = partial(
                products.index_map,
                layer,
                variable=variable,
                date=time,
                legend=legend,
                boundaries=bulletin.boundaries,
            )
            label, shown = f"{index_name(values)}, {date}", main and time == times[-1]
            bulletin.map(f"{_file_name(values)}_{date}", figure, label, main=shown)
        bulletin.raster(f"{_file_name(values)}_{date}", values.sel(time=time))


def series(
    bulletin: Bulletin,
    layer: xr.Dataset,
    variable: str,
    last_map: Any,
    legend: str | None,
    main: bool,
) -> None:
    """The whole record and, if that is too long to show single events, its recent part."""
    values = layer[variable]
    stem, label, steps = _file_name(values), index_name(values), _RECENT[step_of(values)]
    long = layer.sizes["time"] > 5 * steps
    figure = partial(products.index_plot, layer, variable=variable, legend=legend, date=last_map)
    bulletin.plot(f"{stem}_series", figure, f"{label} through time", main=main and not long)
    if long:
        recent = layer.sel(time=slice(None, last_map)).tail(time=steps)
        figure = partial(products.index_plot, recent, variable=variable, legend=legend)
        bulletin.plot(f"{stem}_recent", figure, f"{label} up to the last map", main=main)


def yearly_rasters(bulletin: Bulletin, values: xr.DataArray) -> None:
    for year, bands in values.groupby("time.year"):
        bulletin.raster(f"{_file_name(values)}_{year}", bands)


def table(bulletin: Bulletin, name: str, result: xr.Dataset) -> None:
    """A row for each station, scale and date, with the status in words."""
    columns = [key for key in result if "time" in result[key].dims or key == "status"]
    rows = as_table(result[columns], "station", "scale", "time")
    bulletin.csv(name, rows.assign(status=rows["status"].map(meanings(result["status"]))))


def lost_years(bulletin: Bulletin, result: xr.Dataset, inputs: gaps.Inputs) -> None:
    """The years in which gaps cost values, by `status`. A first total needs `scale` steps."""
    status = result["status"]
    begun = (
        xr.DataArray(np.arange(status.sizes["time"]), dims="time")
        >= status.coords.get("scale", 1) - 1
    )
    scales = {"scale"} & {*status.dims}
    lost = gaps.by_year(((status == Reason.MISSING_INPUT) & begun).any(scales))
    void = (status == Reason.TOO_FEW_YEARS).any(["time", *scales])
    loss = gaps.in_calibration(lost, result.attrs["calibration"])
    what = f"index at times of year that have under {MIN_YEARS} years"
    gaps.tell(bulletin, loss._replace(void=(void, what)), inputs)


def doubt_calibration(years: Sequence[int]) -> None:
    count = years[1] - years[0] + 1
    if count < NORMAL_YEARS:
        effect = "gives no values" if count < MIN_YEARS else "leaves the extremes uncertain"
        warn(
            f"The calibration period {years[0]}-{years[1]} is short, which {effect}: "
            f"{MIN_YEARS} years are needed and {NORMAL_YEARS} are usual."
        )


def _file_name(values: xr.DataArray) -> str:
    return f"{values.name}{int(values['scale']) if 'scale' in values.coords else ''}"
