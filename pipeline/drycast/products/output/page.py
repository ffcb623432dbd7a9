"""The report's page: one HTML file that needs nothing else."""

import base64
import io
import numbers
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import PIL.Image
from dask.system import CPU_COUNT

from drycast import __version__
from drycast.errors import notes
from drycast.products.output.errands import Errand
from drycast.products.output.terms import terms_in

MOST_ROWS, PRINTED_ROWS = 2000, 30
MOST_BYTES = 9_500_000  # of a page, so that it can go by e-mail
_BEST_SHRINKING = 2.5  # of a picture with a palette, once it is written as text


@dataclass
class Image:
    name: str  # within the output folder
    label: str
    caption: str
    path: Path
    main: bool
    saving: Errand  # which gives the words drawn in it
    uri: str = ""  # none if the page has no room for it


@dataclass
class Table:
    name: str
    label: str
    caption: str
    frame: pd.DataFrame
    decimals: int
    main: bool

    @property
    def headings(self) -> list[tuple[str, bool]]:
        """Each column's heading, and whether it holds numbers."""
        return [(str(name), dtype.kind in "fiu") for name, dtype in self.frame.dtypes.items()]

    @cached_property
    def rows(self) -> list[list[tuple[str, float | None]]]:
        """Each cell's text, and its number if it has one."""
        most = min(MOST_ROWS, 20 * MOST_ROWS // max(len(self.frame.columns), 1))
        shown = self.frame.head(most).itertuples(index=False)
        return [[self._cell(value) for value in row] for row in shown]

    def _cell(self, value: Any) -> tuple[str, float | None]:
        if pd.isna(value):
            return "", None
        if isinstance(value, pd.Timestamp):
            return value.date().isoformat(), None
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return str(value), None
        decimals = 0 if isinstance(value, numbers.Integral) else self.decimals
        return f"{float(value):z.{decimals}f}", float(f"{float(value):.6g}")


@dataclass
class Page:
    pictures: list[Image] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)

    @property
    def pictures_by_name(self) -> dict[str, Image]:
        return {Path(image.name).stem: image for image in self.pictures}

    def write(self, path: Path, words: Mapping[str, str], layout: str, **content: Any) -> None:
        """`words` are the title, finding, trust and note; `content` is for the `layout`."""
        web = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).parent / "web"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
        )
        web.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
        page = web.get_template(f"{layout}.html")
        content |= {"report": self, "warnings": notes(), "terms": terms_in(self._text(words))}
        content |= {"version": __version__, "printed_rows": PRINTED_ROWS, **words}
        self._embed(MOST_BYTES - len(page.render(content).encode()))
        path.write_text(page.render(content), encoding="utf-8")

    def _text(self, words: Mapping[str, str]) -> str:
        said = [*words.values(), *notes(), *self.settings, *self.inputs]
        said += [f"{x.label} {x.caption} {x.saving.result}" for x in self.pictures]
        for table in self.tables:
            said += [table.label, table.caption, *(heading for heading, _ in table.headings)]
            said += {text for row in table.rows for text, number in row[1:] if number is None}
        return " ".join(said)

    def _embed(self, room: int) -> None:
        """As many pictures as there is `room` for, the main ones first."""
        tight = sum(image.path.stat().st_size for image in self.pictures) * 4 / 3 > room
        due = sorted(self.pictures, key=lambda image: not image.main)
        with ThreadPoolExecutor(CPU_COUNT) as pool:
            while due := [x for x in due if x.path.stat().st_size <= _BEST_SHRINKING * room]:
                some, due = due[:CPU_COUNT], due[CPU_COUNT:]
                pngs = pool.map(
                    _in_few_colours if tight else Path.read_bytes, [x.path for x in some]
                )
                for image, png in zip(some, pngs, strict=True):
                    uri = "data:image/png;base64," + base64.b64encode(png).decode()
                    if len(uri) <= room:
                        image.uri, room = uri, room - len(uri)


def _in_few_colours(path: Path) -> bytes:
    """A classed map has few colours, so a palette makes it a third of the size."""
    smaller = io.BytesIO()
    with PIL.Image.open(path) as image:
        image.convert("RGB").quantize(method=PIL.Image.Quantize.FASTOCTREE).save(smaller, "png")
    return smaller.getvalue()
