"""A figure as a PNG file."""

import textwrap
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from drycast.products.drawing import DPI, INK, literal, texts_of
from drycast.products.output.png import QuickCanvas


def save_picture(
    made: Figure | Callable[[], Figure], path: Path, mark: str, about: dict[str, str]
) -> str:
    """Returns the words in it. It gets the `mark` of preliminary data, unless it has its own."""
    figure = made if isinstance(made, Figure) else made()
    QuickCanvas(figure)
    words = " ".join(text.get_text() for text in texts_of(figure))
    if mark and "preliminary" not in words:
        _footnote(figure, mark)
    figure.savefig(path, dpi=DPI, metadata=about)
    return words


def _footnote(figure: Figure, text: str) -> None:
    """The figure grows by a strip at its foot, and all else keeps its size and its place."""
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(text, int((width - 0.3) * 14))
    strip = 0.08 + 0.16 * len(lines)
    if figure.get_layout_engine():
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    figure.set_size_inches(width, height + strip)
    shift, scale = strip / (height + strip), height / (height + strip)
    for axes in figure.axes:
        box = axes.get_position(original=True)
        axes.set_position((box.x0, shift + box.y0 * scale, box.width, box.height * scale))
    for other in figure.texts:
        other.set_y(shift + other.get_position()[1] * scale)
    style = {"size": 8, "weight": "bold", "color": INK}
    figure.text(
        0.15 / width, 0.06 / (height + strip), literal("\n".join(lines)), style, va="bottom"
    )
