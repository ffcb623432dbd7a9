"""The names that a product may write, known before it computes."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_AS_REGEX = {"{": "(?:", ",": "|", "}": ")", "#": r"\d+"}


@dataclass(frozen=True)
class Plan:
    """In `patterns`, # stands for a number and {a,b} for either: "maps/spi3_{#-#,series}.png"."""

    product: str
    patterns: Sequence[str]
    shared: Sequence[str] = ()  # stores that mean the same, whichever product writes them
    # Whether a file may be replaced whatever the manifest says, because nothing in it is lost.
    recognises: Callable[[Path], bool] = lambda path: False

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        each = ("".join(_AS_REGEX.get(x, re.escape(x)) for x in text) for text in self.patterns)
        return re.compile("|".join(each))

    def covers(self, name: str) -> bool:
        return bool(self._regex.fullmatch(name))

    @property
    def subfolders(self) -> set[str]:
        return {text.partition("/")[0] for text in self.patterns if "/" in text}

    def present_in(self, folder: Path) -> list[str]:
        """The names that are taken. On some file systems Report.html takes report.html."""
        places = [x for x in (folder, *(folder / name for name in self.subfolders)) if x.is_dir()]
        names = {x.relative_to(folder).as_posix().lower() for at in places for x in at.iterdir()}
        return sorted(x for x in names if self.covers(x) and os.path.lexists(folder / x))
