"""Opening tables of crop yields, and lists of bad years."""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from drycast.errors import DrycastError, first_few
from drycast.io.opening.paths import find_files
from drycast.io.readers import Part, Reading, limits
from drycast.io.readers.tables import Sheet, harvests, read_sheets

_YIELD = {"long_name": "crop yield", "units": "t/ha"}
_AREA = {"long_name": "area of the crop", "units": "ha"}


def open_yields(
    path: str | os.PathLike[str],
    *,
    harvest_year: harvests.HarvestYear | None = None,
    crop: str | None = None,
    units: str | None = None,
    district: str | None = None,
    where: harvests.Where | None = None,
) -> xr.Dataset:
    """Open a table of one crop's harvests as `yield` in t/ha over `season` and `district`.

    `area`, in ha, comes with it if the table has areas or production. Gaps are NaN. The table may
    be long, or have years, districts or crops across, as FAOSTAT, HarvestStat and ICRISAT do.
    One without places has the one district "national".

    A season is the year in which its window opens. `harvest_year` is "same" if the table's year
    is that one, and "next" if it is the one after, as in southern Africa. It is needed unless the
    table has a year of planting, or seasons such as 2015/16. `units` are those of the yields, such
    as "kg/ha", if the table does not give them. `district` is the column of names, and `where`
    picks rows, as in `{"season_name": "Main"}`. The attribute `description` says what was read.
    """
    if not isinstance(where or {}, Mapping):
        raise DrycastError(f"where must be like {{'season_name': 'Main'}}, not {where!r}.")
    label, sheets = _sheets(path)
    if (table := harvests.chosen_table(sheets, label, crop, where or {})) is None:
        raise DrycastError(
            f"{label} is not a table of yields. Give it a header such as district,year,yield_t_ha "
            "and a row for each harvest, or a column for each year."
        )
    layout = harvests.yield_entries(table, crop, district)
    if layout.entries.empty:
        raise DrycastError(f"{label} has no yields, only gaps. Check the rows chosen.")
    seasons = harvests.seasons_of(layout, harvest_year)
    layout.entries["season"] = seasons.seasons
    entries = harvests.with_districts(layout)
    amounts, how = harvests.yields_and_areas(layout, entries, layout.crop or crop or "", units)
    amounts = harvests.without_totals(amounts, label)
    found = xr.Dataset({name: _spread(amounts[name], label) for name in amounts})
    known = found["yield"].notnull()
    years = found["season"].values[known.any("district").values]
    sown = found.to_dataarray().notnull().any(["variable", "district"])  # areas come before yields
    last = found["season"].values[sown.values][-1]
    found = found.sel(season=slice(years[0], last), district=known.any("season"))
    picked = [layout.crop, *(f"{column} {value}" for column, value in (where or {}).items())]
    places = found["district"].values
    description = (
        f"{', '.join(filter(None, [label, *picked]))}: {how}, for "
        f"{first_few(places) if len(places) == 1 else f'{len(places):,} districts'} in seasons "
        f"{years[0]}-{years[-1]}; {seasons.example}"
    )
    for name, attrs in (("yield", _YIELD), ("area", _AREA)):
        if name in found:
            found[name].attrs = dict(attrs)
    return found.assign_attrs(harvest_year=seasons.harvest_year, description=description)


def read_bad_years(
    path: str | os.PathLike[str], *, harvest_year: harvests.HarvestYear | None
) -> xr.DataArray:
    """Whether each season that a table lists was bad, and where, if it names places.

    Every year listed is bad, unless a column of 1 and 0 says otherwise.
    """
    label, sheets = _sheets(path)
    sheets = {name: harvests.bare_years(sheet) for name, sheet in sheets.items()}
    if (table := harvests.chosen_table(sheets, label, None, {})) is None:
        raise DrycastError(
            f"{label} is not a list of bad years. Give a year on each line, or a header such as "
            "district,year and a row for each bad year."
        )
    layout = harvests.bad_year_entries(table)
    if not layout.entries["value"].any():
        raise DrycastError(f"{label} marks no year as bad. Mark them with 1.")
    seasons = harvests.seasons_of(layout, harvest_year)
    layout.entries["season"] = seasons.seasons
    entries = harvests.with_districts(layout)
    verdicts = entries.groupby(["season", "district"])["value"]
    if (torn := verdicts.nunique() > 1).any():
        season, district = torn.idxmax()
        raise DrycastError(
            f"{label} has season {season} as both bad and not, for {district}. Remove one row."
        )
    bad = _spread(verdicts.max(), label, every_year=False) == 1
    if not entries["name"].any():
        bad = bad.squeeze("district", drop=True)
    description = f"{label}: {int(bad.sum()):,} bad years; {seasons.example}"
    return bad.rename("bad").assign_attrs(
        harvest_year=seasons.harvest_year, description=description
    )


def _sheets(path: str | os.PathLike[str]) -> tuple[str, dict[str, Sheet]]:
    if len(files := find_files(path)) != 1:
        raise DrycastError(f"{path} names {len(files)} files. Give one table.")
    part = Part.of(files[0])
    return part.label, read_sheets(part, Reading())


def _spread(values: "pd.Series[float]", label: str, *, every_year: bool = True) -> xr.DataArray:
    seasons, districts = (values.index.unique(x) for x in ("season", "district"))
    limits.check_shape((len(seasons), len(districts)), label, limits.MOST_IN_MEMORY)
    wide = values.unstack("district")
    if every_year:
        wide = wide.reindex(range(seasons.min(), seasons.max() + 1))
    coords = {"season": wide.index.to_numpy(np.int64), "district": np.array(wide.columns, str)}
    return xr.DataArray(wide.to_numpy(float, copy=True), coords, ("season", "district"))
