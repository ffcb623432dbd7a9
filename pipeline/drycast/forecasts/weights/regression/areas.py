"""Means over the area around each site, which one place's chance wet years cannot sway."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy import sparse

Values = NDArray[np.floating[Any]]

WIDTH, REACH = 300.0, 750.0  # km: the Gaussian's standard deviation, and where it ends
_SQUARE = 2.0  # degrees; a square's sites count from their centre, so dense ones cost no more
_EARTH = 6371.0
_MOST_COMPARED = 500


class Points(NamedTuple):
    lat: Values
    lon: Values

    def in_space(self) -> Values:
        """Positions in km from the Earth's centre, where neither poles nor 180° are special."""
        lat, lon = np.deg2rad(self.lat, dtype=float), np.deg2rad(self.lon, dtype=float)
        unit = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        return np.asarray(_EARTH * np.stack(unit, axis=-1))


class Nearby:
    """Means of values at the `sources` around each of the `sites`, by a Gaussian of distance."""

    def __init__(self, sources: Points, sites: Points) -> None:
        corners = np.floor(np.stack([sources.lat, sources.lon % 360], axis=-1) / _SQUARE)
        square = np.unique(corners, axis=0, return_inverse=True)[1].ravel()
        ones = np.ones(len(square), np.float32)
        self._pooled = sparse.csr_array((ones, (square, np.arange(len(square)))))
        centres = self._pooled @ sources.in_space() / np.bincount(square)[:, None]
        pairs = scipy.spatial.KDTree(sites.in_space()).sparse_distance_matrix(
            scipy.spatial.KDTree(centres), REACH, output_type="ndarray"
        )
        nearness = np.exp(-0.5 * (pairs["v"] / WIDTH) ** 2).astype(np.float32)
        shape = len(sites.lat), len(centres)
        self._spread = sparse.csr_array((nearness, (pairs["i"], pairs["j"])), shape)

    def mean(self, values: Values) -> Values:
        return _mean(lambda x: self._spread @ (self._pooled @ x), values)


def among_alike(z: Values) -> Values:
    """Means of `z(station, year)` over the stations that go with each one, by their correlation.

    It stands in for distance where stations have no coordinates.
    """
    compared = slice(None, None, math.ceil(len(z) / _MOST_COMPARED))
    unit = np.nan_to_num(z)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True).clip(1e-9)
    likeness = (unit @ unit[compared].T).clip(0)
    return _mean(lambda x: likeness @ x, z[compared])


def _mean(weighted_sum: Callable[[Values], Values], values: Values) -> Values:
    """That of the known values, or NaN if there are none."""
    known = ~np.isnan(values)
    weight = weighted_sum(known.astype(values.dtype))
    return weighted_sum(np.where(known, values, 0)) / np.where(weight > 0, weight, np.nan)
