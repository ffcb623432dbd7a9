"""Making a cube from files or a catalog source, or bringing one up to date."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import READ_AS, Layer, inspect, step_numbers
from drycast.cube.time import STEPS, Step, first_day
from drycast.errors import DrycastError, warn
from drycast.io.download import InputFile, SourceFiles, source_files
from drycast.io.ingest.existing_cube import ExistingCube
from drycast.io.ingest.inventory import (
    Inventory,
    Origins,
    local_file,
    products_in_names,
    take_inventory,
)
from drycast.io.ingest.recipe import Maker, Recipe
from drycast.io.opening import by_status, find_files, report_holes, some_dates, within
from drycast.io.store import (
    Content,
    Ledger,
    claimed,
    require_same_content,
    require_store_place,
    write_claimed,
)
from drycast.progress import log


@dataclass(frozen=True)
class Update:
    """What an ingest did or, in a dry run, would do. It is false if that is nothing.

    Steps are given by their first days. A dry run cannot count those that await a download.
    """

    fetched: list[str] = field(default_factory=list)
    added: list[date] = field(default_factory=list)
    replaced: list[date] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.fetched or self.added or self.replaced)


def ingest(recipe: Recipe, out: Path, *, refresh: bool = False, dry_run: bool = False) -> Update:
    """Make the cube `out`, or give it the steps that are new or whose files have changed.

    `refresh` asks the publisher about every file again, not only about recent ones, and rebuilds
    the steps of the cube that are damaged.
    """
    require_store_place(out)
    with nullcontext(out.resolve()) if dry_run else claimed(out) as path:
        return _Ingest(recipe, path).run(refresh=refresh, dry_run=dry_run)


class _Ingest:
    def __init__(self, recipe: Recipe, path: Path) -> None:
        self.recipe, self.path, self.old = recipe, path, ExistingCube.at(path)
        self.maker = Maker(recipe)
        self.entry, self.fetching = self.maker.entry, self.maker.fetching
        self.before = self.old.recipe if self.old else {}
        self.held = self.old.origins if self.old else {}

    def run(self, *, refresh: bool, dry_run: bool) -> Update:
        if refresh and self.old:
            self.old.find_damage()
        files, fetched = self._inputs(refresh, dry_run)
        if not files:
            return Update(fetched)
        product = self._product(files)
        found = take_inventory(
            files,
            self.maker.reading,
            source=self.fetching,
            settings=self.maker.geometry,
            known=self.old.ledger.files if self.old else {},
            usual=self.before.get("native_step") or ("day" if self.recipe.step == "day" else None),
            read=lambda some, reading: self.maker.read(some, reading, self.recipe.box),
        )
        step = self._step(found.step)
        awaited = dry_run and bool(fetched)  # so the files at hand are not all
        held, changed = self.held, self._changed(found, step)
        if not (held or changed or awaited):
            raise DrycastError(f"The input does not cover one whole {step}. Add more data.")
        if self.old and not awaited:
            self._require_like_intact(self.old, changed)
            self._require_mendable(self.old, changed)
            self._require_read_alike(self.old, files, found.step)
        if changed and not dry_run:
            self._write(found, changed, step, product)
        if not awaited:
            numbers = [*held, *changed]
            holes = np.setdiff1d(np.arange(min(numbers), max(numbers)), numbers)
            report_holes(self.path.name, holes, step)
        added, replaced = (sorted(x) for x in (changed.keys() - held, changed.keys() & held))
        return Update(fetched, first_day(added, step).tolist(), first_day(replaced, step).tolist())

    def _inputs(self, refresh: bool, dry_run: bool) -> SourceFiles:
        if self.fetching is None:
            paths = find_files(self.recipe.files)
            paths = [
                path for path in paths if path.name != self.path.name or path.resolve() != self.path
            ]
            if not paths:
                raise DrycastError(f"{self.path} is both input and output. Choose another --out.")
            return SourceFiles([local_file(path) for path in paths], [])
        if self.fetching.leads:
            raise DrycastError(
                f"{self.recipe.source} is a forecast, which each issue replaces, so it makes no "
                "cube. Name it in the command that uses it."
            )
        # Whatever can be refused is refused before hours of downloads.
        self._product([])
        if self.fetching.step:
            self._step(self.fetching.step)
        elsewhere = self.before.get("source") and self.before["geometry"] != self.maker.geometry
        if self.old and elsewhere:
            raise self.old.refusal("one grid", "another", self.old.same_options())
        alike = self.old and self.before.get("units") in (None, self.maker.reading.units)
        return source_files(
            self.fetching,
            years=self.recipe.years,
            settled=self.old.settled if self.old and alike else None,
            refresh=refresh,
            dry_run=dry_run,
        )

    def _product(self, files: Sequence[InputFile]) -> str | None:
        """The one product of the files and the cube, as far as names and the catalog tell."""
        stated = {self.entry.product or str(self.recipe.source)} if self.entry else set()
        named = products_in_names(files)
        products = sorted(named | {x for x in stated if not named or x.startswith("CHIRPS v")})
        if len(products) > 1:
            raise DrycastError(
                f"The input mixes {' and '.join(products)}, whose values differ. "
                "Give the files of one version, and check --source."
            )
        had, came = self.before.get("product"), next(iter(products), None)
        if self.old and had and came and had != came:
            raise self.old.refusal(had, came, f"Give {had} data")
        if self.old and files and bool(had) != bool(came):
            warn(f"Only part of {self.path.name} is known to be {had or came}. Check the rest.")
        return had or came

    def _step(self, native: Step) -> Step:
        step = self.recipe.step or native
        if STEPS.index(step) < STEPS.index(native):
            raise DrycastError(
                f"The input has one value per {native}, but one per {step} is needed. "
                f"Use data by {step} or finer."
            )
        if self.old:
            self.old.require_step(step)
        return step

    def _changed(self, found: Inventory, step: Step) -> Origins:
        """The steps to write. A final step never gives way to a preliminary one."""
        whole, partial = found.origins(step)
        covered = np.array([*whole, *partial])
        wanted = set(within(covered, step, self.recipe.years, "The input").tolist())
        held, final = self.held, self.old.final if self.old else set()
        replaceable = sorted(wanted & held.keys() & partial.keys())
        unused = [number for number in replaceable if set(partial[number]) - set(held[number])]
        if unused and not self.fetching:
            warn(
                f"New files for {some_dates(np.array(unused), step)} were not used: to replace a "
                f"{step}, give all of its files."
            )
        if partial and max(partial) > max([*whole, *held], default=0):
            log.info("The %s of %s is unfinished, and waits", step, first_day(max(partial), step))
        damaged = self.old.damaged if self.old else set()
        return {
            number: keys
            for number, keys in whole.items()
            if number in damaged
            or (
                number in wanted
                and keys != held.get(number)
                and not (number in final and any(found.files[key].preliminary for key in keys))
            )
        }

    def _require_like_intact(self, old: ExistingCube, changed: Origins) -> None:
        """A cube may grow on its own grid, but as an input it keeps its final data."""
        own_grid = self.recipe.like and Path(self.recipe.like).expanduser().resolve() == self.path
        if own_grid and (lost := sorted(changed.keys() & old.final - old.damaged)):
            raise DrycastError(
                f"{self.path} is an input (--like), and the output would replace its data for "
                f"{some_dates(np.array(lost), old.step)}. Choose another --out."
            )

    def _require_mendable(self, old: ExistingCube, changed: Origins) -> None:
        damaged = old.damaged & old.origins.keys()
        if lost := sorted(damaged - changed.keys()):
            raise DrycastError(
                f"{self.path.name} is damaged in {len(lost)} {old.step}(s) that the input does "
                f"not cover ({some_dates(np.array(lost), old.step)}). Run this again with their "
                "files too, and without --years."
            )
        if damaged:
            some = some_dates(np.array(sorted(damaged)), old.step)
            warn(f"{len(damaged)} damaged {old.step}(s) of {self.path.name} are rebuilt ({some}).")

    def _require_read_alike(self, old: ExistingCube, files: list[InputFile], step: Step) -> None:
        """drycast once took ERA5 and its like at face value. Right values must not join those."""
        if READ_AS in self.before or self.fetching:
            return
        newest = self.maker.read(
            by_status(files)[-1][-3:], replace(self.maker.reading, step=step), None
        )
        if newest.encoding.get("reinterpreted"):
            raise DrycastError(
                f"{self.path.name} was made by an earlier drycast, which misread files such as "
                f"{files[-1].path.name}: they are {newest.encoding[READ_AS]}. Delete it, ingest "
                "all its files again, and remake whatever was computed from it."
            )

    def _write(self, found: Inventory, changed: Origins, step: Step, product: str | None) -> None:
        cube, size = self.maker.make(found, changed, step)
        came = Content.of(cube.to_dataset(), "cube")
        unchanged, entries = None, found.entries
        read_as = cube.encoding.get(READ_AS, cube.attrs["units"])
        label = self.recipe.source or cube.attrs["source"]
        if self.old and not self.old.is_lost:
            self._require_same_reading(self.old, size, changed)
            cube, unchanged = self.old.joined(Layer(cube, np.array(list(changed))))
            entries = self.old.ledger.files | entries
        origins = self.held | changed
        ledger = Ledger.of(cube)
        ledger.origins = [origins.get(number, []) for number in step_numbers(cube).tolist()]
        used = dict.fromkeys(key for keys in ledger.origins for key in keys if key in entries)
        ledger.files = {key: entries[key] for key in (*used, *found.entries)}
        ledger.recipe = {
            "product": product,
            "source": self.recipe.source if self.fetching else None,
            "units": self.maker.reading.units,
            READ_AS: read_as,
            "native_step": found.step,
            "native_resolution": size,
            "geometry": self.maker.geometry,
            "options": self.maker.options,
        }
        names = [entries[key]["name"] for key in used]
        others = f" and {len(names) - 1} more" if len(names) > 1 else ""
        data = self._described(cube, self.recipe.source or names[0] + others, ledger)
        content = Content.of(data, "cube")._replace(named=came.named)
        require_same_content(self.path, content)
        identity = (self.old and self.old.attrs["id"], ledger.origins)

        def describe(written: xr.Dataset) -> None:
            ends = first_day([min(changed), max(changed)], step)
            new = written[cube.name].sel(time=slice(*ends))
            new.encoding[READ_AS] = read_as
            log.info("%s: %s", label, inspect(new, label, native=found.step))
            require_same_content(self.path, content)

        how: dict[str, Any] = {"ledger": ledger, "unchanged": unchanged, "check": describe}
        write_claimed(data, self.path, kind="cube", inputs=repr(identity), **how)

    def _require_same_reading(
        self, old: ExistingCube, size: float | None, changed: Origins
    ) -> None:
        had = self.before.get("native_resolution")
        if had and size and abs(size / had - 1) > 1e-3:  # regridding would hide the difference
            raise old.refusal(f"data of {had:g}°", f"data of {size:g}°", "Give the same product")
        before, now = self.before.get("units"), self.maker.reading.units
        if before and now and before != now and (stay := self.held.keys() - changed.keys()):
            warn(
                f"These files are read as {now}, but {len(stay)} earlier {old.step}(s) of "
                f"{self.path.name} were read as {before}. If that was wrong, give their files too."
            )

    def _described(self, cube: xr.DataArray, source: str, ledger: Ledger) -> xr.Dataset:
        credit = self.entry.model_dump() if self.entry else self.old.attrs if self.old else {}
        attrs = {key: credit.get(key) for key in ("licence", "citation")} | ledger.recipe
        attrs |= {"source": source, "geometry": None, "units": None}
        data = cube.assign_attrs(source=source).to_dataset()
        return data.assign_attrs({key: value for key, value in attrs.items() if value})
