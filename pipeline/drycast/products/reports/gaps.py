"""What gaps in the inputs cost: how many seasons, where and why, as a note and as a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import on_places
from drycast.cube.space import is_grid, place_dims
from drycast.cube.time import PER_YEAR, date_text, year_of
from drycast.errors import warn
from drycast.forecasts import years_text
from drycast.products.drawing import place_name
from drycast.products.output import Bulletin

# By their names in a sentence. The first has the result's places; a constant has no gaps.
Inputs = Mapping[str, xr.DataArray | str]
Positions = NDArray[np.intp]

PART_OF_YEARS = "years in whole or in part"

_FILLED = "filled RefET"
_NAMED = 3  # places in a note
_TRACED = 20  # cells of a grid whose inputs are read again, to find their gaps
_MOST_READ = 20_000_000  # values of an input, to tell land from sea


Span = tuple[xr.DataArray, xr.DataArray]
Picker = Callable[[xr.DataArray], xr.DataArray]  # of the few places whose gaps are traced


class Loss(NamedTuple):
    """Where a gap cost a season."""

    lost: xr.DataArray  # over `season` and places
    what: str = "seasons"  # or the words for a single one, such as "the 2012 season"
    # The first and last day on which each season depends; by default, those of its year.
    span: Span | Callable[[Picker], Span] | None = None
    # Counts by place that follow from it, under words such as "of the calibration years".
    also: Mapping[str, xr.DataArray] = {}
    # Places left with nothing, and what they lack.
    void: tuple[xr.DataArray, str] | None = None


def tell(bulletin: Bulletin, loss: Loss, inputs: Inputs, name: str = "gaps") -> None:
    """Give a note and the table `name`, if anything is lost. What never has data loses nothing."""
    lost = loss.lost.compute()
    if not lost.any():
        return
    cubes = _aligned(inputs, lost)
    like = lost.isel(season=0, drop=True)
    seasons, rows = lost["season"].values, _by_place(lost, like)
    land = _has_data(cubes, like, np.asarray(rows.all(axis=1)))
    counts = np.where(land, rows.sum(axis=1), 0)
    worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    if not len(worst):
        return

    patterns, pattern_of = np.unique(rows[worst], axis=0, return_inverse=True)
    table = _places(like, worst).assign(lost=counts[worst], of=len(seasons))
    table["which"] = np.array([years_text(seasons[x]) for x in patterns])[pattern_of.ravel()]
    for words, values in loss.also.items():
        table[words] = _by_place(values, like)[worst, 0]
    if loss.void:
        table[f"no {loss.void[1]}"] = np.where(_by_place(loss.void[0], like)[worst, 0], "yes", "")
    traced = worst[:_TRACED] if is_grid(like) else worst
    spans = _spans(loss, like, traced)
    gaps = {key: _first_gaps(x, like, traced, rows[traced], *spans) for key, x in cubes.items()}
    if _FILLED in gaps:  # it is to blame only if the rain is not
        gaps[_FILLED] = [
            x * (not rain) for x, rain in zip(gaps[_FILLED], gaps["rain"], strict=True)
        ]
    for key, dates in gaps.items():
        table[f"first gap in {key}"] = pd.Series(dates)

    summary = _summary(loss, table, like, int(land.sum()), gaps)
    warn(summary + f" See tables/{name}.csv." * (len(table) > 1) + _fixes(cubes, gaps))
    caption = "Worst first." + f" Dates are for the worst {_TRACED}." * (len(traced) < len(worst))
    bulletin.table(name, table, f"Gaps that cost {loss.what}", caption, main=False)


def crop_weather(rain: xr.DataArray, refet: xr.DataArray | str, *, filled: bool) -> Inputs:
    """The inputs of a crop. Gaps in a RefET that is `filled` cost nothing, as a rule."""
    if filled and isinstance(refet, xr.DataArray):
        return {"rain": rain, _FILLED: refet}
    return {"rain": rain, "RefET": refet}


def by_year(missing: xr.DataArray) -> xr.DataArray:
    """Whether any step of each year is `missing`, with the years as `season`."""
    years, firsts = np.unique(year_of(missing["time"].values), return_index=True)
    found: xr.DataArray = xr.apply_ufunc(
        lambda block: np.logical_or.reduceat(block, firsts, axis=-1),
        missing.chunk(time=-1) if missing.chunks else missing,
        input_core_dims=[["time"]],
        output_core_dims=[["season"]],
        dask="parallelized",
        output_dtypes=[bool],
        dask_gufunc_kwargs={"output_sizes": {"season": len(years)}},
    )
    return found.assign_coords(season=years)


def in_calibration(lost: xr.DataArray, calibration: Sequence[int]) -> Loss:
    """The loss of parts of years, with how many of those are calibration years."""
    lost = lost.compute()
    count = lost.sel(season=slice(*calibration)).sum("season")
    return Loss(lost, PART_OF_YEARS, also={"of the calibration years": count})


def _aligned(inputs: Inputs, lost: xr.DataArray) -> dict[str, xr.DataArray]:
    cubes = {key: x for key, x in inputs.items() if isinstance(x, xr.DataArray)}
    first = next(iter(cubes.values()), lost)
    return {key: x if x is first else on_places(x, first, f"The {key}") for key, x in cubes.items()}


def _by_place(values: xr.DataArray, like: xr.DataArray) -> NDArray[Any]:
    """A row for each place."""
    absent = {dim: size for dim, size in like.sizes.items() if dim not in values.dims}
    return (
        values.expand_dims(absent).transpose(*place_dims(like), ...).values.reshape(like.size, -1)
    )


def _indexers(like: xr.DataArray, places: Positions) -> dict[str, Positions]:
    dims = place_dims(like)
    at = np.unravel_index(places, [like.sizes[dim] for dim in dims]) if dims else ()
    return dict(zip(dims, at, strict=True))


def _places(like: xr.DataArray, places: Positions) -> pd.DataFrame:
    columns = {dim: like[dim].values[at] for dim, at in _indexers(like, places).items()}
    return pd.DataFrame(columns, index=range(len(places)))


def _has_data(
    cubes: Mapping[str, xr.DataArray], like: xr.DataArray, doubted: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Whether the `doubted` places have a value in every input; on a vast grid, a recent one."""
    land: NDArray[np.bool_] = np.full(like.size, bool(cubes)) | ~doubted
    for cube in cubes.values():
        if (land & doubted).any():
            steps = max(_MOST_READ // like.size, PER_YEAR[cube.attrs["step"]])
            land &= ~doubted | _by_place(cube.tail(time=steps).notnull().any("time"), like)[:, 0]
    return land


def _spans(loss: Loss, like: xr.DataArray, places: Positions) -> list[NDArray[Any]]:
    """Over `places` and seasons."""
    at = {dim: xr.Variable("place", n) for dim, n in _indexers(like, places).items()}

    def picked(values: xr.DataArray) -> xr.DataArray:
        return values.isel(at, missing_dims="ignore").compute()

    ends = loss.span(picked) if callable(loss.span) else map(picked, loss.span or _years(loss.lost))
    shape = len(places), loss.lost.sizes["season"]
    every = xr.DataArray(np.empty(shape), dims=("place", "season"))
    return [x.broadcast_like(every).transpose(*every.dims).values for x in ends]


def _years(lost: xr.DataArray) -> tuple[xr.DataArray, ...]:
    years = (lost["season"].values - 1970).astype("datetime64[Y]")
    ends = years.astype("datetime64[D]"), (years + 1).astype("datetime64[D]") - 1
    return tuple(xr.DataArray(x.astype("datetime64[ns]"), {"season": lost["season"]}) for x in ends)


def _first_gaps(
    cube: xr.DataArray,
    like: xr.DataArray,
    places: Positions,
    lost: NDArray[np.bool_],
    first: NDArray[Any],
    last: NDArray[Any],
) -> list[str]:
    """For each of `places`, the first date without a value in a season that it lost, or ""."""
    at = {d: xr.Variable("place", n) for d, n in _indexers(like, places).items() if d in cube.dims}
    series = (
        cube.variable.isel(at).isnull().set_dims({"place": len(places), "time": len(cube["time"])})
    )
    found = []
    for missing, own, begins, ends in zip(series.values, lost, first, last, strict=True):
        days = cube["time"].values[missing, None]
        days = days[((days >= begins[own]) & (days <= ends[own])).any(axis=1)]
        found.append(date_text(days[0, 0]) if len(days) else "")
    return found


def _summary(
    loss: Loss, table: pd.DataFrame, like: xr.DataArray, places: int, gaps: Mapping[str, list[str]]
) -> str:
    total, kind = int(table["of"][0]), "cells" if is_grid(like) else "stations"
    counted = total > 1 or not loss.what.startswith("the ")
    said = "Gaps in the data cost "
    said += f"{_up_to(table['lost'])} of {total} {loss.what}" if counted else loss.what
    said += f" at {len(table):,} of {places:,} {kind} with data" * (places > 1)
    said += "".join(f", including {_up_to(table[x])} {x}" for x in loss.also if table[x].any())
    if loss.void and (void := int((table[f"no {loss.void[1]}"] == "yes").sum())):
        said += f", and leave {f'{void:,} of them with ' * (places > 1)}no {loss.void[1]}"
    for n, row in enumerate(table.head(_NAMED).to_dict("records")):
        parts = [row["which"] if len(table) == 1 else f"{row['lost']} lost"] if counted else []
        parts += [f"{key} is first missing on {x[n]}" for key, x in gaps.items() if x[n]]
        where = f". {place_name(row)}" if place_name(row) else ""
        said += f"{where}: {'; '.join(parts)}" if parts else ""
    return said + "."


def _up_to(counts: pd.Series) -> str:
    return f"{'up to ' * (counts.nunique() > 1)}{counts.max()}"


def _fixes(cubes: Mapping[str, xr.DataArray], gaps: Mapping[str, list[str]]) -> str:
    said, gappy = "", [key for key, dates in gaps.items() if any(dates)]
    if "RefET" in gappy:
        first, last = year_of(cubes["RefET"]["time"].values[[0, -1]])
        said += f" To fill RefET from its climatology, give --fill-refet {first}-{last}."
    if _FILLED in gappy:
        said += " RefET's climatology lacks that time of year: give --fill-refet more years."
    if others := [key for key in gappy if key not in ("RefET", _FILLED)]:
        names = " and ".join(others)
        said += f" Gaps in {names} are never filled: complete the record, or use another."
    return said
