"""What regression weights gain on real rain, and what other predictors and settings would.

Each entry is for the Outlook at three observed dekads: the percent less RMSE than with equal
weights, and in brackets the percent of places that are over 3% worse.
"""

import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import drycast
from drycast.forecasts.weights import Regression, Tilt, by_regression, over_scenarios

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("DRYCAST_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
sys.path.append(str(ROOT / "tests" / "support"))

import plain_regression as plain  # noqa: E402
import skill_cases  # noqa: E402

REGIONS = ("mozambique", "india", "zambia", "ethiopia", "queensland")
SEEDS = 20


@dataclass
class Sharper:
    """Every shift half as large again."""

    weighting: Regression

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        raise TypeError("A hindcast takes the tilt.")

    def tilt(self, issued: xr.DataArray) -> Tilt:
        tilt = self.weighting.tilt(issued)
        return tilt._replace(slope=1.5 * tilt.slope)


@dataclass
class Plain:
    """The plain version, whose steps can be left out."""

    rain: xr.DataArray
    index: xr.DataArray
    smooth: bool = True
    settings: dict[str, Any] = field(default_factory=dict)

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        monthly = drycast.cube.as_cube(self.rain, step="month")
        land = monthly.notnull().any("time")
        totals = plain.totals(monthly, issued)[:, land.values]
        near = plain.likeness if self.smooth else np.eye(totals.shape[1])
        if self.smooth and "lat" in land.coords:
            points = [x.values[land.values] for x in xr.broadcast(land["lat"], land["lon"])]
            near = plain.nearness(points, points)
        known = plain.level_and_change(self.index, issued)
        weights = over_scenarios(np.ones((issued.size,) * 2), issued["season"]) * land
        shifts = plain.shifts(totals, known, near, **self.settings)
        weights.values[:, :, land.values] = plain.weights(totals, shifts)
        return weights


def row(label: str, cases: list[dict[str, Any]], weigh: Callable, years=(0, 9999)) -> None:
    cells = []
    for case in cases:
        seasons = max(case["seasons"][0], years[0]), min(case["seasons"][1], years[1])
        cells.append("")
        with suppress(drycast.DrycastError):  # too few years
            found = skill_cases.gain(case | {"seasons": seasons}, weigh(case["precip"]))
            cells[-1] = "{:.1f} ({:.0f})".format(*found)
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def noise(label: str, cases: list[dict[str, Any]], like: xr.DataArray, weigh: Callable) -> None:
    draws = [like.copy(data=np.random.default_rng(n).normal(size=like.shape)) for n in range(SEEDS)]
    found = [[skill_cases.gain(x, weigh(x["precip"], draw)) for x in cases] for draw in draws]
    less, worse = np.transpose(found, (2, 0, 1))
    summaries = {"mean": (less.mean(0), worse.mean(0)), "worst": (less.min(0), worse.max(0))}
    for name, summary in summaries.items():
        cells = (f"{a:.1f} ({b:.0f})" for a, b in zip(*summary, strict=True))
        print(f"| {label}, {name} of {SEEDS} seeds | {' | '.join(cells)} |", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", drycast.DrycastWarning)
    cases = [getattr(skill_cases, name)(DATA) for name in REGIONS]
    nino, dipole, sst = (
        drycast.open_cube(DATA / "sst" / name).compute()
        for name in ("nino34.long.anom.csv", "dmi.had.long.csv", "ersst_v3b_1960_2016.nc")
    )
    file = DATA / "model-hindcasts" / "nmme_n34a_GMSTa_199106-202606.nc"
    models = drycast.open_model(file, variable="n34a")
    trusting = {"shrink": False}
    coming = nino.rolling(time=3).mean().shift(time=-3)

    def on(*predictors: Any, **options: int) -> Callable:
        return partial(by_regression, predictors=predictors, **options)

    print(f"| | {' | '.join(map(str.title, REGIONS))} |")
    row("Niño 3.4", cases, on(nino))
    noise("Noise", cases, nino, by_regression)
    row("2 months of rain", cases, on(nino, months=2))
    row("4 months of rain", cases, on(nino, months=4))
    row("With the dipole index", cases, on(nino, dipole))
    row("Shifts half as large again", cases, lambda x: Sharper(by_regression(x, nino)))
    row("No allowance for chance", cases, partial(Plain, index=nino, settings=trusting))
    noise("The same with noise in Mozambique", cases[:1], nino, partial(Plain, settings=trusting))
    row("No smoothing", cases, partial(Plain, index=nino, smooth=False))
    row("Zambia without coordinates", cases[2:3], lambda x: on(nino)(x.drop_vars(["lat", "lon"])))
    row("With the coming Niño 3.4, as no forecast can", cases, on(nino, coming))
    row("To 2015: Niño 3.4", cases, on(nino), (0, 2015))
    row("To 2015: the SST field instead", cases, on(sst), (0, 2015))
    row("From 1991: Niño 3.4", cases, on(nino), (1991, 9999))
    row("From 1991: with seven models' forecasts of it", cases, on(nino, models), (1991, 9999))


if __name__ == "__main__":
    main()
