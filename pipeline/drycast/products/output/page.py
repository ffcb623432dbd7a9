"""The report's page: one HTML file that needs nothing else."""

import base64
import numbers
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from drycast import __version__
from drycast.errors import notes

MOST_ROWS = 2000


@dataclass
class Image:
    label: str
    caption: str
    path: Path

    @property
    def uri(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.path.read_bytes()).decode()


@dataclass
class Table:
    label: str
    caption: str
    frame: pd.DataFrame
    decimals: int

    @property
    def rows(self) -> list[list[tuple[str, float | None]]]:
        """Each cell's text, and its number if it has one."""
        shown = self.frame.head(MOST_ROWS).itertuples(index=False)
        return [[self._cell(value) for value in row] for row in shown]

    def _cell(self, value: Any) -> tuple[str, float | None]:
        if pd.isna(value):
            return "", None
        if isinstance(value, pd.Timestamp):
            return value.date().isoformat(), None
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return str(value), None
        decimals = 0 if isinstance(value, numbers.Integral) else self.decimals
        return f"{float(value):z.{decimals}f}", float(value)


@dataclass
class Page:
    maps: list[Image] = field(default_factory=list)
    plots: list[Image] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)

    def write(self, path: Path, title: str, finding: str, note: str) -> None:
        source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
        page = jinja2.Template(
            source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
        )
        words = {"title": title, "finding": finding, "note": note, "warnings": notes()}
        text = page.render(words, report=self, version=__version__, most_rows=MOST_ROWS)
        path.write_text(text, encoding="utf-8")
