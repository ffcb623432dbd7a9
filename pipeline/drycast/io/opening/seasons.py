"""Opening a table of one number for each season, such as a model's past forecasts."""

import numpy as np
import xarray as xr

from drycast.cube import mask_fills
from drycast.errors import DrycastError
from drycast.io.readers import Part, Reading
from drycast.io.readers.tables import cells, read_list
from drycast.io.remote import Location


def read_by_season(path: Location) -> xr.DataArray:
    fix = "Give a table with a heading and two columns: the year of planting and the forecast."
    if not path.is_file():
        raise DrycastError(f"The forecast {path} is neither a number nor a file. {fix}")
    tables = list(read_list(Part.of(path), Reading()).values())
    columns = [n for x in tables for n, name in enumerate(x.names) if name or not n]
    if len(columns) != 2:
        raise DrycastError(f"{path} is not a table of forecasts. {fix}")
    years, values = map(tables[0].column, columns)
    try:
        seasons = years.parsed(cells.whole_number, np.int64)
    except DrycastError as error:
        raise DrycastError(f"{error} {fix}") from None
    forecasts = tables[0].numbers(values)
    forecasts[np.isnan(mask_fills(forecasts)) | np.isin(forecasts, tables[0].fill)] = np.nan
    return xr.DataArray(forecasts, {"season": seasons}, "season")
