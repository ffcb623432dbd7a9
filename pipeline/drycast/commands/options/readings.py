"""What a command has read: a line for each input, and which of its options that took."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import MOST_READ, READ_AS, inspect, parse_depth, parse_temperature
from drycast.cube.space import cell_edges, clip, describe_places, is_grid, place_dims
from drycast.cube.time import describe_period
from drycast.errors import DrycastError, warn
from drycast.forecasts import Period, describe_runs, years_text
from drycast.progress import log

# A record is judged whenever it is read, and each reading may cover another part of it.
_DOUBT = re.compile(r" comes to (only )?| holds [\d.]+ mm (?=[\d,]+ time)")
_FEW_RUNS = 5
_WETTEST_PLACES = 3000  # mm a month
_IN_A_YEAR = {"day": 365.25, "pentad": 72, "dekad": 36, "month": 12}


class Readings:
    def __init__(self) -> None:
        self.main: xr.DataArray | None = None  # the input whose places the result has
        self.cubes: dict[str, xr.DataArray] = {}
        self.used: set[tuple[str, str]] = set()  # as ("units", "precip"), or ("units", "")
        self.lines: dict[str, str] = {}
        self._waiting: list[tuple[str, Callable[[], str]]] = []
        self._doubts: set[tuple[str, str]] = set()
        self._current = ""

    def listen(self, note: str) -> bool:
        """Hold back a doubt that was told before, and name the input in advice."""
        if self._current and "INPUT=" in note:
            warn(self._addressed(note))
            return True
        if not (doubt := _DOUBT.search(note)):
            return False
        told = any(gist == doubt[0] and self._current in ("", x) for x, gist in self._doubts)
        self._doubts.add((self._current, doubt[0]))
        return told

    @contextmanager
    def of(self, name: str) -> Iterator[None]:
        """What is said in this block is about the input `name`."""
        outer, self._current = self._current, name
        try:
            yield
        except DrycastError as error:
            error.args = (self._addressed(str(error)),)
            raise
        finally:
            self._current = outer

    def _addressed(self, advice: str) -> str:
        return advice.replace("INPUT=", f"{self._current.replace('_', '-')}=")

    def add(self, name: str, line: Callable[[], str]) -> None:
        """The line waits for the main input, since only the part near its places is looked at."""
        self._waiting.append((name, line))
        if self.main is not None:
            self.tell()

    def tell(self) -> None:
        while self._waiting:
            name, describe = self._waiting.pop(0)
            with self.of(name):
                line = describe()
            log.info("%s: %s", label := name.replace("_", "-"), line)
            self.lines[label] = f"{self.lines[label]}; {line}" if label in self.lines else line

    def record(
        self, data: xr.DataArray, by_year: Callable[[], xr.DataArray], *, anywhere: bool = False
    ) -> str:
        """`by_year` opens the same in blocks of years, so that a sample of them reads no other."""
        near: Callable[[xr.DataArray], xr.DataArray] = (lambda x: x) if anywhere else self._near
        part, source = near(data), data.attrs.get("source", "The input")
        where = " near the area" if part.size < data.size else ""
        if part.size > MOST_READ and READ_AS in data.encoding:
            part = near(by_year())
            if part.chunks and len(part.chunks[0]) == 1 and part.ndim > 1:
                part = part[:, :: math.ceil(part.size / MOST_READ)]
                where += " (at a sample of its places)"
        part.encoding = data.encoding
        return f"{inspect(part, source)}{where}, from {source}"

    def runs(self, data: xr.DataArray) -> str:
        """A model's line. Its values are those of a few runs, from all over the record."""
        part = self._near(data).thin(start=math.ceil(data.sizes["start"] / _FEW_RUNS)).compute()
        rain, units = data.attrs["quantity"] == "precip", data.encoding[READ_AS]
        if rain and part.median() > _WETTEST_PLACES * data.attrs["months"]:
            warn(
                f"{data.attrs['source']} comes to {float(part.median()):,.0f} mm a period, so its "
                f"units are hardly {units}. That does no harm, as predictors are standardised, but "
                "if it holds totals, give --units models=mm."
            )
        said = [
            f"{data.name}: {'rain' if rain else data.attrs.get('long_name', 'values')}",
            f"read as {units}",
            describe_runs(data),
            describe_places(data),
            f"{'in mm a period ' * rain}{_spread(part)} (in {part.sizes['start']} of its runs)",
        ]
        return f"{', '.join(said)}, from {data.attrs['source']}"

    def seasons(self, data: xr.DataArray) -> str:
        """The line of rain that has one value a season."""
        first = data["time"].values.astype("datetime64[M]").astype(int)
        periods = (Period(int(month), data.attrs["months"]) for month in np.unique(first % 12))
        said = [
            f"rain, read as {data.encoding[READ_AS]}",
            f"by season, {', '.join(map(str, periods))} of {years_text(1970 + first // 12)}",
            describe_places(data),
            f"in mm a season {_spread(data)}",
        ]
        return f"{', '.join(said)}, from {data.attrs['source']}"

    def map(self, data: xr.DataArray) -> str:
        part = self._near(data)
        units = f" in {data.attrs['units']}" if data.attrs.get("units") else ""
        said = f"a map{units} of {describe_places(data)}, {_spread(part)}"
        where = " near the area" if part.size < data.size else ""
        return f"{said}{where}, from {data.attrs.get('source')}"

    def _near(self, data: xr.DataArray) -> xr.DataArray:
        """The part that the main input's places draw on. All of it, if that cannot be told."""
        main = self.main
        if main is None or data is main:
            return data
        if "station" in data.dims and "station" in main.coords:
            shared = data["station"].isin(main["station"].values).values
            return data.isel(station=shared) if shared.any() else data
        if is_grid(data) and {"lat", "lon"} <= main.coords.keys():
            lat, lon = (
                cell_edges(main) if is_grid(main) else (main["lat"].values, main["lon"].values)
            )
            rim = max(float(np.diff(edges).max()) for edges in cell_edges(data)) / 2
            south, north = np.fmin.reduce(lat, None) - rim, np.fmax.reduce(lat, None) + rim
            west, east = np.fmin.reduce(lon, None) - rim, np.fmax.reduce(lon, None) + rim
            with suppress(DrycastError):
                return clip(data, (west, south, east, north))
        return data

    def against(self, units: str) -> dict[str, str]:
        """The inputs whose numbers would differ in `units`, with the units that they state.

        None, if the first input that could be in such units is: then they were meant for it.
        """
        verdicts = {name: _differ(units, cube) for name, cube in self.cubes.items()}
        comparable = {name: differ for name, differ in verdicts.items() if differ is not None}
        if not next(iter(comparable.values()), False):
            return {}
        return {name: stated(self.cubes[name]) for name, differ in comparable.items() if differ}


