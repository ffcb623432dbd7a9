"""Whether yields can be true in their units."""

import re

import numpy as np
import pandas as pd

from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers.tables.harvests.units import words

# t/ha that no district averages: generous, as they are to catch a wrong unit or a lost point.
_MOST = {
    "silage|forage|fodder|green|sugar ?(cane|beet)?|cane|banana|plantain|tomato|onion": 250.0,
    "cassava|manioc|mandioca|(sweet )?potato|yam|taro": 100.0,
    "maize|corn|mais|milho|maiz|rice|paddy|riz|arroz|wheat|ble|trigo|barley|oat|cereal": 20.0,
    "sorghum|sorgho|sorgo|jowar|millet|bajra|ragi|teff?|fonio": 15.0,
    "(soy|soya)?bean|soya?|(cow|chick|pigeon)?pea|lentil|groundnut|peanut|sesame|sunflower": 10.0,
    "cotton": 10.0,
}
_ANY_CROP = 250.0
_GRAIN = 12.0  # a median above this is rare for any grain
_LEAST = 0.03  # as a median
_TYPOS = 0.02  # the share of a table that may be wrong before the table is
_USUAL_UNITS = {"t/ha": 1.0, "q/ha": 0.1, "kg/ha": 1e-3, "hg/ha": 1e-4}


def _most(crop: str) -> float | None:
    name = words(crop)
    return next((x for kind, x in _MOST.items() if re.search(rf"\b({kind})(e?s)?\b", name)), None)


def is_crop(name: str) -> bool:
    """Whether a heading is a crop's name. Rice Lake and Green River are not."""
    return _most(name) is not None and _most(words(name).split()[-1]) is not None


def possible_yields(
    yields: "pd.Series[float]", crop: str, label: str, units: tuple[str, float | None]
) -> "pd.Series[float]":
    """Yields in t/ha, without a few typos. `units` has their name, and their factor if one."""
    known = yields[yields.notna() & (yields != 0)]
    most, name = _most(crop) or _ANY_CROP, crop or "any crop"
    least = max(_LEAST, most / 500 if _most(crop) else 0)
    median, wrong = float(known.median()), known[(known > most) | (known < 0)]
    if median > most or 0 < median < least:
        raise DrycastError(
            f"The yields of {label} are impossible in {units[0]}: their median would be "
            f"{median:.4g} t/ha, and {name} gives {least:g} to {most:g}. "
            f"{_likely_units(median, units[1], least, most)}"
        )
    where = first_few((f"{x:.4g} t/ha in {at[1]}, season {at[0]}" for at, x in wrong.items()), 3)
    if len(wrong) > _TYPOS * len(known):
        raise DrycastError(
            f"{len(wrong):,} of the {len(known):,} yields of {label} are impossible in {units[0]}, "
            f"as {name} gives 0 to {most:g} t/ha: {where}. Correct them, leave them empty, or if "
            "the units differ from row to row, give them in a column headed unit."
        )
    if len(wrong):
        warn(f"{label} has {len(wrong):,} yield(s) impossible for {name}, left as gaps: {where}.")
    if median > _GRAIN and (most <= 20 or not _most(crop)):
        warn(
            f"The yields of {label} have a median of {median:.3g} t/ha, which is very high for a "
            f"grain. Check that they are in {units[0]}."
        )
    return yields.mask(yields.index.isin(wrong.index))


def _likely_units(median: float, factor: float | None, least: float, most: float) -> str:
    if factor is None:
        return "Correct the units in the table."
    medians = {name: median / factor * x for name, x in _USUAL_UNITS.items()}
    likely = [name for name, x in medians.items() if least <= x <= most]
    if not likely:
        return "Check that the column holds yields."
    likely.sort(key=lambda name: abs(np.log(medians[name] / np.sqrt(least * most))))
    offers = " or ".join(f"{name} (a median of {medians[name]:.3g} t/ha)" for name in likely)
    return f"They may be in {offers}: say so with --yield-units (units= in Python)."
