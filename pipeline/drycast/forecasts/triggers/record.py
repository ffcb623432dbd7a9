"""How triggers would have done against the years that were bad, and how much of that is luck.

Indicators are over (indicator, issued, season, district), and low values are bad.
"""

from typing import Any

import numpy as np
import xarray as xr
from scipy.stats import beta, hypergeom

from drycast import verify
from drycast.cube import label, labelled
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts.harvest import FEWEST_YEARS
from drycast.forecasts.months import years_text
from drycast.forecasts.triggers.thresholds import Values, thresholds

INTERVAL = 0.9
_ENDS = ((1 - INTERVAL) / 2, (1 + INTERVAL) / 2)
_DRAWS = 2000
_LABELS = {
    "value": "the indicator",
    "bad": "1 in a bad year",
    "fired": "1 where the indicator was below the threshold that the other years give",
    "threshold": "value below which the trigger fires, from all the years",
    "years": "years judged",
    "bad_years": "bad years",
    "times_fired": "years in which the trigger fired",
    "hits": "bad years in which it fired",
    "misses": "bad years in which it did not fire",
    "false_alarms": "other years in which it fired",
    "hit_rate": "share of the bad years in which it fired",
    "false_alarm_ratio": "share of its firings that were false alarms",
    "gain": "hit rate, less that of firing as often at random",
    "roc_area": "area under the ROC curve",
    "p_value": "chance of so many hits by luck",
    "p_value_of_best": "chance that the best of all candidates gains so much by luck",
    "lucky_gain": "mean gain of the best of all candidates, by luck alone",
    "clearly_behind": "whether the best candidate beats it in 95% of resamples of the years",
}


def trigger_record(values: xr.DataArray, bad: xr.DataArray, one_in: float) -> xr.Dataset:
    """Replay each candidate against the `bad(season, place)` years, which are 1, 0 or unknown.

    Scores are by place, and as `total_` for all together. Places share their droughts, so the
    total's intervals and P-values count whole years.
    """
    values = values.rename(district="place").sel(place=bad["place"]).astype(float)
    values, bad = _usable(values, bad.reindex(season=values["season"]), one_in)
    limit = thresholds(values, one_in, left_out=True)
    # A candidate with nothing to say of a place cannot fire there, so it misses its bad years.
    silent = limit.isnull().all("season")
    fired = (values < limit).where(values.notnull() | silent)
    fired = fired.transpose("indicator", "issued", "season", "place")
    known = fired.notnull() & bad.notnull()
    acted, came = (fired == 1) & known, (known & (bad == 1)).transpose(*fired.dims)

    scores = _counts(acted, came, known)
    scores["p_value"] = scores["hits"].copy(
        data=hypergeom.sf(
            scores["hits"] - 1, scores["years"], scores["bad_years"], scores["times_fired"]
        )
    )
    scores["roc_area"] = verify.roc_area(_lowness(values).where(~silent, 0), bad)
    summed = ["years", "bad_years", "times_fired", "hits", "hits_by_chance"]
    total = _with_rates(scores[summed].sum("place"), (_droughts(came), _droughts(acted)))
    total["roc_area"] = verify.average(scores["roc_area"], ["place"])
    total.update(_against_luck(acted, came, known))
    result = _with_rates(scores, (scores["bad_years"], scores["times_fired"])).assign(
        {f"total_{name}": x for name, x in total.items()}
    )
    result = result.assign(value=values, bad=bad, fired=fired, threshold=thresholds(values, one_in))
    labels = {str(name): _label(str(name)) for name in result}
    return labelled(result.rename(place="district"), labels, {"one_in": one_in})


def _usable(values: xr.DataArray, bad: xr.DataArray, one_in: float) -> list[xr.DataArray]:
    fewest = int(max(FEWEST_YEARS, one_in))
    bad = bad.where(values.notnull().any(["indicator", "issued"]))
    years, events = bad.count("season"), bad.sum("season")
    if years.max() < fewest:
        raise DrycastError(
            f"Too few years: a trigger for one year in {one_in:g} needs {fewest} that are known to "
            f"be bad or not, and no district has more than {int(years.max())}. The weather covers "
            f"the seasons {years_text(values['season'].values)}. Use longer records."
        )
    if not ((years >= fewest) & (events > 0) & (events < years)).any():
        raise DrycastError(
            f"Of the seasons {years_text(values['season'].values)}, "
            f"{'every one' if events.any() else 'none'} is bad, so no trigger can be judged. "
            "Check the bad years, or --shortfall."
        )
    if len(short := bad["place"].values[years < fewest]):
        warn(f"Places with under {fewest} years are left out ({first_few(short)}).")
    return [x.isel(place=(years >= fewest).values) for x in (values, bad)]


