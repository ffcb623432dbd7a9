"""The Outlook replayed on fixed dates, before the start and after it, and scored."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import Districts, apply_kernel, label, labelled, merged
from drycast.cube.space import Zones, chunked, is_grid, joined, tile_chunks
from drycast.cube.time import Numbers
from drycast.errors import DrycastError
from drycast.forecasts import ensemble
from drycast.forecasts.weights import weights_note
from drycast.forecasts.wrsi.hindcast import ENOUGH_SEASONS, QUANTILES, axis, seasons_to_replay
from drycast.forecasts.wrsi.hindcast import LABELS as HINDCAST_LABELS
from drycast.forecasts.wrsi.issue_dates import issue_axis
from drycast.forecasts.wrsi.scenario_weights import Weights, describe, weights_by_issue
from drycast.forecasts.wrsi.whole_years import LEAST_LAND, district_scenarios, usual_wrsi
from drycast.indices.wrsi import Cropping, Lgp, Map, UsualStart
from drycast_kernels.wrsi import DRY_BELOW, FAILURE_BELOW, Status, outlooks_by_date, skill_by_date

EVENTS = ("failure", "below_normal")
USEFUL_SKILL = 0.1
STEADY_BELOW = 1  # WRSI points: where climatology errs by less, there is nothing to forecast
_MOST_SCENARIOS = 2**23  # in one tile

LABELS = HINDCAST_LABELS | {
    "wrsi": label("end-of-season WRSI, or 0 where the season never started", "percent"),
    "outlook": label("WRSI Outlook: the mean of the scenarios", "percent"),
    "median_wrsi": label("median end-of-season WRSI of the scenario years", "percent"),
    "probability_of_failure": label("probability that WRSI ends below 50"),
    "probability_below_normal": label("probability that WRSI ends below 90% of its median"),
    "started": label("share of the place whose start had been confirmed by the date"),
    "scenario_wrsi": label("end-of-season WRSI with each past season's weather", "percent"),
    "weights": label("weight of each scenario"),
    "climatology_rmse": label("RMSE of the mean of the other years", "percent"),
    "equal_weight_rmse": label("RMSE of the Outlook with equal weights", "percent"),
    "skill": label("share of climatology's RMSE that the Outlook removes"),
    "brier_skill": label("Brier skill of the event's probability against climatology"),
    "reliability_gap": label("RMS gap between the event's probability and how often it came"),
    "first_useful_dekad": label("dekad of the year from which the Outlook's skill is 10% or more"),
}


def hindcast_by_date(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    whc: Map,
    lgp: Lgp,
    crop: str,
    window: tuple[int, int],
    issued: str | Sequence[str],
    seasons: tuple[int, int] | None = None,
    weights: Weights | None = None,
    quantiles: Sequence[float] = QUANTILES,
    usual_start: UsualStart | None = None,
    fill_refet: tuple[int, int] | None = None,
    zones: Zones | None = None,
    cropland: xr.DataArray | None = None,
) -> xr.Dataset:
    """Replay `outlook(before_start=True)` on the same dates of each past season, and score it.

    The inputs are those of `hindcast`, and:

    Args:
        issued: Months and days, such as ["11-01", "01-01"]. Each is the first day not yet observed,
            and the first of its kind from 90 days before the window opens. Whole dekads are used.
        zones, cropland: Forecast and score by `district`, as `district_table` would, not by cell.

    Returns:
        By season, `wrsi`, which is 0 where the season never started, and `median_wrsi`. By `issued`
        and season, `outlook`, `quantiles`, `probability_of_failure`, `probability_below_normal` and
        `started`. By `issued`, `bias`, `rmse`, `climatology_rmse`, `skill`, `coverage`,
        `seasons_scored`, and each `event`'s `brier_skill` and `reliability_gap`. And
        `first_useful_dekad` and `no_start_share`. Cells also have `start` and `status`, and
        districts each scenario's `scenario_wrsi` and `weights`. Weights add `equal_weight_rmse`.
    """
    cropping = Cropping.of(locals())
    years, elapsed = seasons_to_replay(cropping, seasons), issue_axis(issued, cropping)
    cropping = cropping.in_climate_of(years)
    if zones is None and cropland is not None:
        raise DrycastError("cropland weighs the cells of districts. Add zones=, or leave it out.")
    districts = zones and Districts(joined(zones), cropping.precip.isel(time=0), cropland)
    result = replay_on(cropping, years, elapsed, weights, quantiles, districts)
    if weights is not None:
        equal = replay_on(cropping, years, elapsed, None, quantiles, districts)
        result["equal_weight_rmse"] = equal["rmse"]
    if not districts:
        result.update(cropping.what_was_used(years, result["start"]))
    result["first_useful_dekad"] = cropping.dekad_of_year(_first_useful(result, elapsed) % 36)
    after = "issued", elapsed.values, label("whole dekads since the window opened")
    attrs = {"seasons": years[[0, -1]].tolist(), "weighting": describe(weights)}
    result = result.assign_coords(elapsed=after)
    return labelled(result, LABELS, cropping.attrs | attrs, weights_note(weights))


def replay_on(
    cropping: Cropping,
    years: Numbers,
    elapsed: xr.DataArray,
    weights: Weights | None,
    quantiles: Sequence[float] = QUANTILES,
    districts: Districts | None = None,
) -> xr.Dataset:
    """`hindcast_by_date` on checked inputs, `elapsed` dekads after the window opens."""
    if districts:
        cells = _with_scenarios(cropping, years, elapsed, weights)
        result = _scored(_by_district(cells, districts, quantiles))
        return result if cropping.precip.chunks else result.compute()
    cells = _cells(cropping, years, elapsed, weights, quantiles, keep=False).drop_dims("scenario")
    failed, known = _starts(cells)
    cells["no_start_share"] = _share(failed.sum("season"), known.sum("season"))
    return _scored(cells if weights is not None else cells.drop_vars("no_analogue"))


def district_seasons(
    cropping: Cropping,
    years: Numbers,
    elapsed: xr.DataArray,
    weights: Weights | None,
    districts: Districts,
) -> xr.Dataset:
    """Only the districts' WRSI and scenarios, and the dekads from the opening to the usual end."""
    cells = _with_scenarios(cropping, years, elapsed, weights)
    ends = verify.average(cells["start"], ["season"]) + cropping.lgp
    found = _seasons_of(cells, districts).assign(usual_end=districts.mean(ends))
    attrs = {"seasons": years[[0, -1]].tolist(), "weighting": describe(weights)}
    return found.assign_attrs(merged(cropping.attrs, attrs, weights_note(weights)))


