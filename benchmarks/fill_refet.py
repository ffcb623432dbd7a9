"""What it costs in WRSI to monitor on RefET's climatology, in central India.

Each season of 2001-2017 is monitored on two dates with all of its Hargreaves RefET, and again
with the last dekads withheld and filled from the climatology of 1971-2000.
"""

import os
from pathlib import Path

import numpy as np
import xarray as xr

import drycast
from drycast.cube import as_cube

DATA = Path(os.environ.get("DRYCAST_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))
BOX = {"lat": slice(17.5, 26.5), "lon": slice(74.5, 83.5), "time": slice("1971", "2017")}
MAIZE = {"whc": 100, "lgp": 12, "crop": "maize", "window": (13, 27), "fill_refet": (1971, 2000)}
WITHHELD = {"last dekad": 1, "last 3": 3, "last 6": 6, "whole season": 27}
DATES = ("07-31", "09-30")


def weather() -> list[xr.DataArray]:
    rain, tmin, tmax = (
        drycast.open_cube(DATA / "imd-india" / f"imd_{name}_daily_*.nc").sel(BOX).compute()
        for name in ("rain", "tmin", "tmax")
    )
    return [as_cube(cube, step="dekad") for cube in (rain, drycast.hargreaves(tmin, tmax))]


def changes(rain: xr.DataArray, refet: xr.DataArray, day: str) -> xr.DataArray:
    """The absolute change in each variable and cell, by what is withheld."""
    rain, refet = (cube.sel(time=slice(day)) for cube in (rain, refet))

    def monitored(known: xr.DataArray) -> xr.DataArray:
        return drycast.outlook(rain, known, **MAIZE)[["wrsi_to_date", "outlook"]].to_array()

    truth = monitored(refet)
    return xr.concat([abs(monitored(refet[:-n]) - truth) for n in WITHHELD.values()], "withheld")


def main() -> None:
    rain, refet = weather()
    for date in DATES:
        seasons = [changes(rain, refet, f"{year}-{date}") for year in range(2001, 2018)]
        found = xr.concat(seasons, "season").transpose("withheld", "variable", ...).values
        print(f"As of {date}, {np.isfinite(found[0, 0]).sum()} crops: mean and 95th percentile")
        for name, (to_date, outlook) in zip(WITHHELD, found, strict=True):
            both = (
                f"{np.nanmean(x):.2f} {np.nanpercentile(x, 95):.2f}" for x in (to_date, outlook)
            )
            print("{:>14}: to date {}, Outlook {}".format(name, *both))


if __name__ == "__main__":
    main()
