"""The look that all figures share."""

import io
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from drycast.errors import warn
from drycast.products.drawing.fonts import NO_FONT, use_fallbacks, without_glyph_warnings

DPI = 130
INK, FAINT = "#222222", "#666666"


class Picture(Figure):
    """A Matplotlib figure that needs no pyplot, and shows itself in a notebook."""

    _lettered: bool | None = None  # whether the fonts have all its letters
    foot = 0.0  # inches, for the footnote

    def axes_at(self, inches: tuple[float, float, float, float], **options: Any) -> Axes:
        """By left, bottom, width and height, within the room for the axes."""
        (left, bottom, wide, tall), (width, height) = inches, self.get_size_inches()
        box = left / width, (self.foot + bottom) / height, wide / width, tall / height
        return self.add_axes(box, **options)

    def _lettering(self) -> AbstractContextManager[None]:
        """One note for the letters that no font has, in place of a warning for each."""
        told, self._lettered = self._lettered is False, use_fallbacks(self)
        if not (self._lettered or told):
            warn(NO_FONT)
        return nullcontext() if self._lettered else without_glyph_warnings()

    def draw(self, renderer: RendererBase) -> None:
        with self._lettering():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with self._lettering():
            return super().get_tightbbox(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=DPI)
        return buffer.getvalue()


def literal(text: Any) -> str:
    """Text that Matplotlib prints as it stands, even with dollar signs in it."""
    return str(text).replace("$", r"\$")


def new_figure(
    title: str,
    subtitle: str = "",
    note: str = "",
    *,
    size: tuple[float, float] = (8, 4.5),
    automatic: bool = True,
) -> Picture:
    """A figure with its headings and footnote. `size` is the room for the axes, in inches.

    An `automatic` layout draws it twice. Without one, place the axes with `axes_at`.
    """
    width = size[0]
    heading, sub, foot = (
        textwrap.wrap(text, int((width - 0.3) * per_inch))
        for text, per_inch in ((title, 8.8), (subtitle, 12.5), (note, 16))
    )
    top, bottom = 0.15 + 0.26 * len(heading) + 0.19 * len(sub), 0.06 + 0.15 * len(foot)
    height = size[1] + top + bottom
    figure = Picture(figsize=(width, height), dpi=DPI, facecolor="white")
    figure.foot = bottom
    if automatic:
        figure.set_layout_engine("constrained", rect=(0, bottom / height, 1, size[1] / height))
    elif figure.get_layout_engine():  # from the user's matplotlibrc
        figure.set_layout_engine("none")
    for lines, y, style in (
        (heading, height - 0.1, {"size": 13, "weight": "bold", "color": INK}),
        (sub, height - 0.12 - 0.26 * len(heading), {"size": 9.5, "color": FAINT}),
        (foot, bottom - 0.02, {"size": 7.5, "color": FAINT}),
    ):
        figure.text(0.15 / width, y / height, literal("\n".join(lines)), style, va="top")
    return figure


def tidy(axes: Axes, xlabel: str = "", ylabel: str = "") -> Axes:
    """Label a plot's axes and quieten its frame."""
    axes.set_xlabel(literal(xlabel), fontsize=9)
    axes.set_ylabel(literal(ylabel), fontsize=9)
    axes.tick_params(labelsize=8, color=FAINT)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E5E5E5", linewidth=0.6)
    axes.set_axisbelow(True)
    return axes


def panel_title(axes: Axes, title: Any, y: float | None = None) -> None:
    """Given its height `y`, Matplotlib need not measure every label to find one."""
    axes.set_title(literal(title), fontsize=10, loc="left", y=y)


def key_below(figure: Figure) -> None:
    """One key for all of a figure's axes, under the last."""
    keys = [key for axes in figure.axes for key in axes.get_legend_handles_labels()[0]]
    if keys:
        style: dict[str, Any] = {"loc": "upper center", "ncols": 6, "frameon": False}
        style |= {"columnspacing": 1.2, "handletextpad": 0.5}
        figure.axes[-1].legend(handles=keys, bbox_to_anchor=(0.5, -0.16), fontsize=8.5, **style)


def class_colours(colours: Sequence[str]) -> dict[str, Any]:
    """For `imshow`: class n gets colour n."""
    return {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(colours) - 0.5}


def swatch(colour: str, label: str) -> Patch:
    return Patch(facecolor=colour, edgecolor=FAINT, linewidth=0.5, label=literal(label))
