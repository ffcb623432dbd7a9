"""Names in a script that Matplotlib's own font lacks, such as Amharic, Hindi or Chinese."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

# It names no letter, so that a command tells it once however many pictures it draws.
NO_FONT = (
    "No font on this computer has all the letters of some names, so the pictures show boxes in "
    "their place. The report's text and the tables are right. Install a font for that script, "
    "such as Noto Sans, and run again."
)
_BOXES = re.compile(r"\.?Last ?Resort")  # a font that has a box for every letter


def use_fallbacks(figure: Figure) -> bool:
    """Give the figure's text the installed fonts that it needs. False if some letter has none."""
    texts: list[Text] = figure.findobj(Text)
    letters = {x for text in texts for x in text.get_text() if not x.isascii()}
    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    lacking = frozenset(x for x in letters if not usual.get_char_index(ord(x)))
    families, whole = _fonts_for(lacking)
    for text in texts if families else ():
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        if lacking.intersection(text.get_text()):
            text.set_fontweight("normal")  # a family's bold face may have fewer letters
    return whole


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], bool]:
    """The fewest families that have these letters, and whether they have them all."""
    if not letters:
        return [], True
    held: dict[str, set[str]] = {}
    for font in _installed():
        with suppress(OSError, RuntimeError):  # it has gone since Matplotlib listed it
            face = FT2Font(font.fname)
            held.setdefault(font.name, {x for x in letters if face.get_char_index(ord(x))})
    families, left = [], set(letters)
    while held and held[best := max(held, key=lambda name: len(held[name] & left))] & left:
        families.append(best)
        left -= held[best]
    return families, not left


@cache
def _installed() -> list[font_manager.FontEntry]:
    """Upright fonts, the plainest first. Matplotlib's list lacks those installed after it was."""
    manager = font_manager.fontManager
    for path in {*font_manager.findSystemFonts()} - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # as fonts of bitmaps raise
            manager.addfont(path)
    fonts = [x for x in manager.ttflist if x.style == "normal" and not _BOXES.match(x.name)]
    return sorted(
        fonts, key=lambda x: (x.weight not in (400, "normal"), "Sans" not in x.name, x.name)
    )


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not supp")
        yield
