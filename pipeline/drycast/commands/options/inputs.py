"""Options that say how to read a command's inputs."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, model_validator

from drycast import catalog, cube, io
from drycast.catalog import BoundingBox
from drycast.commands.options.fields import Flag
from drycast.commands.options.job import DaskJob
from drycast.errors import AmbiguousVariable, DrycastError, MissingUnits

if TYPE_CHECKING:
    import xarray as xr

    from drycast.cube import Quantity


def _by_input(value: Any) -> Any:
    """Words such as `mm` or `precip=mm` as a mapping; the key "" stands for any input."""
    if isinstance(value, dict):
        return value
    pairs = (str(x).rpartition("=") for x in (value if isinstance(value, list) else [value]))
    return {name.replace("-", "_"): text for name, _, text in pairs}


ByInput = Annotated[dict[str, str], BeforeValidator(_by_input)]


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

    @model_validator(mode="after")
    def _named_inputs_exist(self) -> ReadingJob:
        for name in (*self.units, *self.variable):
            if name and name not in type(self).model_fields:
                raise ValueError(f"{name!r} in units or variable is not an input of this command.")
        return self

    @property
    def box(self) -> tuple[float, float, float, float] | None:
        regional = catalog.region(self.region).bbox if self.region else None
        return self.bbox or regional

    def cube(
        self, name: str, quantity: Quantity | None, *, clipped: bool = True, **usual: str
    ) -> xr.DataArray:
        """Open the input that the option `name` gives.

        Leave a second input unclipped: regridding it needs the cells around the box. `usual` gives
        the `units` or `variable` to assume if neither the files nor the options settle them.
        """
        paths, box = getattr(self, name), self.box if clipped else None
        chosen = {"units": self.units.get(name), "variable": self.variable.get(name)}
        while True:
            try:
                return io.opening.read_cube(paths, quantity=quantity, box=box, **chosen)
            except (MissingUnits, AmbiguousVariable) as error:
                option = "units" if isinstance(error, MissingUnits) else "variable"
                for_any = getattr(self, option).get("", usual.get(option))
                if chosen[option] or not for_any:
                    raise
                chosen[option] = for_any

    def cube_or_constant(self, name: str, quantity: Quantity) -> xr.DataArray | str:
        """A second input, which may be a constant such as "5 mm/day"."""
        given = " ".join(getattr(self, name))
        return given if cube.is_constant(given) else self.cube(name, quantity, clipped=False)

    def number_or_map(self, name: str) -> float | xr.DataArray:
        """The option `name` as a number, or as the map in the file that it names."""
        given = getattr(self, name)
        with suppress(ValueError):
            return float(given)
        if not Path(given).exists():
            raise DrycastError(
                f"--{name} {given} is neither a number nor an existing file. Check the path."
            )
        found = io.opening.open_map(given, variable=self.variable.get(name))
        return found.assign_attrs(units=self.units[name]) if name in self.units else found

    def input_stamps(self) -> list[tuple[str, int, int]]:
        """Size and time of every file that an option names, to tell when an input has changed."""
        words = [word for words in self.file_options().values() for word in words]
        return [stamp for word in words for stamp in io.opening.file_stamps(word)]
