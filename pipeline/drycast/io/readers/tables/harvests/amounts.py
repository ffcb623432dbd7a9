"""Yields in t/ha and areas in ha, from whichever of yield, production and area a table has."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from drycast.errors import DrycastError, MissingUnits, first_few, warn
from drycast.io.readers.tables.codes import mask_codes
from drycast.io.readers.tables.harvests.choice import where_option
from drycast.io.readers.tables.harvests.districts import refuse_duplicates
from drycast.io.readers.tables.harvests.headings import parse_heading
from drycast.io.readers.tables.harvests.layout import Layout
from drycast.io.readers.tables.harvests.plausible import possible_yields
from drycast.io.readers.tables.harvests.units import Units, split_units, words, yield_units

_OPTION = "--yield-units (units= in Python)"
_MEASURES = ["yield", "production", "area"]
_CODES = r"-(1|9+(\.9+)?|8{2,}|7{2,}|3276[78])"  # for missing data
_HARVESTSTAT = {"yield": "t/ha", "production": "t", "area": "ha"}
_AGREE = 3  # times, between yield and production over area; planted areas exceed harvested ones


class Amounts(NamedTuple):
    table: pd.DataFrame  # yield, and perhaps area, by season and district
    how: str


def yields_and_areas(
    layout: Layout, entries: pd.DataFrame, crop: str, units: str | None
) -> Amounts:
    label = layout.table.label
    entries = _with_measures(layout, entries)
    refuse_duplicates(layout, entries)
    entries = _with_units(layout, entries, units)
    values = _without_codes(layout, entries) * [x.factor for x in entries["units"]]
    wide = values.groupby([entries[x] for x in ("season", "district", "measure")]).first().unstack()
    stated, production, area = (wide.reindex(columns=_MEASURES)[x] for x in _MEASURES)
    if (wrong := wide.drop(columns="yield", errors="ignore").lt(0).any(axis=1)).any():
        season, district = wrong.idxmax()
        raise DrycastError(
            f"{label} has a negative production or area for {district} in season {season}. "
            "Correct it, or leave it empty."
        )
    unsown, area = area == 0, area.where(area > 0)
    divided = production / area
    yields = stated.where(stated.fillna(0) != 0, divided.fillna(stated)).mask(unsown)
    yields = _with_failures(yields, area, unsown, label)
    if not (yields > 0).any():
        raise DrycastError(f"{label} has no yields, only gaps and zeros. Check the rows chosen.")
    used = {x: list(dict.fromkeys(own)) for x, own in entries.groupby("measure")["units"]}
    names = {measure: " and ".join(x.name for x in own) for measure, own in used.items()}
    if "yield" in used:
        how, factor = names["yield"], used["yield"][0].factor if len(used["yield"]) == 1 else None
    else:
        how, factor = f"{names['production']} over {names['area']}", None
    yields = possible_yields(yields, crop, label, (how, factor))
    _require_agreement(stated, divided, names, label)
    _note_flags(layout)
    how = f"yields in {how}" if "yield" in used else f"yields from production in {how}"
    if "area" in used:
        how += f", areas in {names['area']}" * ("yield" in used)
    elif "production" in used:
        how += f", areas from production in {names['production']}"
    area = area.fillna(production.where(production > 0) / yields.where(yields > 0))
    return Amounts(pd.DataFrame({"yield": yields, "area": area}).dropna(axis=1, how="all"), how)


def _around(layout: Layout) -> str:
    """The text that speaks of the whole table: its title, its sheet's name and its corner."""
    table = layout.table
    return f"{table.notes}\n{table.name or ''}\n{table.names[0]}"


def _with_measures(layout: Layout, entries: pd.DataFrame) -> pd.DataFrame:
    """Each entry as a yield, a production or an area. One that says nothing is a yield."""
    titles = {parse_heading(line).measure for line in _around(layout).splitlines()[:50]}
    titled = "production" if "production" in titles and "yield" not in titles else "yield"
    by_units = [x.measure if x else titled for x in entries["units"]]
    measures = entries["measure"].where(entries["measure"] != "", by_units)
    if {"area", "planted area"} <= set(measures) and "yield" not in set(measures):
        warn(f"Yields are of the area planted in {layout.table.label}, so that lost fields count.")
        measures = measures.replace({"area": "planted area", "planted area": "area"})
    elif not (measures == "area").any():
        measures = measures.replace("planted area", "area")
    found = set(measures)
    if "yield" not in found and not {"production", "area"} <= found:
        raise DrycastError(
            f"{layout.table.label} gives only {first_few(sorted(found))}. Give it yields, headed "
            "such as yield_t_ha, or both production_t and area_ha."
        )
    return entries.assign(measure=measures)[measures != "planted area"]


