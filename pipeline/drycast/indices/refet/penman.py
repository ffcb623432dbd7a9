"""The ASCE standardized Penman-Monteith equation (ASCE-EWRI 2005), by day or longer steps.

Equation numbers are those of FAO-56, whose grass reference is ASCE's short one.
"""

import re
from typing import Literal

import numpy as np
import xarray as xr

from drycast.cube import (
    choice,
    common_period,
    companion,
    parameter,
    provenance,
    split_scale,
    units_advice,
)
from drycast.errors import DrycastError
from drycast.indices.refet.inputs import (
    MM_PER_MJ,
    as_refet,
    by_block,
    temperature_pair,
)
from drycast.indices.refet.sun import Block, extraterrestrial_radiation, over_steps
from drycast.indices.refet.temperature_range import daily_range

_SURFACES = {"short": (900.0, 0.34), "tall": (1600.0, 0.38)}  # Cn and Cd
_A_DAY = r"(d|day)(-1)?"
# For each input: the units used here, an upper limit in them, and the factors from other units.
_WEATHER = {
    "radiation": (
        "MJ m-2 day-1",
        50.0,
        {
            rf"mjm-?2{_A_DAY}": 1.0,
            rf"kjm-?2{_A_DAY}": 1e-3,
            rf"jm-?2{_A_DAY}": 1e-6,
            rf"jcm-?2{_A_DAY}": 1e-2,
            r"jm-?2(h|hr|hour)(-1)?": 24e-6,
            rf"kw-?hr?m-?2{_A_DAY}": 3.6,
            rf"whm-?2{_A_DAY}": 3.6e-3,
            rf"(ly|langleys?|calcm-?2){_A_DAY}": 0.041868,
            r"wm-?2": 0.0864,
        },
    ),
    "wind": (
        "m/s",
        60.0,
        {
            r"ms(-1)?": 1.0,
            r"kmhr?(-1)?|kph": 1 / 3.6,
            rf"km{_A_DAY}": 1 / 86.4,
            r"mph": 0.44704,
            r"knots?|kts?": 0.514444,
        },
    ),
    "humidity": ("%", 105.0, {r"%|percent": 1.0, r"1|fraction": 100.0}),
    "vapour_pressure": ("kPa", 8.0, {r"kpa": 1.0, r"hpa|mb|mbar": 0.1, r"pa": 1e-3}),
}
_METRES = {"m": 1.0, "meters": 1.0, "metres": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}


def penman_monteith(
    tmin: xr.DataArray,
    tmax: xr.DataArray,
    *,
    radiation: xr.DataArray,
    wind: xr.DataArray,
    elevation: float | xr.DataArray,
    dewpoint: xr.DataArray | None = None,
    vapour_pressure: xr.DataArray | None = None,
    humidity: xr.DataArray | None = None,
    wind_height: float = 2.0,
    surface: Literal["short", "tall"] = "short",
    latitude: float | xr.DataArray | None = None,
) -> xr.DataArray:
    """Reference ET of short grass or tall alfalfa, in mm per step of the temperatures.

    `radiation` is incoming shortwave and `wind` is measured `wind_height` metres up. Give one of
    `dewpoint`, `vapour_pressure` and mean relative `humidity`. `elevation` is in metres.
    """
    choice("surface", surface, _SURFACES)
    if not 0.5 <= wind_height <= 100:
        raise DrycastError(f"The wind height must be from 0.5 to 100 m, not {wind_height:g}.")
    moisture = {"dewpoint": dewpoint, "vapour_pressure": vapour_pressure, "humidity": humidity}
    given = {name: data for name, data in moisture.items() if data is not None}
    if len(given) != 1:
        raise DrycastError(
            "Penman-Monteith needs exactly one of dewpoint, vapour pressure and humidity, but "
            f"got {len(given)}. Without any of them, use Hargreaves."
        )
    low, high = temperature_pair(tmin, tmax)
    inputs = {"tmin": low, "tmax": high} | {
        name: companion(data, low, "temperature" if name == "dewpoint" else "other", f"The {name}")
        for name, data in ({"radiation": radiation, "wind": wind} | given).items()
    }
    low, high, *weather = common_period(**inputs)
    solar, speed, moist = (
        _converted(cube, name) for cube, name in zip(weather, list(inputs)[2:], strict=True)
    )
    refet = by_block(
        _penman_monteith,
        low,
        high,
        daily_range(low, high),
        solar,
        speed * (4.87 / float(np.log(67.8 * wind_height - 5.42))),  # 47: at 2 m
        _vapour_pressure(next(iter(given)), moist, low, high),
        _soil_heat(low, high),
        _metres(elevation, low),
        latitude=latitude,
        surface=surface,
    )
    settings = {"surface": surface, "wind_height": wind_height}
    return as_refet(refet, low, "penman-monteith", settings | provenance(**inputs))