def informed_outlook(replay: xr.Dataset) -> xr.DataArray:
    """The Outlook, where it differs from year to year by more than leaving a year out explains.

    Before a season tells anything it is the mean of the others, and so lowest in the best years.
    """
    outlook, wrsi = (replay[name].reset_coords(drop=True) for name in ("outlook", "wrsi"))
    own, usual = (
        verify.average((x - verify.average(x, ["season"])) ** 2, ["season"]) ** 0.5
        for x in (outlook, wrsi)
    )
    left_out = verify.ratio(usual, wrsi.count("season") - 1)
    return outlook.where((own >= STEADY_BELOW) & (own >= 2 * left_out))


def _with_scenarios(
    cropping: Cropping, years: Numbers, elapsed: xr.DataArray, weights: Weights | None
) -> xr.Dataset:
    tiled = _in_small_tiles(cropping, elapsed.size * len(years) ** 2)
    cells = _cells(tiled, years, elapsed, weights, QUANTILES[:1], keep=True)
    others = (cells["season"] != cells["scenario"]) / np.float32(len(years) - 1)
    return cells if weights is not None else cells.assign(weights=others)


def _cells(
    cropping: Cropping,
    years: Numbers,
    elapsed: xr.DataArray,
    weights: Weights | None,
    quantiles: Sequence[float],
    *,
    keep: bool,
) -> xr.Dataset:
    by_issue = weights_by_issue(weights, cropping, years, elapsed.values)
    own = *cropping.arguments(years), *cropping.left_out(), elapsed, weights is not None
    kept, levels = years if keep else years[:1], ensemble.quantile_axis(quantiles)
    cells = apply_kernel(outlooks_by_date, *own, *by_issue, levels, kept)
    return cells.rename(kept="scenario").assign_coords(scenario=kept)


