"""What the options of `drycast forecast knn` say about its predictors."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import xarray as xr

from drycast.cube.space import Box, is_grid
from drycast.errors import DrycastError
from drycast.forecasts.knn import Predictor
from drycast.io.opening import read_by_season
from drycast.io.remote import locate

Fields = dict[tuple[str, str], list[Box]]  # the boxes to outline, by index and months


def fields_to_correlate(
    names: Sequence[str], asked: Sequence[str], indices: Mapping[str, xr.DataArray]
) -> Fields:
    """The correlation maps that were asked for, and one for each box among the predictors."""
    fields: Fields = {}
    for one in map(Predictor.named, [*names, *asked]):
        gridded = one.index in indices and is_grid(indices[one.index])
        if one.name in asked and not gridded:
            raise DrycastError(
                f"--correlate {one.name} needs a grid named {one.index} in --indices."
            )
        if gridded and (one.box or one.name in asked):
            boxes = fields.setdefault((one.index, one.name.rpartition(":")[2]), [])
            boxes += [one.box] if one.box else []
    return fields


def forecast_by_season(text: str, coming: int) -> xr.DataArray:
    """A predictor's forecasts: a number for the `coming` season, or a table of seasons."""
    with suppress(ValueError):
        return xr.DataArray([float(text)], {"season": [coming]}, "season")
    return read_by_season(locate(text))
