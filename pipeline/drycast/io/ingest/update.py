"""Making a cube from files or a catalog source, or bringing one up to date."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import READ_AS, Layer, inspect, step_numbers
from drycast.cube.time import PER_YEAR, STEPS, Step, first_day
from drycast.errors import DrycastError, warn
from drycast.io.download import (
    Destination,
    Estimate,
    InputFile,
    Need,
    Period,
    SourceFiles,
    drop_files,
    is_offline,
    source_files,
)
from drycast.io.ingest.existing_cube import ExistingCube
from drycast.io.ingest.inventory import (
    Inventory,
    Origins,
    local_file,
    products_in_names,
    take_inventory,
)
from drycast.io.ingest.recipe import Maker, Recipe
from drycast.io.opening import find_files, first_file_notes, report_holes, some_dates, within
from drycast.io.readers import forget_unpacked
from drycast.io.store import (
    UNFINISHED,
    Content,
    Ledger,
    claimed,
    mark_finished,
    require_same_content,
    require_store_place,
    write_claimed,
)
from drycast.progress import log

_SAMPLE_STEPS = 4  # the first and last may be days that files of hours cover only in part


@dataclass(frozen=True)
class Update:
    """What an ingest did or, in a dry run, would do. It is false if that is nothing.

    Steps are given by their first days. A dry run cannot count those that await a download.
    """

    fetched: list[str] = field(default_factory=list)
    added: list[date] = field(default_factory=list)
    replaced: list[date] = field(default_factory=list)
    estimate: Estimate = field(default_factory=Estimate)

    def __bool__(self) -> bool:
        return bool(self.fetched or self.added or self.replaced)


def ingest(
    recipe: Recipe, out: Path, *, refresh: bool = False, dry_run: bool = False, drop: bool = False
) -> Update:
    """Make the cube `out`, or give it the steps that are new or whose files have changed.

    `refresh` asks the publisher about every file again, not only about recent ones, and rebuilds
    the steps of the cube that are damaged. `drop` takes a source a year at a time, and deletes the
    downloads that the cube is done with.
    """
    require_store_place(out)
    with nullcontext(out.resolve()) if dry_run else claimed(out) as path:
        return _Ingest(recipe, path, drop).run(refresh=refresh, dry_run=dry_run)


class _Ingest:
    def __init__(self, recipe: Recipe, path: Path, drop: bool) -> None:
        self.recipe, self.path, self.drop = recipe, path, drop
        self._take_stock()
        self.maker = Maker(recipe)
        self.entry, self.fetching = self.maker.entry, self.maker.fetching
        self.at_first = set(self.held)
        self.written: set[int] = set()

    def _take_stock(self) -> None:
        self.old = ExistingCube.at(self.path)
        self.before = self.old.recipe if self.old else {}
        self.held = self.old.origins if self.old else {}

    def run(self, *, refresh: bool, dry_run: bool) -> Update:
        if refresh and self.old:
            self.old.find_damage()
        files, fetched, estimate = self._inputs(refresh, dry_run)
        step = self.old.step if self.old else "day"
        if files:
            step = self._take(files, dry_run=dry_run, awaited=dry_run and bool(fetched))
        if not dry_run:
            if not (self.fetching and is_offline()):  # which cannot tell what is still to come
                mark_finished(self.path)
            self._drop_spent_files()
        added, replaced = sorted(self.written - self.at_first), sorted(self.written & self.at_first)
        days = first_day(added, step).tolist(), first_day(replaced, step).tolist()
        return Update(fetched, *days, estimate)

    def _take(
        self,
        files: list[InputFile],
        *,
        dry_run: bool = False,
        awaited: bool = False,
        batch: bool = False,
    ) -> Step:
        """Put files into the cube. More follow a `batch`, or are `awaited` by a dry run."""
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
        held, changed = self.held, self._changed(found, step, batch)
        if not (held or changed or awaited or batch):
            raise DrycastError(f"The input does not cover one whole {step}. Add more data.")
        if self.old and not awaited:
            self._require_like_intact(self.old, changed)
            self._require_mendable(self.old, changed)
            self._require_read_alike(self.old, found)
        if changed and not dry_run:
            begun = UNFINISHED in self.before or (batch and not self.old)
            self._write(found, changed, step, product, unfinished=begun)
        self.written |= changed.keys()
        if not (awaited or batch):
            numbers = [*held, *changed]
            holes = np.setdiff1d(np.arange(min(numbers), max(numbers)), numbers)
            report_holes(self.path.name, holes, step)
        return step

    def _absorb(self, files: list[InputFile]) -> None:
        self._take(files, batch=True)
        self._drop_spent_files()

    def _drop_spent_files(self) -> None:
        if not (self.drop and (source := self.fetching)):
            return
        self._take_stock()
        self.maker.forget_files()
        if self.old:
            for file in drop_files(source, self.path, partial(self.old.is_done_with, source)):
                forget_unpacked(file)

    def _look(self, file: InputFile, ahead: list[Period]) -> list[Need]:
        """Refuse a source by its first file, or say what room the cube will need."""
        if self.fetching is None:
            return []
        with first_file_notes():
            sample, line = self.maker.sample(file, self.fetching)
            values = int(sample.isel(time=-1).count())  # missing ones take next to no room
        log.info("%s: %s", file.path.name, line)
        if self.old:
            self.old.require_fit(sample)
        days = sum((period.last - period.first).days + 1 for period in ahead)
        size = 4 * values * PER_YEAR[self._step(sample.attrs["step"])] * days / 365
        size += self.old.bytes_rewritten(ahead[0].first) if self.old else 0
        fix = "write the cube to another disk, or take fewer --years or a smaller area"
        return [Need("the cube", self.path, size, fix)]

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
        # A cube that is being mended, or read anew, is right only once all of it is written.
        by_year = self.drop and (not self.old or (alike and not self.old.damaged))
        cube = Destination(
            self.path,
            settled=self.old.settled if self.old and alike else None,
            absorb=self._absorb if by_year else None,
            first_year=int(self.old.ledger.dates[0][:4]) if self.old else 0,
        )
        asked: dict[str, Any] = {"years": self.recipe.years, "refresh": refresh, "dry_run": dry_run}
        return source_files(self.fetching, cube=cube, look=self._look, **asked)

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

    def _changed(self, found: Inventory, step: Step, batch: bool) -> Origins:
        """The steps to write. A final step never gives way to a preliminary one."""
        whole, begun = found.origins(step)
        covered = np.array([*whole, *begun])
        wanted = set(within(covered, step, self.recipe.years, "The input").tolist())
        held, final = self.held, self.old.final if self.old else set()
        replaceable = sorted(wanted & held.keys() & begun.keys())
        unused = [number for number in replaceable if set(begun[number]) - set(held[number])]
        if unused and not self.fetching:
            warn(
                f"New files for {some_dates(np.array(unused), step)} were not used: to replace a "
                f"{step}, give all of its files."
            )
        if begun and not batch and max(begun) > max([*whole, *held], default=0):
            log.info("The %s of %s is unfinished, and waits", step, first_day(max(begun), step))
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

    def _require_read_alike(self, old: ExistingCube, found: Inventory) -> None:
        """drycast once took ERA5 and its like at face value. Right values must not join those."""
        if READ_AS in self.before or self.fetching:
            return
        files = found.newest(_SAMPLE_STEPS)
        newest = self.maker.read(files, replace(self.maker.reading, step=found.step), None)
        if newest.encoding.get("reinterpreted"):
            raise DrycastError(
                f"{self.path.name} was made by an earlier drycast, which misread files such as "
                f"{files[-1].path.name}: they are {newest.encoding[READ_AS]}. Delete it, ingest "
                "all its files again, and remake whatever was computed from it."
            )

    def _write(
        self,
        found: Inventory,
        changed: Origins,
        step: Step,
        product: str | None,
        *,
        unfinished: bool,
    ) -> None:
        cube, size = self.maker.make(found, changed, step)
        came = Content.of(cube.to_dataset(), "cube")
        unchanged, moved, entries = None, 0, found.entries
        read_as = cube.encoding.get(READ_AS, cube.attrs["units"])
        label = self.recipe.source or cube.attrs["source"]
        if self.old and not self.old.is_lost:
            self._require_same_reading(self.old, size, changed)
            cube, unchanged, moved = self.old.joined(Layer(cube, np.array(list(changed))))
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
        ledger.recipe |= {UNFINISHED: True} if unfinished else {}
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
        write_claimed(data, self.path, kind="cube", inputs=repr(identity), moved=moved, **how)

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
