"""What the hindcasts by lead and by date say alike: how sure their scores are, and where."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import xarray as xr

from drycast.cube.space import area_mean, is_grid
from drycast.forecasts.wrsi import ENOUGH_SEASONS, STEADY_BELOW, USEFUL_SKILL
from drycast.products.drawing import place_name
from drycast.products.figures.wrsi import seasons_kept
from drycast.products.output import Bulletin
from drycast.products.reports.places import as_table

Places = Sequence[dict[str, Any]]

MISS = "Typical miss (RMSE, WRSI points)"
HEADINGS = {
    "rmse": MISS,
    "climatology_rmse": "Typical miss of a guess from other years",
    "skill_percent": "Error removed (%)",
    "bias": "Too high on average by (%)",
    "seasons_scored": "Seasons tested",
}
_SOUND = 0.7, 0.9  # the share of seasons that a 10-90% range should hold, give or take
_FEW_CELLS = 20
_NAMED = 3


class Findings(NamedTuple):
    finding: str
    trust: str


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def period(result: xr.Dataset) -> str:
    return "the seasons {}-{}".format(*result.attrs["seasons"])


def range_held(share: float) -> str:
    said = f"Its 10-90% range held {share:.0%} of seasons"
    if round(share, 2) < _SOUND[0]:
        return f"{said}, too few: the season ends outside it more often than it says."
    return (
        f"{said}, {'about as it should' if round(share, 2) <= _SOUND[1] else 'which is cautious'}."
    )


def where_useful(scores: xr.Dataset, when: str) -> str:
    """How much of the area an average speaks for. `scores` have one value a place."""
    varies = scores["rmse"].notnull() & (scores["climatology_rmse"] >= STEADY_BELOW)
    useful, count = varies & (scores["skill"] >= USEFUL_SKILL), int(varies.sum())
    if not count:
        return "WRSI hardly varies from year to year here, so there is little to forecast."
    if scores["rmse"].count() == 1:
        return ""
    if is_grid(scores) and count >= _FEW_CELLS:
        extent = f"over {float(area_mean(useful.where(varies))):.0%} of the land"
    else:
        extent = (
            f"at {int(useful.sum())} of the {count} {'cells' if is_grid(scores) else 'stations'}"
        )
    better = f"at least {USEFUL_SKILL:.0%} better than a guess"
    return f"{when} the Outlook is {better} {extent} where WRSI varies."


def at_places(scores: xr.Dataset, places: Places, when: str = "") -> str:
    """The scores of the places that were asked for."""
    said = []
    for place in places[:_NAMED]:
        there, name = scores.sel(place), place_name(place)
        miss, usual = float(there["rmse"]), float(there["climatology_rmse"])
        numbers = (
            f"At {name} the Outlook's typical miss{when} is {miss:.1f} points, against {usual:.1f}."
        )
        said.append(
            numbers if miss >= 0 else f"{name} has too few seasons with a crop to be tested."
        )
    return sentences(*said)


def limits(result: xr.Dataset, scores: xr.Dataset) -> str:
    """What the scores rest on, and what they cannot show."""
    seasons = float(area_mean(scores["seasons_scored"].where(scores["rmse"].notnull())))
    rough = ", too few for more than a rough idea" * (seasons < ENOUGH_SEASONS)
    return sentences(
        f"The scores rest on about {seasons:.0f} seasons a place{rough}, each forecast from the "
        "other years. They test the forecast of WRSI, not of the harvest.",
        f"Gaps leave {kept}." if (kept := seasons_kept(result)) else "",
    )


def worst_first(bulletin: Bulletin, scores: xr.Dataset, dim: str, when: str) -> None:
    """A short table of stations or districts, with the largest misses first."""
    if dim not in scores.dims:
        return
    scores = scores.assign(skill_percent=100 * scores["skill"])[list(HEADINGS)]
    table = as_table(scores, dim).sort_values("rmse", ascending=False, kind="stable")
    label = f"{dim.capitalize()}s, the hardest to forecast first"
    caption = f"The Outlook {when}. An empty cell could not be tested."
    shown = {dim: dim.capitalize()} | HEADINGS
    bulletin.table(f"{dim}_summary", table, label, caption, decimals=1, shown=shown)
