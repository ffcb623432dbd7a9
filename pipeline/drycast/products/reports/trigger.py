"""What `drycast trigger` publishes, and what a monitor's bulletin says of a trigger."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from drycast.errors import DrycastError
from drycast.forecasts.triggers import candidate_key, made_for
from drycast.products.figures.decisions import (
    UNITS,
    candidate_name,
    indicator_name,
    trigger_hits_plot,
    trigger_places_plot,
    trigger_series_plot,
    trigger_years_plot,
)
from drycast.products.figures.wrsi import day_name
from drycast.products.output import Bulletin
from drycast.products.reports.decisions import Decision
from drycast.products.reports.places import as_table, listed, of_total
from drycast.products.reports.unmatched import unmatched

_NAMED = 5  # places
_LUCK = 0.05  # a P-value above which a gain may well be luck
_FIRST = ("threshold", "years_fired", "years", "bad_years", "hits", "misses", "false_alarms")
_COUNTS = {"hits": "Hits", "misses": "Misses", "false_alarms": "False alarms"}


def publish(bulletin: Bulletin, result: xr.Dataset, places: Sequence[str]) -> None:
    if not (result["total_times_fired"] > 0).any():
        raise DrycastError(
            "No trigger ever fires: on these dates no indicator differs from year to year. "
            "Choose --issued dates within the rains."
        )
    best, many = _best(result), result.sizes["district"] > 1
    bulletin.plot("trigger_hits", partial(trigger_hits_plot, result), "Which indicator, and when")
    bulletin.plot("trigger_years", partial(trigger_years_plot, result), "Year by year")
    if many:
        bulletin.plot(
            "trigger_places", partial(trigger_places_plot, best), "The best, place by place"
        )
    chosen = [x for x in places if x in best["district"]] if many else best["district"].values
    for number, name in enumerate(chosen, 1):
        figure = partial(trigger_series_plot, best.sel(district=name))
        bulletin.plot("trigger_series" + f"_{number}" * many, figure, f"The best: {name}")
    _tables(bulletin, result, best)
    unmatched(bulletin, "trigger_unmatched", result)
    bulletin.report("Triggers for early action", _finding(result, best), _trust(result, best))


def _best(result: xr.Dataset) -> xr.Dataset:
    """Of those that fire, the greatest gain on chance; of equals, the earliest."""
    gain = result["total_gain"].where(result["total_times_fired"] > 0, -np.inf)
    return result.isel((gain.round(9) - 1e-12 * result["elapsed"]).argmax(...))


def _tables(bulletin: Bulletin, result: xr.Dataset, best: xr.Dataset) -> None:
    many = result.sizes["district"] > 1
    own = [x for x in result if not str(x).startswith("total_") and "season" not in result[x].dims]
    scores = result[own].assign(years_fired=_years(result["fired"].where(result["bad"] >= 0) == 1))
    scores = scores[[*_FIRST, *(x for x in scores if x not in _FIRST)]]
    by_place = as_table(scores, "district", "indicator", "issued")
    bulletin.csv("trigger_places", by_place)
    key = partial(candidate_key, months=result.attrs["spi_months"])
    by_place["key"] = list(map(key, by_place["indicator"], by_place["issued"]))
    wide = by_place.pivot(index="district", columns="key", values="threshold")
    bulletin.csv("thresholds", wide.reset_index().assign(made_for=made_for(result.attrs)))

    table = as_table(of_total(result), "issued", "indicator")
    shown = {"trigger": "Trigger"}
    if not many:
        table = table.merge(by_place[["indicator", "issued", "threshold", "years_fired"]])
        shown |= {"threshold": "Fires below", "years_fired": "Would have fired in"}
    table = table.sort_values("gain", ascending=False, kind="stable")
    table["trigger"] = [
        candidate_name(result.sel(indicator=x.indicator, issued=x.issued), short=True)
        for x in table.itertuples()
    ]
    shown |= {f"{name}_in_words": words for name, words in _COUNTS.items()}
    shown |= {"roc_area": "ROC area", "p_value": "Chance by luck"}
    caption = (
        "The best first. In brackets: the 90% interval, and the count if it had fired as often at "
        "random. Counts are of places and years, and thresholds in WRSI points, SPI or mm."
    )
    bulletin.table("triggers", _in_words(table), "All candidates", caption, shown=shown)
    if many:
        at = by_place[by_place["key"] == key(best["indicator"].item(), best["issued"].item())]
        shown = {"district": "Place", "threshold": "Fires below", "years_fired": "Fired in"}
        shown |= {f"{name}_in_words": words for name, words in _COUNTS.items()}
        label = f"The best, {candidate_name(best)}, by place"
        bulletin.table("trigger_best", _in_words(at.drop(columns="key")), label, shown=shown)


def _years(flags: xr.DataArray) -> xr.DataArray:
    years = flags["season"].values.astype(str)
    found: xr.DataArray = xr.apply_ufunc(
        lambda which: " ".join(years[which]),
        flags,
        input_core_dims=[["season"]],
        vectorize=True,
        output_dtypes=[object],
    )
    return found


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    def said(count: float, low: float, high: float, chance: float) -> str:
        digits = int(chance < 10)
        within = f"{low:.0f} to {high:.0f}; " if np.isfinite(low) else ""
        return f"{count:.0f} ({within}{np.nan_to_num(chance):.{digits}f})"

    ends = "", "_low", "_high", "_by_chance"
    return table.assign(
        **{f"{x}_in_words": list(map(said, *(table[x + end] for end in ends))) for x in _COUNTS}
    )


def _finding(result: xr.Dataset, best: xr.Dataset) -> str:
    count, places = int((result["total_times_fired"] > 0).sum()), result.sizes["district"]
    total = {str(name).removeprefix("total_"): x.item() for name, x in best.items() if not x.ndim}
    if places > 1:
        record = (
            f"caught {total['hit_rate']:.0%} of the bad years in {places} places (90% interval: "
            f"{total['hit_rate_low']:.0%} to {total['hit_rate_high']:.0%}; "
            f"{total['hit_rate_by_chance']:.0%} by chance), and {total['false_alarm_ratio']:.0%} "
            "of its firings would have been false alarms"
        )
    else:
        record = (
            f"caught {total['hits']} of the {total['bad_years']} bad years "
            f"({total['hits_by_chance']:.1f} by chance), with {total['false_alarms']} false "
            f"alarm{'s' * (total['false_alarms'] != 1)}"
        )
    said = f"The best of {count} candidates" if count > 1 else "The one candidate that ever fires"
    said += f" is {candidate_name(best)}. Set to fire in one year of "
    said += f"{result.attrs['one_in']:g}, it would have {record}."
    if total["p_value_of_best"] > _LUCK:
        return f"No trigger does clearly better than luck. {said}"
    return " ".join(filter(None, [said, _against_the_outlook(result, best), _earliest(result)]))


def _earliest(result: xr.Dataset) -> str:
    """The best is often the latest, but aid needs time."""
    elapsed = result["elapsed"].where(result["total_p_value_of_best"] <= _LUCK)
    first = _best(result.isel(issued=(result["elapsed"] == elapsed.min()).values))
    if first["elapsed"] >= _best(result)["elapsed"]:
        return ""
    rate = first["total_hit_rate"].item()
    return f"The earliest that clearly beats luck is {candidate_name(first)}, with {rate:.0%}."


def _against_the_outlook(result: xr.Dataset, best: xr.Dataset) -> str:
    """Whether the crop model earns its keep, against rain alone."""
    each = {x: _best(result.sel(indicator=[x])) for x in result["indicator"].values}
    wrsi, rain = each["outlook"], _best(result.drop_sel(indicator="outlook"))
    if not (wrsi["total_times_fired"] and rain["total_times_fired"]):
        return ""
    loser = rain if best["indicator"] == "outlook" else wrsi
    verdict = "WRSI beats rain here" if loser is rain else "Rain beats WRSI here"
    verdict += "" if loser["total_clearly_behind"] else ", though the gap may be luck"
    if round(100 * loser["total_hit_rate"].item()) >= round(100 * best["total_hit_rate"].item()):
        verdict = "Rain and WRSI do about equally well here"
    rates = (
        f"{candidate_name(x)} {x['total_hit_rate'].item():.0%}"
        for x in each.values()
        if x["total_times_fired"]
    )
    return f"{verdict}. Bad years caught, each at its best date: {listed(rates)}."


def _trust(result: xr.Dataset, best: xr.Dataset) -> str:
    gain, lucky = (100 * best[f"total_{name}"].item() for name in ("gain", "lucky_gain"))
    p_value = best["total_p_value_of_best"].item()
    often = f"{p_value:.0%} of the time" if p_value >= 0.01 else "under 1% of the time"
    said = (
        "The best of many candidates looks better than it is, so expect less of it. Its share of "
        f"bad years caught is {gain:.0f} points above chance. With the years shuffled, the best "
        f"is still {lucky:.0f} points above on average, and does as well as this {often}. "
    )
    mapping = str(result.attrs["harvest_years"]).rpartition("; ")[2]
    said += f"Bad years are {result.attrs['bad_years']} ({mapping})."
    if p_value > _LUCK:
        return said
    rule = f"--trigger {best['indicator'].item()} --trigger-on {best['issued'].item()}"
    rule += f" --spi-months {result.attrs['spi_months']}" * (best["indicator"].item() == "spi")
    return (
        f"{said} To watch this trigger, give a monitor {rule}, and a copy of "
        "tables/thresholds.csv as --trigger-below."
    )


def decision(watched: xr.Dataset) -> Decision:
    """Where a trigger is met, from `triggers.watch`."""
    attrs, table = watched.attrs, as_table(watched, "district")
    indicator, date = attrs["indicator"], day_name(attrs["date"])
    name, margin = (
        indicator_name(indicator, attrs["spi_months"]),
        table["value"] - table["threshold"],
    )
    # Rain so far is below every threshold until the date comes near.
    telling = attrs["due"] or indicator != "rain"
    words = ("met", "not met") if attrs["due"] else ("not due; below it now", "not due")
    table["status"] = np.select(
        [table["threshold"].isna(), margin.isna() & attrs["due"], (margin < 0) & telling],
        ["no threshold", "no data", words[0]],
        words[1],
    )
    depth = margin / table["threshold"].clip(1) if indicator == "rain" else margin
    table["met"] = (margin < 0).astype("Int8").where(margin.notna() & attrs["due"])
    table = table.assign(indicator=indicator, date=attrs["date"]).iloc[np.argsort(depth.values)]
    table["against_threshold"] = list(map(_against, table["value"], table["threshold"]))

    below = list(table["district"][table["status"] == words[0]])
    named = listed(
        [*below[:_NAMED], *[f"{len(below) - _NAMED} more"] * (len(below) > _NAMED)] or [""]
    )
    where = f"in {len(below)} of {len(table)} places: {named}" if len(table) > 1 else "here"
    if not attrs["due"]:
        said = f"The trigger on {name} will be read on {date}."
        said += f" Today's value is below its threshold {where}." if below else ""
    elif below:
        said = f"The trigger on {name} of {date} is met {where}."
    else:
        state = "is not met" if margin.notna().any() else "cannot be read"
        said = f"The trigger on {name} of {date} {state}."
    if unknown := int(table["status"].isin(["no threshold", "no data"]).sum()):
        said += f" It lacks data or a threshold in {unknown} of the {len(table)}." * (
            len(table) > 1
        )
    units = f" ({UNITS[indicator]})" if UNITS[indicator] else ""
    when = "" if attrs["due"] else " today"
    shown = {"district": "Place", "status": "Status"}
    shown["against_threshold"] = f"Value{when}, against the threshold{units}"
    return Decision("trigger", "Trigger", said, table, shown)


def _against(value: float, threshold: float) -> str:
    """With enough digits to show which is lower."""
    if np.isnan(value + threshold):
        return ""
    least = 2 if abs(threshold) < 4 else 0
    digits = next((n for n in range(least, 6) if round(value, n) != round(threshold, n)), least)
    return f"{value:.{digits}f} against {threshold:.{digits}f}"