def _with_units(layout: Layout, entries: pd.DataFrame, units: str | None) -> pd.DataFrame:
    """Each entry with its units: the user's, or the table's. Its size is never a clue."""
    label, given = layout.table.label, None if units is None else yield_units(str(units))
    if units is not None and (given is None or re.search(r"\w", split_units(str(units))[0])):
        raise DrycastError(f"{_OPTION} cannot be {units!r}. Give t/ha, kg/ha, hg/ha or q/ha.")
    titled = {x for line in _around(layout).splitlines()[:50] if (x := yield_units(line))}
    names = set(map(words, layout.table.names))
    is_harveststat = "fnid" in names or names >= {"admin 1", "product", "season name"}
    general = {x: split_units(y)[1] for x, y in _HARVESTSTAT.items()} if is_harveststat else {}
    general |= {"yield": titled.pop()} if len({x.factor for x in titled}) == 1 else {}
    pairs = zip(entries["units"], entries["measure"], strict=True)
    own = [x if x and x.measure == measure else general.get(measure) for x, measure in pairs]
    entries = entries.assign(units=pd.Series(own, entries.index, object))
    _refuse_unknown_units(layout, entries)
    is_yield, unstated = entries["measure"] == "yield", entries["units"].isna()
    stated = list(dict.fromkeys(entries["units"][is_yield & ~unstated]))
    if given and len(stated) == 1 and not np.isclose(stated[0].factor, given.factor):
        warn(f"{label} gives its yields in {stated[0].name}, but they were read as {given.name}.")
        unstated |= is_yield
    elif given and not unstated.any() and len(stated) != 1:
        warn(f"{_OPTION} is not needed, as {label} states the units of every value.")
    if not given and (unstated & (is_yield | (not is_yield.any()))).any():
        what = "yields" if is_yield.any() else "production and area"
        raise MissingUnits(
            f"{label} does not give the units of its {what}. Put them in the headings, as in "
            f"yield_t_ha, production_t and area_ha, or give t/ha, kg/ha or hg/ha with {_OPTION}."
        )
    whole = given or (stated[0] if stated else None)
    if whole is None:
        return entries
    mass, _, area = whole.name.partition("/")
    parts = {"yield": whole, "area": Units(None, whole.hectares, area or "ha")}
    if not is_yield.any() or whole.tonnes == 1:  # beside kg/ha, production is seldom in kg
        parts["production"] = Units(whole.tonnes, None, mass)
    for measure in sorted(set(entries["measure"][unstated & ~is_yield])) if is_yield.any() else ():
        taken = f"was taken to be in {parts[measure].name}" if measure in parts else "is not used"
        warn(f"{label} gives no units for its {measure}, which {taken}. Put them in its heading.")
    rows = zip(entries["units"], entries["measure"], unstated, strict=True)
    own = [parts.get(measure) if lacking else x for x, measure, lacking in rows]
    return entries.assign(units=pd.Series(own, entries.index, object)).dropna(subset="units")


def _refuse_unknown_units(layout: Layout, entries: pd.DataFrame) -> None:
    if (column := layout.first("units")) is None:
        return
    cells = layout.cells(column)[entries.index]
    unread = cells.map({x: bool(re.search(r"\w", split_units(x)[0])) for x in cells.unique()})
    if (unknown := entries["units"].isna() & unread).any():
        first = entries.loc[unknown.idxmax()]
        raise DrycastError(
            f"{layout.table.label}, line {layout.line(first['row'])}: {cells[first.name]!r:.60} is "
            f"not a unit of {first['measure']} that drycast knows. Convert it to "
            f"{_HARVESTSTAT[first['measure']]}."
        )


def _without_codes(layout: Layout, entries: pd.DataFrame) -> "pd.Series[float]":
    values, label = entries["value"], layout.table.label
    negative = [x for x in values[values < 0].unique() if re.fullmatch(_CODES, f"{x:.10g}")]
    if negative:
        warn(f"{label} holds {first_few(f'{x:g}' for x in negative)}, taken to mean missing data.")
    values = values.mask(values.isin([*negative, *layout.table.fill]))
    rows = pd.DataFrame({"station": entries["district"], "value": values})
    yields = rows[(entries["measure"] == "yield") & (values != 999)].copy()  # a likely kg/ha
    mask_codes(yields, "", label, daily=False)
    return values.mask(values.index.isin(yields.index[yields["value"].isna()]))


def _with_failures(
    yields: "pd.Series[float]", area: "pd.Series[float]", unsown: "pd.Series[bool]", label: str
) -> "pd.Series[float]":
    """Nothing harvested from a sown area is a failed crop. A zero alone may be an empty cell."""
    failed, doubtful = (yields == 0) & area.notna(), (yields == 0) & area.isna()

    def some(chosen: "pd.Series[bool]") -> str:
        largest = area[chosen].sort_values(ascending=False).index
        return first_few([f"{district} in season {season}" for season, district in largest][:3])

    if failed.any():
        warn(
            f"{label} has {failed.sum():,} harvest(s) of zero on a sown area, kept as failed "
            f"crops, such as {some(failed)}. Leave empty any that are gaps in the record."
        )
    if doubtful.any():
        warn(
            f"{label} has {doubtful.sum():,} yield(s) of zero with no area, left as gaps, such as "
            f"{some(doubtful)}. If a crop did fail, give its area, or a small yield such as 0.01."
        )
    if unsown.any():
        warn(f"{label} has {unsown.sum():,} area(s) of zero, left as gaps, such as {some(unsown)}.")
    return yields.mask(doubtful)


def _require_agreement(
    stated: "pd.Series[float]", divided: "pd.Series[float]", units: dict[str, str], label: str
) -> None:
    ratios = (divided / stated)[(stated > 0) & (divided > 0)]
    if len(ratios) and not 1 / _AGREE < (ratio := ratios.median()) < _AGREE:
        raise DrycastError(
            f"In {label}, production ({units['production']}) over area ({units['area']}) is "
            f"{ratio:.3g} times the yield ({units['yield']}), so one of those units is wrong. "
            "Put the right ones in the headings, as in area (1000 ha)."
        )


def _note_flags(layout: Layout) -> None:
    """HarvestStat's outliers may be droughts, so they stay."""
    if "qc_flag" in layout.table.names:
        flags = layout.table.column(layout.table.names.index("qc_flag")).cells
        if flagged := sum(flag.removesuffix(".0") not in ("", "0") for flag in flags):
            warn(
                f"{layout.table.label} flags {flagged:,} row(s) as outliers or as hardly varying. "
                f"They were kept; {where_option('qc_flag', '0')} leaves them out."
            )
