"""Checks of the options that many functions share."""

from collections.abc import Collection
from typing import Any

import numpy as np

from drycast.cube.time import Numbers
from drycast.errors import DrycastError


def choice(name: str, value: Any, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise DrycastError(f"There is no {name} {value!r}. Choose from {', '.join(allowed)}.")


def whole_numbers(given: Any, name: str, least: int = 1, most: int | None = None) -> Numbers:
    """One whole number as a scalar array, or several in order and without repeats."""
    numbers = np.asarray(given)
    whole = numbers.dtype.kind in "iu" and numbers.ndim <= 1 and numbers.size
    if not whole or min(numbers.flat) < least or (most is not None and numbers.max() > most):
        limits = f"{least} or more" if most is None else f"from {least} to {most}"
        raise DrycastError(f"{name} must be a whole number, {limits}, not {given!r}.")
    return np.asarray(np.unique(numbers) if numbers.ndim else numbers, np.int64)


def whole_number(given: Any, name: str, least: int = 1, most: int | None = None) -> int:
    if np.ndim(given):
        raise DrycastError(f"{name} must be a whole number, not several: {given!r}.")
    return int(whole_numbers(given, name, least, most))


def year_range(name: str, years: tuple[int, int]) -> Numbers:
    """Every year from the first to the last of a pair."""
    pair = np.asarray(years)
    if pair.shape != (2,) or pair.dtype.kind not in "iu" or not 0 < pair[0] <= pair[1] <= 9999:
        raise DrycastError(
            f"{name} must be the first and last year in order, such as (1971, 2000), not {years!r}."
        )
    return np.arange(pair[0], pair[1] + 1, dtype=np.int64)