def _lowness(values: xr.DataArray) -> xr.DataArray:
    """From 0 for a place's highest value to 1 for its lowest."""
    high, low = values.fillna(-np.inf).max("season"), values.fillna(np.inf).min("season")
    return (high - values) / (high - low).where(high > low, 1)


def _counts(acted: xr.DataArray, came: xr.DataArray, known: xr.DataArray) -> xr.Dataset:
    which = {"years": known, "bad_years": came, "times_fired": acted, "hits": acted & came}
    counts = xr.Dataset(which).sum("season")
    by_chance = verify.ratio(counts["bad_years"] * counts["times_fired"], counts["years"])
    return counts.assign(hits_by_chance=by_chance.fillna(0))


def _droughts(events: xr.DataArray) -> xr.DataArray:
    """How many independent years the events amount to, if a year's places all go together."""
    by_year = events.sum("place")
    return verify.ratio(by_year.sum("season") ** 2, (by_year**2).sum("season"))


def _with_rates(counts: xr.Dataset, trials: tuple[xr.DataArray, xr.DataArray]) -> xr.Dataset:
    """Misses, false alarms and rates, each also `_by_chance`, `_low` and `_high`.

    The intervals are Clopper and Pearson's, for so many `trials` of bad years and of firings.
    """
    bad, fired, found = counts["bad_years"], counts["times_fired"], {}
    for end in ("", "_by_chance"):
        found[f"hit_rate{end}"] = verify.ratio(counts[f"hits{end}"], bad)
        found[f"false_alarm_ratio{end}"] = 1 - verify.ratio(counts[f"hits{end}"], fired)
    for name, count in zip(("hit_rate", "false_alarm_ratio"), trials, strict=True):
        rate = found[name]
        yes, no = rate * count, (1 - rate) * count
        found[f"{name}_low"] = rate.copy(data=beta.ppf(_ENDS[0], yes, no + 1)).where(rate != 0, 0)
        found[f"{name}_high"] = rate.copy(data=beta.ppf(_ENDS[1], yes + 1, no)).where(rate != 1, 1)
    for end, other in (("", ""), ("_by_chance",) * 2, ("_low", "_high"), ("_high", "_low")):
        found[f"hits{end}"] = counts.get(f"hits{end}", found[f"hit_rate{end}"] * bad)
        found[f"misses{other}"] = bad - found[f"hits{end}"]
        found[f"false_alarms{end}"] = found[f"false_alarm_ratio{end}"] * fired
    found["false_alarms"] = fired - counts["hits"]
    return counts.assign(found | {"gain": found["hit_rate"] - found["hit_rate_by_chance"]})


def _draws(years: int) -> Values:
    """How often each year comes in each resample, as (year, draw)."""
    return np.random.default_rng(0).multinomial(years, np.full(years, 1 / years), _DRAWS).T


def _against_luck(acted: xr.DataArray, came: xr.DataArray, known: xr.DataArray) -> xr.Dataset:
    """Shuffle the years, alike for every place and candidate (Westfall and Young 1993)."""
    count = known.sum("season").clip(1)
    action, event = (((x - x.sum("season") / count) * known).values for x in (acted, came))
    bad = came.sum(["season", "place"]).clip(1).values[..., None, None]
    pairs, years = action @ event.swapaxes(-1, -2) / bad, np.arange(known.sizes["season"])
    orders = np.random.default_rng(0).permuted(np.tile(years, (_DRAWS, 1)), axis=1)
    orders[0] = years
    lucky = pairs[..., years, orders].sum(axis=-1)
    gain, luckiest = lucky[..., :1] - 1e-12, lucky.max(axis=(0, 1))
    drawn = pairs[..., years, years] @ _draws(len(years))
    best = np.unravel_index(gain.argmax(), gain.shape[:2])
    dims = "indicator", "issued"
    return xr.Dataset(
        {
            "p_value": (dims, (lucky >= gain).mean(axis=-1)),
            "p_value_of_best": (dims, (luckiest >= gain).mean(axis=-1)),
            "lucky_gain": luckiest[1:].mean(),
            "clearly_behind": (dims, (drawn[best] > drawn).mean(axis=-1) >= _ENDS[1]),
        }
    )


def _label(name: str) -> dict[str, Any]:
    stem, said = name.removeprefix("total_"), ", in all places" * name.startswith("total_")
    endings = {
        "_by_chance": ", by chance",
        "_low": f": low end of the {INTERVAL:.0%} interval",
        "_high": f": high end of the {INTERVAL:.0%} interval",
    }
    end = next((end for end in endings if stem.endswith(end)), "")
    return label(_LABELS[stem.removesuffix(end)] + said + endings.get(end, ""))
