"""Names in a script that Matplotlib's own font lacks, such as Amharic, Hindi or Chinese."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import NullFormatter, ScalarFormatter

# It names no letter, so that a command tells it once however many pictures it draws.
NO_FONT = (
    "No font on this computer has all the letters of some names, so the pictures show boxes in "
    "their place. The report's text and the tables are right. Install a font for that script, "
    "such as Noto Sans, and run again."
)
_BOXES = re.compile(r"\.?Last ?Resort")  # a font that has a box for every letter


def use_fallbacks(figure: Figure) -> bool:
    """Give the figure's text the installed fonts that it needs. False if some letter has none."""
    texts = list(texts_of(figure))
    lacking = _lacking("".join(text.get_text() for text in texts))
    families, whole = _fonts_for(lacking)
    for text in texts if families else ():
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        if lacking.intersection(text.get_text()):
            text.set_fontweight("normal")  # a family's bold face may have fewer letters
    return whole


def texts_of(artist: Artist) -> Iterator[Text]:
    """As `findobj`, which is slow because it makes the ticks that nobody has asked for yet."""
    if isinstance(artist, Text):
        yield artist
    elif isinstance(artist, Axis):
        yield from (artist.label, artist.offsetText)
        for ticks, formatter in (
            (artist.get_major_ticks, artist.major.formatter),
            (artist.get_minor_ticks, artist.minor.formatter),
        ):
            if not isinstance(formatter, ScalarFormatter | NullFormatter):
                yield from (x for tick in ticks() for x in (tick.label1, tick.label2))
    else:
        for child in artist.get_children():
            yield from texts_of(child)


@lru_cache(4096)
def text_width(text: str, points: float) -> float:
    """That of its longest line, in inches."""
    font = font_manager.FontProperties(size=points)
    font.set_family([*font.get_family(), *_fonts_for(_lacking(text))[0]])
    measure = text_to_path.get_text_width_height_descent
    with without_glyph_warnings():
        widths = [measure(line, font, ismath=False)[0] for line in text.split("\n")]
    return 1.05 * max(widths) / 72  # letters that are fitted to pixels run a little wider


def _lacking(text: str) -> frozenset[str]:
    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return frozenset(x for x in set(text) if not (x.isascii() or usual.get_char_index(ord(x))))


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
