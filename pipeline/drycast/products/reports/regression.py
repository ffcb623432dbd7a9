"""What `drycast forecast regression` publishes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube import label, meanings
from drycast.cube.space import area_mean, is_grid
from drycast.products.drawing import MOST_PLOTTED, place_name
from drycast.products.figures import regression as figures
from drycast.products.output import Bulletin
from drycast.products.reports.places import as_table, typical_place, worst_few
from drycast_kernels.reasons import Reason

_SLIGHT = 0.05  # RPS skill


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    reliability: Mapping[str, xr.Dataset],
    places: Sequence[dict[str, Any]],
) -> None:
    """`places` are those whose hindcasts are to be plotted, if any were chosen."""
    _maps(bulletin, result)
    _rasters(bulletin, result)
    shown = _series(bulletin, result, places)
    title = f"Reliability of the chances of {result.attrs['months']} rain"
    curves = {name: curve.assign_attrs(result.attrs) for name, curve in reliability.items()}
    figure = products.reliability_plot(curves, title=title)
    bulletin.plot("reliability", figure, "Reliability", "The hindcasts of all places together.")
    caption = "Without skill, RPS skill and correlation are 0 and a ROC area is 0.5."
    bulletin.table("skill", _skill_table(result), "Skill of the hindcasts", caption, decimals=3)
    if is_grid(result):
        bulletin.table(
            "years", _years_table(shown[0]), f"Past years: {_name(shown[0])}", decimals=0
        )
    elif result.sizes.get("station", 1) <= MOST_PLOTTED:
        bulletin.table("years", _years_table(result), "Past years", decimals=0)
    else:
        bulletin.csv("years", _years_table(result))


def _maps(bulletin: Bulletin, result: xr.Dataset) -> None:
    borders = bulletin.boundaries
    caption = "By chance alone, each tercile has one year in three."
    bulletin.map("terciles", figures.tercile_map(result, boundaries=borders), "Terciles", caption)
    if is_grid(result):
        figure = figures.probability_maps(result, boundaries=borders)
        bulletin.map("probabilities", figure, "Chance of each tercile", caption)
    bulletin.map("total", figures.total_maps(result, boundaries=borders), "Expected rain")
    for score, (name, _) in figures.SCORES.items():
        figure = figures.score_map(result, score, boundaries=borders)
        bulletin.map(score, figure, name, "Each past year is forecast from the others.")


def _rasters(bulletin: Bulletin, result: xr.Dataset) -> None:
    """`outlook` is masked as the map is. The others are not, and `significant` goes with them."""
    outlook = figures.leaning(result).where(result["significant"])
    said = "chance of the likeliest tercile where skill is demonstrated: negative below, 0 normal"
    bulletin.raster("outlook", outlook.drop_attrs(deep=False).assign_attrs(label(said, "%")))
    for category, name in figures.NAMES.items():
        chance = result["probability"].sel(category=category, drop=True)
        bulletin.raster(f"probability_{category}", chance.assign_attrs(label(f"chance of {name}")))
    for name in ("expected_total", "quantiles", "edges", *figures.SCORES, "p_value", "significant"):
        bulletin.raster(name, result[name])


def _series(
    bulletin: Bulletin, result: xr.Dataset, places: Sequence[dict[str, Any]]
) -> list[xr.Dataset]:
    if places:
        shown, caption = {f"_{n}": result.sel(at) for n, at in enumerate(places, 1)}, ""
    elif is_grid(result):
        shown = {"": result.sel(typical_place(result["rps_skill"], 0.5))}
        caption = "A cell of median skill. Choose another with --point."
    else:
        shown, caption = worst_few(result, -result["probability"].sel(category="below"))
    for ending, series in shown.items():
        name = f"hindcast{ending * (len(shown) > 1)}"
        heading = ": ".join(filter(None, ["Hindcasts", _name(series)]))
        bulletin.plot(name, figures.hindcast_plot(series), heading, caption)
    return list(shown.values())


def _name(series: xr.Dataset) -> str:
    return place_name({name: x.item() for name, x in series.coords.items() if not x.ndim})


def _skill_table(result: xr.Dataset) -> pd.DataFrame:
    scores = result[list(figures.SCORES)].compute()
    rows = {"all with a forecast": scores["rps_skill"].notnull()}
    rows |= {"with demonstrated skill": result["significant"].compute()}
    return pd.DataFrame(
        {"places": name, "count": int(chosen.sum())}
        | {
            figures.SCORES[str(score)][0]: float(mean)
            for score, mean in area_mean(scores.where(chosen)).items()
        }
        for name, chosen in rows.items()
    )


def _years_table(result: xr.Dataset) -> pd.DataFrame:
    tercile = result["tercile"].compute()
    words = np.array(["", *list(meanings(tercile).values())[1:]])
    years = xr.Dataset({"observed (mm)": result["total"]})
    years["tercile"] = tercile.copy(data=words[tercile.values])
    for category in figures.NAMES:
        chance = result["hindcast_probability"].sel(category=category, drop=True)
        years[f"chance {category} (%)"] = 100 * chance
    years["expected (mm)"] = result["hindcast_expected_total"]
    for values in result["hindcast_quantiles"].transpose("quantile", ...):
        years[f"{float(values['quantile']):.0%} (mm)"] = values.drop_vars("quantile")
    return as_table(years, "station", "season").dropna(subset="observed (mm)")


def finding(result: xr.Dataset) -> str:
    """What is forecast and how far to trust it. If that is not far, it comes first."""
    maps = result.drop_dims("season").compute()
    attrs, season = result.attrs, figures.season_name(result)
    scored, proven = maps["rps_skill"].notnull(), maps["significant"]
    skill = float(area_mean(maps["rps_skill"]))
    record = f"the hindcasts of {'-'.join(map(str, attrs['seasons']))}"
    score = (
        f"RPS skill {skill:z.2f}{' on average' * (int(scored.sum()) > 1)}, where 0 is climatology"
    )
    if proven.any():
        slight = skill < _SLIGHT
        verdict = "There is little skill" if slight else "The forecast has skill"
        said = [_outlook(maps, season), f"{verdict}: {_trust(maps, scored, record, score)}"]
        said = said[::-1] if slight else said
    else:
        anywhere = " anywhere" * (scored.size > 1)
        said = [
            f"There is no demonstrated skill for {attrs['months']} rain{anywhere}: "
            f"{record} did no better than they could by chance ({score}).",
            f"So these predictors give no grounds for expecting a dry {season}, or a wet one.",
        ]
    if (dry := maps["status"] == Reason.DRY_SEASON).any():
        land = dry | (maps["status"] == Reason.VALID)
        said.append(f"The season is too dry to forecast {_share(dry, land)}.")
    issued = "That season is over; this could have been issued" if attrs["on_record"] else "Issued"
    return " ".join([*said, f"{issued} on {attrs['issued']}, from {attrs['issued_from']}."])


def _outlook(maps: xr.Dataset, season: str) -> str:
    proven, lean = maps["significant"], figures.leaning(maps)
    chances = area_mean(100 * maps["probability"].where(proven)).values
    odds = ", ".join(f"{x:.0f}% {y}" for x, y in zip(chances, figures.NAMES.values(), strict=True))
    if proven.size == 1:
        low, high = maps["quantiles"].values.ravel()[[0, -1]]
        return (
            f"The chances for the rain of {season} are {odds}. {maps['expected_total'].item():.0f} "
            f"mm are expected (likely {low:.0f} to {high:.0f}), against a mean of "
            f"{maps['mean_total'].item():.0f}."
        )
    sides = {"below": lean <= -figures.FAVOURED, "above": lean >= figures.FAVOURED}
    scored = maps["rps_skill"].notnull()
    favoured = [
        f"{side}-normal rain is favoured {_share(chosen & proven, scored)}"
        for side, chosen in sides.items()
        if (chosen & proven).any()
    ]
    said = ", and ".join(favoured) or "neither a dry nor a wet season is favoured"
    return f"For {season}, {said}. Where there is skill, the chances average {odds}."


def _trust(maps: xr.Dataset, scored: xr.DataArray, record: str, score: str) -> str:
    verdict = f"{record} beat climatology"
    if scored.size == 1:
        return f"{verdict} ({score}; P = {maps['p_value'].item():.3f})."
    rest = ", and the rest is greyed" * bool((scored & ~maps["significant"]).any())
    return (
        f"{verdict} {_share(maps['significant'], scored)}{rest} ({score}; field significance "
        f"P = {float(maps['field_p_value']):.3f})."
    )


def _share(chosen: xr.DataArray, among: xr.DataArray) -> str:
    if not is_grid(among):
        return f"at {int(chosen.sum())} of {int(among.sum())} stations"
    share = float(area_mean(chosen.where(among)))
    return "in under 1% of the area" if share < 0.01 else f"over {share:.0%} of the area"
