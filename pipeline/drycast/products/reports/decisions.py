"""What a monitor's bulletin says of the harvest, or of a trigger."""

from typing import NamedTuple

import pandas as pd


class Decision(NamedTuple):
    name: str  # the bulletin saves tables/<name>.csv
    title: str
    finding: str  # one or two plain sentences, for the first screen and findings.json
    table: pd.DataFrame  # a row for each district or station, named in the first column
    shown: dict[str, str]  # as in `Bulletin.table`; a chosen district's panel has these too
    decimals: int = 0  # of the numbers shown
