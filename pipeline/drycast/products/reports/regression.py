"""What `drycast forecast regression` publishes."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast import catalog, products
from drycast.cube import label, meanings
from drycast.cube.space import area_mean, is_grid
from drycast.products.drawing import MOST_PLOTTED, place_name
from drycast.products.figures import forecast as shared
from drycast.products.figures import regression as figures
from drycast.products.output import Bulletin
from drycast.products.reports import trust
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import (
    as_table,
    how_much,
    in_classes,
    nearest_break,
    sentences,
    typical_place,
    whereabouts,
    worst_few,
)
from drycast_kernels.reasons import Reason

_SLIGHT = 0.05  # RPS skill


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    reliability: Mapping[str, xr.Dataset],
    places: Sequence[dict[str, Any]],
    *,
    grey: bool,
) -> None:
    """`places` are those whose hindcasts are to be plotted, if any were chosen."""
    _maps(bulletin, result, grey)
    _rasters(bulletin, result)
    shown = _series(bulletin, result, places, grey)
    title = f"Reliability of the chances of {result.attrs['months']} rain"
    curves = {name: curve.assign_attrs(result.attrs) for name, curve in reliability.items()}
    figure = partial(products.reliability_plot, curves, title=title)
    bulletin.plot(
        "reliability", figure, "Reliability", "The hindcasts of all places together.", main=False
    )
    caption = "Without skill, the skill and the correlation are 0, and a ROC area is 0.5."
    table = _skill_table(result)
    headings = {x: x[0].upper() + x[1:] for x in table} | {"RPS skill": "Ranked probability skill"}
    bulletin.table("skill", table, "How it did in past years", caption, shown=headings)
    if is_grid(result):
        bulletin.table(
            "years",
            _years_table(shown[0]),
            f"Past years: {_name(shown[0])}",
            decimals=0,
            main=False,
        )
    elif result.sizes.get("station", 1) <= MOST_PLOTTED:
        bulletin.table("years", _years_table(result), "Past years", decimals=0, main=False)
    else:
        bulletin.csv("years", _years_table(result))


def _maps(bulletin: Bulletin, result: xr.Dataset, grey: bool) -> None:
    borders = bulletin.boundaries
    caption = "A tercile is a third of past years: the driest, the middle or the wettest."
    bulletin.map(
        "terciles",
        partial(figures.tercile_map, result, boundaries=borders, grey=grey),
        "Dry, normal or wet",
        caption,
    )
    if is_grid(result):
        figure = partial(figures.probability_maps, result, boundaries=borders, grey=grey)
        bulletin.map("probabilities", figure, "Chance of each tercile", caption, main=False)
    bulletin.map(
        "total", partial(figures.total_maps, result, boundaries=borders, grey=grey), "Expected rain"
    )
    for score, (name, _) in figures.SCORES.items():
        figure = partial(figures.score_map, result, score, boundaries=borders)
        bulletin.map(score, figure, name, "Each past year is forecast from the others.", main=False)


def _rasters(bulletin: Bulletin, result: xr.Dataset) -> None:
    """`outlook` has only the places that are `significant`. The others are not masked."""
    outlook = figures.leaning(result).where(result["significant"])
    said = "chance of the likeliest tercile where skill is significant: negative below, 0 normal"
    bulletin.raster("outlook", outlook.drop_attrs(deep=False).assign_attrs(label(said, "%")))
    for category, name in figures.NAMES.items():
        chance = result["probability"].sel(category=category, drop=True)
        bulletin.raster(f"probability_{category}", chance.assign_attrs(label(f"chance of {name}")))
    for name in ("expected_total", "quantiles", "edges", *figures.SCORES, "p_value", "significant"):
        bulletin.raster(name, result[name])
    trust.save_mask(bulletin, "regression", result["skilful"])


def _series(
    bulletin: Bulletin, result: xr.Dataset, places: Sequence[dict[str, Any]], grey: bool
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
        bulletin.plot(
            name,
            partial(figures.hindcast_plot, series, grey=grey),
            heading,
            caption,
            main=bool(places) or (not ending and not is_grid(result)),
        )
    return list(shown.values())


def _name(series: xr.Dataset) -> str:
    return place_name({name: x.item() for name, x in series.coords.items() if not x.ndim})


def _skill_table(result: xr.Dataset) -> pd.DataFrame:
    scores = result[list(figures.SCORES)].compute()
    rows = {"all with a forecast": scores["rps_skill"].notnull()}
    rows |= {"with demonstrated skill": result["skilful"].compute()}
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


def finding(
    bulletin: Bulletin,
    result: xr.Dataset,
    zoning: Zoning | None,
    asked: Sequence[dict[str, Any]],
    *,
    grey: bool,
) -> tuple[str, str]:
    """The finding and its trust. It publishes the worst places. Little skill is said first."""
    maps = result.drop_dims("season").compute()
    attrs, season, headline = result.attrs, shared.season_text(result), _headline(maps, grey)
    worst, land = (
        worst_named(bulletin, headline, zoning, asked),
        maps["status"] != Reason.MISSING_INPUT,
    )
    if maps["skilful"].any():
        slight = float(area_mean(maps["rps_skill"])) < _SLIGHT
        said = [
            "There is little skill in this forecast." * slight,
            _outlook(maps, season, land),
            worst,
        ]
    else:
        anywhere = " anywhere" * (land.size > 1)
        said = [
            f"There is no demonstrated skill for {attrs['months']} rain{anywhere}.",
            f"So these predictors give no grounds for expecting {season} to be dry, or wet.",
        ]
    dry = maps["status"] == Reason.DRY_SEASON
    too_dry = f"The season is too dry to forecast {how_much(dry, land)}." if dry.any() else ""
    issued = "That season is over; this could have been issued" if attrs["on_record"] else "Issued"
    source = f"{issued} on {attrs['issued']}, from {attrs['issued_from']}."
    return sentences(*said), trust.record(headline, attrs["seasons"], too_dry, source)


def _headline(maps: xr.Dataset, grey: bool) -> Headline:
    data = maps[["expected_total", "mean_total"]]
    for category, name in figures.NAMES.items():
        chance = maps["probability"].sel(category=category, drop=True)
        data[f"probability_{category}"] = chance.assign_attrs(label(f"chance of {name}"))
    return Headline(
        "regression",
        data.assign(skill=maps["rps_skill"], skilful=maps["skilful"]),
        columns={
            "probability_below": "Chance of below-normal rain (%)",
            "probability_above": "Of above-normal rain (%)",
            "expected_total": "Expected (mm)",
            "mean_total": "Usual (mm)",
            "skill": "Skill (%)",
        },
        legend=catalog.legend("tercile-chance"),
        title=f"Chance of below-normal rain, {shared.season_text(maps)}",
        worst="The chance of below-normal rain, usually 33%, is highest",
        what="The chance of below-normal rain, usually 33%,",
        averaged=trust.EXPECTED_SHARE,
        high_is_worst=True,
        grey=grey,
    )


def _outlook(maps: xr.Dataset, season: str, land: xr.DataArray) -> str:
    if land.size == 1:
        chances = zip(100 * maps["probability"].values.ravel(), figures.NAMES.values(), strict=True)
        odds = ", ".join(f"{chance:.0f}% {name}" for chance, name in chances)
        low, high = maps["quantiles"].values.ravel()[[0, -1]]
        return (
            f"The chances for the rain of {season} are {odds}. {maps['expected_total'].item():.0f} "
            f"mm are expected (likely {low:.0f} to {high:.0f}), against a mean of "
            f"{maps['mean_total'].item():.0f}."
        )
    lean = figures.leaning(maps).where(maps["skilful"])
    legend = catalog.legend("likeliest-tercile")
    limit = nearest_break(legend, figures.FAVOURED)
    sides = {
        "below": in_classes(lean, legend, -limit),
        "above": in_classes(lean, legend, limit, above=True),
    }
    favoured = [
        f"{side}-normal rain is favoured {how_much(chosen, land)}{whereabouts(chosen, land)}"
        for side, chosen in sides.items()
        if chosen.any()
    ]
    return trust.leaning(season, favoured)
