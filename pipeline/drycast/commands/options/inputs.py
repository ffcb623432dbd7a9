"""Options that say how to read a command's inputs."""

from __future__ import annotations

import re
import shlex
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Self, cast

from pydantic import PrivateAttr, model_validator

from drycast import catalog, cube, io
from drycast.catalog import BoundingBox
from drycast.commands import options
from drycast.commands.options.fields import ByInput, Flag, NumbersByInput, input_pairs, spelled
from drycast.commands.options.job import DaskJob, Idle
from drycast.errors import (
    AmbiguousVariable,
    DrycastError,
    MissingUnits,
    did_you_mean,
    listen_for_notes,
    suggest,
    warn,
)

if TYPE_CHECKING:
    import xarray as xr

    from drycast.commands.options.readings import Readings
    from drycast.cube import Quantity

# The options that may name an input, and why one that names none can have had no effect.
_UNNEEDED = {
    "units": ("no input lacks units", "To replace an input's own"),
    "variable": ("no input needs a variable chosen", "To choose one all the same"),
    "station_column": ("no input is a table of stations", ""),
    "fill": ("no input is read with it", ""),
}
_ADVISES_UNITS = re.compile(r"[Gg]ive (its )?units|with (--)?units(?! INPUT)")
_MAPS_WITH_UNITS = ("whc", "awc", "lgp", "elevation")