def _converted(cube: xr.DataArray, name: str) -> xr.DataArray:
    """One of `_WEATHER` in the units used here, checked as it is read."""
    if name not in _WEATHER:
        return cube
    units, most, factors = _WEATHER[name]
    scale, unit = split_scale(cube.attrs["units"])
    stated = re.sub(r"[\s/^*._]|per(?!cent)", "", unit)
    spellings = [stated, stated + "day"] if cube.attrs["step"] == "day" else [stated]
    found = [f for known, f in factors.items() for text in spellings if re.fullmatch(known, text)]
    label = f"The {name.replace('_', ' ')}"
    fix = f"It was read as {cube.attrs['units']!r}. Check the file, or give {units_advice(units)}."
    if not found:
        raise DrycastError(f"{label} has units that are not known. {fix}")
    outside = f"{label} is outside 0 to {most:g} {units}. {fix}"
    return _within(cube * (scale * found[0]), 0, most, outside)


def _within(data: xr.DataArray, least: float, most: float, message: str) -> xr.DataArray:
    def check(block: Block) -> Block:
        if np.any((block < least) | (block > most)):
            raise DrycastError(message)
        return block

    checked: xr.DataArray = xr.apply_ufunc(check, data, dask="parallelized")
    return checked


def _metres(elevation: float | xr.DataArray, like: xr.DataArray) -> xr.DataArray:
    units = str(getattr(elevation, "attrs", {}).get("units") or "m").lower()
    if units not in _METRES:
        raise DrycastError(f"The elevation must be in m, km or ft, not {units!r}.")
    metres = parameter(elevation, like, "The elevation") * _METRES[units]
    return _within(metres, -500, 9000, "The elevation is outside -500 to 9000 m. Check its units.")


def _saturation(temperature: Block) -> Block:
    """Equation 11, in kPa."""
    return 0.6108 * np.exp(17.27 * temperature / (temperature + 237.3))


def _vapour_pressure(
    name: str, moisture: xr.DataArray, tmin: xr.DataArray, tmax: xr.DataArray
) -> xr.DataArray:
    if name == "dewpoint":
        return moisture.copy(data=_saturation(moisture.data))  # 14
    if name == "humidity":
        return moisture / 200 * tmin.copy(data=_saturation(tmin.data) + _saturation(tmax.data))
    return moisture


def _soil_heat(tmin: xr.DataArray, tmax: xr.DataArray) -> xr.DataArray:
    """Equation 44, which needs no later month. It is negligible over shorter steps."""
    if tmin.attrs["step"] != "month":
        return xr.DataArray(np.float32(0))
    tmean = (tmin + tmax) / 2
    return 0.14 * (tmean - tmean.shift(time=1)).fillna(0)


def _clear_sky(top: Block, elevation: Block) -> Block:
    """Equation 37, kept above zero through the polar night."""
    return np.maximum((0.75 + 2e-5 * elevation) * top, 1e-6)


def _penman_monteith(
    tmin: Block,
    tmax: Block,
    spread: Block,
    solar: Block,
    wind: Block,
    vapour: Block,
    soil_heat: Block,
    elevation: Block,
    first: Block,
    days: Block,
    latitude: Block,
    *,
    surface: str,
) -> Block:
    numerator, denominator = _SURFACES[surface]
    tmean = tmin + spread / 2
    slope = 4098 * _saturation(tmean) / (tmean + 237.3) ** 2  # 13
    psychrometric = 0.000665 * 101.3 * (1 - 0.0065 * elevation / 293) ** 5.26  # 7 and 8
    deficit = np.maximum((_saturation(tmin) + _saturation(tmax)) / 2 - vapour, 0)

    top = over_steps(extraterrestrial_radiation, first, days, latitude) / days
    clearness = 1.35 * np.clip(solar / _clear_sky(top, elevation), 0.3, 1) - 0.35
    black_body = 4.901e-9 * ((tmin + 273.16) ** 4 + (tmax + 273.16) ** 4) / 2
    net = 0.77 * solar - black_body * (0.34 - 0.14 * np.sqrt(vapour)) * clearness  # 38 to 40

    heating = MM_PER_MJ * slope * (net - soil_heat)
    drying = psychrometric * numerator / (tmean + 273) * wind * deficit
    rate = (heating + drying) / (slope + psychrometric * (1 + denominator * wind))
    return np.asarray(np.maximum(rate, 0) * days, np.float32)
