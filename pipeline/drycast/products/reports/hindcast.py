"""What `drycast hindcast` publishes."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube.space import area_mean, is_grid
from drycast.products.figures.wrsi import LAYERS, seasons_kept, usual_start_map
from drycast.products.output import Bulletin
from drycast.products.reports.monitor import plumes
from drycast_kernels.wrsi import Skill, Status


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    skill: pd.DataFrame,
    paths: Sequence[xr.Dataset | None],
    observed: int,
) -> str:
    """The maps at the lead `observed`, the skill by lead and the plumes. Returns the finding."""
    _maps(bulletin, result, observed)
    bulletin.plot("skill_by_lead", products.skill_by_lead_plot(result), "Bias and RMSE by lead")
    plumes(bulletin, paths, "The place's worst season.")
    caption = "Means over the scored places, by area. Bias is in percent, RMSE in WRSI points."
    scored = result["seasons_scored"].sel(subset="all", drop=True)
    seasons = area_mean(scored.where(scored > 0)).sel(observed=skill["observed"].values)
    skill = skill.assign(seasons_scored=seasons.values)
    bulletin.table("skill_by_lead", skill, "Skill by lead", caption)
    _rasters(bulletin, result if is_grid(result) else result.sel(observed=observed))
    if not is_grid(result):
        bulletin.raster("seasons_scored", scored.sel(observed=observed))
        bulletin.raster("seasons_lost", (result["status"] == Status.MISSING_INPUT).sum("season"))
    finding = _finding(skill.set_index("observed").loc[observed])
    return f"{finding} Gaps leave {kept}." if (kept := seasons_kept(result)) else finding


def usual_start(bulletin: Bulletin, result: xr.Dataset) -> None:
    """Map the usual start, if it differs from place to place."""
    if "usual_start" in result and result["usual_start"].ndim:
        figure, layer = (
            usual_start_map(result, boundaries=bulletin.boundaries),
            LAYERS["usual_start"],
        )
        bulletin.map("usual_start", figure, layer.title, layer.caption)
        bulletin.raster("usual_start", result["usual_start"])


def weighting(bulletin: Bulletin, gain: xr.Dataset, result: xr.Dataset) -> str:
    """What the weights gained over equal ones. Returns a sentence for the finding."""
    described = gain.assign(result[[x for x in ("status", "filled_days") if x in result]])
    figure = products.weighting_gain_map(described, boundaries=bulletin.boundaries)
    label = "Weights against equal weights"
    bulletin.map("weighting_gain", figure, label, "Green where they help.")
    bulletin.raster("weighting_rmse_saved", gain["rmse_saved"])
    bulletin.raster("weighting_p_value", gain["p_value"])
    saved = float(area_mean(gain["rmse_saved"]))
    return (
        f" Against equal weights, these weights {'lower' if saved >= 0 else 'raise'} the "
        f"Outlook's RMSE by {abs(saved):.2f} points on average; the field's P-value for an "
        f"improvement is {float(gain['field_p_value']):.2f}."
    )


def _maps(bulletin: Bulletin, result: xr.Dataset, observed: int) -> None:
    lead: dict[str, Any] = {"observed": observed, "boundaries": bulletin.boundaries}
    caption = "Blue forecasts are too wet on average, brown too dry, white within 2%."
    bulletin.map("bias", products.bias_maps(result, **lead), "Bias", caption)
    caption = "The Outlook is more accurate where green, Extended WRSI where pink."
    bulletin.map("rmse_difference", products.rmse_maps(result, **lead), "RMSE difference", caption)
    caption = "Blue where each year's own RefET makes WRSI vary more than mean RefET does."
    figure = products.spread_change_map(result, boundaries=bulletin.boundaries)
    bulletin.map("spread_change", figure, "Effect of each year's RefET", caption)
    if "coverage" in result:
        caption = "A sound range holds about 80% of seasons; more where WRSI is often 100."
        figure = products.coverage_map(result, **lead)
        bulletin.map("coverage", figure, "Coverage of the range", caption)


def _rasters(bulletin: Bulletin, scores: xr.Dataset) -> None:
    for approach in scores["approach"].values:
        bulletin.raster(f"bias_{approach}", scores["bias"].sel(approach=approach))
        for subset in scores["subset"].values:
            rmse = scores["rmse"].sel(approach=approach, subset=subset)
            bulletin.raster(f"rmse_{approach}_{subset}", rmse)
    for name in ("crps", "coverage", "spread_change", "no_start_share", "skill_status"):
        if name in scores:
            bulletin.raster(name, scores[name])


def _finding(skill: pd.Series) -> str:
    finding = (
        f"From {skill.name} observed dekads, Extended WRSI has a bias of "
        f"{skill['extended_bias']:+z.1f}% and an RMSE of {skill['extended_rmse']:.1f} points, "
        f"against {skill['outlook_bias']:+z.1f}% and {skill['outlook_rmse']:.1f} for the Outlook"
    )
    if skill["outlook_rmse_dry"] >= 0:
        dry = skill["extended_rmse_dry"], skill["outlook_rmse_dry"]
        finding += "; in dry seasons their RMSEs are {:.1f} and {:.1f}".format(*dry)
    if "outlook_coverage" in skill:
        finding += f". The Outlook's 10-90% range held {skill['outlook_coverage']:.0%} of seasons"
    return finding + "."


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
