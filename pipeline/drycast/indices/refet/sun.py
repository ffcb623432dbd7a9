"""Sunshine above the atmosphere and the length of the day (Allen et al. 1998, FAO-56, ch. 3)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Block = NDArray[Any]

_SOLAR_CONSTANT = 0.0820  # MJ m-2 min-1


def declination(day: Block) -> Block:
    return np.asarray(0.409 * np.sin(2 * np.pi * day / 365 - 1.39))


def _sunset_angle(day: Block, latitude: Block) -> Block:
    cosine = -np.tan(np.deg2rad(latitude)) * np.tan(declination(day))
    return np.asarray(np.arccos(np.clip(cosine, -1, 1)))  # clipped: polar day and night


def daylight_hours(day: Block, latitude: Block) -> Block:
    """Equation 34, for a day of the year and a latitude in degrees."""
    return np.asarray(24 / np.pi * _sunset_angle(day, latitude))


def extraterrestrial_radiation(day: Block, latitude: Block) -> Block:
    """Equation 21, in MJ m-2 a day."""
    phi, delta, sunset = np.deg2rad(latitude), declination(day), _sunset_angle(day, latitude)
    nearness = 1 + 0.033 * np.cos(2 * np.pi * day / 365)
    height = sunset * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.sin(sunset)
    return np.asarray(24 * 60 / np.pi * _SOLAR_CONSTANT * nearness * height)


def over_steps(
    daily: Callable[[Block, Block], Block], first: Block, days: Block, latitude: Block
) -> Block:
    """The sum of `daily` over the `days` days of each step, from the day of the year `first`.

    Time is the first axis of `first` and `days`; their other axes, of length one, are places.
    """
    year = np.arange(367).reshape(-1, *first.shape[1:])
    running = np.cumsum(daily(year, latitude), axis=0)
    before = first.ravel() - 1
    return np.asarray(running[before + days.ravel()] - running[before], np.float32)
