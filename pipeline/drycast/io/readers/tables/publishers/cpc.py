"""NOAA CPC's probability-of-exceedance tables (cpcllfpd, cpcllftd) as tercile probabilities.

A row gives the forecast and the climatological normal distribution of one three-month season, for
rain on a scale raised to a power. The terciles are those of the climatological one.
"""

import re
from statistics import NormalDist

import pandas as pd

from drycast.errors import DrycastError
from drycast.io.readers.tables.cells import parse_number
from drycast.io.readers.tables.rows import Row, Sheet

_HEADER = re.compile(r"(?i)\bYEAR +MN +LEAD +[CF]D\b")
_ROW = re.compile(r"[12]\d{3} \d\d? \d\d? ")
# Before 2002 a wide standard deviation, with four decimals, touches the field before it.
_RUN_TOGETHER = re.compile(r"(\.\d\d(?:\d\d)??)(?=\d\d\.\d{4})")
_FIELDS = {"temperature": 22, "rain": 23}
_NORMAL = NormalDist()
_TERCILE = _NORMAL.inv_cdf(2 / 3)


def is_cpc(sheet: Sheet) -> bool:
    return any(_HEADER.search(" ".join(row.cells)) for row in sheet.rows[:20])


def read_cpc(sheet: Sheet) -> pd.DataFrame:
    """A row for each forecast: time (its season's first month), station, lead and the chances."""
    lines = [(row, " ".join(cell for cell in row.cells if cell)) for row in sheet.rows]
    # The power column marks rain. Titles cannot: most of 2002's rain is headed TEMPERATURE.
    powered = [" PO" in text.upper() for _, text in lines if _HEADER.search(text)]
    kind = "rain" if 2 * sum(powered) > len(powered) else "temperature"
    records = [
        _record(text, kind, row, sheet.label)
        for row, text in lines
        if _ROW.match(text) or len(re.findall(r"\d[.,]\d", text)) > 10
        if not _HEADER.search(text)
    ]
    if not records:
        raise DrycastError(f"{sheet.label} has a CPC header but no forecasts. Download it again.")
    return pd.DataFrame(records)


def _record(text: str, kind: str, row: Row, label: str) -> dict[str, object]:
    fields = _RUN_TOGETHER.sub(r"\1 ", text.replace(",", ".")).split()
    try:
        if len(fields) != _FIELDS[kind]:
            raise ValueError(
                f"it has {len(fields)} fields, but a row of {kind} has {_FIELDS[kind]}"
            )
        year, month, lead, division = (int(field) for field in fields[:4])
        if not (1900 < year < 2200 and 1 <= month <= 12 and 1 <= lead <= 13):
            raise ValueError(f"{year} {month} {lead} is not a year, a month and a lead")
        below, above = _tails(*(parse_number(field, {"."}) for field in fields[18:]))
    except (ValueError, OverflowError) as error:
        raise DrycastError(
            f"{label}, line {row.line} is not a whole CPC forecast: {error}. "
            "Correct it, or download the file again."
        ) from None
    start = pd.Period(year=year, month=month, freq="M") + lead
    where = {"time": start.to_timestamp(), "station": str(division), "lead": lead, "kind": kind}
    return where | {"below": below, "normal": 1 - below - above, "above": above}


def _tails(
    mean: float, climate: float, spread: float, climate_spread: float, power: float | None = None
) -> tuple[float, float]:
    """The chances of the lower and the upper tercile."""
    positive = (spread, climate_spread, *(() if power is None else (mean, climate, power)))
    if not (all(x > 0 for x in positive) and -90 < mean < 999 and -90 < climate < 999):
        raise ValueError("a mean, standard deviation or power is missing or impossible")
    shift = mean - climate if power is None else mean**power - climate**power
    edge = _TERCILE * climate_spread
    return _NORMAL.cdf((-edge - shift) / spread), _NORMAL.cdf((shift - edge) / spread)
