"""`drycast.hindcast` against a plain compiled loop that reruns every scenario from the start."""

import re

import numpy as np
import pandas as pd
import xarray as xr
from numba import njit

import drycast
from drycast import catalog
from drycast_kernels.wrsi import lanes
from drycast_kernels.wrsi.vectors import as_vectors
from measure import cpu_seconds, show

SEASONS, LGP, WHC, WINDOW = 39, 12, 100.0, (25, 15)
YEARS, LEVELS = 1981 + np.arange(SEASONS), (0.1, 0.5, 0.9)
DATES = "09-01", "11-01", "12-01", "01-01", "02-01"


def synthetic_cubes(side: int) -> tuple[xr.DataArray, xr.DataArray]:
    """A rainy season that starts in every cell and year, so that no work is skipped."""
    days = pd.date_range("1981-01-01", f"{1981 + SEASONS}-12-31")
    time = days[days.day.isin((1, 11, 21))]
    wet = np.cos(2 * np.pi * (np.arange(len(time)) - 2) / 36).clip(0.05)[:, None, None]
    rng, shape = np.random.default_rng(0), (len(time), side, side)
    coords = {"time": time, "lat": np.arange(side) / 10, "lon": np.arange(side) / 10}
    weather = rng.gamma(1.5, 40, shape) * wet, rng.normal(50, 5, shape)
    return tuple(xr.DataArray(x.astype("f4"), coords, attrs={"units": "mm"}) for x in weather)


@njit
def plain_wrsi(p, e, start, crop):
    a, b, c, k1, k2, k3, q = crop
    soil = total_aet = total_demand = 0.0
    for t in range(start - 6, start):
        soil = min(max(soil + p[t] - 0.15 * e[t], 0.0), WHC)
    for age in range(1, LGP + 1):
        x, t = age / LGP, start + age - 1
        if x <= a:
            kc = k1
        elif x <= b:
            kc = k1 + (k2 - k1) * (x - a) / (b - a)
        elif x <= c:
            kc = k2
        else:
            kc = k2 + (k3 - k2) * (x - c) / (1 - c)
        demand, critical = kc * e[t], q * WHC * min(1.0, 0.1 + 0.9 * x / b)
        water = soil + p[t]
        first = min(water, demand * min(1.0, water / critical))
        second = min(water - first, demand * min(1.0, (water - first) / critical))
        aet = 0.75 * first + 0.25 * second
        soil = min(water - aet, WHC)
        total_aet, total_demand = total_aet + aet, total_demand + demand
    return 100 * total_aet / total_demand


@njit
def plain_outlook(rain, refet, crop):
    """The Outlook alone, from (cell, season, dekad) arrays that begin with the spin-up."""
    outlook = np.full((len(rain), LGP - 3, SEASONS), np.nan)
    p, e = np.empty(rain.shape[2]), np.empty(rain.shape[2])
    for cell in range(len(rain)):
        starts = np.full(SEASONS, -1)
        for season in range(SEASONS):
            for t in range(6, 6 + 27):
                row = rain[cell, season]
                if row[t] >= 25 and row[t + 1] + row[t + 2] >= 20:
                    starts[season] = t
                    break
        for season, start in enumerate(starts):
            for seen in range(3, LGP if start >= 0 else 0):
                total, count = 0.0, 0
                for other in range(SEASONS):
                    if other != season and starts[other] >= 0:
                        for t in range(start - 6, start + LGP):
                            year = season if t < start + seen else other
                            p[t], e[t] = rain[cell, year, t], refet[cell, year, t]
                        total, count = total + plain_wrsi(p, e, start, crop), count + 1
                outlook[cell, seen - 3, season] = total / count
    return outlook


def vector_instructions() -> tuple[int, int]:
    """How many minimum instructions of the inner loop are packed, and their widest register."""

    @njit
    def inner_loop(weather, curves, runs):
        crop, vectors = lanes.Crop(np.float32(WHC), LGP, curves), as_vectors(weather)
        lanes.advance(vectors, vectors, 0, 0, crop, lanes.new_state(runs, vectors.shape[1]), runs)

    inner_loop(np.ones((1, 48), "f4"), np.ones((1, 2), "f4"), 9)
    assembly = next(iter(inner_loop.inspect_asm().values()))
    packed = re.findall(r"minps\s.*%([xyz])mm|fcmgt\s+v\d+\.(4s)", assembly)
    bits = {"x": 128, "y": 256, "z": 512, "4s": 128}
    return len(packed), max((bits[x86 or arm] for x86, arm in packed), default=0)


def main() -> None:
    precip, refet = synthetic_cubes(100)
    settings = {"whc": WHC, "lgp": LGP, "crop": "maize", "window": WINDOW}
    crop, cells, few = catalog.crop("maize").coefficients, 100 * 100, 300
    rows = WINDOW[0] - 7 + 36 * np.arange(SEASONS)[:, None] + np.arange(6 + 27 + LGP)
    laid_out = [
        x.values.reshape(-1, cells).T[:few, rows].astype("f8", "C") for x in (precip, refet)
    ]

    found = drycast.hindcast(precip, refet, **settings)["forecast"].sel(approach="outlook")
    found = found.values.reshape(LGP - 3, SEASONS, cells)[..., :few].transpose(2, 0, 1)
    np.testing.assert_allclose(found, plain_outlook(*laid_out, crop), atol=1e-3)

    plain = cpu_seconds(lambda: plain_outlook(*laid_out, crop)) / few
    tuned = cpu_seconds(lambda: drycast.hindcast(precip, refet, **settings)) / cells
    ranges = cpu_seconds(lambda: drycast.hindcast(precip, refet, quantiles=LEVELS, **settings))
    near = xr.DataArray(0.95 ** abs(YEARS - YEARS[:, None]), {"season": YEARS, "scenario": YEARS})
    weighted = cpu_seconds(lambda: drycast.hindcast(precip, refet, weights=near, **settings))
    dated = cpu_seconds(lambda: drycast.hindcast_by_date(precip, refet, issued=DATES, **settings))
    show("Plain njit loop, the Outlook alone", plain * 1e6, "µs a cell")
    show("drycast.hindcast, both approaches and their skill", tuned * 1e6, "µs a cell")
    show("Plain over drycast", plain / tuned, "times", "20, aiming for 35")
    show("drycast.hindcast with quantiles and CRPS", ranges / cells * 1e6, "µs a cell")
    show("  over drycast.hindcast", ranges / cells / tuned, "times", "3 at most, aiming for 2")
    show("drycast.hindcast with weights, and so with ranges", weighted / cells * 1e6, "µs a cell")
    show("drycast.hindcast_by_date, five dates, with ranges", dated / cells * 1e6, "µs a cell")
    show("  over drycast.hindcast", dated / cells / tuned, "times", "2 at most")
    packed, bits = vector_instructions()
    print(f"The inner loop has {packed} packed minimum instructions, up to {bits} bits wide.")


if __name__ == "__main__":
    main()
