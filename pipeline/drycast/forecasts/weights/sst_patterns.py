"""The Pacific and Indian Ocean indices of the nine-phase system, from a field of SST."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.space import Box, cell_area, clip, describe_extent
from drycast.cube.time import Numbers, step_number
from drycast.errors import DrycastError

Values = NDArray[np.float64]

_OCEANS: Box = (30, -50, -70, 50)
# Each pattern is recognised, and signed so that warm is high, by the mean over its own box.
_HEARTS: dict[str, Box] = {"Pacific": (-170, -5, -120, 5), "Indian": (60, -20, 100, 5)}
_MOST_CELLS = 20_000


def ocean_field(sst: xr.DataArray) -> xr.DataArray:
    """The Indian and Pacific Oceans of a cube of SST, thinned if the grid is fine. Still lazy."""
    field = clip(sst, _OCEANS, "the SST field")
    stride = int(np.ceil(np.sqrt(field[0].size / _MOST_CELLS)))
    return field.thin(lat=stride, lon=stride).transpose("time", "lat", "lon")


def ocean_indices(field: xr.DataArray, months: Numbers) -> tuple[Values, Values]:
    """The Pacific and Indian Ocean components in the numbered `months(season, month)`.

    The patterns are fitted to those months alone, so no season's own weather shapes them.
    """
    at = months.ravel() - step_number(field["time"].values[0], "month")
    maps = field.isel(time=at).compute().astype(np.float64)
    anomalies = maps.groupby("time.month") - maps.groupby("time.month").mean(skipna=False)
    spread = anomalies.std("time", skipna=False)
    sea = spread > 0.01  # land, gaps and water under ice drop out
    hearts = [_box_mean(anomalies.where(sea), name) for name in _HEARTS]
    scaled = anomalies / spread.where(sea) * np.sqrt(cell_area(field))
    components = rotated_components(scaled.values[:, sea.values], 2)
    indices = []
    for heart in hearts:
        likeness = components.T @ heart
        best = int(np.abs(likeness).argmax())
        indices.append((components[:, best] * np.sign(likeness[best])).reshape(months.shape))
        components = np.delete(components, best, axis=1)
    return indices[0], indices[1]


def _box_mean(anomalies: xr.DataArray, ocean: str) -> Values:
    west, south, east, north = _HEARTS[ocean]
    lat, lon = anomalies["lat"], anomalies["lon"]
    inside = (lat >= south) & (lat <= north) & ((lon - west) % 360 <= east - west)
    heart = anomalies.where(inside)
    if not heart.count():
        raise DrycastError(
            f"The SST field ({describe_extent(anomalies)}) has no whole record in the tropical "
            f"{ocean} Ocean. Give a field that spans both oceans, or an index for each."
        )
    return np.asarray(heart.mean(["lat", "lon"]).values)


def rotated_components(samples: Values, count: int) -> Values:
    """The leading principal components of centred `samples(time, cell)`, rotated by varimax.

    They have unit variance, and come in order of the variance that they explain.
    """
    scores, sizes, patterns = np.linalg.svd(samples, full_matrices=False)

    loadings = patterns[:count].T * sizes[:count]
    turn, reached = np.eye(count), 0.0
    for _ in range(1000):
        turned = loadings @ turn
        gradient = loadings.T @ (turned * (turned**2 - (turned**2).mean(axis=0)))
        left, gains, right = np.linalg.svd(gradient)
        turn = left @ right
        if gains.sum() <= reached * (1 + 1e-10):
            break
        reached = gains.sum()
    order = np.argsort(-((loadings @ turn) ** 2).sum(axis=0))
    return np.asarray(scores[:, :count] @ turn[:, order] * np.sqrt(len(samples)))