def _in_small_tiles(cropping: Cropping, scenarios: int) -> Cropping:
    """In strips so narrow that one can hold all the `scenarios` of each of its cells."""
    rain = cropping.precip
    rain = rain if rain.chunks else chunked(rain, tile_chunks(rain))
    dim, width = ("lat", max(rain.chunksizes["lon"])) if is_grid(rain) else ("station", 1)
    rows = max(1, _MOST_SCENARIOS // (scenarios * width))
    strips = [min(rows, n - at) for n in rain.chunksizes[dim] for at in range(0, n, rows)]
    return replace(cropping, precip=rain.chunk({"time": -1, dim: tuple(strips)}))


def _seasons_of(cells: xr.Dataset, districts: Districts) -> xr.Dataset:
    land = districts.total(cells["wrsi"].notnull())
    wrsi = districts.mean(cells["wrsi"]).where(land >= LEAST_LAND * land.max("season"))
    return district_scenarios(cells, districts).assign(wrsi=wrsi)


def _by_district(cells: xr.Dataset, districts: Districts, quantiles: Sequence[float]) -> xr.Dataset:
    wrsi, outlook, mean = cells["wrsi"], cells["outlook"], districts.mean
    seasons = _seasons_of(cells, districts)
    years = seasons["scenario_wrsi"], seasons["weights"]
    failed, known = _starts(cells)
    share = _share(failed.sum("season") - failed, known.sum("season") - known)
    usual = usual_wrsi(cells["median_wrsi"], share)
    normal = mean(usual, outlook.notnull()) * DRY_BELOW / 100  # of the land forecast on each date
    found = {
        "median_wrsi": mean(usual, wrsi.notnull()),
        "quantiles": ensemble.quantiles(*years, quantiles),
        "probability_of_failure": ensemble.chance_below(*years, FAILURE_BELOW),
        "probability_below_normal": ensemble.chance_below(*years, normal),
        "started": mean(cells["started"], outlook.notnull()),
        "no_start_share": mean(_share(failed.sum("season"), known.sum("season"))),
    }
    return seasons.assign(found).astype(np.float32)


def _starts(cells: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """The seasons with no start, and those of which it is known whether they had one."""
    failed = cells["status"] == Status.NO_START
    return failed, failed | cells["start"].notnull()


def _share(part: xr.DataArray, whole: xr.DataArray) -> xr.DataArray:
    return verify.ratio(part, whole).astype(np.float32)


def _scored(result: xr.Dataset) -> xr.Dataset:
    levels = result["quantile"].values
    ends = (
        result["quantiles"].isel(quantile=at, drop=True)
        for at in (levels.argmin(), levels.argmax())
    )
    truth = result["wrsi"], result["median_wrsi"] * np.float32(DRY_BELOW / 100)
    chances = result["probability_of_failure"], result["probability_below_normal"]
    scores = apply_kernel(
        skill_by_date, *truth, result["outlook"], *ends, *chances, axis("event", EVENTS)
    )
    scores["skill"] = 1 - verify.ratio(scores["rmse"], scores["climatology_rmse"])
    return result.assign(scores.data_vars)


def _first_useful(result: xr.Dataset, elapsed: xr.DataArray) -> xr.DataArray:
    """The first date after the last one with too little skill, in dekads after the window opens."""
    useful = (result["skill"] >= USEFUL_SKILL) & (result["climatology_rmse"] >= STEADY_BELOW)
    useful &= result["seasons_scored"] >= min(ENOUGH_SEASONS, result.sizes["season"] / 2)
    poor = elapsed.where(~useful, -np.inf).max("issued")
    first = elapsed.where(elapsed > poor, np.inf).min("issued")
    return first.where(first < np.inf).astype(np.float32)
