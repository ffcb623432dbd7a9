"""The list of places that a table and a map do not share."""

import numpy as np
import pandas as pd
import xarray as xr

from drycast.products.output import Bulletin

_REASONS = {
    "only_in_table": "in the table, but not among the places with weather",
    "only_on_map": "has weather, but is not in the table",
    "too_few_years": "has too few years",
}


def unmatched(bulletin: Bulletin, name: str, result: xr.Dataset) -> None:
    rows = [
        (place, why)
        for key, why in _REASONS.items()
        for place in np.atleast_1d(result.attrs.get(key, []))
    ]
    if rows:
        caption = (
            "Names are matched whatever their case, accents and punctuation, but never guessed. "
            "Respell those that are one place."
        )
        table = pd.DataFrame(rows, columns=["name", "why"])
        bulletin.table(name, table, f"{len(rows)} places left out", caption, main=False)
