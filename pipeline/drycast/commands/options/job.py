"""What every command shares. Its options are pydantic fields, for flags and job files alike."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from drycast import cluster, cube, io
from drycast.catalog import Many, entries, use_catalog
from drycast.commands.options.fields import Flag, spelled
from drycast.commands.options.spellings import respelled
from drycast.errors import DrycastError, collecting_notes, warn
from drycast.progress import log

# Options that say how or where a command runs, and change nothing that it makes.
HOW_RUN = frozenset({"out", "quiet", "scheduler", "workers"})

_NO_FILE = re.compile(r"auto|[-+\d.,/:% ]+(e[-+]?\d+)?|.*://.*")  # or not one on this disk

Idle = Iterator[tuple[str, str]]  # options, each with the words that follow "has no effect"


class Job(BaseModel):
    """A command. Subclasses add their options as fields, with docstrings, and define `run`."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        protected_namespaces=(),  # older pydantic warns of --model-start
    )

    catalog: Annotated[Many[Path], Flag("FILE")] = []
    """Your own catalog files, laid over the built-in crops, regions, legends and sources."""
    quiet: bool = False
    """Print only notes and errors."""

    # Those that a job file's `defaults` gave, perhaps with another product in mind.
    _inherited: frozenset[str] = PrivateAttr(frozenset())

    @field_validator("*", mode="before")
    @classmethod
    def _as_people_write(cls, value: Any, about: ValidationInfo) -> Any:
        option = str(about.field_name)
        kind, metavar = cls.model_fields[option].annotation, cls.flag(option).metavar
        return respelled(option, value, kind, metavar or "")

    def inheriting(self, options: Iterable[str]) -> Self:
        self._inherited = frozenset(options)
        return self

    @classmethod
    def flag(cls, option: str) -> Flag:
        """How an option looks on the command line."""
        field = cls.model_fields[option]
        marks = [x for part in get_args(field.annotation) for x in get_args(part)] + field.metadata
        return next((x for x in reversed(marks) if isinstance(x, Flag)), Flag())

    def file_options(self) -> dict[str, list[str]]:
        """The words of each option that can name input files. Some are numbers or catalog names."""
        found = {}
        for option, value in self:
            names_files = re.search("FILE|STORE", self.flag(option).metavar or "")
            if value and names_files and option != "out":
                if isinstance(value, dict):
                    value = list(value.values())
                found[option] = list(map(str, value if isinstance(value, list) else [value]))
        return found

    def input_files(self, *but: str) -> list[Path]:
        """The files and stores that options name. No output may take their place."""
        words = [x for name, words in self.file_options().items() if name not in but for x in words]
        return [path for x in words for path in io.opening.named_files(os.path.expanduser(x))]  # noqa: PTH111

    def absent_files(self) -> list[tuple[str, str]]:
        """Each option with a word of it that is no file, number, constant or catalog name."""
        sources = entries("sources")
        return [
            (option, word)
            for option, words in self.file_options().items()
            if not cube.is_constant(" ".join(words))
            for word in words
            if not (_NO_FILE.fullmatch(word) or word.partition("#")[0] in sources)
            and not io.opening.named_files(os.path.expanduser(word))  # noqa: PTH111
        ]

    def check_output(self) -> None:
        """Refuse an output that would destroy something."""

    def idle(self) -> Idle:
        """The options that could have no effect on this run, whether or not they were given."""
        yield from ()

    def note_idle(self) -> None:
        for option, why in self.idle():
            if option in self.model_fields_set - self._inherited and getattr(self, option) != []:
                warn(f"{spelled(option)} has no effect {why}.")

    def picked(self, *options: str) -> dict[str, Any]:
        """Options as keyword arguments. Any that is None is left to the function's default."""
        return self.model_dump(include=set(options), exclude_none=True)

    def run(self) -> None:
        raise NotImplementedError

    def execute(self) -> None:
        """Run with this job's catalogs, collecting what drycast has to say about the inputs."""
        noting = collecting_notes(partial(log.warning, "Note: %s"))
        with use_catalog(*self.catalog), noting, self.guarded():
            self.check_output()
            self.run()

    def guarded(self) -> AbstractContextManager[None]:
        """Keep this job's inputs from its output, and its output from being read as input."""
        return nullcontext()


class DaskJob(Job):
    """A command that computes: on local threads, local processes or a cluster."""

    scheduler: Annotated[str | None, Flag("ADDRESS")] = None
    """Run on the dask.distributed cluster at this address. Its workers must share your disk."""
    workers: Annotated[int | None, Field(ge=1), Flag("N")] = None
    """Run on this many local processes, with a dashboard, in place of threads."""

    @model_validator(mode="after")
    def _one_cluster(self) -> Self:
        if self.scheduler and self.workers:
            raise ValueError("--scheduler and --workers exclude each other. Give one of them.")
        return self

    def stores(self) -> list[Path]:
        """The stores that it writes outside any output folder."""
        return []

    def guarded(self) -> AbstractContextManager[None]:
        return io.store.guarding(self.input_files, self.stores())

    def execute(self) -> None:
        with io.download.one_run():
            if where := self.scheduler or self.workers:
                with cluster.connected(where), cluster.explaining_failures():
                    super().execute()
            else:
                super().execute()


def cause_and_fix(error: DrycastError | OSError) -> str:
    """What to tell the user about a failure that is not drycast's own."""
    if isinstance(error, DrycastError):
        return str(error)
    fix = "Free some space" if io.is_full_disk(error) else "Check the path and its permissions"
    if isinstance(error, PermissionError):  # as Windows reports a file that is open
        fix += ", or close the program that has it open"
    return f"{error}. {fix}, then rerun. Earlier output is unchanged."


@contextmanager
def environment(**settings: object) -> Iterator[None]:
    """Set the variables that are given a value, until the block ends."""
    given = {name: str(value) for name, value in settings.items() if value}
    before = {name: os.environ[name] for name in given if name in os.environ}
    os.environ.update(given)
    try:
        yield
    finally:
        for name in given:
            del os.environ[name]
        os.environ.update(before)