def stated(cube: xr.DataArray) -> str:
    """The units that a cube was read in, without the reason that a reader adds in brackets."""
    return str(cube.encoding.get(READ_AS, cube.attrs["units"])).partition(" (")[0]


def _differ(units: str, cube: xr.DataArray) -> bool | None:
    """Whether `units` would give the cube other numbers. None if they are of another kind."""
    both = units, stated(cube)
    if all(scales := [parse_temperature(x) for x in both]):
        return scales[0] != scales[1]
    depths = [depth for x in both if (depth := parse_depth(x))]
    if len(depths) < 2 or cube.attrs["quantity"] == "other":
        return None
    return len({(x.mm, x.per or cube.attrs.get("step")) for x in depths}) > 1


def constant_line(text: str) -> str:
    number, units = re.split(r"(?<=[\d.])\s*(?=[a-zA-Z])", text, maxsplit=1)
    depth, total = parse_depth(units), ""
    if depth and (count := _IN_A_YEAR.get(depth.per or "")):
        total = f", {float(number) * depth.mm * count:,.0f} mm a year"
    return f"a constant {text.strip()}{total}, assumed at every place and date"


def outlook_line(outlook: Any) -> str:
    if not isinstance(outlook, xr.DataArray):
        chances = ", ".join(f"{x:g}" for x in outlook)
        return f"chances of {chances} from below to above normal, at every place and date"
    means = outlook.mean([dim for dim in outlook.dims if dim != "category"]).values
    said = [
        f"{outlook.sizes['time']} outlook(s), {describe_period(outlook)}"
        if "time" in outlook.dims
        else "an undated outlook",
        describe_places(outlook) if place_dims(outlook) else "for every place",
        f"mean chances of {', '.join(f'{x:.0%}' for x in means)} from below to above normal",
        f"from {outlook.attrs.get('source')}",
    ]
    return ", ".join(said)


def _spread(data: xr.DataArray) -> str:
    values = data[:: math.ceil(data.size / MOST_READ)].values if data.ndim else data.values
    if not (known := values[np.isfinite(values)]).size:
        return "no values"
    extremes = f"{known.min():.4g} to {known.max():.4g}"
    return f"{extremes}, mean {known.mean():.4g}, {1 - known.size / values.size:.1%} missing"
