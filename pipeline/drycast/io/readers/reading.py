"""What a catalog, or a user, can tell a reader about files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

import numpy as np

from drycast import catalog
from drycast.errors import AmbiguousVariable, DrycastError, suggest
from drycast.io.readers.variables import Described, fitting, serving


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Hints for reading files. Whatever is left out is taken from the files themselves."""

    # Files are known by their content, inside .gz, .zip or .tar.gz too. "index" reads any
    # monthly table as a climate index: one series that needs no units.
    format: "catalog.Format | None" = None
    variable: str | None = None
    units: str | None = None  # of the values once scaled; they replace the file's own
    fill: tuple[float, ...] = ()  # stored values that mean missing, besides those declared
    scale: float | None = None  # multiplies stored values, unless the file has its own factor
    step: Literal["day", "pentad", "dekad", "month"] | None = None
    quantity: Literal["precip", "refet", "temperature", "other"] | None = None
    dates_in_name: bool = False  # disregard the time coordinate inside the file
    # A cube's ledger knows a file by this class's repr, so later fields stay out of it.
    role: str | None = field(default=None, repr=False)  # what it is for, such as "tmin"
    station_column: str | None = field(default=None, repr=False)
    station_list: str | None = field(default=None, repr=False)  # a table of their coordinates
    ask: bool = field(default=False, repr=False)  # rather than choose a variable by its purpose

    @classmethod
    def of(cls, source: "catalog.Source | None", **given: Any) -> Self:
        """What a catalog entry says, with whatever is `given` in its place."""
        known = source.model_dump(include={key.name for key in fields(cls)}) if source else {}
        fill = (*known.get("fill", ()), *_fills(given.pop("fill", None)))
        told: dict[str, Any] = {key: x for key, x in given.items() if x} | {"fill": fill}
        return cls(**known | told)

    @property
    def purpose(self) -> tuple[str, ...]:
        """What a variable must hold to be taken from among several without being named."""
        return () if self.ask else serving(self.role, self.quantity)

    @property
    def key(self) -> str:
        """Changes with whatever changes the values read."""
        later = [x for x in (self.station_column, self.station_list) if x]
        return repr(self) + (repr(later) if later else "")


def _fills(given: Any) -> tuple[float, ...]:
    try:
        return () if given is None else tuple(np.ravel(np.asarray(given, float)).tolist())
    except (TypeError, ValueError):
        raise DrycastError(f"fill must be a number or several, not {given!r}.") from None


def plain_name(name: object) -> str:
    """A name without case or punctuation, so that `NINO3.4` finds `nino34`."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def choose_variable(
    names: Iterable[str],
    wanted: str | None,
    label: str,
    purpose: Sequence[str] = (),
    described: Mapping[str, Described] | None = None,
) -> str:
    """The name that is `wanted`, or else the only one, or the only one that fits `purpose`."""
    names = list(names)
    if not names:
        raise DrycastError(f"{label} holds no numbers to read. Check that it is the right file.")
    if wanted is None:
        fit = fitting(names, purpose, described or {}) if purpose and len(names) > 1 else names
        if len(fit) != 1:
            raise AmbiguousVariable(
                f"{label} holds several variables: {', '.join(names[:40])}. "
                "Choose one with --variable, or in Python with variable=."
            )
        return fit[0]
    alike = [name for name in names if plain_name(name) == plain_name(wanted)]
    if wanted not in names and len(alike) != 1:
        raise DrycastError(f"{label} has no variable {wanted!r}. {suggest(wanted, names[:40])}")
    return wanted if wanted in names else alike[0]
