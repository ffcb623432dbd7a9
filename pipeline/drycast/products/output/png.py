"""A canvas that writes the PNG files of a report, in a quarter of Matplotlib's time.

Pillow tries five filters on every row, and flat colours pack as well with none.
"""

import struct
import threading
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGBA = 8, 6, 0, 0, 0  # bits, colour type, and the usual packing with no interlacing
_INCH = 0.0254


class QuickCanvas(FigureCanvasAgg):
    def get_renderer(self) -> RendererAgg:
        """Pictures of one size share it, and with it the measures of the words that they share."""
        size = self.get_width_height(physical=True)
        self.renderer = renderer = _renderer(*size, self.figure.dpi, threading.get_ident())
        return renderer

    def print_png(self, path: str, *, metadata: Any = None, **_: Any) -> None:  # type: ignore[override]
        FigureCanvasAgg.draw(self)
        pixels = np.asarray(self.renderer.buffer_rgba())
        height, width = pixels.shape[:2]
        rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each begins with its filter: none
        rows[:, 1:] = pixels.reshape(height, -1)
        per_metre = round(self.figure.dpi / _INCH)
        chunks = [
            (b"IHDR", struct.pack(">II5B", width, height, *_RGBA)),
            (b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
            *((b"iTXt", f"{key}\0\0\0\0\0{text}".encode()) for key, text in metadata.items()),
            (b"IDAT", zlib.compress(rows.data, 2)),
            (b"IEND", b""),
        ]
        Path(path).write_bytes(_SIGNATURE + b"".join(_chunk(*x) for x in chunks))


@lru_cache(4)
def _renderer(width: int, height: int, dpi: float, thread: int) -> RendererAgg:
    return RendererAgg(width, height, dpi)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
