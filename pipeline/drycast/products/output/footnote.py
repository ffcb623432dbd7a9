"""A line added under a figure that is already laid out."""

import textwrap

from matplotlib.figure import Figure

from drycast.products.drawing import INK, literal


def footnote(figure: Figure, text: str) -> None:
    """The figure grows by a strip at its foot, and all else keeps its size and its place."""
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(text, int((width - 0.3) * 14))
    strip = 0.08 + 0.16 * len(lines)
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
