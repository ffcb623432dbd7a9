"""What every command shares. Its options are pydantic fields, for flags and job files alike."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from drycast.catalog import Many, use_catalog
from drycast.errors import DrycastError, collecting_notes
from drycast.io import is_full_disk
from drycast.progress import log


def _iso_date(value: Any) -> Any:
    """Pydantic would read 20020820 as seconds since 1970."""
    try:
        return datetime.date.fromisoformat(str(value)) if isinstance(value, str | int) else value
    except ValueError:
        raise ValueError(f"give a date as YYYY-MM-DD, not {value!r}.") from None


Day = Annotated[datetime.date, BeforeValidator(_iso_date)]

# Options that say how or where a command runs, and change nothing that it makes.
HOW_RUN = frozenset({"out", "quiet", "scheduler", "workers"})


@dataclass(frozen=True)
class Flag:
    """How a field looks on the command line. Several `metavar` words take one value each."""

    metavar: str | None = None
    positional: bool = False


class Job(BaseModel):
    """A command. Subclasses add their options as fields, with docstrings, and define `run`."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    catalog: Annotated[Many[Path], Flag("FILE")] = []
    """Your own catalog files, laid over the built-in crops, regions, legends and sources."""
    quiet: bool = False
    """Print only notes and errors."""

    @classmethod
    def flag(cls, option: str) -> Flag:
        """How an option looks on the command line."""
        field = cls.model_fields[option]
        inner = [
            x for part in get_args(field.annotation) for x in getattr(part, "__metadata__", ())
        ]
        return next((x for x in reversed([*inner, *field.metadata]) if isinstance(x, Flag)), Flag())

    def file_options(self) -> dict[str, list[str]]:
        """The words of each option that can name input files. Some are numbers or catalog names."""
        found = {}
        for option, value in self:
            if (
                value
                and option != "out"
                and re.search("FILE|STORE", self.flag(option).metavar or "")
            ):
                words = value.values() if isinstance(value, dict) else value
                found[option] = [
                    str(x) for x in ([value] if isinstance(value, str | Path) else words)
                ]
        return found

    def run(self) -> None:
        raise NotImplementedError

    def execute(self) -> None:
        """Run with this job's catalogs, collecting what drycast has to say about the inputs."""
        with use_catalog(*self.catalog), collecting_notes(partial(log.warning, "Note: %s")):
            self.run()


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

    def execute(self) -> None:
        from drycast.cluster import connected, explaining_failures

        with connected(self.scheduler or self.workers), explaining_failures():
            super().execute()


def cause_and_fix(error: DrycastError | OSError) -> str:
    """What to tell the user about a failure that is not drycast's own."""
    if isinstance(error, DrycastError):
        return str(error)
    fix = "Free some space" if is_full_disk(error) else "Check the path and its permissions"
    return f"{error}. {fix}, then rerun. Earlier output is unchanged."
