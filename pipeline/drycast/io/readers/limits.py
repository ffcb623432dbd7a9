"""Limits on size, far above real use, so that a damaged or hostile file is refused quickly."""

import math
from collections.abc import Iterable

from drycast.errors import DrycastError

MOST_ALONG_AXIS = 10**6  # rows, columns, stations or steps
MOST_CELLS = 2**32  # in one map; the globe at 500 m has three quarters as many
MOST_VALUES = 2**40  # in one record; global daily CHIRPS has a quarter as many
MOST_IN_MEMORY = 2**27  # values of a table, or of one compressed block of a file

MOST_UNPACKED = 32 * 2**30  # bytes from one archive
MOST_RATIO = 200  # of unpacked to packed size, once past ANY_RATIO_BELOW bytes
ANY_RATIO_BELOW = 256 * 2**20
MOST_MEMBERS = 100_000
MOST_WRAPPINGS = 3  # .tif.gz files in a .tar.gz

MOST_TABLE_BYTES = 256 * 2**20
MOST_ROWS = 3_000_000
MOST_TABLE_CELLS = 20_000_000


def check_shape(shape: Iterable[int], label: str, most: int = MOST_VALUES) -> None:
    """Refuse a header's claim before anything of that size is made."""
    sizes = list(shape)
    too_long = max(sizes, default=0) > MOST_ALONG_AXIS
    if too_long or math.prod(sizes[-2:]) > MOST_CELLS or math.prod(sizes) > most:
        raise DrycastError(
            f"{label} claims {' x '.join(f'{size:,}' for size in sizes)} values, past the limit of "
            f"{MOST_ALONG_AXIS:,} along an axis, {min(most, MOST_CELLS):,} in a map or {most:,} "
            "in all. Check that it is not damaged, or cut it down to your region."
        )
