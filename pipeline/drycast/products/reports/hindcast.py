"""What `drycast hindcast` publishes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube.space import area_mean, is_grid
from drycast.forecasts.wrsi import skill_at_lead
from drycast.products.figures.wrsi import LAYERS, lead_errors_plot, usual_start_map
from drycast.products.output import Bulletin
from drycast.products.reports.monitor import plumes
from drycast.products.reports.past_skill import (
    Findings,
    Places,
    at_places,
    limits,
    period,
    range_held,
    sentences,
    where_useful,
    worst_first,
)
from drycast_kernels.wrsi import Skill, Status

_BIASED = 2  # percent, as on the map
_SIGNIFICANT = 0.05
_BY_LEAD = {
    "observed": "Dekads of the crop seen",
    "outlook_rmse": "Outlook: typical miss",
    "extended_rmse": "Extended WRSI: typical miss",
    "outlook_rmse_dry": "Outlook: miss in dry seasons",
    "extended_rmse_dry": "Extended WRSI: miss in dry seasons",
    "outlook_bias": "Outlook: too high by (%)",
    "extended_bias": "Extended WRSI: too high by (%)",
}


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    skill: pd.DataFrame,
    paths: Sequence[xr.Dataset | None],
    observed: int,
    chosen: Places,
) -> Findings:
    """The maps at the lead `observed`, the skill by lead, and the plumes, first if `chosen`."""
    _rasters(bulletin, result if is_grid(result) else result.sel(observed=observed))
    bulletin.errands.begin()
    scores, worst = skill_at_lead(result, observed), "The place's worst season."
    plumes(bulletin, paths if chosen else (), worst)
    caption = "Left: how far the forecasts run high. Right: their typical miss."
    figure = partial(lead_errors_plot, result, skill)
    bulletin.plot("skill_by_lead", figure, "How the errors shrink through the season", caption)
    _maps(bulletin, result, observed)
    plumes(bulletin, () if chosen else paths, worst)
    worst_first(bulletin, scores, "station", f"with {observed} dekads of the crop seen")
    scored = result["seasons_scored"].sel(subset="all", drop=True)
    seasons = area_mean(scored.where(scored > 0)).sel(observed=skill["observed"].values)
    skill = skill.assign(seasons_scored=seasons.values)
    caption = "Means over the places tested, by area. A typical miss is the RMSE, in WRSI points."
    label = "Errors through the season"
    bulletin.table("skill_by_lead", skill, label, caption, decimals=1, shown=_BY_LEAD)
    if not is_grid(result):
        bulletin.raster("seasons_scored", scored.sel(observed=observed))
        bulletin.raster("seasons_lost", (result["status"] == Status.MISSING_INPUT).sum("season"))
    means = skill.set_index("observed").loc[observed]
    finding = sentences(_finding(result, means, scores), at_places(scores, chosen))
    return Findings(finding, _trust(result, means, scores))


def usual_start(bulletin: Bulletin, result: xr.Dataset) -> None:
    """Map the usual start, if it differs from place to place."""
    if "usual_start" in result and result["usual_start"].ndim:
        figure, layer = (
            partial(usual_start_map, result, boundaries=bulletin.boundaries),
            LAYERS["usual_start"],
        )
        bulletin.map("usual_start", figure, layer.title, layer.caption, main=False)
        bulletin.raster("usual_start", result["usual_start"])


def weighting(bulletin: Bulletin, gain: xr.Dataset, result: xr.Dataset) -> str:
    """What the weights gained over equal ones. Returns a sentence for the finding."""
    described = gain.assign(result[[x for x in ("status", "filled_days") if x in result]])
    figure = partial(products.weighting_gain_map, described, boundaries=bulletin.boundaries)
    label = "Weights against equal weights"
    bulletin.map("weighting_gain", figure, label, "Green where they help.")
    bulletin.raster("weighting_rmse_saved", gain["rmse_saved"])
    bulletin.raster("weighting_p_value", gain["p_value"])
    saved, p_value = float(area_mean(gain["rmse_saved"])), float(gain["field_p_value"])
    verdict = "a real gain" if saved > 0 and p_value < _SIGNIFICANT else "no demonstrated gain"
    return (
        f"Against equal weights, these weights {'lower' if saved >= 0 else 'raise'} the "
        f"Outlook's typical miss by {abs(saved):.2f} points: {verdict} (P = {p_value:.2f})."
    )


def _maps(bulletin: Bulletin, result: xr.Dataset, observed: int) -> None:
    lead: dict[str, Any] = {"observed": observed, "boundaries": bulletin.boundaries}
    caption = "Blue forecasts are too wet, or hopeful, on average; brown too dry; white within 2%."
    bulletin.map(
        "bias",
        partial(products.bias_maps, result, **lead),
        "Where the forecasts run high or low",
        caption,
    )
    caption = "The Outlook is more accurate where green, Extended WRSI where pink."
    bulletin.map(
        "rmse_difference",
        partial(products.rmse_maps, result, **lead),
        "Which forecast is better",
        caption,
    )
    caption = "Blue where each year's own RefET makes WRSI vary more than mean RefET does."
    figure = partial(products.spread_change_map, result, boundaries=bulletin.boundaries)
    bulletin.map("spread_change", figure, "Effect of each year's RefET", caption, main=False)
    if "coverage" in result:
        caption = "A sound range holds about 80% of seasons; more where WRSI is often 100."
        figure = partial(products.coverage_map, result, **lead)
        bulletin.map("coverage", figure, "How often the range held", caption, main=False)


def _rasters(bulletin: Bulletin, scores: xr.Dataset) -> None:
    for approach in scores["approach"].values:
        bulletin.raster(f"bias_{approach}", scores["bias"].sel(approach=approach))
        for subset in scores["subset"].values:
            rmse = scores["rmse"].sel(approach=approach, subset=subset)
            bulletin.raster(f"rmse_{approach}_{subset}", rmse)
    for name in ("crps", "coverage", "spread_change", "no_start_share", "skill_status"):
        if name in scores:
            bulletin.raster(name, scores[name])


def _finding(result: xr.Dataset, means: pd.Series, scores: xr.Dataset) -> str:
    miss, usual = means["outlook_rmse"], float(area_mean(scores["climatology_rmse"]))
    bias = means["extended_bias"]
    rosy = ", so it is too hopeful" * bool(bias >= _BIASED)
    return (
        f"Replayed over {period(result)}, with {10 * int(str(means.name))} days of the crop seen, "
        f"the Outlook typically missed the season's final WRSI by {miss:.1f} points out of 100. "
        f"A guess from the other years missed by {usual:.1f}. Extended WRSI has a bias of "
        f"{bias:+z.1f}%{rosy}, and missed by {means['extended_rmse']:.1f}; the Outlook's bias is "
        f"{means['outlook_bias']:+z.1f}%."
    )


def _trust(result: xr.Dataset, means: pd.Series, scores: xr.Dataset) -> str:
    dry = means["outlook_rmse_dry"], means["extended_rmse_dry"]
    in_drought = "In dry seasons the Outlook missed by {:.1f} points, and Extended WRSI by {:.1f}."
    return sentences(
        where_useful(scores, "At that stage,"),
        range_held(means["outlook_coverage"]) if "outlook_coverage" in means else "",
        in_drought.format(*dry) if dry[0] >= 0 else "",
        limits(result, scores),
        "Seasons with no start are not scored.",
    )


def why_nothing_scored(result: xr.Dataset) -> str:
    if (result["skill_status"] == Skill.OFTEN_NO_START).any():
        return (
            "Nothing can be scored: wherever there are data, over a third of the seasons have no "
            "start. Check that --window covers the rains, and the units of the rain."
        )
    return (
        "Nothing can be scored: no place has rain, RefET, WHC and a long enough LGP for two whole "
        "seasons. Check that the inputs cover the same area and years, and fill gaps in RefET "
        "with --fill-refet FIRST-LAST."
    )
