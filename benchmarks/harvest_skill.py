"""What harvest forecasts gain on the trend in India and Zambia, and on shuffled yields.

Each entry is the percent less RMSE than the trend alone, for the mean district and for the total.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import drycast
from drycast.forecasts import harvest_hindcast

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("DRYCAST_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
sys.path.append(str(ROOT / "tests" / "support"))

import skill_cases  # noqa: E402

SHUFFLES = 50


def scores(found: xr.Dataset) -> str:
    return (
        f"{100 * (1 - found['rmse'].mean() / found['trend_rmse'].mean()):.0f} / "
        f"{100 * found['total_skill']:.0f}; the range holds {found['coverage'].mean():.0%} / "
        f"{found['total_coverage']:.0%}; skill in {int(found['has_skill'].sum())}"
    )


def india() -> None:
    weather, rng = skill_cases.india(DATA), np.random.default_rng(0)
    for crop in skill_cases.INDIAN_CROPS:
        yields, indicators = skill_cases.indian_harvests(DATA, weather, crop)
        for name, indicator in indicators.items():
            found = harvest_hindcast(indicator, yields)
            print(f"{crop}, {found.sizes['station']} districts, {name}: {scores(found)}")
        wrsi, years = indicators["WRSI"], yields["season"].values
        earlier = harvest_hindcast(wrsi, yields, earlier_only=True)
        print(f"  WRSI, earlier years only: {scores(earlier)}")
        shuffled = (yields.assign_coords(season=rng.permutation(years)) for _ in range(SHUFFLES))
        claims = sum(bool(harvest_hindcast(wrsi, x)["total_has_skill"]) for x in shuffled)
        print(f"  skill claimed for {claims} of {SHUFFLES} shuffles of the years", flush=True)


def zambia() -> None:
    folder, dates = DATA / "zambia", ["12-01", "01-01", "02-01", "03-01", "04-01", "05-01"]
    zones = drycast.open_zones(folder / "districts_2010.geojson", name="province")
    yields = drycast.open_yields(folder / "maize_province_1987_2014.csv", harvest_year="next")
    weather = skill_cases.zambia(DATA)
    replay = drycast.hindcast_by_date(**weather, issued=dates, zones=zones)
    found = harvest_hindcast(replay, yields)
    print(
        f"Zambia: {found.sizes['district']} provinces, {int(found['total_seasons_scored'])} years"
    )
    for date in dates:
        print(f"  the Outlook on {date}: {scores(found.sel(issued=date))}")
    rain = drycast.zone_means(weather["precip"], zones)
    rain = rain.sel(time=~rain["time"].dt.month.isin([5, 6, 7, 8])).resample(time="YS-SEP").sum()
    rain = rain.assign_coords(time=rain["time"].dt.year).rename(time="season")
    rain = np.log(rain.sel(season=replay["season"]))
    print(f"  September-April rain: {scores(harvest_hindcast(rain, yields))}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", drycast.DrycastWarning)
    zambia()
    india()
