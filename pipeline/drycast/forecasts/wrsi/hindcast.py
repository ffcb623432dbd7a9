"""Both end-of-season WRSI forecasts, replayed at every lead of every past season, and scored."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, flag_label, label, labelled
from drycast.cube.time import Numbers
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.weights import weights_note
from drycast.forecasts.wrsi.scenario_weights import Weights, describe, weights_by_lead
from drycast.indices.wrsi import LABELS as WRSI_LABELS
from drycast.indices.wrsi import Cropping, Lgp, Map, UsualStart
from drycast_kernels.wrsi import (
    FIRST_FORECAST,
    Skill,
    hindcast_distributions,
    hindcast_seasons,
    hindcast_skill,
)

APPROACHES = ("extended", "outlook")
SUBSETS = ("all", "dry", "average", "wet")
QUANTILES = (0.1, 0.5, 0.9)
FEWEST_SEASONS, ENOUGH_SEASONS = 3, 10

LABELS = WRSI_LABELS | {
    "forecast": label("forecast of end-of-season WRSI", "percent"),
    "bias": label("mean forecast over mean WRSI, less 100", "percent"),
    "rmse": label("root mean square error of the forecast", "percent"),
    "seasons_scored": label("seasons behind the RMSE"),
    "no_start_share": label("share of seasons with no start"),
    "spread_change": label("standard deviation of WRSI added by each year's own RefET", "percent"),
    "skill_status": flag_label(Skill, "why a cell has skill scores or none"),
    "quantiles": label("quantiles of the Outlook's scenarios", "percent"),
    "crps": label("mean continuous ranked probability score of the Outlook", "percent"),
    "coverage": label("share of seasons within the Outlook's outermost quantiles"),
    "equal_weight_outlook": label("Outlook with equal weights", "percent"),
    "no_analogue": label("1 where no analogue year could be used, so weights were equal"),
}


def hindcast(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    whc: Map,
    lgp: Lgp,
    crop: str,
    window: tuple[int, int],
    seasons: tuple[int, int] | None = None,
    weights: Weights | None = None,
    quantiles: Sequence[float] | None = None,
    fill_refet: tuple[int, int] | None = None,
    usual_start: UsualStart | None = None,
) -> xr.Dataset:
    """Forecast each past season's WRSI from 3, 4, ... observed dekads, in two ways.

    Extended WRSI finishes the season with mean weather. The Outlook finishes it with each other
    season's weather and averages the results. The inputs are those of `wrsi`, and:

    Args:
        weights: How the Outlook weighs its scenarios: one of `drycast.forecasts.weights`, or a
            DataArray over `(season, scenario)`. By default all weigh the same.
        quantiles: Levels such as (0.1, 0.5, 0.9), which weights imply. Sorting every forecast's
            scenarios takes longer than all the rest.

    Returns:
        `wrsi`, `start` and `status` by season; `forecast(approach, observed, season)`;
        `bias(approach, observed)`; `rmse(approach, observed, subset)` and its `seasons_scored`;
        `spread_change`; and `no_start_share`. Scores are NaN where that is over 33%, and
        `skill_status` says why a cell has none. Quantiles add `quantiles`, `crps` and `coverage`;
        weights add `equal_weight_outlook` and `no_analogue`; `fill_refet` adds what it does in
        `wrsi`.
    """
    cropping = Cropping.of(locals())
    years = seasons_to_replay(cropping, seasons)
    return replay(cropping.in_climate_of(years), years, weights, quantiles)


def seasons_to_replay(cropping: Cropping, seasons: tuple[int, int] | None) -> Numbers:
    years = cropping.years(seasons)
    if len(years) < FEWEST_SEASONS:
        raise DrycastError(
            f"Too few seasons: a hindcast needs at least {FEWEST_SEASONS}, and has {len(years)} "
            f"({years[0]}-{years[-1]}). Use a longer record or more seasons; 30 or more is usual."
        )
    if cropping.longest_lgp <= FIRST_FORECAST:
        raise DrycastError(
            f"An LGP of {cropping.longest_lgp} dekads leaves nothing to forecast after the "
            f"{FIRST_FORECAST} that confirm a start. Give a longer one, in dekads."
        )
    if len(years) < ENOUGH_SEASONS:
        warn(f"Only {len(years)} seasons are used, so bias and RMSE are rough.")
    return years


def replay(
    cropping: Cropping,
    years: Numbers,
    weights: Weights | None = None,
    quantiles: Sequence[float] | None = None,
) -> xr.Dataset:
    """`hindcast`, on inputs that are already checked."""
    arguments = cropping.arguments(years)
    leads = np.arange(FIRST_FORECAST, cropping.longest_lgp)
    observed = xr.DataArray(leads, {"observed": leads}, "observed")
    observed["observed"].attrs = label("dekads of the crop already observed")
    result = apply_kernel(hindcast_seasons, *arguments, axis("approach", APPROACHES), observed)
    attrs = cropping.attrs | {"seasons": years[[0, -1]].tolist(), "weighting": describe(weights)}

    if weights is not None or quantiles is not None:
        levels = ensemble.quantile_axis(QUANTILES if quantiles is None else quantiles)
        by_issue = weights_by_lead(weights, cropping, years)
        spread = apply_kernel(hindcast_distributions, *arguments, observed, *by_issue, levels)
        result = result.assign(_range_skill(spread, result["wrsi"]))
        if weights is not None:
            plain = result["forecast"]
            result["equal_weight_outlook"] = plain.sel(approach="outlook", drop=True)
            result["forecast"] = plain.where(plain["approach"] == "extended", spread["outlook"])
            result["no_analogue"] = spread["no_analogue"]

    inputs = (result[name] for name in ("forecast", "wrsi", "start", "status", "wrsi_normal_refet"))
    skill = apply_kernel(hindcast_skill, *inputs, axis("subset", SUBSETS))
    scored = skill["skill_status"] == Skill.SCORED
    result = result.drop_vars("wrsi_normal_refet").assign(skill.data_vars)
    result.update({x: result[x].where(scored) for x in ("crps", "coverage") if x in result})
    result.update(cropping.what_was_used(years, result["start"]))
    return labelled(result, LABELS, attrs, weights_note(weights))


def axis(dim: str, names: Sequence[str]) -> xr.DataArray:
    """A named dimension for a kernel's output."""
    return xr.DataArray(np.arange(len(names)), {dim: list(names)}, dim)


def _range_skill(spread: xr.Dataset, truth: xr.DataArray) -> dict[str, xr.DataArray]:
    quantiles, scored = spread["quantiles"], spread["crps"].notnull()
    levels = quantiles["quantile"].values
    low, high = (quantiles.sel(quantile=level, drop=True) for level in (min(levels), max(levels)))
    # Scenarios run in float32, so one that equals the outcome may differ from it by rounding.
    inside = (low - 1e-3 <= truth) & (high + 1e-3 >= truth)
    count = scored.sum("season")
    count = count.where(count > 0).astype(np.float32)
    return {
        "quantiles": quantiles,
        "crps": spread["crps"].sum("season") / count,
        "coverage": inside.sum("season").astype(np.float32) / count,
    }
