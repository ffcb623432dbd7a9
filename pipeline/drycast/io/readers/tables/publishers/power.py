"""NASA POWER's CSV files: daily or monthly, for a point or a region, under a block of header."""

import re

from drycast.errors import DrycastError
from drycast.io.readers.kinds import damaged
from drycast.io.readers.tables.header import Table, find_table
from drycast.io.readers.tables.rows import Sheet
from drycast.io.readers.variables import Described

_NUMBER = r"(-?\d+\.?\d*)"
_SITE = {
    "lat": rf"location:\W*latitude\s+{_NUMBER}\s+longitude",
    "lon": rf"location:.*longitude\s+{_NUMBER}",
    "elevation": rf"elevation.*= {_NUMBER} meters",
}
_EXTREMES = (
    "POWER's monthly {} is the most extreme value of each month, not the mean of its days' "
    "extremes, so RefET made from it is too high. Download daily data for that."
)


def power_table(sheet: Sheet) -> Table | None:
    if "BEGIN HEADER" not in " ".join(sheet.rows[0].cells).upper():
        return None
    lines = [" ".join(filter(None, row.cells)) for row in sheet.rows[:200]]
    end = next((n for n, line in enumerate(lines) if "END HEADER" in line.upper()), None)
    if end is None or len(sheet.rows) < end + 3:
        raise damaged(sheet.label, "it has no rows below its header")
    if (table := find_table(sheet._replace(rows=sheet.rows[end + 1 :]))) is None:
        raise DrycastError(
            f"{sheet.label} has no dated rows right below its headings. If it is one of POWER's "
            "climatologies, download daily or monthly data instead."
        )
    header = "\n".join(lines[:end])
    for line in lines[:end]:
        if (entry := re.fullmatch(r"(\w+)\s+(.*)\((.*)\)\W*", line)) and entry[
            1
        ] in table.variables:
            table.legend[entry[1]] = Described(entry[2], entry[3].replace("kW-hr", "kWh"))
    for axis, pattern in _SITE.items():
        if found := re.search(pattern, header, re.I):
            table.site[axis] = float(found[1])
    table.fill += [-999, *map(float, re.findall(rf"(?im)missing.*: {_NUMBER}\W*$", header))]
    table.columns_are = "variables"
    if "variable" in table.roles:  # a row for each parameter and year
        table.remarks = {name: _EXTREMES.format(name) for name in ("T2M_MAX", "T2M_MIN")}
        if total := table.legend.get("PRECTOTCORR_SUM"):
            table.legend["PRECTOTCORR_SUM"] = total._replace(units="mm")  # whatever it claims
    return table
