"""The path of WRSI through one season, and every scenario's path from a given lead."""

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, label, labelled
from drycast.cube.time import Date
from drycast.errors import DrycastError
from drycast.forecasts import ensemble
from drycast.forecasts.wrsi.outlook import LABELS, describe_run
from drycast.forecasts.wrsi.scenario_weights import Weights, usable_weights
from drycast.forecasts.wrsi.season import Season
from drycast.indices.wrsi import LONGEST_LGP, Cropping, Lgp, Map, Model, UsualStart
from drycast_kernels.wrsi import FIRST_FORECAST, season_plume

_LABELS = LABELS | {"actual": label("WRSI to date, as it turned out", "percent")}


def plume(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    whc: Map,
    lgp: Lgp,
    crop: str,
    window: tuple[int, int],
    as_of: Date | None = None,
    season: int | None = None,
    observed: int = FIRST_FORECAST,
    seasons: tuple[int, int] | None = None,
    weights: Weights | None = None,
    forecast: xr.DataArray | None = None,
    model: Model = "turner",
    usual_start: UsualStart | None = None,
    restart: bool = False,
    wilt_soil_water: float | None = None,
    wilt_wrsi: float | None = None,
    fill_refet: tuple[int, int] | None = None,
    before_start: bool = False,
) -> xr.Dataset:
    """WRSI to date at each `age` of the crop: `actual`, `scenario_wrsi`, `extended` and `outlook`.

    It takes the arguments of `outlook` and traces that forecast. Given a past `season` and no
    `before_start`, it traces the equal-weight forecast that `hindcast` makes of it from `observed`
    dekads. Pass the rain of one cell, or pass lazy cubes and select a cell from the result.
    """
    monitoring = season is None or before_start
    cropping = Cropping.of(locals(), monitoring=monitoring)
    if season is None or before_start:
        now, most_seen = Season.on(as_of, cropping, seasons, season, before_start), LONGEST_LGP + 1
        given = now.weights(weights)
    else:
        years = cropping.years(seasons)
        if as_of is not None or weights is not None or forecast is not None:
            raise DrycastError("as_of, weights and forecast do not go with season. Give one kind.")
        if season not in years or observed < FIRST_FORECAST:
            raise DrycastError(
                f"There is no forecast of season {season} from {observed} dekads. Choose a season "
                f"within {years[0]}-{years[-1]} and {FIRST_FORECAST} or more dekads observed."
            )
        now, most_seen = Season(cropping.in_climate_of(years), int(season), years), observed
        given = xr.DataArray(np.ones(len(years)), dims="scenario")

    ages = np.arange(1, cropping.longest_lgp + 1 + (model == "lis"))
    age = xr.DataArray(ages, {"age": ages}, "age")
    result = apply_kernel(season_plume, *now.arguments(forecast), most_seen, age)
    paths = result["scenario_wrsi"]
    result = result.assign(
        start=cropping.dekad_of_year(result["start"]),
        outlook=ensemble.mean(paths, usable_weights(paths, given)[0]),
        weights=given,
    ).assign(now.what_was_filled(result["start"]))
    attrs = describe_run(now, weights, forecast)
    if not monitoring:
        del attrs["as_of"]
    return labelled(result, _LABELS, attrs)
