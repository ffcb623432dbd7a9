"""Where tasks are to run, as flags and job files say it. Reading this needs no Dask."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from drycast.catalog import Many
from drycast.errors import DrycastError

# Anyone who reaches a dashboard sees the tasks and the logs.
DASHBOARD = "127.0.0.1:8787"

# A scheduler's address, a number of local processes, or a function that starts a cluster.
Where = str | int | Callable[[], AbstractContextManager[Any]]
System = Literal["slurm", "pbs", "sge"]


class NoCluster(DrycastError):
    """The cluster cannot be started or reached, or has gone."""


def _like(pattern: str, what: str) -> AfterValidator:
    """dask-jobqueue pastes these values into a shell script as they are."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise ValueError(f"give {what}, not {text!r:.60}.")
        return text

    return AfterValidator(check)


_Word = Annotated[str, _like(r"\w[\w.,@:+/-]*", "one word, without spaces or shell characters")]
_Memory = Annotated[str, _like(r"(?i)[1-9]\d*(\.\d+)? ?[MGT]i?B", "a size such as 16GB")]
_Walltime = Annotated[str, _like(r"\d+:[0-5]\d:[0-5]\d", "HH:MM:SS, such as 02:00:00")]
_Directive = Annotated[str, _like(r"-[ -~]+", "one option on one line, such as --qos=long")]


class Batch(BaseModel):
    """A job file's `slurm`, `pbs` or `sge` section."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    jobs: Annotated[int, Field(ge=1)] = 1
    cores: Annotated[int, Field(ge=1)]
    memory: _Memory
    walltime: _Walltime = "01:00:00"
    queue: _Word | None = None
    account: _Word | None = None
    interface: _Word | None = None
    directives: Many[_Directive] = []
    omit: Many[_Directive] = []
    prologue: Many[str] = []  # shell commands: the one key that is meant to be run
    wait_minutes: Annotated[float, Field(gt=0)] = 60
