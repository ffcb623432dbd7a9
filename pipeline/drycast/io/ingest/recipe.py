"""What a cube is made from and how, and the making of its steps."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from drycast.catalog import Source
from drycast.cube import AMOUNTS, Layer, Quantity, require_same_places, splice, step_numbers
from drycast.cube.space import Box, cell_size, is_grid, regrid
from drycast.cube.time import Numbers, Step, first_day, step_number, to_step
from drycast.errors import DrycastError, without_secrets
from drycast.io.download import InputFile
from drycast.io.ingest.inventory import Inventory, Origins
from drycast.io.ingest.target_grid import coarser_grid, grid_of, window_for
from drycast.io.opening import by_status, data_source, read_alone, read_group
from drycast.io.readers import Reading


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Without `files`, those of `source` are fetched. With them, it says how to read them."""

    files: Sequence[str] = ()
    source: str | None = None
    years: tuple[int, int] | None = None
    variable: str | None = None
    units: str | None = None
    quantity: Quantity | None = None
    fill: Sequence[float] = ()
    station_column: str | None = None
    station_list: str | None = None
    step: Step | None = None
    box: Box | None = None
    like: str | None = None
    resolution: float | None = None


class Maker:
    """Reads files as a recipe says."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.entry = data_source(recipe.source) if recipe.source else None
        self.fetching = None if recipe.files else self.entry
        told = ("variable", "units", "quantity", "fill", "station_column", "station_list")
        self.reading = Reading.of(self.entry, **{key: getattr(recipe, key) for key in told})
        self.like = grid_of(recipe.like, recipe.box) if recipe.like else None
        self._opened: dict[object, xr.DataArray] = {}

    @cached_property
    def geometry(self) -> str:
        """Changes with any option that chooses the cells."""
        if self.like is None:
            return repr(
                (self.recipe.box and list(map(float, self.recipe.box)), self.recipe.resolution)
            )
        cells = np.concatenate([self.like["lat"], self.like["lon"]])
        return hashlib.sha256(cells.tobytes()).hexdigest()[:16]

    @property
    def options(self) -> str:
        """Those options, as a user gives them."""
        box, like, resolution = self.recipe.box, self.recipe.like, self.recipe.resolution
        words = [
            box and "--bbox " + " ".join(f"{edge:g}" for edge in box),
            like and f"--like {without_secrets(like)}",
            resolution and f"--resolution {resolution:g}",
        ]
        return " ".join(word for word in words if isinstance(word, str))

    def read(self, files: Sequence[InputFile], reading: Reading, box: Box | None) -> xr.DataArray:
        key = (tuple(files), box)
        if key not in self._opened:
            self._opened[key] = read_group(files, reading, box, self.fetching)
        return self._opened[key]

    def forget_files(self) -> None:
        self._opened.clear()

    def make(
        self, found: Inventory, wanted: Origins, step: Step
    ) -> tuple[xr.DataArray, float | None]:
        """A cube with the `wanted` steps, and the size of the cells that it was made from."""
        reading = replace(self.reading, step=found.step)
        best = found.best()
        own = np.array(list(best))
        own = own[np.isin(step_number(first_day(own, found.step), step), list(wanted))]
        keys = {key for number in own.tolist() for key in best[number]}
        groups = by_status([file for key, file in found.files.items() if key in keys])
        early = np.array([found.files[best[number][0]].preliminary for number in own.tolist()])

        grid, box = self._grid(groups[-1][:1], reading)
        layers = [
            self._layer(group, found, own[early == group[0].preliminary], reading, box)
            for group in groups
        ]
        require_same_places(layers[-1].cube, layers[0].cube)
        cube = to_step(splice(layers), step)
        size = cell_size(cube)
        if grid is not None:
            label = self.recipe.source or "The input"
            cube = regrid(cube, grid.assign_attrs(step=step), label=label)
        cube.encoding = layers[-1].cube.encoding
        return cube.rename(_name(cube)), size

    def sample(self, file: InputFile, source: Source) -> tuple[xr.DataArray, str]:
        """One file, checked and on the cube's cells, and a line on its values."""
        grid, box = self._grid([file], self.reading)
        cube, line = read_alone(file, source, self.reading, box)
        if grid is not None:
            label = self.recipe.source or "The input"
            cube = regrid(cube, grid.assign_attrs(step=cube.attrs["step"]), label=label)
        return cube.rename(_name(cube)), line

    def _layer(
        self,
        files: list[InputFile],
        found: Inventory,
        own: Numbers,
        reading: Reading,
        box: Box | None,
    ) -> Layer:
        cube = self.read(files, reading, box)
        if own.max() > step_numbers(cube)[-1]:  # it takes more files to show Daymet's calendar
            alike = [x for x in found.files.values() if x.preliminary == files[0].preliminary]
            cube = self.read(alike, reading, box)
        return Layer(cube, own)

    def _grid(
        self, sample: list[InputFile], reading: Reading
    ) -> tuple[xr.DataArray | None, Box | None]:
        """The grid to regrid to, if any, and the box to read."""
        if self.like is None and self.recipe.resolution is None:
            return None, self.recipe.box
        native = read_group(sample, reading, None, self.fetching)
        if not is_grid(native):
            raise DrycastError(
                f"{native.attrs['source']} is not a grid, so it cannot be regridded. "
                "Leave out --like and --resolution."
            )
        grid = self.like
        if grid is None:
            grid = coarser_grid(native, self.recipe.resolution or 0, self.recipe.box)
        return grid, window_for(grid, native)


def _name(cube: xr.DataArray) -> str:
    quantity = cube.attrs["quantity"]
    name = quantity if quantity in AMOUNTS else cube.name
    return re.sub(r"\W+", "_", str(name)).strip("_") or "value"
