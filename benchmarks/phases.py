"""Phase scores with 1,000 permutations on a synthetic 100 x 100 grid, beside NumPy and SciPy.

The plain version already scores all of a cell's permutations at once. Its cost is the same for
every cell, so it is timed on a sample of them.
"""

import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle BLAS threads spin, which would count against NumPy

import numpy as np
import pandas as pd
import xarray as xr

from drycast.forecasts import phase_forecast
from drycast.forecasts.phases.scores import shuffled_years
from measure import cpu_seconds, show

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from plain_phases import plain_p_values, plain_rejections, plain_scores

SIDE, YEARS, PERMUTATIONS, SAMPLE = 100, 73, 1000, 100


def main() -> None:
    rng = np.random.default_rng(0)
    time = pd.date_range("1940-01", periods=12 * (YEARS + 1), freq="MS")
    places = {"lat": np.linspace(-25, -15, SIDE), "lon": np.linspace(140, 150, SIDE)}
    amounts = rng.gamma(2, 40, (12 * YEARS, SIDE, SIDE)).astype(np.float32)
    rain = xr.DataArray(amounts, {"time": time[:-12], **places}, attrs={"units": "mm"})
    phases = xr.DataArray(rng.integers(1, 6, len(time)), {"time": time})

    def ours() -> xr.Dataset:
        return phase_forecast(rain, phases, system="soi5", months="SON", permutations=PERMUTATIONS)

    result = ours()
    labels = result["phase"].values[shuffled_years(YEARS, PERMUTATIONS, 0)].T
    cells = result["total"].values.reshape(YEARS, -1).T[:SAMPLE].astype(np.float64)

    def plain() -> tuple[np.ndarray, np.ndarray]:
        scores = [plain_scores(cell, labels) for cell in cells]
        field = sum(plain_rejections(one, 0.1) for one in scores)
        return np.array([plain_p_values(one) for one in scores]), field

    gap = np.abs(plain()[0] - result["p_value"].values.reshape(4, -1).T[:SAMPLE]).max()
    fast, slow = cpu_seconds(ours) / SIDE**2, cpu_seconds(plain) / SAMPLE
    show("drycast: forecast, hindcast, scores, field significance", 1e6 * fast, "µs per cell")
    show("NumPy and SciPy: scores and field significance", 1e6 * slow, "µs per cell")
    show("Speed-up", slow / fast, "times", "20 or more")
    show("Largest difference in a P-value", 1000 * gap, "per 1,000")


if __name__ == "__main__":
    main()
