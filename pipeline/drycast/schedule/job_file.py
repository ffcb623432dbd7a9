"""Job files: cubes to keep up to date and products to make, in the commands' own options."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, Field, ValidationError, model_validator

from drycast import catalog, io
from drycast.catalog import Many, explain
from drycast.cluster import Batch, System
from drycast.commands import COMMANDS, GROUPS, Monitor, job_class, nearest_commands
from drycast.commands.options import HOW_RUN, Job
from drycast.errors import DrycastError, did_you_mean, suggest

Options = dict[str, Any]

_COMMANDS = {
    "cubes": ["ingest", "refet"],
    "products": ["monitor", "hindcast", "harvest", "trigger"]
    + [x for x in COMMANDS if x.split()[0] in GROUPS],
}
_NOT_IN_STEPS = dict.fromkeys((*HOW_RUN, "catalog"), "Give it at the top of the file") | {
    "quiet": "Use drycast run --quiet",
    "dry_run": "Use drycast run --dry-run",
    "as_of": "Use drycast run --backfill",
}
_NEAR = 0.7  # how alike two names must be for one to be a slip for the other
_ENTRIES = {"region": catalog.region, "crop": catalog.crop, "source": catalog.source}


@dataclass(frozen=True)
class Step:
    """A cube or a product, as the command that makes it."""

    section: str
    name: str
    job: Job
    out: Path

    @property
    def key(self) -> str:
        return f"{self.section}.{self.name}"

    def reads(self, cube: "Step") -> bool:
        words = (word for words in self.job.file_options().values() for word in words)
        return any(str(cube.out) in (word, word.rpartition("#")[0]) for word in words)


class JobFile(BaseModel, extra="forbid", frozen=True, coerce_numbers_to_str=True):
    out: str | None = None
    catalog: Many[str] = []
    contact: str | None = None
    workers: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None
    slurm: Batch | None = None
    pbs: Batch | None = None
    sge: Batch | None = None
    defaults: Options | None = None
    cubes: dict[str, Options] | None = None
    products: dict[str, Options] | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        given = [x for x in ("workers", "scheduler", *get_args(System)) if getattr(self, x)]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} exclude each other. Keep one of them.")
        if not (self.cubes or self.products):
            raise ValueError(
                "There are no cubes and no products. `drycast catalog jobs` has examples."
            )
        return self

    @classmethod
    def of(cls, content: Options) -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            known = [*cls.model_fields, *Batch.model_fields]
            raise DrycastError(explain(error, known=known)) from error

    @property
    def batch(self) -> tuple[System, Batch] | None:
        return next(((x, getattr(self, x)) for x in get_args(System) if getattr(self, x)), None)

    def steps(self, out: Path) -> list[Step]:
        """The cubes and then the products. Every mistake in them is reported at once."""
        stores = {name: out / "cubes" / f"{name}.zarr" for name in self.cubes or {}}
        steps: list[Step] = []
        mistakes: list[str] = []
        for section in _COMMANDS:
            for name, given in (getattr(self, section) or {}).items():
                place = stores[name] if section == "cubes" else out / name
                try:
                    _check_name(section, name)
                    job = self._job(section, name, _spelled(given, f"{section}.{name}"), place)
                    steps.append(Step(section, name, _linked(job, section, name, stores), place))
                except DrycastError as error:
                    mistakes += str(error).splitlines()
        if mistakes := mistakes + self._unused_defaults():
            raise DrycastError("\n".join(dict.fromkeys(mistakes)))
        return steps

    def _job(self, section: str, name: str, own: Options, place: Path) -> Job:
        model = _model(section, name, own)
        shared = _spelled(self.defaults or {}, "defaults") if section == "products" else {}
        options = {key: x for key, x in shared.items() if key in model.model_fields} | own
        # An empty value takes a default back. An unknown key is still a mistake.
        options = {k: x for k, x in options.items() if x is not None or k not in model.model_fields}
        options.pop("command", None)

        def full(key: str) -> str:
            option = key.split(".")[0]
            inherited = option in shared and option not in own
            return f"defaults.{key}" if inherited else f"{section}.{name}.{key}".rstrip(".")

        for key in options.keys() & _NOT_IN_STEPS.keys():
            raise DrycastError(f"{full(key)}: not for one cube or product. {_NOT_IN_STEPS[key]}.")
        # Among the defaults, it is meant for another command.
        if model is Monitor and options.pop("season", None) and "season" in own:
            raise DrycastError(f"{full('season')}: each dekad has its own. Remove it.")
        try:
            job = model.model_validate(options | {"out": place}).inheriting(shared.keys() - own)
        except ValidationError as error:
            said = explain(error, full, model.model_fields)
            names_a_key = error.errors()[0]["loc"]
            raise DrycastError(said if names_a_key else f"{full('')}: {said}") from error
        for key, look_up in _ENTRIES.items():
            try:
                if entry := getattr(job, key, None):
                    look_up(entry)
            except DrycastError as error:
                raise DrycastError(f"{full(key)}: {error}") from error
        for key in ("crop", "window") if "window" in model.model_fields else ():
            if not (options.get(key) or options.get("region")):
                raise DrycastError(f"{full(key)}: required, unless a region is given.")
        return job

    def _unused_defaults(self) -> list[str]:
        commands = [given.get("command") for given in (self.products or {}).values()]
        if not all(command in _COMMANDS["products"] for command in commands):
            return []
        known = {key for command in commands for key in job_class(str(command)).model_fields}
        return [
            f"defaults.{key}: no product takes it. "
            + (did_you_mean(key, known, _NEAR) or "Remove it.")
            for key in _spelled(self.defaults or {}, "defaults")
            if key not in known
        ]


def _check_name(section: str, name: str) -> None:
    if not re.fullmatch(r"\w[\w-]{0,79}", name) or name.isdecimal():
        raise DrycastError(
            f"{section}: {name!r:.90} cannot name a folder. Use letters, digits, - and _."
        )
    if io.allowed_name(name) != name:
        raise DrycastError(f"{section}.{name}: Windows keeps that name for itself. Choose another.")
    if name.lower() in (("cubes", "logs") if section == "products" else ("auto",)):
        raise DrycastError(f"{section}.{name}: that name is taken. Choose another.")


def _spelled(given: Options, where: str) -> Options:
    """Keys may be written as flags are, with dashes."""
    options = {key.replace("-", "_"): value for key, value in given.items()}
    for key in given:
        if "-" in key and key.replace("-", "_") in given:
            raise DrycastError(f"{where}.{key}: given twice, with - and with _. Keep one.")
    return options


def _model(section: str, name: str, options: Options) -> type[Job]:
    command = options.get("command", "ingest" if section == "cubes" else None)
    if command not in _COMMANDS[section]:
        cause = f"cannot be {command!r:.60}" if command else "required, but not given"
        nearest = nearest_commands(str(command or ""), _COMMANDS[section])
        offer = suggest(nearest[0] if nearest else "", _COMMANDS[section])
        raise DrycastError(f"{section}.{name}.command: {cause}. {offer}")
    return job_class(command)


def _linked(job: Job, section: str, name: str, stores: dict[str, Path]) -> Job:
    """`job` with the stores of the cubes that it names, and with ~ expanded."""
    later = list(stores)[list(stores).index(name) :] if section == "cubes" else []
    sources = catalog.entries("sources")

    def link(option: str, value: Any) -> Any:
        if isinstance(value, list):
            return [link(option, x) for x in value]
        if isinstance(value, dict):
            return {key: link(option, x) for key, x in value.items()}
        word, mark, column = str(value).partition("#")
        key = f"{section}.{name}.{option}"
        if word in stores and word not in later:
            return type(value)(f"{stores[word]}{mark}{column}")
        # A file may yet arrive, so only a bare word that looks like a slip is refused now.
        bare = re.fullmatch(r"[^\W\d][\w-]{0,60}", word)
        if bare and word not in sources and not Path(word).exists():
            if word in later:
                raise DrycastError(f"{key}: the cube {word!r} must be listed before this one.")
            if word != "auto" and (guess := did_you_mean(word, [*stores, *sources], _NEAR)):
                raise DrycastError(f"{key}: no cube, source or file is named {word!r}. {guess}")
        return type(value)(os.path.expanduser(value))  # noqa: PTH111

    return job.model_copy(update={x: link(x, getattr(job, x)) for x in job.file_options()})
