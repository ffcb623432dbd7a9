"""The search over all 16,369 subsets of 14 predictors and 73 years, beside NumPy and SciPy.

The predictors are synthetic, and shaped like the Satara study's: DJF, MAM and their difference for
four correlated indices, and two more. The plain version scores every eighth subset, and its time
is scaled up, unless `--all` is given.
"""

import sys
import time
from pathlib import Path

import numpy as np
import xarray as xr

from drycast.forecasts import knn_forecast, search_predictors
from measure import cpu_seconds, show

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from plain_knn import plain_scores

YEARS, SEARCH, K, CELLS = np.arange(1901, 2015), (1941, 2013), 25, 100


def synthetic() -> tuple[xr.DataArray, xr.DataArray]:
    rng = np.random.default_rng(0)
    winter, spring = rng.normal(size=(2, 4, len(YEARS))) + rng.normal(size=(2, 1, len(YEARS)))
    columns = np.vstack([winter, spring, spring - winter, rng.normal(size=(2, len(YEARS)))])
    exact = np.round(columns * 2**16) / 2**16  # so that float32 keeps the differences exact
    exact[8:12] = exact[4:8] - exact[:4]
    predictors = xr.DataArray(exact.T, {"season": YEARS}, ("season", "predictor"))
    cells = 250 + 30 * exact[12] + rng.normal(0, 40, (CELLS, len(YEARS)))
    outcomes = xr.DataArray(cells.T.astype("f4"), {"season": YEARS}, ("season", "station"))
    return outcomes.isel(season=slice(-1)), predictors


def main(stride: int = 8) -> None:
    outcomes, predictors = synthetic()
    series = outcomes.isel(station=0)
    found = search_predictors(series, predictors, k=K, search=SEARCH)
    ours = cpu_seconds(lambda: search_predictors(series, predictors, k=K, search=SEARCH))

    sample = found.isel(subset=slice(None, None, stride))
    subsets = [np.flatnonzero(row) for row in sample["members"].values]
    start = time.process_time()
    rmse, rpss = plain_scores(series.values.astype(float), predictors.values, 40, K, subsets)
    plain = (time.process_time() - start) * found.sizes["subset"] / len(subsets)
    agree = np.isclose(sample["rmse"], rmse, rtol=1e-5) & np.isclose(
        sample["rps_skill"], rpss, atol=1e-5
    )

    print(f"{found.sizes['subset']:,} subsets, 73 years, k = {K}")
    show(f"NumPy and SciPy, from {len(subsets):,} subsets", plain, "s")
    show("drycast", ours, "s")
    show("Speed-up", plain / ours, "times", "20")
    show("Subsets whose scores agree to 1e-5", 100 * agree.mean(), "%")

    grid = cpu_seconds(lambda: knn_forecast(outcomes, predictors, k=K, search=(1941, 2000)), 1)
    show(
        f"Search, hindcast and forecast for each of {CELLS} places",
        1e3 * grid / CELLS,
        "ms a place",
    )


if __name__ == "__main__":
    main(1 if "--all" in sys.argv else 8)