class ReadingJob(DaskJob):
    """A command that reads cubes: stores, files, globs or catalog names."""

    region: Annotated[str | None, Flag("NAME")] = None
    """A catalog region, such as southern-africa. It fills in the box, the crop and the window."""
    bbox: Annotated[BoundingBox | None, Flag("W S E N")] = None
    """Keep the cells whose centres lie in this box, in degrees."""
    units: Annotated[ByInput, Flag("[INPUT=]UNITS")] = {}
    """Units for inputs that state none (mm), or in place of one input's own (refet=mm/day)."""
    variable: Annotated[ByInput, Flag("[INPUT=]NAME")] = {}
    """The variable to read from files that hold several, for any input or one (precip=rain)."""
    fill: Annotated[NumbersByInput, Flag("[INPUT=]NUMBER")] = {}
    """Numbers that stand for missing data, in every input (-99 9999) or in one (whc=255)."""
    station_column: Annotated[ByInput, Flag("[INPUT=]NAME")] = {}
    """The column that names each row's station, in every table or in one (precip=gid)."""
    station_list: Annotated[str | None, Flag("FILE")] = None
    """A table of the stations' lat, lon and elevation, for inputs that lack them."""

    _readings: Any = PrivateAttr(None)
    _overridden: list[tuple[str, str]] = PrivateAttr([])

    @model_validator(mode="wrap")
    @classmethod
    def _keep_overridden(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """Of two values for the same input, as in `--units degC mm`, only the last counts."""
        job = validate(given)
        for option in ("units", "variable", "station_column") if isinstance(given, dict) else ():
            for name, value in input_pairs(given.get(option, [])):
                if str(value) != (last := getattr(job, option)[name]):
                    job._overridden.append((option, f"as {value}, since {last} comes after it"))
        return job

    @model_validator(mode="after")
    def _named_inputs_exist(self) -> ReadingJob:
        fields = type(self).model_fields
        inputs = [name for name in fields if "FILE" in (self.flag(name).metavar or "")]
        for option in _UNNEEDED:
            for name in getattr(self, option).keys() - {"", *fields}:
                raise ValueError(
                    f"{name!r} in {spelled(option)} is not an input of this command. "
                    + suggest(name, set(inputs) - {"catalog", "boundaries", "station_list"})
                )
        return self

    @property
    def readings(self) -> Readings:
        if self._readings is None:
            self._readings = options.readings.Readings()
        return cast("Readings", self._readings)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            with super().guarded(), warnings.catch_warnings():
                listen_for_notes(self.readings.listen)
                yield
        finally:
            self._readings = None

    @property
    def box(self) -> tuple[float, float, float, float] | None:
        regional = catalog.region(self.region).bbox if self.region else None
        return self.bbox or regional

    def cube(
        self, name: str, quantity: Quantity | None, *, clipped: bool = True, **usual: str
    ) -> xr.DataArray:
        """Open the input that the option `name` gives, judge it, and describe it in a line.

        Leave a second input unclipped: regridding it needs the cells around the box. `usual` gives
        the `units` or `variable` to assume if neither the files nor the options settle them.
        """
        box = self.box if clipped else None
        read = partial(io.opening.read_cube, getattr(self, name), quantity=quantity, box=box)
        return self.read(name, read, main=clipped, **usual)

    def read(
        self, name: str, read: Callable[..., xr.DataArray], *, main: bool, **usual: str
    ) -> xr.DataArray:
        """`cube`, for any function that takes the options of a reader."""
        told = {"units": self.given("units", name), "station_list": self.station_list}
        data = self.read_as_told(name, read, told, usual)
        self.readings.cubes[name] = data
        self.opened(name, data, main=main)
        by_year = partial(read, **told, tiles=False)
        self.readings.add(name, partial(self.readings.record, data, by_year))
        return cube.vouched_for(cube.as_cube(data, data.attrs["quantity"]))

    def read_as_told(
        self,
        name: str,
        read: Callable[..., xr.DataArray],
        told: dict[str, Any],
        usual: dict[str, str],
    ) -> xr.DataArray:
        """Add to `told` what the options say of this input, and of any input if it needs that."""
        told |= {
            "role": name,
            "variable": self.given("variable", name),
            "fill": self.fill_for(name),
        }
        told["ask"] = "" in self.variable  # the user's choice goes before the role's
        whose = name if name in self.station_column else ""
        told["station_column"] = self.station_column.get(whose)
        while True:
            try:
                with self.readings.of(name):
                    data = read(**told)
            except (MissingUnits, AmbiguousVariable) as error:
                option = "units" if isinstance(error, MissingUnits) else "variable"
                if told[option] or not (for_any := self.given(option, "") or usual.get(option)):
                    raise self._for_input(error, option, name) from None
                told[option] = for_any
            except DrycastError as error:
                if _ADVISES_UNITS.search(str(error)):
                    raise self._for_input(error, "units", name) from None
                raise
            else:
                if hasattr(data, "dims") and not cube.space.is_grid(data):
                    self.given("station_column", whose)
                return data

    def _for_input(self, error: DrycastError, option: str, name: str) -> DrycastError:
        word = "UNITS" if option == "units" else "NAME"
        own = f"{spelled(option)} {name.replace('_', '-')}={word}"
        return type(error)(f"{error} For this input alone, write {own}.")

    def opened(self, name: str, data: xr.DataArray, *, main: bool) -> None:
        """Take note of an input that is open, before any of it is read."""
        if main and self.readings.main is None:
            self.readings.main = data

    def given(self, option: str, name: str) -> Any:
        """What `option` says of the input `name`, or with "" of any. It then counts as used."""
        self.readings.used.add((option, name))
        return getattr(self, option).get(name)

    def fill_for(self, name: str) -> list[float]:
        return [x for key in ("", name) for x in self.given("fill", key) or ()]

    def cube_or_constant(self, name: str, quantity: Quantity) -> xr.DataArray | str:
        """A second input, which may be a constant such as "5 mm/day"."""
        given = " ".join(getattr(self, name))
        if not cube.is_constant(given):
            return self.cube(name, quantity, clipped=False)
        self.readings.add(name, partial(options.readings.constant_line, given))
        return given

    def number_or_map(self, name: str) -> float | xr.DataArray:
        """The option `name` as a number, or as the map in the file that it names."""
        given = getattr(self, name)
        with suppress(ValueError):
            number = float(given)
            self.readings.add(name, lambda: f"{number:g} at every place")
            return number
        is_file = io.opening.exists(io.remote.locate(given).expanduser())
        if not (is_file or io.opening.named_source(given, "map")):
            maps = [x for x, entry in catalog.entries("sources").items() if entry.format == "map"]
            raise DrycastError(
                f"{spelled(name)} {given} is neither a number nor an existing file. Check the path."
                f" {did_you_mean(given, maps)}".rstrip()
            )
        return self.map(name)

    def map(self, name: str) -> xr.DataArray:
        """The map in the file that the option `name` gives."""
        found = self.read_as_told(name, partial(io.opening.read_map, getattr(self, name)), {}, {})
        if name in _MAPS_WITH_UNITS and (units := self.given("units", name)):
            found = found.assign_attrs(units=units)
        self.readings.add(name, partial(self.readings.map, found))
        return found

    def check_inputs(self) -> None:
        """Refuse units that were meant for an input and not used. All records must be open."""
        self.readings.tell()
        units = self.units.get("")
        if not units or ("units", "") in self.readings.used:
            return
        against = {k: x for k, x in self.readings.against(units).items() if k not in self.units}
        if not against:
            return
        stating = " and ".join(f"{spelled(name)} is in {own!r}" for name, own in against.items())
        named = (f"--units {x.replace('_', '-')}={shlex.quote(units)}" for x in against)
        said = (
            f"--units {shlex.quote(units)} serves only inputs that state no units, but {stating}. "
            f"If the input is wrong, write {' or '.join(named)}."
        )
        if "units" not in self._inherited:
            raise DrycastError(f"{said} If it is right, leave --units out.")
        warn(said)

    def idle(self) -> Idle:
        yield from self._overridden
        if (main := self.readings.main) is not None:
            yield from idle_places(self.readings.cubes.values(), main, self.bbox)

    def note_idle(self) -> None:
        super().note_idle()
        for option in [x for x in _UNNEEDED if x not in self._inherited]:
            for name, value in getattr(self, option).items():
                if (option, name) not in self.readings.used:
                    for one in value if isinstance(value, list) else [value]:
                        warn(self._unused(option, name, f"{one:g}" if option == "fill" else one))

    def _unused(self, option: str, name: str, value: str) -> str:
        flag, word = spelled(option), shlex.quote(value)
        if not name:
            named = (f"{flag} {x.replace('_', '-')}={word}" for x in self.readings.cubes)
            fix = f" {_UNNEEDED[option][1]}, write {' or '.join(named)}."
            fix = fix if _UNNEEDED[option][1] and self.readings.cubes else ""
            return f"{flag} {word} has no effect: {_UNNEEDED[option][0]}.{fix}"
        if name.replace("_", "-") not in self.readings.lines:
            why = "is not among the records and maps that were read"
        elif not io.opening.file_stamps(" ".join(self.file_options().get(name, [""])[:1])):
            why = "is not a file"
        else:
            why = f"takes no {option.replace('_', ' ')}"
        return f"{flag} {name.replace('_', '-')}={word} has no effect: {spelled(name)} {why}."

    def input_stamps(self) -> list[tuple[str, int, int]]:
        """Size and time of every file that an option names, to tell when an input has changed."""
        words = [word for words in self.file_options().values() for word in words]
        return [stamp for word in words for stamp in io.opening.file_stamps(word)]


def idle_places(cubes: Iterable[xr.DataArray], main: xr.DataArray, bbox: object) -> Idle:
    """The options about the area and the stations that can do nothing for these inputs."""
    if all(map(cube.space.is_grid, cubes)):
        yield "station_list", "without a table of stations"
    if not {"lat", "lon"} <= main.coords.keys():
        why = "on the area, as the data have no lat and lon. Give them with --station-list"
        yield from dict.fromkeys(("bbox", "region"), why).items()
    elif bbox:
        yield "region", "on the area, which --bbox gives"
